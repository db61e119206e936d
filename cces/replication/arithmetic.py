"""Published numbers that follow from other published numbers. No table is involved."""

from collections.abc import Callable
from itertools import product
from math import log, sqrt

from cces.experiments.fluctuations import HORIZONS, PPM, shock_size
from cces.replication.verdicts import Number

#: Each formula takes the row's `inputs`, in order. The F tests have n - 3 degrees of freedom.
FORMULAS: dict[str, Callable[..., float]] = {
    "stages": lambda sectors: sectors + 1,
    "first_tertiary": lambda last_secondary: last_secondary + 1,
    "hourly_shock": lambda percent: PPM * shock_size(percent / 100, "hour"),
    "granular_ratio": lambda sectors: sqrt(sectors) / log(sectors),
    "simple_volatility": lambda shock, sectors: shock / sqrt(sectors),
    "cd_annual": lambda hourly: 100 * hourly / PPM / sqrt(HORIZONS["hour"]),
    "cd_ratio": lambda cobb_douglas, simple: cobb_douglas / simple,
    "lambda_used": lambda lam: lam,
    "basmann_implied": lambda sargan, degrees: sargan * degrees / (degrees + 3 - sargan),
    "wu_hausman_implied": lambda durbin, degrees: durbin * degrees / (degrees + 3 - durbin),
    "underestimate_implied": lambda at_once, one_by_one: 100 * (at_once / one_by_one - 1),
}


def derive(key: str, inputs: list[tuple[float, float]]) -> Number:
    """Apply a formula to published (value, rounding error) pairs, and to their extremes."""
    corners = product(*((value - error, value + error) for value, error in inputs))
    extremes = [FORMULAS[key](*corner) for corner in corners]
    return Number(FORMULAS[key](*(value for value, _ in inputs)), (min(extremes), max(extremes)))
