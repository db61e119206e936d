"""Read and write the table format as one Excel workbook."""

import datetime
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import openpyxl
import pandas as pd
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from cces.data.formats.sheets import Sheet, collect, used_width
from cces.data.formats.write import rows_of, staging
from cces.errors import CcesError, InputError, TableError

MAX_UNPACKED = 10**9
SIGNATURE = b"written by cces"  # a zip comment, which a spreadsheet drops when it saves the file


@contextmanager
def _opened(path: Path, data_only: bool) -> Iterator[Any]:
    try:
        if _unpacked_size(path) > MAX_UNPACKED:
            raise TableError(
                f"{path} unpacks to more than the limit of {MAX_UNPACKED / 1e9:g} GB. Save its "
                "sheets as CSV files in a folder."
            )
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # styles and other extras
            with closing(openpyxl.load_workbook(file, read_only=True, data_only=data_only)) as book:
                yield book
    except (CcesError, MemoryError):
        raise
    except Exception as error:  # a damaged file fails in zip, zlib, XML or openpyxl, each its way
        raise TableError(
            f"{path} cannot be read as a workbook ({error}). Open it in a spreadsheet and save "
            "it again as .xlsx, without a password."
        ) from error


def _unpacked_size(path: Path) -> int:
    with zipfile.ZipFile(path) as archive:
        return sum(member.file_size for member in archive.infolist())


def read_workbook(path: Path) -> dict[str, Sheet]:
    """The worksheets that are not empty. A formula gives the value that was stored with it."""
    formulas: defaultdict[str, set[tuple[int, int]]] = defaultdict(set)
    for data_only in (False, True):
        with _opened(path, data_only) as book:
            sheets = {x.title: _read_sheet(x, formulas[x.title], path) for x in book.worksheets}
        if not any(formulas.values()):
            break
    return {name: sheet for name, sheet in sheets.items() if sheet.rows}


def _read_sheet(sheet: Any, formulas: set[tuple[int, int]], path: Path) -> Sheet:
    where = f"{path}, sheet {sheet.title}"
    sheet.reset_dimensions()  # the stated size is often wrong
    rows = collect(([_value(cell, formulas, where) for cell in row] for row in sheet.rows), where)
    width = max(map(used_width, rows), default=0)
    return Sheet(where, [(row + [""] * width)[:width] for row in rows])


def _value(cell: Any, formulas: set[tuple[int, int]], where: str) -> object:
    """A cell's value. The first pass notes the `formulas`, and the second needs their results."""
    value = cell.value
    if cell.data_type == "f":
        formulas.add((cell.row, cell.column))
    if value is None:
        if cell.data_type == "n" and formulas and _place(cell) in formulas:
            raise TableError(
                f"{where}: the formula in cell {cell.coordinate} has no stored value. Open the "
                "workbook in a spreadsheet and save it, so that its formulas are calculated."
            )
        return ""
    if isinstance(value, datetime.datetime):
        return value.date().isoformat()
    return value if type(value) in (int, float) else str(value).strip()


def _place(cell: Any) -> tuple[int, int]:
    return getattr(cell, "row", 0), getattr(cell, "column", 0)  # padding cells have no place


def write_workbook(sheets: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Write the frames' columns as worksheets, whole or not at all, over no foreign file."""
    with staging(path.parent, path) as stage:
        if path.exists() and not _is_own(path):
            raise InputError(
                f"{path} was not written by cces, or has been edited since. Nothing was changed. "
                "Choose another name, or move the file away."
            )
        book = openpyxl.Workbook(write_only=True)
        with closing(book):
            _require_printable(sheets, path)
            for name, frame in sheets.items():
                sheet = book.create_sheet(name)
                for row in rows_of(frame, index=False):
                    sheet.append([_exact(sheet, value) for value in row])
            book.save(draft := stage / "draft.xlsx")
        if _unpacked_size(draft) > MAX_UNPACKED:
            raise InputError(f"{path} would be too large to load again. Save to a folder instead.")
        with zipfile.ZipFile(draft, "a") as archive:
            archive.comment = SIGNATURE
        draft.replace(path)


def _is_own(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return archive.comment == SIGNATURE


def _require_printable(sheets: Mapping[str, pd.DataFrame], path: Path) -> None:
    for frame in sheets.values():
        for value in frame.select_dtypes(exclude="number").to_numpy().ravel():
            if ILLEGAL_CHARACTERS_RE.search(str(value)):
                raise InputError(
                    f"Cannot write {path}: a workbook cannot hold the control character in "
                    f"{value!r}. Remove it, or save to a folder."
                )


def _exact(sheet: Any, value: object) -> object:
    """Left to itself, openpyxl keeps 16 of a float's 17 digits and takes "=x" for a formula."""
    if value is None or (isinstance(value, float) and float(f"{value:.16g}") == value):
        return value
    cell = WriteOnlyCell(sheet, str(value))
    cell.data_type = "s" if isinstance(value, str) else "n"
    if isinstance(value, str):
        cell.number_format = "@"
    return cell
