"""How well a calibration predicts a table that it has not seen."""

from collections.abc import Callable, Mapping, Sequence

import pandas as pd

from cces import arguments
from cces.data.tables import Tables
from cces.economy.calibration import calibrate
from cces.economy.model import Economy
from cces.economy.states import Dates, check_dates, share_error
from cces.errors import InputError
from cces.progress import progress_bar

Calibrator = Callable[[Tables, Dates], Economy]
METHODS = ("cobb_douglas", "leontief", "restoring", "clipped", "concave", "regularized")


def backtest(
    tables: Tables,
    methods: Sequence[str] | Mapping[str, str | Calibrator] = METHODS,
    *,
    dates: Dates | None = None,
    step: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Calibrate on two dates, and predict a later date's cost shares from its actual prices.

    Parameters
    ----------
    methods
        Methods of `calibrate`, or a mapping from a column name to a method or to a function
        ``(tables, dates) -> Economy``.
    dates
        One window: the dates to calibrate on, then the date to predict. By default the window
        rolls over all dates.
    step
        The distance between a rolling window's three dates, counted in tables. The default is
        5, or the largest that the tables allow.

    Returns
    -------
    DataFrame
        Windows by methods. An entry is the summed absolute error in a sector's intermediate
        cost shares, averaged over sectors with the predicted date's outputs as weights.
        Cobb-Douglas predicts no change.
    """
    tables.require_prices("A backtest")
    methods = [methods] if isinstance(methods, str) else methods
    named = methods if isinstance(methods, Mapping) else {method: method for method in methods}
    windows = _windows(tables, step) if dates is None else [check_dates(tables, dates, least=3)]
    rows = {}
    with progress_bar(len(windows), "backtest", progress) as bar:
        for *seen, unseen in windows:
            target, errors = tables[unseen], {}
            for name, how in named.items():
                economy = (
                    calibrate(tables, seen, how) if isinstance(how, str) else how(tables, seen)
                )
                prices = target.prices / tables.mean(economy.states.dates[1]).prices
                errors[name] = share_error(economy.cost_shares(prices), target)
            rows[", ".join(seen), unseen] = errors
            bar.update()
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["calibrated on", "predicting"])


def _windows(tables: Tables, step: int | None) -> list[list[str]]:
    dates = tables.dates
    step = max(1, min(5, (len(dates) - 1) // 2)) if step is None else arguments.whole(step, "step")
    if len(dates) <= 2 * step:
        raise InputError(
            f"A backtest in steps of {step} needs {2 * step + 1} dates, and {tables.title} has "
            f"{len(dates)}: two to calibrate on, and a later one to predict."
        )
    return [dates[k : k + 2 * step + 1 : step] for k in range(len(dates) - 2 * step)]
