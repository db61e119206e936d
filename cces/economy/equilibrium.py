"""Equilibrium prices: the fixed point of ``ln p = ln C(p, r, w) - ln tau``.

The paper's feedback replaces prices by unit costs until they settle. It converges whenever an
equilibrium exists, but slowly. Here three stages share the work:

1. `_fast_steps` is Newton's method, with its linear systems solved by `propagate` from the one
   reference inverse. That settles small shocks in a few sweeps.
2. `_safe_steps` takes over where that stalls. It runs the feedback itself, tries a damped Newton
   step now and then, and looks for a proof that no equilibrium exists.
3. If that fails too, the feedback starts again from the reference prices, on its own.

Arrays are sectors by cases. A case's result depends on the others only within the tolerance.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from cces.arrays import Bools, Floats, Ints
from cces.blocks import checkpoint
from cces.economy.propagation import propagate, size
from cces.production.cascade import Cascades

TOLERANCE = 1e-13
MAX_SWEEPS = 20_000
SWEEPS_WITH_JUMPS = 3_000
#: The largest log price that counts as finite: exp overflows just above it.
LOG_PRICE_LIMIT = 700.0
#: The rounding error of a sweep, for log prices up to 1.
ROUNDING = 4e-15
#: A residual or a step below this, for log prices up to 1, has all but settled.
NEAR = 1e-10
#: A round is slow if it leaves more than this share of the residual, and fails above the second.
SLOW, WORSE = 0.5, 1.01
#: The fast stage gives a case up after this many rounds, or this many slow ones.
FAST_ROUNDS, SLOW_ROUNDS = 20, 2
#: The feedback moves this share of the way. At 1, two sectors could trade a surge for ever.
DAMPING = 0.9
#: The first runs of feedback have this many sweeps. Round k adds k**2 // RUN_GROWTH.
SHORTEST_RUN, RUN_GROWTH = 5, 64
#: A jump stands for so many rounds of feedback: at first, at least, at most, and as plain Newton.
FIRST_REACH, LEAST_REACH, MOST_REACH, NEWTON_REACH = 10.0, 3.0, 1e10, 1e14
#: No jump moves a log price further than this.
MOST_RADIUS = 20.0
#: What a good round multiplies the reach and the radius by. A bad one halves them.
REACH_GROWTH, RADIUS_GROWTH = 3.0, 1.5


@dataclass(frozen=True, eq=False)
class Problem:
    """Cost functions, and the productivities and factor prices of each case."""

    cascades: Cascades
    inverse: Floats  #: ``(I - A')^-1`` at the reference shares
    log_productivity: Floats
    log_factor_prices: Floats  #: of the goods that are only imported, of capital, of labour

    @classmethod
    def at_reference(cls, cascades: Cascades, inverse: Floats, shocks: Floats) -> "Problem":
        """The problem in which only productivity moves."""
        return cls(cascades, inverse, shocks, np.zeros(cascades.layout.shape[0] - len(shocks)))

    def with_factors(self, log_prices: Floats) -> Floats:
        """All input prices: the sectors', then the factors'."""
        n, cases = log_prices.shape
        prices = np.empty((n + len(self.log_factor_prices), cases))
        prices[:n], prices[n:] = log_prices, self.log_factor_prices[:, None]
        return prices

    def excess(self, log_prices: Floats, cases: Ints) -> Floats:
        """Log unit cost less log price: the move that one round of feedback makes."""
        checkpoint()
        cost = self.cascades.log_cost(self.with_factors(log_prices))
        return cost - self.log_productivity[:, cases] - log_prices


@dataclass(frozen=True, eq=False)
class Solution:
    """What the solver found in each case. Prices mean something only where `solved`."""

    log_prices: Floats
    solved: Bools
    sweeps: Ints
    residual: Floats
    runaway: Ints  #: +1 for a price that runs to infinity, -1 for one that runs to zero

    @property
    def undecided(self) -> Bools:
        """The cases that are neither solved nor proved to have no equilibrium."""
        return ~self.solved & ~self.runaway.any(axis=0)


def solve(problem: Problem, tolerance: float = TOLERANCE, max_sweeps: int = MAX_SWEEPS) -> Solution:
    """Solve every case, to an estimated error of `tolerance` in log prices."""
    n, cases = problem.log_productivity.shape
    factor_cost = problem.log_factor_prices @ problem.cascades.reference_shares[n:]
    cobb_douglas = problem.inverse @ (factor_cost[:, None] - problem.log_productivity)
    solution = Solution(
        log_prices=cobb_douglas,
        solved=np.zeros(cases, bool),
        sweeps=np.zeros(cases, int),
        residual=np.full(cases, np.inf),
        runaway=np.zeros((n, cases), int),
    )
    _fast_steps(problem, solution, tolerance, max_sweeps)
    _safe_steps(problem, solution, tolerance, min(max_sweeps, SWEEPS_WITH_JUMPS), jump=True)
    solution.log_prices[:, solution.undecided] = 0.0
    _safe_steps(problem, solution, tolerance, max_sweeps, jump=False)
    beyond = solution.solved & (np.abs(solution.log_prices) > LOG_PRICE_LIMIT)
    solution.runaway[beyond] = np.sign(solution.log_prices[beyond])
    solution.solved[beyond.any(axis=0)] = False
    return solution


def productivity_limits(cascades: Cascades) -> Floats:
    """The lowest and the highest log productivity at which each sector can break even, as columns.

    Below the first, it costs more than its price even if all but its own good are free. Above the
    second, it costs less even if they are prohibitive. This is `_runs_away` for a group of one.
    """
    sign = np.array([-1.0, 1.0])
    return cascades.own_log_cost(sign * 2 * LOG_PRICE_LIMIT) + sign * NEAR


def _fast_steps(problem: Problem, out: Solution, tolerance: float, max_sweeps: int) -> None:
    """Newton's method without a factorisation, retiring each case once it settles or stalls."""
    cases = np.arange(len(out.solved))
    # A last step errs by under gamma times its square, and by single precision's share of itself.
    sharpest = np.abs(problem.cascades.gamma).max(initial=1.0)
    last_step = min((tolerance / sharpest) ** 0.5, 1e4 * tolerance)
    # The first step is never the last, so single precision serves, at half the cost.
    _, first_step, _ = _fast_step(problem, out.log_prices, cases, tolerance, last_step, np.float32)
    x, stalls = out.log_prices + np.clip(first_step, -1.0, 1.0), np.zeros(len(cases), int)
    out.sweeps[:] = 1
    for _ in range(min(max_sweeps - 1, FAST_ROUNDS)):
        residual, step, unsettled = _fast_step(problem, x, cases, tolerance, last_step)
        done, best = (size(step) <= last_step) & (unsettled <= tolerance), out.residual[cases]
        keep = done | (residual < best)
        out.log_prices[:, cases[keep]] = (x + done * step)[:, keep]
        out.residual[cases[keep]] = residual[keep]
        out.solved[cases] = done
        out.sweeps[cases] += 1

        stalls += residual > SLOW * best
        go = ~done & (stalls < SLOW_ROUNDS) & (size(x + step) < LOG_PRICE_LIMIT)
        if not go.any():
            return
        cases, stalls, x = cases[go], stalls[go], (x + step)[:, go]


def _fast_step(
    problem: Problem,
    x: Floats,
    cases: Ints,
    tolerance: float,
    last_step: float,
    dtype: type = np.float64,
) -> tuple[Floats, Floats, Floats]:
    """The residual at `x`, Newton's step from there, and how far that step is from settled."""
    checkpoint()
    # Single precision is enough for the slope, which only steers. The cost has that of `dtype`.
    cost, slope = problem.cascades.linearised(problem.with_factors(x).astype(dtype), np.float32)
    excess = cost - problem.log_productivity[:, cases] - x
    residual = size(excess)
    # A step that is too long to be the last is off by a multiple of its square, and the next one
    # mends that. So it is not worked out any finer.
    coarse = np.maximum(residual * np.minimum(3000 * residual, 0.3), last_step)
    accuracy = np.where(residual > last_step, coarse, tolerance)
    return residual, *propagate(
        slope, problem.inverse, excess, accuracy, len(problem.log_factor_prices)
    )


@dataclass(frozen=True, eq=False)
class _Round:
    """Where a run of the feedback has left the cases that are still undecided."""

    cases: Ints
    x: Floats  #: log prices
    excess: Floats
    before: Floats  #: the residual of the previous round

    @cached_property
    def residual(self) -> Floats:
        return size(self.excess)

    @cached_property
    def scale(self) -> Floats:
        return np.maximum(1.0, size(self.x))

    @property
    def slow(self) -> Bools:
        return self.residual > SLOW * self.before

    @property
    def near(self) -> Bools:
        return self.residual < NEAR * self.scale


@dataclass(frozen=True, eq=False)
class _Jumps:
    """Each case's next Newton step: `reach` rounds of feedback at fixed shares, up to `radius`."""

    step: Floats
    reach: Floats
    radius: Floats

    def learn(self, now: _Round) -> None:
        """Judge the last step, now that a run of feedback has smoothed the kinks that it crossed.

        The reach shrinks if the residual rose, and the radius if the step overshot.
        """
        step, reach = self.step[:, now.cases], self.reach[now.cases]
        overshot = now.slow & ~now.near & ((now.excess * step).sum(axis=0) < 0)
        wider = np.minimum(RADIUS_GROWTH * self.radius[now.cases], MOST_RADIUS)
        self.radius[now.cases] = np.where(overshot, size(step) / 2, wider)
        reach = np.where(now.residual <= WORSE * now.before, REACH_GROWTH * reach, reach / 2)
        self.reach[now.cases] = np.where(
            now.near, NEWTON_REACH, reach.clip(LEAST_REACH, MOST_REACH)
        )

    def aim(self, problem: Problem, now: _Round, go: Bools) -> Floats:
        """Set the next step of the cases that `go`, and return its length before it was cut."""
        cases, length = now.cases[go], np.full(len(go), np.inf)
        newton = _newton(problem, now.x[:, go], now.excess[:, go], self.reach[cases])
        length[go], radius = size(newton), self.radius[cases]
        self.step[:, now.cases] = 0.0
        self.step[:, cases] = newton * (radius / np.maximum(length[go], radius))
        return length


def _safe_steps(
    problem: Problem, out: Solution, tolerance: float, max_sweeps: int, jump: bool
) -> None:
    """Alternate runs of the feedback, which converges from anywhere, with Newton steps.

    Without `jump`, Newton only finishes what the feedback has all but settled.
    """
    each = np.ones(len(out.solved))
    jumps = _Jumps(np.zeros_like(out.log_prices), FIRST_REACH * each, MOST_RADIUS * each)
    for rounds in count():
        cases = np.flatnonzero(out.undecided & (out.sweeps < max_sweeps))
        if not len(cases):
            return
        sweeps = min(SHORTEST_RUN + rounds**2 // RUN_GROWTH, max_sweeps - out.sweeps[cases].min())
        start = out.log_prices[:, cases] + jumps.step[:, cases]
        now = _Round(cases, *_feedback(problem, start, cases, sweeps), out.residual[cases])
        out.log_prices[:, cases], out.residual[cases] = now.x, now.residual
        out.sweeps[cases] += sweeps

        for sign in (1, -1):
            suspects = now.slow & (sign * now.excess > 0)
            out.runaway[:, cases] += sign * _runs_away(problem, now.x, cases, suspects, sign)

        jumps.learn(now)
        length = jumps.aim(problem, now, go=out.undecided[cases] & (now.near | jump))
        done = cases[_settled(now, length, tolerance)]
        out.log_prices[:, done] += jumps.step[:, done]
        out.solved[done] = True


def _settled(now: _Round, length: Floats, tolerance: float) -> Bools:
    """Whether a Newton step of this `length` is the last that a case needs."""
    # An ill-conditioned case cannot get below rounding error times its condition number.
    at_rounding = (now.residual <= ROUNDING * now.scale) & (length <= NEAR * now.scale)
    return now.near & ((length <= tolerance) | at_rounding)


def _feedback(problem: Problem, x: Floats, cases: Ints, sweeps: int) -> tuple[Floats, Floats]:
    """The paper's iteration, from `x`: the last log prices, and their excess cost."""
    excess = problem.excess(x, cases)
    for _ in range(sweeps - 1):
        x = x + DAMPING * excess
        excess = problem.excess(x, cases)
    return x, excess


def _newton(problem: Problem, x: Floats, excess: Floats, reach: Floats) -> Floats:
    """Solve ``((1 + 1 / reach) I - S') step = excess``, where S holds the shares at `x`."""
    n, step = len(x), np.empty_like(x)
    for case, shares in enumerate(problem.cascades.shares(problem.with_factors(x))):
        checkpoint()
        matrix = -shares[:n].T
        matrix[np.diag_indices(n)] += 1 + 1 / reach[case]
        step[:, case] = np.linalg.solve(matrix, excess[:, case])
    return step


def _runs_away(problem: Problem, x: Floats, cases: Ints, suspects: Bools, sign: int) -> Bools:
    """The suspects that provably have no finite equilibrium price.

    If every member of a group costs more than its price even when all outside inputs are free,
    no scaling of the group's prices can close the gap, and they rise without end. With `sign` -1
    the same holds for costs below prices when outside inputs are prohibitive. Members that fail
    the test leave the group, until the rest pass or none is left.
    """
    group = suspects.copy()
    untested = np.flatnonzero(group.any(axis=0))
    while len(untested):
        checkpoint()
        members, own = group[:, untested], x[:, untested]
        outside = -sign * (2 * LOG_PRICE_LIMIT + size(own))
        prices = np.vstack(
            [np.where(members, own, outside), *[outside] * len(problem.log_factor_prices)]
        )
        cost = problem.cascades.log_cost(prices) - problem.log_productivity[:, cases[untested]]
        passed = members & (sign * (cost - own) > NEAR)
        group[:, untested] = passed
        untested = untested[(passed != members).any(axis=0) & passed.any(axis=0)]
    return group
