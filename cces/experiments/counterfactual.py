"""Counterfactuals: productivity, world prices and tariffs in a small open economy.

This model is an addition to the paper's, which holds factor prices fixed and has no trade.
"""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cces import arguments
from cces.arrays import Floats
from cces.blocks import one_blas_thread
from cces.data.table import Table
from cces.economy.model import Economy
from cces.economy.selection import BySector, by_sector, elasticities
from cces.errors import CcesWarning, InputError
from cces.experiments.household import Household
from cces.experiments.open_economy import checks
from cces.experiments.open_economy.markets import Markets, Shock
from cces.experiments.open_economy.solver import NoPrices, Point, reference_point, solve


@dataclass(frozen=True, eq=False, repr=False)
class Counterfactual:
    """The equilibrium after a shock. Prices and volumes are 1 in the reference state.

    Prices are in units of foreign goods or, without any trade, of the household's basket.

    Attributes
    ----------
    sectors
        By sector: its own ``price``, the ``user_price`` of its good with imports mixed in, and
        the volumes of its ``output``, ``labor``, ``capital``, ``imports`` and ``exports``. A
        volume that is 0 before and after counts as 1.
    imported
        ``user_price`` and ``imports`` of the goods that are only imported.
    wage, rental, consumer_price
        The prices of labour, of capital and of the household's basket.
    consumption
        The household's spending over its price index.
    real_gdp
        Fisher's volume index of final demand plus exports less imports.
    equivalent_variation
        The change in consumption, in the table's money unit at reference prices.
    first_order_terms
        Its approximation that is linear in the log shocks: ``productivity`` (Hulten's term),
        ``export_prices`` and ``import_prices`` (the terms of trade).
    tariff_revenue
        In the table's money unit.
    before, after
        The table in current prices, without re-exports. Purchases include the tariff, and so do
        the imports that ``other`` takes away; ``trade`` is valued before it.
    limits
        What the answer assumes, in sentences.
    """

    sectors: pd.DataFrame
    imported: pd.DataFrame
    wage: float
    rental: float
    consumer_price: float
    consumption: float
    real_gdp: float
    equivalent_variation: float
    first_order_terms: pd.Series
    tariff_revenue: float
    before: Table
    after: Table
    limits: str

    @property
    def first_order(self) -> float:
        """The equivalent variation to first order, which is the sum of `first_order_terms`."""
        return float(self.first_order_terms.sum())

    @property
    def labor_moves(self) -> pd.Series:
        """Each sector's gain in labour, as a share of all labour, which is measured by its pay."""
        employed = self.before.flows.loc["labor"]
        return (self.sectors.labor - 1) * employed / (employed.sum() or 1.0)

    def summary(self) -> pd.Series:
        """The results for the whole economy, under headings to read."""
        ratios = {
            "Real GDP": self.real_gdp,
            "Consumption": self.consumption,
            "Real wage": self.wage / self.consumer_price,
            "Real rental": self.rental / self.consumer_price,
        }
        return pd.Series(
            {f"{name}, %": 100 * (ratio - 1) for name, ratio in ratios.items()}
            | {
                "Labour that changes sector, %": 100 * self.labor_moves.clip(lower=0).sum(),
                "Equivalent variation": self.equivalent_variation,
                "Its first-order value": self.first_order,
            }
        )

    def __repr__(self) -> str:
        return (
            f"Counterfactual(real GDP {self.real_gdp - 1:+z.3%}, "
            f"consumption {self.consumption - 1:+z.3%})\n{self.limits}"
        )


def counterfactual(
    economy: Economy,
    log_productivity: BySector | None = None,
    log_import_prices: BySector | None = None,
    tariffs: BySector | None = None,
    household: float | Household = 0.0,
    trade_elasticity: BySector = 2.0,
) -> Counterfactual:
    """Prices, output, employment, trade and welfare after shocks to the reference state.

    Labour and capital are fully employed and move freely between sectors. Investment, other final
    demand at home and the trade deficit are fixed, and no other country retaliates.

    Each shock is one number for all, or a Series or dict by code, name, class or ``"all"``. A
    sector's own value overrides its class's, which overrides ``"all"``. The rest get 0.

    Parameters
    ----------
    economy
        From `nested` or `calibrate`. The answer is about its table ``states[1]``.
    log_productivity
        Changes in log productivity.
    log_import_prices
        Changes in log world prices, which imports cost and exports compete with.
    tariffs
        New tariffs on imports: 0.25 is 25%. The household gets the revenue.
    household
        Lambda, which is 1 less the household's elasticity of substitution, or an estimate of it.
    trade_elasticity
        The elasticity between a home good and its import, and that of the demand for exports.
        The default is an assumption, not an estimate.

    Raises
    ------
    EquilibriumError
        If no equilibrium is found, or one would need a negative output or consumption.
    """
    if not isinstance(economy, Economy):
        raise InputError(
            f"counterfactual needs an Economy, not {type(economy).__name__}. "
            "Use cces.nested or cces.calibrate."
        )
    lam = household.lam if isinstance(household, Household) else household
    goods = economy.goods
    trade = elasticities(trade_elasticity, goods, economy.classes, "trade_elasticity")
    markets = Markets.of(economy, arguments.finite(lam, "lambda"), trade)
    shock = _shock(economy, log_productivity, log_import_prices, tariffs)
    checks.require_trade(markets, shock, economy)

    # A trial far from the equilibrium may overflow. The solver rejects it by its gaps.
    with one_blas_thread(), np.errstate(all="ignore"):
        start = reference_point(markets, shock)
        try:
            end = solve(start)
        except NoPrices as failure:
            raise checks.without_prices(failure.runaway, economy.names) from None
        checks.require_whole_shock(start, end, economy)
    checks.require_possible(end, goods)
    checks.warn_if_not_concave(economy)
    return _result(economy, start, end)


def _shock(economy: Economy, *given: BySector | None) -> Shock:
    goods, kinds = economy.goods, ("log_productivity", "log_import_prices", "tariffs")
    productivity, world, tariffs = (
        by_sector(0.0 if values is None else values, names, economy.classes, kind, fill=0.0)
        for values, names, kind in zip(given, (economy.names, goods, goods), kinds, strict=True)
    )
    if (tariffs <= -1).any():
        raise InputError(f"A tariff must be above -1, which is -100%, not {tariffs.min():g}.")
    arguments.warn_of_percentages(productivity, "log productivity")
    arguments.warn_of_percentages(world, "log world price")
    if tariffs.max() >= 5:
        notice = f"A tariff of {tariffs.max():g} is {tariffs.max():.0%}. For 25%, pass 0.25."
        warnings.warn(notice, CcesWarning, stacklevel=3)
    return Shock(productivity, world, np.log1p(tariffs))


def _table(like: Table, point: Point) -> Table:
    """The input-output table at `point`."""
    found, goods = point.allocation, like.final_demand.index
    prices = pd.Series(np.exp([*found.log_user_prices, *point.log_prices[-2:]]), like.flows.index)
    investment = like.final_demand["investment"] * prices[goods]
    rest = found.fixed - investment
    final = {
        "household": found.household,
        "investment": investment,
        "other": rest + found.exports - found.imports * np.exp(point.part * point.shock.tariff),
    }
    flows = pd.DataFrame(found.shares * found.sales, like.flows.index, like.flows.columns)
    trade = pd.DataFrame({"exports": found.exports, "imports": found.imports}, goods)
    return Table(flows, pd.DataFrame(final, goods), prices, trade)


def _real_gdp(start: Point, end: Point) -> float:
    """Fisher's index: the geometric mean of the volume indices at the old and the new prices."""
    old, new, n = start.allocation, end.allocation, len(end.shock.productivity)
    prices = np.exp([*new.log_user_prices, *end.log_prices[:n], *end.shock.world])
    before, after = (
        np.concatenate([found.household + found.fixed, found.exports[:n], -found.imports])
        for found in (old, new)
    )
    laspeyres, paasche = (after / prices).sum() / before.sum(), after.sum() / (before @ prices)
    if min(laspeyres, paasche) <= 0:
        notice = "Real GDP is not defined (NaN): at one set of prices imports exceed all spending."
        warnings.warn(notice, CcesWarning, stacklevel=4)
        return np.nan
    return float(np.sqrt(laspeyres * paasche))


def _limits(markets: Markets, shock: Shock) -> str:
    text = (
        "Labour and capital are fully employed and move freely between sectors. Investment and "
        "other final demand are fixed in volume."
    )
    if not markets.trades:
        return f"{text} The table shows no trade, so the economy is taken to be closed."
    low, high = 1 - markets.costs.trade_gamma.max(), 1 - markets.costs.trade_gamma.min()
    text += (
        " The trade balance is fixed, no other country retaliates, and the trade elasticity of "
        f"{low:g}{f' to {high:g}' * bool(high > low)} is assumed, not estimated."
    )
    if shock.world.any():
        text += " A home good is not the same as its import, so it need not follow the world price."
    if shock.tariff.any():
        text += (
            " A tariff can show a gain only through the terms of trade: exports face a sloping "
            "demand, and nobody retaliates."
        )
    return text


def _result(economy: Economy, start: Point, end: Point) -> Counterfactual:
    n, shock, markets = len(economy.sectors), end.shock, end.markets
    before, after = (_table(economy.states[1], point) for point in (start, end))
    price = pd.Series(np.exp(end.log_prices[:n]), economy.sectors)
    rental, wage = np.exp(end.log_prices[-2:]).tolist()

    def volume(old: pd.Series, new: pd.Series, prices: pd.Series | Floats | float) -> pd.Series:
        return (new / prices / old).where(old != 0, 1.0)

    columns = {
        "price": price,
        "user_price": after.prices[:-2],
        "output": volume(before.output, after.output, price),
        "labor": volume(before.flows.loc["labor"], after.flows.loc["labor"], wage),
        "capital": volume(before.flows.loc["capital"], after.flows.loc["capital"], rental),
        "imports": volume(before.imports, after.imports, np.exp(shock.world)),
        "exports": volume(before.exports[:n], after.exports[:n], price),
    }
    goods = pd.DataFrame(columns, before.final_demand.index)
    terms = {
        "productivity": start.allocation.sales @ shock.productivity,
        "export_prices": markets.exports[:n] @ (start.response @ start.tangent)[:n],
        "import_prices": -markets.imports @ shock.world,
    }
    consumer_price = float(np.exp(end.allocation.log_index))
    old, new = start.allocation.household.sum(), end.allocation.household.sum() / consumer_price
    return Counterfactual(
        sectors=goods.iloc[:n],
        imported=goods.iloc[n:][["user_price", "imports"]],
        wage=wage,
        rental=rental,
        consumer_price=consumer_price,
        consumption=float(new / old),
        real_gdp=_real_gdp(start, end),
        equivalent_variation=float(new - old),
        first_order_terms=pd.Series(terms) + 0.0,
        tariff_revenue=float(np.expm1(shock.tariff) @ end.allocation.imports),
        before=before,
        after=after,
        limits=_limits(markets, shock),
    )
