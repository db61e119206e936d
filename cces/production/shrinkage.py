"""Gammas that borrow strength from each other: an empirical Bayes estimate from two states.

Each nest gives one observation, ``change in log odds = drift + gamma * change in gap + noise``.
Gamma is an economy-wide value, plus a sector's deviation, plus the nest's own. A nest whose price
barely moved says little about its gamma, and so stays near the wider values.
"""

import warnings
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from cces.arrays import Floats, Ints
from cces.errors import CcesWarning

#: The standard deviations of the sectors' and nests' deviations among which the data choose.
SPREADS = (0.0, 0.025, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6)
#: The noise is Student's t with these degrees of freedom, so that reclassifications count little.
NOISE_DEGREES = 3.0
#: The robust regression reweights until its slope and noise move by less than this.
SETTLED, MOST_ROUNDS = 1e-7, 2000


@dataclass(frozen=True)
class Design:
    """Choices behind ``method="regularized"``. The defaults are the recommended design.

    Attributes
    ----------
    drift
        Let each sector's log odds drift for reasons other than price.
    weighted
        Trust large cost shares more than small ones.
    sector_spread, nest_spread
        Standard deviations of gamma between and within sectors. None lets the marginal
        likelihood of the two states choose.
    """

    drift: bool = True
    weighted: bool = True
    sector_spread: float | None = None
    nest_spread: float | None = None


@dataclass(frozen=True, eq=False)
class Shrinkage:
    """The economy-wide gamma, the two spreads that were chosen, and each nest's gamma."""

    economy_gamma: float
    sector_spread: float
    nest_spread: float
    gamma: Floats = field(repr=False)


def estimate(
    odds_change: Floats, gap_change: Floats, weight: Floats, sectors: Ints, design: Design
) -> Shrinkage:
    """Posterior mean gammas, capped at 1. A nest with `weight` 0 is not used as evidence."""
    weight = weight if design.weighted else 1.0 * (weight > 0)
    pooled, information, score = _pooled(odds_change, gap_change, weight, sectors, design.drift)

    def by_sector(nest_spread: float) -> tuple[Floats, np.ndarray, np.ndarray]:
        kept = 1 / (1 + nest_spread**2 * information)
        return kept, np.bincount(sectors, information * kept), np.bincount(sectors, score * kept)

    def deviance(spreads: tuple[float, float]) -> float:
        """Minus twice the log marginal likelihood, up to a constant."""
        between, within = np.square(spreads)
        kept, known, pull = by_sector(spreads[1])
        nests = -np.log(kept) - within * score**2 * kept
        groups = np.log1p(between * known) - between * pull**2 / (1 + between * known)
        return float(nests.sum() + groups.sum())

    choices = (SPREADS if s is None else (s,) for s in (design.sector_spread, design.nest_spread))
    between, within = min(product(next(choices), next(choices)), key=deviance)
    kept, known, pull = by_sector(within)
    of_sector = (between**2 * pull / (1 + between**2 * known))[sectors]
    of_nest = within**2 * (score - information * of_sector) * kept
    return Shrinkage(pooled, between, within, np.minimum(pooled + of_sector + of_nest, 1.0))


def _pooled(
    y: Floats, x: Floats, weight: Floats, sectors: Ints, drift: bool
) -> tuple[float, Floats, Floats]:
    """One robust slope for all nests, and each nest's information and score about its own.

    The slope has a standard normal prior, which matters only for very small tables.
    """
    if drift:
        weight = weight * (np.bincount(sectors, weight > 0)[sectors] > 1)
    if not weight.any():
        return 0.0, np.zeros_like(x), np.zeros_like(x)

    def centred(values: Floats) -> Floats:
        total = np.maximum(np.bincount(sectors, precision), 1e-300)
        return values - drift * (np.bincount(sectors, precision * values) / total)[sectors]

    precision = weight / weight[weight > 0].mean()
    slope = variance = np.inf
    for _ in range(MOST_ROUNDS):
        before = slope, variance
        dx, dy = centred(x), centred(y)
        slope = float(precision @ (dx * dy) / (precision @ dx**2 + 1))
        squares = weight * (dy - slope * dx) ** 2
        variance = max(float(np.median(squares[weight > 0])) / 0.585, 1e-18)  # 0.585: median t^2
        precision = weight * (NOISE_DEGREES + 1) / (NOISE_DEGREES * variance + squares)
        if abs(slope - before[0]) < SETTLED and abs(variance - before[1]) < SETTLED * variance:
            break
    else:
        message = (
            f"The economy-wide gamma was still moving, near {slope:.3f}, when its fit stopped."
        )
        warnings.warn(message, CcesWarning, stacklevel=5)
    return slope, precision * dx**2, precision * dx * (dy - slope * dx)
