"""Why a row may differ. Each cause is a measurement on the tables, put into words."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from cces.economy.calibration import calibrate
from cces.economy.model import EXTREME_GAMMA
from cces.errors import CcesError
from cces.experiments.fluctuations import PPM, aggregate_volatility, shock_size, simulate
from cces.experiments.household import estimate_household
from cces.experiments.welfare import Welfare
from cces.replication.evidence import Evidence

UNKNOWN = "We have not found the cause."


def classification(e: Evidence) -> str:
    return f"These tables have their own classification, of {len(e.tables.sectors)} sectors."


def dates(e: Evidence) -> str:
    return f"These tables are of {', '.join(e.dates)}."


def unidentified(e: Evidence) -> str:
    count = e.economy.nest_counts()["unidentified"]
    return f"In {count} nests the relative price does not move." if count else UNKNOWN


def network(e: Evidence) -> str:
    return (
        f"The row depends only on the network, here that of {e.network.states.label(1)} at "
        f"{len(e.tables.sectors)} sectors."
    )


def variance_bound(e: Evidence) -> str:
    simple, linked = aggregate_volatility(e.network, PPM * shock_size(0.10, "hour"))
    return (
        "On any network, Simple − CD varies less than Cobb-Douglas growth itself, whose s.d. is "
        f"{linked:.0f} ppm here. The published pair breaks that bound; see the corrections."
    )


def normal_band(e: Evidence) -> str:
    return (
        "Simple − CD is exactly normal on any network, so the true value is 0 and the published "
        "one is sampling noise. One run in twenty falls outside a 95% band."
    )


def extreme_nests(e: Evidence) -> str:
    own = e.economy.cascades
    extreme = np.abs(own.gamma) > EXTREME_GAMMA
    tamed = replace(e.economy, cascades=replace(own, gamma=np.where(extreme, 0.0, own.gamma)))
    before, after = (simulate(x, models=["cces"]).moments()["cces"] for x in (e.economy, tamed))
    if after["std"] > before["std"] / 2:
        return UNKNOWN
    return (
        "The result rests on a few extreme nests, which differ between data sets. "
        f"Setting to 0 the {extreme.mean():.1%} of gammas beyond ±{EXTREME_GAMMA:.0f} takes the "
        f"mean of CCES − CD from {before['mean']:z.1f} to {after['mean']:z.1f} ppm and its s.d. "
        f"from {before['std']:.1f} to {after['std']:.1f}."
    )


def few_goods(e: Evidence) -> str:
    weight = e.household.data.weight
    return (
        f"The weights leave an effective sample of {e.household.effective_nobs:.1f} of the "
        f"{len(weight)} goods; {e.tables.names[weight.idxmax()]} alone carries "
        f"{weight.max() / weight.sum():.0%}."
    )


def unstable_lambda(e: Evidence) -> str:
    estimates = [f"{estimate_household(e.economy, weighted=False).lam:z.2f} without weights"]
    for pair in pairwise(e.dates) if len(e.dates) > 2 else ():
        lam = estimate_household(calibrate(e.tables, pair)).lam
        estimates.append(f"{lam:z.2f} on {' to '.join(pair)}")
    return f"{few_goods(e)} Lambda is {', '.join(estimates)}."


def capital_price(e: Evidence) -> str:
    capital = e.welfare.capital
    return (
        f"The Euler step takes the price of capital from {capital.price_0:.3f} to "
        f"{capital.euler_price:z.3f}, and the paper does not give the rental prices that it used."
    )


def imports(e: Evidence) -> str:
    table = e.economy.states[1]
    imported = -table.final_demand["other"] > table.output
    plain = Welfare(e.economy.cobb_douglas, e.household, years=e.years).srop(e.theta)
    text = f"Our mean SROP is {e.srop.mean():z.3f}, under the {e.welfare.closure} closure"
    text += f"; with every gamma 0 it is {plain.mean():z.3f}."
    if not imported.any() or imported.all():
        return f"{text} {UNKNOWN}"
    return (
        f"{text} Imports are priced as domestic output, which inflates the SROP of the "
        f"{imported.sum()} goods whose net imports exceed their output. Without them too, it is "
        f"{plain[~imported].mean():z.3f}. Our median is {e.srop.median():z.3f}."
    )


def density(e: Evidence) -> str:
    filled = e.degrees.indegree.sum() / len(e.degrees) ** 2
    return f"{filled:.0%} of the table's cells are positive; a triangle has about half."


CAUSES: dict[str, Callable[[Evidence], str]] = {
    cause.__name__: cause
    for cause in (
        *(classification, dates, unidentified, network, variance_bound, normal_band),
        *(extreme_nests, few_goods, unstable_lambda, capital_price, imports, density),
    )
}


def explain(name: str | None, e: Evidence) -> str:
    """The cause called `name`, in words."""
    try:
        return CAUSES[name](e) if name else UNKNOWN
    except CcesError:
        return UNKNOWN
