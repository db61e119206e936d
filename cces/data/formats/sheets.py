"""From a sheet of cells to a labelled frame: find the header, and leave out titles and notes."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass

import pandas as pd

from cces.data.labels import RESERVED, is_total, loose_key, text
from cces.data.layout import MAX_SECTORS, MAX_SIDE, require_size
from cces.data.table import FACTORS
from cces.errors import TableError

HEADER_WITHIN = 50
NOTE = re.compile(r"[#※]|(sources?|notes?|units?|注|資料|出典) ?:")
AMOUNT = re.compile(r"\W*\d|[A-Z]{1,3}\W+\d")


@dataclass(frozen=True)
class Sheet:
    """The rows of a CSV file or a worksheet that are not empty. A blank cell is ``""``."""

    where: str
    rows: list[list]
    delimiter: str | None = None


def collect(rows: Iterable[list], where: str) -> list[list]:
    """The rows that hold something. Reading stops as soon as there are too many cells."""
    kept, wide = [], False
    for row in rows:
        if row.count("") == len(row):
            continue
        kept.append(row[:MAX_SIDE])
        require_size(max(len(kept), used_width(row)), where)
        if not wide and used_width(row) > MAX_SECTORS:  # the first row this wide is the header
            wide, keys = True, [loose_key(cell) for cell in row[1:] if not is_total(cell)]
            require_size(len(set(keys) - RESERVED - {""}), where, MAX_SECTORS)
    return kept


def to_frame(
    sheet: Sheet, headers: Collection[str] = (), known: Collection[str] = ()
) -> pd.DataFrame:
    """The sheet's table, with its cells as typed.

    `headers` are labels to expect in the header, besides the row labels and the format's own
    words. `known` are labels that mark a row as data, besides those in the header.
    """
    start = _header_row(sheet.rows, headers)
    header = [text(cell) for cell in sheet.rows[start]]
    keys = [loose_key(cell) for cell in header]
    body = [row for row in sheet.rows[start + 1 :] if row != sheet.rows[start]]
    label = keys.index("sector") if "sector" in keys else _first_used([header, *body])
    if label >= len(header):
        raise TableError(f"{sheet.where} has no header row. Begin with sector, then the columns.")
    expected = {*keys, *FACTORS, *map(loose_key, known)} - {""}
    body = [row for row in body if not _is_note(row, label, expected)]
    for row in body:
        _require_width(row, keys, label, sheet)
    padded = [(row + [""] * len(header))[: len(header)] for row in body]
    frame = pd.DataFrame(padded, columns=range(len(header)), dtype=object)
    wanted = {*RESERVED, *map(loose_key, [*headers, *frame[label]])} - {""}
    # Left out: columns of remarks, and unlabelled margins or row numbers before the labels.
    columns = [i for i, key in enumerate(keys) if i > label or (i < label and key)]
    columns = [i for i in columns if keys[i] in wanted or _has_amounts(frame[i])]
    frame = frame[columns].set_axis([text(row[label]) for row in padded])
    frame = frame.set_axis([header[i] for i in columns], axis=1)
    frame.attrs["cces_source"] = sheet.where
    return frame


def used_width(row: list) -> int:
    """The length of a row without its trailing blanks."""
    return next((len(row) - i for i, cell in enumerate(reversed(row)) if cell != ""), 0)


def _first_used(rows: list[list]) -> int:
    return min(next(i for i, cell in enumerate(row) if cell != "") for row in rows)


def _header_row(rows: list[list], headers: Collection[str]) -> int:
    """The first row with the most words of a header, then with the most row labels."""
    words = RESERVED | set(map(loose_key, headers))
    row_labels = {loose_key(row[_first_used([row])]) for row in rows}

    def score(index: int) -> tuple[bool, int, int]:
        keys = {loose_key(cell) for cell in set(rows[index])} - {""}
        own = loose_key(rows[index][_first_used([rows[index]])])
        rest = keys if own == "sector" else keys - {own}
        return len(keys) > 1, len(rest & words), len(rest & row_labels)

    return max(range(min(len(rows), HEADER_WITHIN)), key=score)


def _is_note(row: list, label: int, expected: Collection[str]) -> bool:
    """Whether a row with an unknown label is a footnote, a subheading or a second header."""
    key = loose_key(row[label]) if label < len(row) else ""
    if key in expected:
        return False
    marked = NOTE.match(loose_key(row[_first_used([row])]))
    return bool(marked) or not _has_amounts(row[:label] + row[label + 1 :])


def _has_amounts(cells: Iterable[object]) -> bool:
    """Whether any cell is a number, or text such as "$12" that may be meant as one."""
    return any(AMOUNT.match(str(cell)) for cell in cells)


def _require_width(row: list, keys: list[str], label: int, sheet: Sheet) -> None:
    """Refuse a row whose cells may have slipped into other columns."""
    name = text(row[label]) if label < len(row) else "(blank)"
    lacking = set(keys[len(row) :]) - {""}
    if loose_key(name) in FACTORS:
        lacking -= RESERVED
    # With a column `other`, the balance shows whether the missing cells were zeros.
    short = lacking and sheet.delimiter and "other" not in keys
    if short or used_width(row) > len(keys):
        raise TableError(
            f"{sheet.where}: the row {name} has {len(row)} cells and the header has {len(keys)}. "
            "Give each row one cell a column, and quote any name or number that holds a comma."
        )
