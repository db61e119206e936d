"""Read a large, plain CSV file straight into an array, without keeping its cells as text."""

import csv
import io
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from cces.data import labels, layout
from cces.data.cells import is_missing, number
from cces.data.formats import delimited
from cces.data.formats.files import File
from cces.data.roles.grid import Grid, Line, column_place
from cces.data.table import FACTORS

#: Narrower files gain nothing from this reader.
WIDE = 200
#: A number whose point cannot be a thousands separator.
POINT = re.compile(r"-?(0\.\d+|\d{4,}\.\d+|\d+\.(\d\d?|\d{4,}))([eE][+-]?\d+)?")


class _NotPlain(Exception):
    """The file needs the general reader."""


def read_plain(file: File) -> Grid | None:
    """The grid of a UTF-8 file with one header row, labels on the left and decimal points.

    Any other file gives None. The general reader gives the same grid for these, more slowly.
    """
    if file.size > delimited.MAX_BYTES:
        return None
    with file.open() as stream:
        text = io.TextIOWrapper(stream, encoding="utf-8-sig", newline="")
        try:
            first = text.readline(2**22)
            delimiter = max(delimited.DELIMITERS, key=first.count)
            header = [delimited.trimmed(x) for x in next(csv.reader([first], delimiter=delimiter))]
            return _grid(header, csv.reader(text, delimiter=delimiter), file.where)
        except (_NotPlain, UnicodeError, csv.Error):
            return None


def _grid(header: list[str], rows: Iterator[list[str]], where: str) -> Grid:
    keys = [labels.strict_key(cell) for cell in header]
    left = 1 + sum(key in labels.TEXT_COLUMNS for key in keys[1:3])
    odd = {"", "sector", *labels.TEXT_COLUMNS}.intersection(keys[left:])
    if odd or not WIDE <= len(header) - left <= layout.MAX_SIDE or keys[0] not in ("", "sector"):
        raise _NotPlain
    layout.require_size(len(set(filter(_is_sector, keys))), where, layout.MAX_SECTORS + 2)
    corner = [key in labels.RESERVED or key.endswith(("exports", "imports")) for key in keys[left:]]
    values = np.empty((len(header) + 100, len(header) - left))
    lines: list[Line] = []
    settled = False
    for place, row in enumerate(rows, 2):
        if not any(row):
            continue
        if len(row) != len(header) or len(lines) == len(values):
            raise _NotPlain
        texts = dict(zip(["code", *keys[1:left]], map(delimited.trimmed, row), strict=False))
        code, name = labels.text(texts["code"]), labels.text(texts.get("name", ""))
        is_factor = labels.strict_key(code) in FACTORS
        values[len(lines)] = found = _numbers(row[left:], corner if is_factor else None)
        typed = "".join(row[left:])
        if not settled and "." in typed:
            settled = any(map(POINT.fullmatch, row[left:]))
            if not settled:
                raise _NotPlain
        if not code or "_" in typed or not np.isfinite(found).all():
            raise _NotPlain
        group = labels.text(texts.get("class", ""))
        lines.append(Line(code, f"row {place}", (name,) if name else (), name, group))
    if len({*keys} & {labels.strict_key(x.code) for x in lines}) < len(header) - 100:
        raise _NotPlain
    columns = [Line(labels.text(x), column_place(i)) for i, x in enumerate(header)][left:]
    return Grid(where, lines, columns, pd.DataFrame(values[: len(lines)], copy=False))


def _is_sector(key: str) -> bool:
    return bool(key) and key not in labels.RESERVED and not labels.is_total(key)


def _numbers(cells: list[str], corner: list[bool] | None) -> np.ndarray:
    """A row's numbers, with 0 for a blank and for a missing value in the `corner`."""
    try:
        return np.array([x or "0" for x in cells] if "" in cells else cells, dtype=float)
    except ValueError:
        pass
    if corner:
        cells = [
            "" if x and is_missing(cell) else cell for cell, x in zip(cells, corner, strict=True)
        ]
    found = [None if "," in cell else number(cell, ".") for cell in cells]
    if None in found:
        raise _NotPlain
    return np.nan_to_num(np.array(found, dtype=float), posinf=np.inf, neginf=-np.inf)
