"""Check arguments, and turn labelled ones into arrays."""

import difflib
import sys
import warnings
from collections.abc import Iterable, Mapping
from functools import partial
from numbers import Integral, Real
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from cces.arrays import Floats
from cces.errors import CcesWarning, InputError

Labelled: TypeAlias = pd.Series | Mapping[str, float]


def listing(items: Iterable[object], limit: int = 10) -> str:
    """The first few items, for a message."""
    shown = [str(item)[:120] or "(blank)" for item in items]
    more = f" and {len(shown) - limit} more" if len(shown) > limit else ""
    return ", ".join(shown[:limit]) + more


#: A shorter listing, for sectors that come with their names.
some = partial(listing, limit=6)


def describe(codes: Iterable[str], names: pd.Series) -> list[str]:
    """Each code, followed by its name if it has one."""
    return [code if names.get(code, code) == code else f"{code} ({names[code]})" for code in codes]


def named(codes: Iterable[str], names: pd.Series) -> str:
    """The first few sectors, each with its name, for a message."""
    return some(describe(codes, names))


def find_sector(text: str, names: pd.Series, what: str | None = None) -> str:
    """The code of the sector that `text` gives by code or name, in any letter case.

    `what` is the argument that holds `text`, for the error.
    """
    if text in names.index:
        return text
    key = str(text).strip().casefold()
    known = [(code.casefold(), code) for code in names.index]
    known += [(name.casefold(), code) for code, name in names.items()]
    hits = list(dict.fromkeys(code for label, code in known if label == key))
    if len(hits) == 1:
        return hits[0]
    if hits:
        raise InputError(f"Several sectors are called {text!r}: {some(hits)}. Give the code.")
    close = difflib.get_close_matches(key, [label for label, _ in known], n=3)
    near = [code for label, code in known if key and key in label]
    near += [code for match in close for label, code in known if label == match]
    hint = f" Did you mean {listing(describe(dict.fromkeys(near), names), 4)}?" if near else ""
    fault = f"{what} has unknown labels: {text}" if what else f"There is no sector {text!r}"
    raise InputError(f"{fault}.{hint}")


def aligned(values: Labelled, labels: list[str], what: str, fill: float | None = None) -> Floats:
    """`values` as finite numbers in the order of `labels`; `fill` stands for those left out."""
    if not isinstance(values, pd.Series | Mapping):
        raise InputError(f"Give {what} as a Series or dict by label, not {type(values).__name__}.")
    series = pd.Series(values, dtype=object).rename(index=str)
    if series.index.has_duplicates:
        raise InputError(f"{what} repeats {some(series.index[series.index.duplicated()])}.")
    if len(unknown := series.index.difference(labels)):
        close = difflib.get_close_matches(unknown[0], labels, n=3)
        hint = f" Did you mean {some(close)}?" if close else ""
        raise InputError(f"{what} has unknown labels: {some(unknown)}.{hint}")
    if fill is None and len(missing := pd.Index(labels).difference(series.index)):
        raise InputError(f"{what} lacks {some(missing)}.")
    numbers = pd.to_numeric(series, errors="coerce").astype(float)
    if len(bad := numbers.index[~np.isfinite(numbers)]):
        raise InputError(f"{what} is not a finite number for {some(bad)}.")
    return numbers.reindex(labels, fill_value=fill).to_numpy(copy=True)


def log_productivities(values: Labelled, names: pd.Series, imported: Iterable[str] = ()) -> Floats:
    """Log productivities by sector code or name, in the order of `names`; 0 if left out."""
    if isinstance(values, pd.Series | Mapping):
        series = pd.Series(values, dtype=object).rename(index=str)
        if len(foreign := series.index.intersection(list(imported))):
            raise InputError(
                f"{some(foreign)} is only imported, and has no productivity. To change its price, "
                "use import_prices in solve, or cces.counterfactual."
            )
        values = series.rename(index=partial(find_sector, names=names, what="log_productivity"))
    shocks = aligned(values, list(names.index), "log_productivity", fill=0.0)
    warn_of_percentages(shocks, "log productivity")
    return shocks


def warn_of_percentages(logs: Floats, what: str) -> None:
    """Warn of a large and round number, as people type one. The log of a ratio is never round."""
    large = logs[np.abs(logs) >= 1].tolist()
    if typed := [x for x in large if x == round(x, 2)]:
        x = max(typed, key=abs)
        factor = f"{np.exp(abs(x)):,.1f}" if abs(x) < 20 else f"e to the power of {abs(x):g}"
        warnings.warn(
            f"A {what} of {x:g} {'multiplies' if x > 0 else 'divides'} the level by {factor}. "
            f"If you mean {x:g}%, pass numpy.log1p({x / 100:g}).",
            CcesWarning,
            stacklevel=4,
        )


def logged(prices: Labelled, labels: list[str]) -> Floats:
    """Log prices in the order of `labels`. Every label needs a positive price."""
    levels = aligned(prices, labels, "prices")
    if (levels <= 0).any():
        raise InputError(f"Prices must be positive: {some(np.array(labels)[levels <= 0])}.")
    return np.log(levels)


def finite(value: Any, what: str) -> float:
    """`value`, if it is a finite number."""
    if not isinstance(value, Real) or not abs(value) <= sys.float_info.max:  # type: ignore[operator]
        raise InputError(f"{what} must be a finite number, not {value!r}.")
    return float(value)


def positive(value: Any, what: str) -> float:
    """`value`, if it is a finite number above 0."""
    if finite(value, what) <= 0:
        raise InputError(f"{what} must be positive, not {value!r}.")
    return float(value)


def whole(value: Any, what: str, least: int = 1) -> int:
    """`value`, if it is a whole number of at least `least`."""
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def one_of(value: Any, options: Iterable[str], what: str) -> str:
    """`value`, if it is among `options`."""
    if value not in list(options):
        raise InputError(f"Unknown {what} {value!r}. Use one of: {', '.join(options)}.")
    return str(value)
