"""Find the rental and the wage at which the open economy's markets clear.

Given these two, zero profit fixes the prices of goods, and a linear system fixes all quantities.
That leaves two equations, which Newton's method solves. Where it cannot, the shock is applied in
parts, each starting from the equilibrium of the last. Cost functions that are not concave can bend
that path back on itself; the last resort, which needs no path, is to bracket both prices.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np
from scipy.linalg import lu_factor, lu_solve
from scipy.optimize import brentq

from cces.arrays import Floats, Ints
from cces.economy import equilibrium
from cces.experiments.open_economy.markets import Allocation, Markets, Shock

#: The largest log gap that is aimed at, and the largest accepted once rounding stops progress.
TOLERANCE, ROUNDING = 1e-13, 1e-10
#: The smallest part of a shock that is tried.
SMALLEST_PART = 1 / 16
#: How far a search for a change of sign looks, step by step, in log factor prices.
REACHES = (0.0, 0.02, 0.1, 0.3, 0.7, 1.5, 4.0)


class NoPrices(Exception):
    """No prices of goods were found. `runaway` is as in `equilibrium.Solution`."""

    def __init__(self, runaway: Ints) -> None:
        self.runaway = runaway


@dataclass(frozen=True, eq=False)
class Point:
    """Log prices after `part` of the `shock`."""

    markets: Markets
    shock: Shock
    part: float
    log_prices: Floats

    @cached_property
    def allocation(self) -> Allocation:
        return self.markets.allocate(self.log_prices, self.shock.times(self.part))

    @cached_property
    def gaps(self) -> Floats:
        return self.markets.gaps(self.log_prices, self.allocation)

    @property
    def error(self) -> float:
        """The size of the gaps, which is infinite after an overflow."""
        return float(np.nan_to_num(np.hypot(*self.gaps), nan=np.inf, posinf=np.inf))

    @property
    def solved(self) -> bool:
        return self.error < ROUNDING

    @cached_property
    def network(self) -> tuple[tuple, Floats]:
        """``I - S'`` for the shares S of home goods, factorised, and the other inputs' shares."""
        n, shares = self.markets.costs.layout.shape[1], self.markets.costs.shares
        at_prices = next(shares(self.log_prices[:, None]))
        matrix = (1 + 1e-14) * np.eye(n) - at_prices[:n].T  # regular, even for a closed loop
        return lu_factor(matrix, check_finite=False), at_prices[n:]

    @cached_property
    def response(self) -> Floats:
        """The derivatives of log prices in the log rental, the log wage and `part`."""
        network, shares = self.network
        given = np.zeros((len(shares), 3))
        given[-2:, :2], given[:-2, 2] = np.eye(2), self.shock.world + self.shock.tariff
        costs = shares.T @ given - np.outer(self.shock.productivity, [0, 0, 1])
        return np.vstack([lu_solve(network, costs, check_finite=False), given])

    def _linear(self, move: Floats) -> "Point":
        log_prices = self.log_prices + self.response @ move
        return Point(self.markets, self.shock, self.part + move[2], log_prices)

    def _slope(self, unknown: int) -> Floats:
        """The derivative of the gaps in one of the three, by a central difference."""
        size = np.abs(self.shock.tariff).max() if unknown == 2 else 0.0
        size = max(size, np.abs(self.response[:, unknown]).max()) or 1.0
        sharpest = np.abs(self.markets.costs.gamma).max(initial=1.0)
        move = np.eye(3)[unknown] * 1e-5 / size / sharpest**0.5
        return (self._linear(move).gaps - self._linear(-move).gaps) / (2 * move[unknown])

    @cached_property
    def _inverse(self) -> Floats:
        """Where the equations leave a factor price open, the pseudo-inverse does not move it."""
        slopes = np.column_stack([self._slope(0), self._slope(1)])
        return np.linalg.pinv(np.nan_to_num(slopes, posinf=0, neginf=0), rtol=1e-9)

    @property
    def newton_step(self) -> Floats:
        """The move in the log rental and the log wage that would close linear gaps."""
        return np.append(-self._inverse @ self.gaps, 0.0)

    @cached_property
    def tangent(self) -> Floats:
        """How the rental, the wage and `part` move together along the path of equilibria."""
        return np.append(-self._inverse @ self._slope(2), 1.0)

    def moved(self, move: Floats) -> "Point":
        """The point with no profits after a `move` in the log rental, the log wage and `part`."""
        point, costs = self._linear(move), self.markets.costs
        productivity, n = point.part * self.shock.productivity, len(self.shock.productivity)
        slope, before = self, np.inf
        for _ in range(30):
            log_prices = point.log_prices.copy()
            excess = costs.log_cost(log_prices[:, None])[:, 0] - productivity - log_prices[:n]
            if not (residual := np.abs(excess).max()) < 100:
                break
            if residual > before / 10:  # factorise again only when the old network is too slow
                slope = point
            log_prices[:n] += lu_solve(slope.network[0], excess, check_finite=False)
            point, before = Point(self.markets, self.shock, point.part, log_prices), residual
            if residual < TOLERANCE:
                return point
        return _priced(self.markets, self.shock, point.part, point.log_prices[-2:])


def reference_point(markets: Markets, shock: Shock) -> Point:
    """The equilibrium before any of the `shock`."""
    return Point(markets, shock, 0.0, np.zeros(sum(markets.costs.layout.shape)))


def _priced(markets: Markets, shock: Shock, part: float, log_factor_prices: Floats) -> Point:
    """The point with no profits, by the solver that needs no guess and can prove there is none."""
    n, now = len(shock.productivity), shock.times(part)
    given = np.concatenate([now.world + now.tariff, log_factor_prices])
    inverse = np.linalg.inv(np.eye(n) - markets.costs.reference_shares[:n].T)
    found = equilibrium.solve(
        equilibrium.Problem(markets.costs, inverse, now.productivity[:, None], given)
    )
    if not found.solved[0]:
        raise NoPrices(found.runaway[:, 0])
    return Point(markets, shock, part, np.concatenate([found.log_prices[:, 0], given]))


def _newton(point: Point) -> Point:
    """Newton steps, halved until they narrow the gaps, for as long as they do."""
    for _ in range(20):
        if not TOLERANCE < point.error < np.inf:
            break
        step = point.newton_step / max(1.0, np.abs(point.newton_step).max())
        trials = (point.moved(step / 2**k) for k in range(1 if point.solved else 4))
        better = next((trial for trial in trials if trial.error < 0.95 * point.error), None)
        if better is None:
            break
        point = better
    return point


def _follow(point: Point) -> Point:
    """Follow the equilibrium at `point` to the whole shock, or as far as it goes."""
    stride = 1.0
    while point.part < 1 and stride >= SMALLEST_PART:
        stride = min(stride, 1 - point.part)
        move = stride * point.tangent
        move[:2] = np.clip(np.nan_to_num(move[:2]), -1, 1)
        found = _newton(point.moved(move))
        point, stride = (found, 2 * stride) if found.solved else (point, stride / 2)
    return point


def _root(point: Point, direction: Floats, gap: int, settle: Callable[[Point], Point]) -> Point:
    """Close one `gap` along `direction`: look both ways for a change of sign, and narrow it.

    Every trial is passed through `settle`. Without a change of sign, the first is returned.
    """
    tried = {0.0: settle(point)}

    def gap_at(distance: float) -> float:
        if distance not in tried:
            near = min(tried, key=lambda known: abs(known - distance))
            tried[distance] = settle(tried[near].moved((distance - near) * direction))
        found = float(tried[distance].gaps[gap])
        return found if abs(found) > TOLERANCE else 0.0  # NaN too ends the search

    if sign := np.sign(gap_at(0.0)):
        for (near, far), way in product(pairwise(REACHES), (sign, -sign)):
            if gap_at(way * far) * sign <= 0:
                return tried[brentq(gap_at, way * near, way * far, xtol=1e-14, disp=False)]
    return tried[0.0]


def _bracket(point: Point) -> Point:
    """Search for the level of factor prices, and at each level for the rental against the wage."""
    paid = np.append(point.markets.income > 0, 0.0)
    return _root(point, -paid, 1, lambda trial: _root(trial, np.eye(3)[0], 0, lambda same: same))


def solve(start: Point) -> Point:
    """The equilibrium after the whole shock or, failing that, the last one on the way to it."""
    end = _follow(start)
    if end.part < 1:
        found = _newton(_bracket(end.moved(np.array([0.0, 0.0, 1 - end.part]))))
        if found.solved and found.allocation.household.sum() > 0:
            return found
    return end
