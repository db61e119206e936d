"""From DataFrames to checked and cleaned tables. Every reader ends here."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from cces.arguments import finite
from cces.data import checks, cleaning, labels, layout, plausibility, trade
from cces.data import prices as pricing
from cces.data.labels import listing
from cces.data.price_sources import PriceSources
from cces.data.table import AnyPanel, Table
from cces.errors import CcesWarning, InputError, TableError

YEAR = re.compile(r"\d{4}")


def assemble(
    kind: type[AnyPanel],
    tables: Mapping[Any, pd.DataFrame],
    prices: pd.DataFrame | None = None,
    *,
    constant_prices: Mapping[Any, pd.DataFrame] | None = None,
    names: pd.Series | Mapping[Any, str] | None = None,
    classes: pd.Series | Mapping[Any, str] | None = None,
    title: str = "your tables",
    unit: str = "money units",
    default_dates: Sequence[int | str] | None = None,
    tolerance: float | None = None,
    price_concordance: pd.Series | Mapping[Any, Any] | None = None,
    chain: bool = False,
) -> AnyPanel:
    """Check and clean the frames, and return them as a `kind`. See `from_frames`."""
    tolerance = _tolerance(tolerance)
    current, where = _by_date(tables, "The table")
    constant, where_real = _by_date(constant_prices or {}, "The constant-price table")
    where_prices = labels.source(prices, "The price table")
    if prices is not None:
        prices = pricing.oriented(layout.with_label_index(prices, where_prices), current)
    dates = _dates(current, prices)

    codes = layout.Codes([*(current[date] for date in dates), *constant.values()], prices)
    current = {date: _relabel(current[date], codes, where[date], True) for date in dates}
    constant = {d: _relabel(t, codes, where_real[d], False) for d, t in constant.items()}
    groups = [] if price_concordance is None else dict(price_concordance).values()
    prices = None if prices is None else codes.relabel(prices, where_prices, 0, groups)
    named = {where[d]: t for d, t in current.items()}
    named |= {where_real[d]: t for d, t in constant.items()}
    sectors = layout.common_sectors(named, prices)
    described = [*current.values(), *([] if prices is None else [prices])]

    raw, changes = _split(current, sectors, where, tolerance)
    made, imported = _sort_goods(raw, where, changes)
    raw = {date: trade.select(table, made, imported) for date, table in raw.items()}
    named_goods = _describe("name", names, described, codes, pd.Series(sectors, sectors))

    sources = PriceSources(prices, price_concordance, constant, chain, where_prices, where_real)
    if (indices := sources.indices(raw, named_goods)) is not None:
        raw = {date: replace(raw[date], prices=indices[date].rename(None)) for date in dates}
    balance = _balance(raw, current)
    cleaned = {date: _clean(raw.pop(date), date, where[date], changes[date]) for date in dates}
    for notice in sources.notices + plausibility.between_dates(cleaned, indices is not None):
        _notice(notice)

    return kind(
        cleaned,
        names=named_goods[made],
        imported_names=named_goods[imported],
        has_prices=indices is not None,
        classes=_describe("class", classes, described, codes, pd.Series("all", made)),
        adjustments=cleaning.record(entry for date in dates for entry in changes[date]),
        balance=balance,
        title=title,
        unit=unit,
        default_dates=_default_dates(default_dates, dates, title),
    )


def _tolerance(tolerance: float | None) -> float:
    if tolerance is None:
        return checks.TOLERANCE
    if not 0 <= finite(tolerance, "tolerance") < 1:
        raise InputError(f"tolerance is a fraction of output, 0.02 for 2%, not {tolerance!r}.")
    return float(tolerance)


def _by_date(
    tables: Mapping[Any, pd.DataFrame], kind: str
) -> tuple[dict[str, pd.DataFrame], dict[str, str]]:
    """The frames, and what messages call them, by date label."""
    if not isinstance(tables, Mapping):
        raise TableError("Pass the tables as a dict from date to DataFrame: {2011: a, 2015: b}.")
    labels.require_unique([labels.loose_key(date) for date in tables], "The tables", "date")
    frames = {labels.text(date): frame for date, frame in tables.items()}
    where = {date: labels.source(frame, f"{kind} for {date}") for date, frame in frames.items()}
    return {d: layout.with_label_index(frame, where[d]) for d, frame in frames.items()}, where


def _dates(current: Mapping[str, pd.DataFrame], prices: pd.DataFrame | None) -> list[str]:
    """The dates: years in order of time, other labels in the order of the price columns."""
    if not current:
        raise TableError("There is no table. Give one for each date: {2011: a, 2015: b}.")
    if all(YEAR.fullmatch(date) for date in current):
        return sorted(current)
    columns = [] if prices is None else prices.columns
    place = {labels.loose_key(column): i for i, column in enumerate(columns)}
    return sorted(current, key=lambda date: place.get(labels.loose_key(date), len(place)))


def _relabel(table: pd.DataFrame, codes: layout.Codes, where: str, factors: bool) -> pd.DataFrame:
    layout.require_free_codes(table, where)
    table = codes.relabel(codes.relabel(table, where, axis=0), where, axis=1)
    table = table.set_axis(trade.column_labels(table), axis=1)
    labels.require_unique(list(table.columns), where, "column")
    layout.require_layout(table, where, factors)
    return table


def _split(
    frames: Mapping[str, pd.DataFrame],
    sectors: list[str],
    where: Mapping[str, str],
    tolerance: float,
) -> tuple[dict[str, Table], dict[str, list[tuple]]]:
    """The checked tables before cleaning, and the cells that had to be read as zero."""
    tables, changes = {}, {}
    for date, frame in frames.items():
        numbers = layout.arrange(frame, sectors, where[date])
        tables[date], changes[date] = cleaning.split(
            numbers, date, where[date], trade.lone_row(frame)
        )
        if changes[date]:
            cells = [f"row {x[1]} in column {x[2]} ({x[-1]})" for x in changes[date][:4]]
            more = ", and more: see the adjustments" if len(changes[date]) > 4 else ""
            _notice(f"{where[date]}: read as zero: {listing(cells)}{more}.")
        for doubts in (plausibility.coefficients, plausibility.trade_as_sector):
            for doubt in doubts(tables[date], where[date]):
                _notice(doubt)
        checks.require_costs(tables[date], where[date])
        checks.require_balance(tables[date], where[date], tolerance)
    return tables, changes


def _sort_goods(
    tables: Mapping[str, Table], where: Mapping[str, str], changes: dict[str, list[tuple]]
) -> tuple[list[str], list[str]]:
    """The goods that are made, and those only imported. What nobody makes or buys is dropped."""
    unmade, idle = checks.unmade_goods(tables, where), checks.idle_sectors(tables, where)
    if idle:
        _notice(f"Dropped {listing(idle)}: no output and no buyer in {listing(tables)}.")
        reason = "sector dropped: no output and no buyer"
        for date in tables:
            changes[date] += [(date, code, code, 0.0, 0.0, reason) for code in idle]
    goods = next(iter(tables.values())).flows.columns
    imported = [code for code in unmade if code not in idle]
    if guessed := [x for x in imported if not any(t.imports[x] for t in tables.values())]:
        _notice(
            f"Read {listing(guessed)} as only imported: bought, but with no output in "
            f"{listing(tables)}. If that is wrong, fill in the column of costs."
        )
    return list(goods.drop(unmade)), imported


def _clean(table: Table, date: str, where: str, changes: list[tuple]) -> Table:
    table, cleaned = cleaning.clean(table, date)
    changes += cleaned
    checks.require_primary_inputs(table, where)
    return table


def _balance(tables: Mapping[str, Table], frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Each date's largest gap. Where ``other`` is the residual there is nothing to test."""
    gaps = [
        checks.largest_gap(table) if "other" in frames[date].columns else checks.UNTESTED
        for date, table in tables.items()
    ]
    return pd.DataFrame(gaps, pd.Index(list(tables), name="date"), checks.BALANCE_COLUMNS)


def _describe(
    column: str,
    given: pd.Series | Mapping[Any, str] | None,
    frames: Iterable[pd.DataFrame],
    codes: layout.Codes,
    default: pd.Series,
) -> pd.Series:
    """Each sector's first text that is not blank: in `given`, in a frame, or in `default`."""
    found: dict[str, str] = {}
    for texts in [{} if given is None else given, *(f[column] for f in frames if column in f)]:
        for label, value in texts.items():
            if labels.text(value):
                found.setdefault(codes(label), labels.text(value))
    return pd.Series({code: found.get(code, value) for code, value in default.items()})


def _default_dates(
    chosen: Sequence[int | str] | None, dates: list[str], title: str
) -> list[str] | None:
    if chosen is None:
        return None
    wanted = [labels.text(date) for date in chosen]
    if len(set(wanted)) != len(wanted) or len(wanted) not in (2, 3) or set(wanted) - set(dates):
        raise TableError(
            f"The default dates of {title} are {listing(wanted)}. Choose two or three of "
            f"{listing(dates, 30)} (in about.csv, if the tables are files)."
        )
    return wanted


def _notice(message: str) -> None:
    warnings.warn(message, CcesWarning, stacklevel=5)
