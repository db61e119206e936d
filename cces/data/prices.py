"""Price indices: given, or nominal over real."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cces.data import labels, layout, trade
from cces.data.cells import to_floats
from cces.data.labels import listing
from cces.data.table import FACTORS, FINAL_DEMAND, Table
from cces.errors import TableError

#: What else a factor's row may be called, and the index that belongs there.
FACTOR_NAMES = {"labor": "wage", "capital": "rental"}
FACTOR_ADVICE = {
    "labor": "For labor, use compensation of employees per hour worked, or else per job.",
    "capital": "For capital, use capital income over a volume index of capital services or of the "
    "capital stock, or else the deflator of fixed investment; not an interest rate.",
}


def oriented(prices: pd.DataFrame, dates: Iterable[object]) -> pd.DataFrame:
    """The price table with its dates in columns, if it has them in rows."""
    wanted = set(map(labels.loose_key, dates))

    def count(axis: Iterable[object]) -> int:
        return len(wanted & set(map(labels.loose_key, axis)))

    if count(prices.columns) == len(wanted) or prices.empty:
        return prices
    if isinstance(prices.index, pd.RangeIndex) and count(prices.iloc[:, 0]):
        prices = prices.iloc[:, 1:].set_axis(pd.Index(prices.iloc[:, 0]))
    return prices.T if count(prices.index) > count(prices.columns) else prices


def match_rows(
    prices: pd.DataFrame,
    names: pd.Series,
    concordance: pd.Series | Mapping[Any, Any] | None,
    where: str,
) -> dict[str, str]:
    """The row of `prices` for each good or factor that has one: by concordance, code or name."""
    grouped = layout.concorded({} if concordance is None else concordance, names.index, "price ")
    key = labels.choose_key([prices.index])
    row_of = {key(row): row for row in prices.index}
    if absent := [group for group in dict.fromkeys(grouped.values()) if key(group) not in row_of]:
        raise TableError(
            f"{where} has no row {listing(absent)}, which the price concordance names. Its rows "
            f"are {listing(prices.index)}."
        )
    found = {}
    for code, name in (dict(names) | FACTOR_NAMES).items():
        if code in grouped:
            found[code] = row_of[key(grouped[code])]
        elif code in prices.index:
            found[code] = code
        elif key(name) in row_of and row_of[key(name)] not in names.index:
            found[code] = row_of[key(name)]
    return found


def given(
    prices: pd.DataFrame, dates: list[str], rows: Mapping[str, str], where: str
) -> pd.DataFrame:
    """The columns of `prices` for `dates`, as numbers, with the `rows` that `match_rows` found."""
    keys = [labels.loose_key(column) for column in prices.columns]
    wanted = [labels.loose_key(date) for date in dates]
    labels.require_unique([key for key in keys if key in wanted], where, "date")
    if absent := [date for date, key in zip(dates, wanted, strict=True) if key not in keys]:
        raise TableError(
            f"{where}: no column for {listing(absent)}; the columns are {listing(prices.columns)}. "
            "Prices have one row a sector and one column a date, labelled like the tables."
        )
    chosen = prices.iloc[:, [keys.index(key) for key in wanted]].loc[list(rows.values())]
    return to_floats(chosen.set_axis(dates, axis=1), where).set_axis(list(rows))


def deflators(nominal: Table, real: pd.DataFrame, where: str) -> pd.Series:
    """Each row's total at current prices over its total at constant prices; NaN if it has none.

    Both totals cover the columns that `real` has. Those of a good that is only imported leave out
    imports and ``other``, which would cancel the rest. A sector that sells nothing in those
    columns takes the ratio of its column totals, if `real` has value added.
    """
    sectors, goods = nominal.flows.columns, nominal.final_demand.index
    stated = real.loc[goods, real.columns[len(goods) :]].fillna(0.0)
    final = nominal.final_demand
    if stated.columns.isin(trade.COLUMNS.values()).any():
        final = trade.in_columns(nominal)
        stated = stated.assign(**trade.signed(trade.unsigned(stated, where)))
    covered = [x for x in [*FINAL_DEMAND, *trade.COLUMNS.values()] if x in real.columns]

    def total(flows: pd.DataFrame, demand: pd.DataFrame) -> pd.Series:
        demand = demand[covered].copy()
        demand.loc[nominal.imported, demand.columns.isin(["other", trade.COLUMNS["imports"]])] = 0
        return flows.sum(axis=1).add(demand.sum(axis=1), fill_value=0).reindex(nominal.flows.index)

    current, constant = total(nominal.flows, final), total(real[sectors], stated)
    ratio = current / constant.where(constant != 0)
    if (constant[FACTORS].fillna(0) != 0).all():
        output = real[sectors].sum()
        ratio = ratio.fillna(nominal.output / output.where(output != 0))
    return ratio


def chained(links: pd.DataFrame, dates: list[str]) -> pd.DataFrame:
    """Price levels, 1 at the first date, from each later date's ratio to the one before."""
    return links.reindex(columns=dates).assign(**{dates[0]: 1.0}).cumprod(axis=1, skipna=False)


def combine(
    stated: pd.DataFrame | None,
    implied: pd.DataFrame | None,
    table: Table,
    unused: list[str],
    where: str,
    where_real: Mapping[str, str],
) -> pd.DataFrame:
    """Valid prices for the rows of `table`, but for imported goods that have none.

    A row comes from one source at all dates, so it has one base.
    """
    parts = []
    if stated is not None:
        parts.append(stated if implied is None else stated.dropna(how="all"))
        advice = "Give a positive index: a price level, not a rate of change."
        _require_positive(parts[0], dict.fromkeys(stated.columns, where), advice)
    rest = [row for row in table.flows.index if not parts or row not in parts[0].index]
    if implied is not None:
        parts.append(implied.loc[rest])
        advice = "It is nominal over real: correct that row, or give its index in the prices."
        _require_positive(parts[-1], dict.fromkeys(implied, where) | dict(where_real), advice)
    elif missing := [row for row in rest if row not in table.imported]:
        raise TableError(f"{where}: no prices for {listing(missing)}. {_remedy(missing, unused)}")
    prices = pd.concat([part for part in parts if len(part)])
    _require_movement(prices, where)
    return prices


def mean_price(prices: pd.DataFrame, output: pd.Series) -> pd.Series:
    """The geometric mean of the sectors' prices, weighted by `output`, with the last date as 1."""
    level = (output / output.sum()) @ np.log(prices.loc[output.index])
    return np.exp(level - level.iloc[-1])


def _remedy(missing: list[str], unused: list[str]) -> str:
    parts = [f"These rows match no code or name: {listing(unused)}."] * bool(unused)
    parts += ["Add a row for each."]
    if set(missing) - set(FACTORS):
        parts += [
            "If the indices are coarser than the sectors, repeat a group's index for its members, "
            "or give each sector's row in price_concordance= (or price_concordance.csv)."
        ]
    return " ".join(parts + [FACTOR_ADVICE[x] for x in FACTORS if x in missing])


def _require_positive(prices: pd.DataFrame, where: Mapping[str, str], advice: str) -> None:
    for date, column in prices.items():
        bad = column[~(np.isfinite(column) & (column > 0))]
        if len(bad):
            found = [f"{row} is {'empty' if np.isnan(x) else f'{x:g}'}" for row, x in bad.items()]
            remedy = " ".join([advice, *(FACTOR_ADVICE[x] for x in FACTORS if x in bad.index)])
            raise TableError(f"{where[date]}: in {date}, the price of {listing(found)}. {remedy}")


def _require_movement(prices: pd.DataFrame, where: str) -> None:
    if prices.shape[1] == 2 and np.allclose(
        prices.iloc[:, 0], prices.iloc[:, 1], rtol=1e-9, atol=0
    ):
        raise TableError(
            f"{where}: {' and '.join(prices.columns)} have the same prices in every sector. "
            "Elasticities are measured from price changes: give each date its own indices, or "
            "no prices at all."
        )
