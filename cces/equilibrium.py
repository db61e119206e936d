"""Equilibrium prices: the fixed point of ``ln p = ln C(p, r, w) - ln tau``.

The paper's feedback replaces prices by unit costs until they settle. It converges whenever an
equilibrium exists, but slowly. Here two stages share the work:

1. `_fast_steps` corrects each sweep with the reference Leontief inverse and Anderson's
   acceleration. That settles small shocks in a few sweeps.
2. `_safe_steps` takes over where that stalls. It runs the feedback itself, tries a damped Newton
   step now and then, and looks for a proof that no equilibrium exists.

Arrays are sectors by cases, and cases never affect each other.
"""

from dataclasses import dataclass

import numpy as np

from cces.arrays import Bools, Floats, Ints
from cces.cascade import Cascades

TOLERANCE = 1e-13
MAX_SWEEPS = 20_000
#: The largest log price that counts as finite: exp overflows just above it.
LOG_PRICE_LIMIT = 700.0


@dataclass(frozen=True, eq=False)
class Problem:
    """Cost functions, and the productivities and factor prices of each case."""

    cascades: Cascades
    inverse: Floats  #: ``(I - A')^-1`` at the reference shares
    log_productivity: Floats
    log_factor_prices: Floats  #: rental, wage

    def with_factors(self, log_prices: Floats) -> Floats:
        """All input prices: the sectors', then the factors'."""
        factors = np.repeat(self.log_factor_prices[:, None], log_prices.shape[1], axis=1)
        return np.vstack([log_prices, factors])

    def excess(self, log_prices: Floats, cases: Ints) -> Floats:
        """Log unit cost less log price: the move that one round of feedback makes."""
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
    _safe_steps(problem, solution, tolerance, max_sweeps)
    beyond = solution.solved & (np.abs(solution.log_prices) > LOG_PRICE_LIMIT)
    solution.runaway[beyond] = np.sign(solution.log_prices[beyond])
    solution.solved[beyond.any(axis=0)] = False
    return solution


def _size(x: Floats) -> Floats:
    return np.abs(x).max(axis=0)


def _fast_steps(problem: Problem, out: Solution, tolerance: float, max_sweeps: int) -> None:
    """Iterate with the reference inverse, retiring each case once it settles or stalls."""
    cases = np.arange(len(out.solved))
    x = out.log_prices.copy()
    steps = targets = np.empty((0, *x.shape))
    stalls = np.zeros(len(cases), int)
    for _ in range(min(max_sweeps, 60)):
        excess = problem.excess(x, cases)
        step = problem.inverse @ excess
        steps = np.concatenate([steps[-6:], [step]])
        targets = np.concatenate([targets[-6:], [x + step]])
        following = _anderson(steps, targets)

        residual, best = _size(excess), out.residual[cases]
        done = np.maximum(_size(step), _size(following - x)) <= tolerance
        keep = done | (residual < best)
        out.log_prices[:, cases[keep]] = np.where(done, following, x)[:, keep]
        out.residual[cases[keep]] = residual[keep]
        out.solved[cases] = done
        out.sweeps[cases] += 1

        stalls += residual > 0.8 * best
        go = ~done & (stalls < 4) & (_size(following) < LOG_PRICE_LIMIT)
        if not go.any():
            return
        cases, stalls, x = cases[go], stalls[go], following[:, go]
        steps, targets = steps[..., go], targets[..., go]


def _anderson(steps: Floats, targets: Floats) -> Floats:
    """Mix the recent `targets` with the weights under which their `steps` most nearly cancel."""
    changes = np.diff(steps, axis=0).transpose(2, 0, 1)
    length = np.linalg.norm(changes, axis=2, keepdims=True) + 1e-150
    changes = np.ascontiguousarray(changes / length)
    normal = changes @ changes.transpose(0, 2, 1) + 1e-10 * np.eye(len(steps) - 1)
    weights = np.linalg.solve(normal, changes @ steps[-1].T[:, :, None]) / length
    return targets[-1] - np.einsum("kjc,ck->jc", np.diff(targets, axis=0), weights[:, :, 0])


def _safe_steps(problem: Problem, out: Solution, tolerance: float, max_sweeps: int) -> None:
    """Alternate the feedback, which never raises the residual, with Newton steps that do not.

    A Newton step stands for `reach` rounds of feedback at fixed shares. Its reach grows while
    steps succeed. The runs of feedback lengthen too, so the feedback has the last word.
    """
    cases = np.flatnonzero(~out.solved & (out.sweeps < max_sweeps))
    x, reach = out.log_prices[:, cases], np.full(len(cases), 30.0)
    rounds = 0
    while len(cases):
        rounds += 1
        before = out.residual[cases]
        feedback = min(4 + rounds**2 // 16, max_sweeps)
        excess = problem.excess(x, cases)
        for _ in range(feedback):
            x = x + 0.9 * excess  # short of 1, or two sectors could trade a surge for ever
            excess = problem.excess(x, cases)
        residual = _size(excess)

        slow = residual > 0.5 * before
        runaway = np.zeros(x.shape, int)
        for sign in (1, -1):
            suspects = slow & (sign * excess > 0)
            runaway += sign * _runs_away(problem, x, cases, suspects, sign)

        scale = np.maximum(1.0, _size(x))
        reach[residual < 1e-10 * scale] = 1e14
        step = _newton(problem, x, excess, reach)
        trial = x + step * (20.0 / np.maximum(_size(step), 20.0))
        trial_residual = _size(problem.excess(trial, cases))
        # Ill-conditioned cases cannot get below rounding error times their condition number.
        at_rounding = (residual <= 4e-15 * scale) & (_size(step) <= 1e-10 * scale)
        done = (reach >= 1e14) & ((_size(step) <= tolerance) | at_rounding)
        accept = done | (trial_residual <= residual * (1.01 if rounds <= 40 else 0.9))
        x = np.where(accept, trial, x)
        reach = np.clip(np.where(accept, reach * 10, np.minimum(reach, 1e6) / 5), 3.0, 1e14)

        out.log_prices[:, cases], out.runaway[:, cases] = x, runaway
        out.residual[cases] = np.where(accept, trial_residual, residual)
        out.solved[cases] = done & ~runaway.any(axis=0)
        out.sweeps[cases] += feedback + 3
        go = ~done & ~runaway.any(axis=0) & (out.sweeps[cases] < max_sweeps)
        cases, x, reach = cases[go], x[:, go], reach[go]


def _newton(problem: Problem, x: Floats, excess: Floats, reach: Floats) -> Floats:
    """Solve ``((1 + 1 / reach) I - S') step = excess``, where S holds the shares at `x`."""
    n, step = len(x), np.empty_like(x)
    for case, shares in enumerate(problem.cascades.shares(problem.with_factors(x))):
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
        members, own = group[:, untested], x[:, untested]
        outside = -sign * (2 * LOG_PRICE_LIMIT + _size(own))
        prices = np.vstack([np.where(members, own, outside), outside, outside])
        cost = problem.cascades.log_cost(prices) - problem.log_productivity[:, cases[untested]]
        passed = members & (sign * (cost - own) > 1e-10)
        group[:, untested] = passed
        untested = untested[(passed != members).any(axis=0) & passed.any(axis=0)]
    return group
