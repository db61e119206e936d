"""The social benefit and cost of a change in productivity, and the synergy between changes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cces import arguments
from cces.arguments import Labelled
from cces.arrays import Floats
from cces.blocks import map_blocks
from cces.economy.model import Economy
from cces.economy.propagation import propagate
from cces.errors import EquilibriumError
from cces.experiments.capital import DEPRECIATION, DISCOUNT_RATE, ETA_K, calibrate_capital
from cces.experiments.household import Household, budget_shares, log_price_index


@dataclass(frozen=True, repr=False)
class Assessment:
    """What a change in productivity is worth, in the table's money unit.

    Attributes
    ----------
    benefit
        The change in the household's real consumption.
    cost
        The change in the labour that it supplies.
    budget, investment
        Spending on consumption and on capital formation after the change.
    price_index
        The household's price index after the change.
    """

    benefit: float
    cost: float
    budget: float
    investment: float
    price_index: float

    @property
    def net(self) -> float:
        """Benefit less cost."""
        return self.benefit - self.cost

    def __repr__(self) -> str:
        return f"Assessment(benefit {self.benefit:z,.3f}, cost {self.cost:z,.3f})"


def standard_shocks(economy: Economy, theta: float | None = None) -> pd.Series:
    """``ln(1 + theta / output)``: the log productivity that is worth `theta` in each sector."""
    return np.log1p(standard_theta(economy, theta) / economy.states.tables[1].output)


def standard_theta(economy: Economy, theta: float | None = None) -> float:
    """`theta` if it is given, or else a millionth of total output."""
    if theta is None:
        return 1e-6 * float(economy.states.tables[1].output.sum())
    return arguments.positive(theta, "theta")


def synergy(economy: Economy, theta: float | None = None) -> pd.Series:
    """How much further each log price falls under all standard shocks at once than one by one.

    `theta` is in the table's money unit, by default a millionth of total output.
    """
    shocks = standard_shocks(economy, theta).to_numpy()
    log_prices = economy.solve_cases(np.column_stack([np.diag(shocks), shocks]))
    gain = log_prices[:, :-1].sum(axis=1) - log_prices[:, -1]
    return pd.Series(gain, economy.sectors, name="synergy")


def solvable_synergy(economy: Economy, theta: float | None = None) -> tuple[float, pd.Series]:
    """Theta and `synergy`, with theta cut tenfold, up to thrice, until all equilibria exist."""
    theta = standard_theta(economy, theta)
    for _ in range(3):
        try:
            return theta, synergy(economy, theta)
        except EquilibriumError:
            theta /= 10
    return theta, synergy(economy, theta)


def labor_content(economy: Economy, log_prices: Floats) -> Floats:
    """Wages paid, directly and upstream, for one money unit of each good: sectors by cases.

    Solves ``content = S' content + labour share`` at each case's own shares S. Only a case whose
    network has moved too far for the reference inverse gets its own factorisation.
    """
    cascades, (n, cases) = economy.cascades, log_prices.shape
    prices = np.vstack([log_prices, np.zeros((len(economy.inputs) - n, cases))])
    _, slope = cascades.linearised(prices)
    reference = economy.inverse @ cascades.reference_shares[-1]
    start = np.repeat(np.r_[reference, np.zeros(len(prices) - n - 1), 1.0][:, None], cases, axis=1)
    change, moved = propagate(
        slope, economy.inverse, slope(start) - start[:n], 1e-14, len(prices) - n
    )
    content, far = start[:n] + change, np.flatnonzero(~(moved <= 1e-14))
    for case, shares in zip(far, cascades.shares(prices[:, far]), strict=True):
        content[:, case] = np.linalg.solve(np.eye(n) - shares[:n].T, shares[-1])
    return content


class Welfare:
    """The dynamic general equilibrium around the reference state.

    Parameters
    ----------
    economy
        Any calibrated economy.
    household
        The result of `estimate_household`, or a value for lambda.
    closure
        How capital is priced in state 1. ``"euler"`` is the paper's way, and fails if the price
        is not positive. ``"observed"`` moves state 0's price with the prices of investment goods.
        ``"auto"`` takes the first if it gives a positive price and a negative eta_K.
    eta_k
        The price elasticity of investment under ``"observed"``. The default is the paper's value.
    depreciation, discount_rate
        Annual rates. The defaults are the paper's.
    years
        The time between the states, needed only if the dates are not years.

    Attributes
    ----------
    capital
        The calibrated capital market.
    closure, eta_k
        The closure that was used, and its price elasticity of investment.
    """

    def __init__(
        self,
        economy: Economy,
        household: Household | float,
        closure: str = "auto",
        *,
        eta_k: float = ETA_K,
        depreciation: float = DEPRECIATION,
        discount_rate: float = DISCOUNT_RATE,
        years: float | None = None,
    ) -> None:
        self.economy = economy
        lam = household.lam if isinstance(household, Household) else household
        self.lam = arguments.finite(lam, "lambda")
        self.capital = calibrate_capital(
            economy.states, self.lam, closure, eta_k, depreciation, discount_rate, years
        )
        self.closure, self.eta_k = self.capital.closure, self.capital.eta
        table = economy.states.tables[1]
        demand = table.final_demand
        self._shares = budget_shares(table).to_numpy()
        self._investment = demand["investment"].to_numpy()
        self._other = (demand["other"] + demand["household"].clip(upper=0)).to_numpy()
        self._capital_income = table.flows.loc["capital"].sum()
        self._base = self._outcomes(np.zeros((len(economy.sectors), 1)))

    def _outcomes(self, log_prices: Floats) -> Floats:
        """Rows of budget, labour, investment and price index; one column a case."""
        log_index = log_price_index(log_prices, self._shares, self.lam)
        bought = self._shares > 0
        shares = self._shares[bought, None] * np.exp(self.lam * (log_prices[bought] - log_index))

        change, price = self.capital.price_change(log_index), self.capital.price_1
        volume = self._investment.sum() / price + self.capital.slope * change
        if (price + change <= 0).any() or (volume <= 0).any():
            raise EquilibriumError(
                "The shock drives the price of capital, or investment, below zero: the "
                "household's price index moves too far for this closure. Try a smaller shock.",
                reason="capital",
            )
        investment = (price + change) * volume

        # The budget H + G + M = K + L is linear in H, because L is.
        content = labor_content(self.economy, log_prices)
        per_consumption = (shares * content[bought]).sum(axis=0)
        fixed_labor = investment * (self._investment @ content) / self._investment.sum()
        fixed_labor += self._other @ content
        income = self._capital_income + fixed_labor - investment - self._other.sum()
        budget = income / (1 - per_consumption)
        if not (budget > 0).all():
            raise EquilibriumError(
                "No positive household budget balances the economy. Try a smaller shock.",
                reason="budget",
            )
        labor = fixed_labor + per_consumption * budget
        return np.array([budget, labor, investment, np.exp(log_index)])

    def _assess(self, shocks: Floats, progress: bool | None = None) -> list[Assessment]:
        log_prices = self.economy.solve_cases(shocks, progress)
        outcomes = np.hstack(map_blocks(self._outcomes, log_prices, "welfare", progress=progress))
        budget_0, labor_0 = self._base[:2, 0].tolist()
        return [
            Assessment(budget / index - budget_0, labor - labor_0, budget, investment, index)
            for budget, labor, investment, index in outcomes.T.tolist()
        ]

    def assess(self, log_productivity: Labelled) -> Assessment:
        """Benefit and cost against the model's zero-shock state. Sectors left out get 0."""
        shock = arguments.aligned(log_productivity, self.economy.sectors, "log_productivity", 0.0)
        return self._assess(shock[:, None])[0]

    def srop(self, theta: float | None = None, *, progress: bool | None = None) -> pd.Series:
        """The social return on productivity: each sector's net benefit over `theta`.

        `theta` is in the table's money unit, by default a millionth of total output.
        """
        shocks = np.diag(standard_shocks(self.economy, theta))
        net = pd.Series([case.net for case in self._assess(shocks, progress)], self.economy.sectors)
        return net.rename("srop") / standard_theta(self.economy, theta)

    def srop_all(self, theta: float | None = None) -> float:
        """The net benefit of all standard shocks at once, over `theta` times their number."""
        shocks = standard_shocks(self.economy, theta)
        return self.assess(shocks).net / (standard_theta(self.economy, theta) * len(shocks))

    def __repr__(self) -> str:
        return f"Welfare(lambda {self.lam:z.3f}, {self.capital})"
