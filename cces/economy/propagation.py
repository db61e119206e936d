"""Propagate a change in costs through networks that are close to the reference network.

Each case has its own share matrix S. All of them are solved with the one reference inverse.
"""

import numpy as np

from cces.arrays import Floats
from cces.production.cascade import Slope

MOST_ROUNDS = 8


def size(x: Floats) -> Floats:
    """The largest entry of each case, in absolute value."""
    return np.abs(x).max(axis=0)


def propagate(
    slope: Slope, inverse: Floats, impulse: Floats, accuracy: Floats | float, primary: int = 2
) -> tuple[Floats, Floats]:
    """Solve ``x = S' x + impulse`` approximately, where `slope` applies S'.

    Stops once x moves by less than `accuracy` in nine cases out of ten. Returns x, and the size
    of each case's last move, from which the caller judges whether that case is good enough.
    `primary` counts the inputs that no sector makes.
    """
    x: Floats = inverse @ impulse
    # How the step and its target changed in each round: cases by rounds by sectors.
    steps, targets = np.empty((2, x.shape[1], MOST_ROUNDS, len(x)))
    last_step = last_target = x
    factors = np.zeros((primary, x.shape[1]))
    for k in range(MOST_ROUNDS):
        step = inverse @ (slope(np.vstack([x, factors])) + impulse - x)
        target = x + step
        steps[:, k], targets[:, k] = (step - last_step).T, (target - last_target).T
        x, before = target - _anderson(steps[:, : k + 1], targets[:, : k + 1], step), x
        last_step, last_target = step, target
        moved = np.maximum(size(step), size(x - before))
        if (moved <= accuracy).mean() >= 0.9:
            break
    return x, moved


def _anderson(steps: Floats, targets: Floats, step: Floats) -> Floats:
    """Anderson's acceleration: what to take off the latest target, sectors by cases.

    Least squares finds the mix of the past changes in `steps` that best cancels the latest `step`.
    The same mix of the past changes in `targets` is returned.
    """
    normal = steps @ steps.mT
    ridge = np.eye(normal.shape[1]) * (1e-10 * normal + 1e-150)
    weights = np.linalg.solve(normal + ridge, steps @ step.T.copy()[:, :, None])
    return (weights.mT @ targets)[:, 0].T
