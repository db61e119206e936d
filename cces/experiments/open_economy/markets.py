"""The equations of a small open economy around the sectors' cost functions.

The goods are the sectors' own, then any that are only imported. A vector of log prices holds the
sectors' prices, each good's import price with its tariff, the rental and the wage.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from cces.arrays import Floats
from cces.economy.model import Economy
from cces.experiments.household import budget_shares, log_price_index
from cces.production import nest
from cces.production.cascade import Cascades, Slope

#: Stands for a negative demand, which a solver's trial may meet and which has no log.
TINY = 1e-30


class Shock(NamedTuple):
    """In logs: productivity by sector; the world price, and 1 plus the tariff, by good."""

    productivity: Floats
    world: Floats
    tariff: Floats

    def times(self, part: float) -> "Shock":
        return Shock(*(part * logs for logs in self))


@dataclass(frozen=True, eq=False)
class OpenCascades(Cascades):
    """The cascades `closed`, behind one more nest a good: its home and its imported variety."""

    closed: Cascades
    import_odds: Floats  #: infinite for a good that has one variety only
    trade_gamma: Floats

    def user_prices(self, log_prices: Floats) -> tuple[Floats, Floats]:
        """The log prices that users pay, for goods and factors, and the goods' import shares."""
        n = self.layout.shape[1]
        foreign = log_prices[n:-2]
        home = np.vstack([log_prices[:n], foreign[n:]])
        odds, gamma = self.import_odds[:, None], self.trade_gamma[:, None]
        goods = nest.log_unit_cost(foreign, home, odds, gamma)
        imported = expit(nest.share_log_odds(foreign - home, odds, gamma))
        return np.vstack([goods, log_prices[-2:]]), imported

    def log_cost(self, log_prices: Floats) -> Floats:
        return self.closed.log_cost(self.user_prices(log_prices)[0])

    def shares(self, log_prices: Floats) -> Iterator[Floats]:
        for case in log_prices.T:
            user, imported = self.user_prices(case[:, None])
            shares = next(self.closed.shares(user))
            foreign = imported * shares[:-2]
            yield np.vstack([(shares[:-2] - foreign)[: shares.shape[1]], foreign, shares[-2:]])

    def linearised(
        self, log_prices: Floats, dtype: type = np.float64, rough: bool = False
    ) -> tuple[Floats, Slope]:
        shares = np.array(list(self.shares(log_prices)))
        return self.log_cost(log_prices), lambda values: np.einsum("cij,ic->jc", shares, values)

    @cached_property
    def reference_shares(self) -> Floats:
        return next(self.shares(np.zeros((sum(self.layout.shape), 1))))


@dataclass(frozen=True, eq=False)
class Allocation:
    """What is bought and sold at given prices, in money. Imports are valued before the tariff."""

    log_user_prices: Floats
    log_index: float  #: the household's price index
    shares: Floats
    sales: Floats
    household: Floats
    fixed: Floats
    exports: Floats
    imports: Floats


@dataclass(frozen=True, eq=False)
class Markets:
    """An economy's reference values, and the demands that follow from any prices."""

    costs: OpenCascades
    lam: float
    tastes: Floats  #: the household's budget shares
    fixed: Floats  #: the volumes of investment and of the rest of final demand at home
    exports: Floats
    imports: Floats
    income: Floats  #: of capital and of labour

    @classmethod
    def of(cls, economy: Economy, lam: float, trade_elasticity: Floats) -> "Markets":
        table = economy.states[1]
        n, tastes = len(economy.sectors), budget_shares(table).to_numpy()
        made = np.pad(table.output.to_numpy(), (0, len(economy.imported)))
        exports, imports = table.exports.to_numpy(), table.imports.to_numpy()
        re_exports = np.clip(exports - made, 0, imports)
        exports, imports = exports - re_exports, imports - re_exports
        use = made - exports + imports
        imported = np.divide(imports, use, out=np.zeros_like(use), where=use > 0).clip(max=1)
        imported[n:] = 1.0
        own = economy.cascades
        costs = OpenCascades(
            own.layout, own.log_odds, own.gamma, own, logit(imported), 1 - trade_elasticity
        )
        flows = own.reference_shares * made[:n]
        household = table.final_demand["household"].clip(lower=0).to_numpy()
        fixed = use - flows[:-2].sum(axis=1) - household
        return cls(costs, lam, tastes, fixed, exports, imports, flows[-2:].sum(axis=1))

    @property
    def deficit(self) -> float:
        """Imports less exports, which the rest of the world goes on financing."""
        return float(self.imports.sum() - self.exports.sum())

    @property
    def trades(self) -> bool:
        return bool(self.exports.any() or self.imports.any())

    def allocate(self, log_prices: Floats, shock: Shock) -> Allocation:
        """Clear the markets for goods. Sales are linear in the household's spending."""
        n = len(shock.productivity)
        user, imported = self.costs.user_prices(log_prices[:, None])
        shares, imported = next(self.costs.closed.shares(user)), imported[:, 0]
        log_index, q = log_price_index(user[:-2], self.tastes, self.lam)[0], user[:-2, 0]
        budget = self.tastes * np.exp(self.lam * (q - log_index), where=self.tastes > 0, out=0 * q)
        fixed = self.fixed * np.exp(q)
        relative = np.pad(log_prices[:n] - shock.world[:n], (0, len(q) - n))
        exports = self.exports * np.exp(shock.world + self.costs.trade_gamma * relative)

        # Two columns: with no household spending, and for each unit of it.
        final, home = np.column_stack([fixed, budget]), 1 - imported[:n, None]
        demand = home * final[:n] + np.outer(exports[:n], [1, 0])
        sales = np.linalg.solve(np.eye(n) - home * shares[:n], demand)
        imports = (imported * np.exp(-shock.tariff))[:, None] * (shares[:-2] @ sales + final)
        revenue = np.expm1(shock.tariff) @ imports
        income = self.income @ np.exp(log_prices[-2:]) + self.deficit - fixed.sum()
        spending = (income + revenue[0]) / (1 - revenue[1])
        both = np.array([1, spending])
        return Allocation(
            q, log_index, shares, sales @ both, spending * budget, fixed, exports, imports @ both
        )

    def gaps(self, log_prices: Floats, allocation: Allocation) -> Floats:
        """The two conditions that the rental and the wage must meet, as logs that are then 0.

        Capital and labour are demanded in the proportion of their supplies, and trade balances at
        the fixed deficit. By Walras' law both factors are then fully employed. Without trade the
        household's price index is 1 instead, and a factor without income keeps its price.
        """
        if self.income.all():
            demand = allocation.shares[-2:] @ allocation.sales
            capital, labor = np.log(np.maximum(demand / self.income, TINY)) - log_prices[-2:]
            proportion = capital - labor
        else:
            proportion = log_prices[-2:][self.income == 0].sum()
        if not self.trades:
            return np.array([proportion, allocation.log_index])
        paid = allocation.imports.sum() + max(-self.deficit, 0)
        received = allocation.exports.sum() + max(self.deficit, 0)
        return np.array([proportion, np.log(max(paid / received, TINY))])
