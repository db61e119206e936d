"""Price indices: given, or nominal over real."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cces.data import labels, layout
from cces.data.cells import to_floats
from cces.data.labels import listing
from cces.data.table import FACTORS, Table
from cces.errors import TableError


def given(prices: pd.DataFrame, dates: list[str], rows: list[str], where: str) -> pd.DataFrame:
    """The columns of `prices` for `dates`, as numbers. Each of its rows must be among `rows`."""
    keys = [labels.loose_key(column) for column in prices.columns]
    wanted = [labels.loose_key(date) for date in dates]
    labels.require_unique([key for key in keys if key in wanted], where, "date")
    if absent := [date for date, key in zip(dates, wanted, strict=True) if key not in keys]:
        raise TableError(
            f"{where}: no column for {listing(absent)}; the columns are {listing(prices.columns)}. "
            "Prices have one row a sector and one column a date, labelled like the tables."
        )
    if not set(prices.index) <= set(rows):
        gaps = layout.difference(list(prices.index), rows, "only here", "missing here")
        raise TableError(
            f"{where}: the sectors differ from those of the tables ({'; '.join(gaps)}). "
            "Use the same codes in both."
        )
    chosen = prices.iloc[:, [keys.index(key) for key in wanted]]
    return to_floats(chosen.set_axis(dates, axis=1), where)


def deflators(nominal: Table, real: pd.DataFrame) -> pd.Series:
    """Each row's total at current prices over its total at constant prices; NaN if it has none.

    Both totals cover the columns that `real` has. A sector that sells nothing in those columns
    takes the ratio of its column totals, if `real` has value added.
    """
    sectors = nominal.flows.columns
    final = real.columns[len(sectors) :]
    current = nominal.flows.sum(axis=1)
    current[sectors] += nominal.final_demand[final].sum(axis=1)
    constant = real[sectors].sum(axis=1).reindex(current.index)
    constant[sectors] += real.loc[sectors, final].sum(axis=1)
    ratio = current / constant.where(constant != 0)
    if (constant[FACTORS].fillna(0) != 0).all():
        output = real[sectors].sum()
        ratio = ratio.fillna(nominal.output / output.where(output != 0))
    return ratio


def combine(
    stated: pd.DataFrame | None,
    implied: Mapping[str, pd.Series],
    rows: list[str],
    where: str,
    where_real: Mapping[str, str],
) -> pd.DataFrame:
    """Valid prices for `rows`. A row comes from one source at all dates, so it has one base."""
    parts = []
    if stated is not None:
        stated = stated.dropna(how="all") if implied else stated
        parts.append(stated[stated.index.isin(rows)])
        _require_positive(parts[0], dict.fromkeys(stated.columns, where), "Give a positive index.")
    rest = [row for row in rows if stated is None or row not in stated.index]
    if rest and not implied:
        raise TableError(
            f"{where}: no prices for {listing(rest)}. Add a row for each sector, labor and capital."
        )
    if rest:
        parts.append(pd.DataFrame(implied).loc[rest])
        advice = "It is nominal over real: correct that row, or give its index in the prices."
        _require_positive(parts[-1], where_real, advice)
    prices = pd.concat([part for part in parts if len(part)]).loc[rows]
    _require_movement(prices, where)
    return prices


def _require_positive(prices: pd.DataFrame, where: Mapping[str, str], advice: str) -> None:
    for date, column in prices.items():
        bad = column[~(np.isfinite(column) & (column > 0))]
        if len(bad):
            found = [f"{row} is {'empty' if np.isnan(x) else f'{x:g}'}" for row, x in bad.items()]
            raise TableError(f"{where[date]}: in {date}, the price of {listing(found)}. {advice}")


def _require_movement(prices: pd.DataFrame, where: str) -> None:
    if prices.shape[1] == 2 and np.allclose(
        prices.iloc[:, 0], prices.iloc[:, 1], rtol=1e-9, atol=0
    ):
        raise TableError(
            f"{where}: {' and '.join(prices.columns)} have the same prices in every sector. "
            "Elasticities are measured from price changes: give each date its own indices."
        )
