"""Read the table format: a folder of CSV files, or a workbook with sheets of the same names."""

import re
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from cces.data import cleaning, labels
from cces.data.assembly import YEAR
from cces.data.cells import to_floats
from cces.data.formats.decimals import Readings
from cces.data.formats.delimited import read_csv
from cces.data.formats.sheets import Sheet, to_frame
from cces.data.frames import from_frames
from cces.data.labels import listing, loose_key
from cces.data.tables import Tables
from cces.errors import CcesWarning, InputError, TableError

CONSTANT = re.compile(r"(.+?)[ _-]constant", re.IGNORECASE)
EXTRAS = ("prices", "about", "adjustments")


def read_tables(
    source: str | Path, *, encoding: str | None = None, decimal: str | None = None
) -> Tables:
    """The tables in a folder or workbook. The options are those of ``load``."""
    _require_options(source, encoding, decimal)
    path = Path(source).expanduser()
    names, read = _contents(path, encoding)
    labels.require_unique([loose_key(name) for name in names], str(path), "file or sheet")
    extras = {loose_key(name): read(name) for name in names if loose_key(name) in EXTRAS}
    names = [name for name in names if loose_key(name) not in EXTRAS]
    constant = {name: match[1] for name in names if (match := CONSTANT.fullmatch(name.strip()))}
    if "prices" not in extras and not constant:
        raise TableError(
            f"{path} has no prices.csv (in a workbook, no sheet named prices); it holds "
            f"{listing(names) or 'no tables'}. Run `cces template DIR` for an example."
        )
    dates = _dates([name for name in names if name not in constant], extras, constant, path)

    sheets = {name: read(name) for name in [*dates, *constant]}
    readings = {name: Readings(to_frame(sheet), sheet.delimiter) for name, sheet in sheets.items()}
    if "prices" in extras:
        known = [label for reading in readings.values() for label in reading.frame.index]
        frame = to_frame(extras["prices"], dates, known)
        readings["prices"] = Readings(frame, extras["prices"].delimiter, prices=True)
    frames = {name: x.resolve(decimal, list(readings.values())) for name, x in readings.items()}

    spelled = {loose_key(date): date for date in dates}
    tables = from_frames(
        {date: frames[date] for date in dates},
        frames.get("prices"),
        constant_prices={spelled.get(loose_key(d), d): frames[x] for x, d in constant.items()},
        **{"title": path.resolve().name, **_about(extras.get("about"))},
    )
    if "adjustments" in extras:
        earlier = _adjustments(extras["adjustments"], decimal)
        tables.adjustments = cleaning.record([*earlier, *tables.adjustments.to_numpy()])
    return tables


def _require_options(source: object, encoding: str | None, decimal: str | None) -> None:
    if not isinstance(source, str | Path) or source == "":
        raise InputError('Load "japan", "brazil" or a path. For DataFrames, use from_frames.')
    if decimal not in (None, ".", ","):
        raise InputError(f'The option decimal is "." or ",", not {decimal!r}.')
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, TypeError) as error:
        raise InputError(f"Unknown encoding {encoding!r}. Try cp1252 or cp932.") from error


def _contents(path: Path, encoding: str | None) -> tuple[list[str], Callable[[str], Sheet]]:
    """The names of the files or sheets, and the function that reads one."""
    try:
        if path.is_dir():
            files = [file for file in sorted(path.iterdir()) if file.suffix.lower() == ".csv"]
            files = [file for file in files if not file.name.startswith((".", "~$"))]
            by_name = {file.stem: file for file in files}
            return [file.stem for file in files], lambda name: read_csv(by_name[name], encoding)
        path.stat()
    except OSError as error:
        raise TableError(
            f'Cannot open {path}: {error.strerror}. Give "japan", "brazil", or the path of a '
            "folder of CSV files or of an .xlsx workbook."
        ) from error
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        raise TableError(
            f"{path} is neither a folder nor an .xlsx workbook. Give the folder that holds the "
            "CSV files, or save the workbook as .xlsx."
        )
    from cces.data.formats.workbook import read_workbook

    sheets = read_workbook(path)
    return list(sheets), sheets.__getitem__


def _dates(
    names: list[str], extras: Mapping[str, Sheet], constant: Mapping[str, str], path: Path
) -> list[str]:
    """The names that are dates: years, and labels that the prices have. Others get a notice."""
    columns = list(to_frame(extras["prices"], names).columns) if "prices" in extras else []
    priced = {loose_key(label) for label in [*columns, *constant.values()]}
    dates = [name for name in names if loose_key(name) in priced or YEAR.fullmatch(name.strip())]
    unused = [f"{name} (no prices for such a date)" for name in names if name not in dates]
    found = {*map(loose_key, dates), *labels.TEXT_COLUMNS, ""}
    unused += [
        f"the price column {column} (no table of that name)"
        for column in columns
        if loose_key(column) not in found and not labels.is_total(column)
    ]
    if len(dates) < 2:
        raise TableError(
            f"{path} has {f'only one date, {dates[0]}' if dates else 'no table for any date'}"
            f"{f'; left out: {listing(unused)}' if unused else ''}. The method compares two or "
            "more dates: add a table for each, named like its column of prices."
        )
    if unused:
        warnings.warn(f"{path}: left out {listing(unused)}.", CcesWarning, stacklevel=4)
    return dates


def _about(sheet: Sheet | None) -> dict[str, Any]:
    """The optional title, unit and default dates."""
    if sheet is None:
        return {}
    about: dict[str, Any] = {}
    for first, *rest in sheet.rows:
        key, cells = loose_key(first).replace(" ", "_"), [labels.text(x) for x in rest if x != ""]
        if key not in ("key", "title", "unit", "default_dates"):
            raise TableError(
                f"{sheet.where}: unknown key {first!r}. The keys are title, unit and default_dates."
            )
        if key == "default_dates" and cells:
            dates = "|".join(cells)
            about[key] = re.split(r"\s*\|\s*" if "|" in dates else r"[\s,;]+", dates)
        elif key in ("title", "unit") and cells:
            about[key] = ", ".join(cells)
    return about


def _adjustments(sheet: Sheet, decimal: str | None) -> list[tuple]:
    """What cleaning had changed before the tables were saved."""
    header, *rows = ([labels.text(cell) for cell in row] for row in sheet.rows)
    if header != cleaning.COLUMNS or any(len(row) != len(header) for row in rows):
        raise TableError(
            f"{sheet.where} is not the record that saving writes, with the columns "
            f"{listing(cleaning.COLUMNS)}. Rename it or remove it."
        )
    frame = pd.DataFrame(rows, range(1, len(rows) + 1), header, dtype=object)
    amounts = frame[["before", "after"]]
    mark = Readings(amounts, sheet.delimiter).mark or decimal or "."
    frame = frame.assign(**to_floats(amounts, sheet.where, mark))
    return list(frame.itertuples(index=False))
