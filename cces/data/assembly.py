"""From DataFrames to checked and cleaned tables. Every reader ends here."""

import re
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from cces.data import checks, cleaning, labels, layout
from cces.data import prices as pricing
from cces.data.labels import listing
from cces.data.table import FACTORS, AnyPanel, Table
from cces.errors import CcesWarning, TableError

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
) -> AnyPanel:
    """Check and clean the frames, and return them as a `kind`. See `from_frames`."""
    if prices is None and not constant_prices:
        raise TableError(f"No prices for {title}. Give price indices or constant-price tables.")
    current, where = _by_date(tables, "The table")
    constant, where_real = _by_date(constant_prices or {}, "The constant-price table")
    where_prices = labels.source(prices, "The price table")
    prices = None if prices is None else layout.with_label_index(prices, where_prices)
    dates = _dates(current, constant, prices, where)

    codes = layout.Codes([*(current[date] for date in dates), *constant.values()], prices)
    current = {date: _relabel(current[date], codes, where[date], True) for date in dates}
    constant = {d: _relabel(t, codes, where_real[d], False) for d, t in constant.items()}
    prices = None if prices is None else codes.relabel(prices, where_prices, axis=0)
    named = {where[d]: t for d, t in current.items()}
    named |= {where_real[d]: t for d, t in constant.items()}
    sectors = layout.common_sectors(named, prices)
    described = [*current.values(), *([] if prices is None else [prices])]

    raw, changes = _split(current, sectors, where)
    kept = _drop_idle(raw, where, changes)
    if prices is not None:
        prices = prices.drop(index=list(set(sectors) - set(kept)), errors="ignore")
        prices = pricing.given(prices, dates, kept + FACTORS, where_prices)
    implied = {
        date: pricing.deflators(raw[date], layout.arrange(constant[date], kept, where_real[date]))
        for date in (dates if constant else [])
    }
    indices = pricing.combine(prices, implied, kept + FACTORS, where_prices, where_real)

    return kind(
        {d: _clean(replace(raw[d], prices=indices[d]), d, where[d], changes[d]) for d in dates},
        names=_describe("name", names, described, codes, pd.Series(kept, kept)),
        classes=_describe("class", classes, described, codes, pd.Series("all", kept)),
        adjustments=cleaning.record(entry for date in dates for entry in changes[date]),
        balance=_balance(raw),
        title=title,
        unit=unit,
        default_dates=_default_dates(default_dates, dates, title),
    )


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


def _dates(
    current: Mapping[str, pd.DataFrame],
    constant: Mapping[str, pd.DataFrame],
    prices: pd.DataFrame | None,
    where: Mapping[str, str],
) -> list[str]:
    """The dates: years in order of time, other labels in the order of the price columns."""
    if len(current) < 2:
        found = f"{listing(where.values())} is the only date" if current else "There is no table"
        raise TableError(f"{found}. The method compares two or more dates: add a table for each.")
    gaps = layout.difference(list(current), list(constant), "current only", "constant only")
    if constant and gaps:
        raise TableError(
            f"The current-price and constant-price tables have other dates ({'; '.join(gaps)}). "
            "Give both for every date; in the base year they are the same table."
        )
    if all(YEAR.fullmatch(date) for date in current):
        return sorted(current)
    columns = [] if prices is None else prices.columns
    place = {labels.loose_key(column): i for i, column in enumerate(columns)}
    return sorted(current, key=lambda date: place.get(labels.loose_key(date), len(place)))


def _relabel(table: pd.DataFrame, codes: layout.Codes, where: str, factors: bool) -> pd.DataFrame:
    table = codes.relabel(codes.relabel(table, where, axis=0), where, axis=1)
    layout.require_layout(table, where, factors)
    return table


def _split(
    frames: Mapping[str, pd.DataFrame], sectors: list[str], where: Mapping[str, str]
) -> tuple[dict[str, Table], dict[str, list[tuple]]]:
    """The checked tables before cleaning, and the cells that had to be read as zero."""
    tables, changes = {}, {}
    for date, frame in frames.items():
        numbers = layout.arrange(frame, sectors, where[date])
        tables[date], changes[date] = cleaning.split(numbers, date)
        if changes[date]:
            cells = [f"row {x[1]} in column {x[2]} ({x[-1]})" for x in changes[date][:4]]
            more = ", and more: see the adjustments" if len(changes[date]) > 4 else ""
            _notice(f"{where[date]}: read as zero: {listing(cells)}{more}.")
        checks.require_costs(tables[date], where[date])
        checks.require_balance(tables[date], where[date])
    return tables, changes


def _drop_idle(
    tables: dict[str, Table], where: Mapping[str, str], changes: dict[str, list[tuple]]
) -> list[str]:
    """Remove from `tables` the sectors that nobody makes or buys, and return the others."""
    if idle := checks.idle_sectors(tables, where):
        _notice(f"Dropped {listing(idle)}: no output and no buyer in {listing(tables)}.")
        for date, table in tables.items():
            flows = table.flows.drop(index=idle, columns=idle)
            tables[date] = Table(flows, table.final_demand.drop(idle), table.prices.drop(idle))
            reason = "sector dropped: no output and no buyer"
            changes[date] += [(date, code, code, 0.0, 0.0, reason) for code in idle]
    return list(next(iter(tables.values())).flows.columns)


def _clean(table: Table, date: str, where: str, changes: list[tuple]) -> Table:
    table, cleaned = cleaning.clean(replace(table, prices=table.prices.rename(None)), date)
    changes += cleaned
    checks.require_primary_inputs(table, where)
    return table


def _balance(tables: Mapping[str, Table]) -> pd.DataFrame:
    gaps = [checks.largest_gap(table) for table in tables.values()]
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
