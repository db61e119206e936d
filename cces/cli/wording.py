"""Numbers and commands in sentences, and tables whose columns come in groups."""

import math
import os
import shlex
import subprocess
from html import escape
from itertools import groupby

import numpy as np
import pandas as pd

from cces.display import Display, show

#: The letters of a row's label that a terminal shows.
LABEL_WIDTH = 34


def amount(value: float) -> str:
    """The size of a sum of money to three significant digits, such as 76,200 or 0.0125."""
    size = float(f"{abs(round(value, 9)):.3g}")
    return f"{size:,.0f}" if size >= 100 else np.format_float_positional(size, trim="-")


def moves(percent: float) -> str:
    """A change in words, such as "falls by 1.4%" or "rises by 0.06%"."""
    if not math.isfinite(percent):
        return "is not defined"
    if abs(percent) < 0.005:
        return "changes by less than 0.01%"
    decimals = 2 if abs(percent) < 0.995 else 1
    return f"{'rises' if percent > 0 else 'falls'} by {abs(percent):,.{decimals}f}%"


def joined(phrases: list[str]) -> str:
    """The phrases as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(phrases[:-1]), *phrases[-1:]]))


def typed(argument: str) -> str:
    """An argument of a suggested command, quoted for the user's shell if it needs to be."""
    return subprocess.list2cmdline([argument]) if os.name == "nt" else shlex.quote(argument)


def whole_money(table: pd.DataFrame) -> pd.DataFrame:
    """A table for `show`, whose sums of money lose their decimals if any of them reaches 100.

    The sums of money are in the rows that have no % in their label.
    """
    is_money = np.array([["%" not in label] for label in table.index]) & table.notna().to_numpy()
    cells = table.to_numpy(dtype=object, copy=True)
    if np.abs(cells[is_money]).max(initial=0) >= 100:
        cells[is_money] = [round(value) for value in cells[is_money]]
    return pd.DataFrame(cells, table.index, table.columns, dtype=object)


def grouped(table: pd.DataFrame, digits: int = 2) -> Display:
    """A table whose columns are pairs of a group and a heading, with the groups in a row above.

    The index's name stands in the corner. A terminal gets long labels cut short.
    """
    groups, headings = zip(*table.columns, strict=True)
    flat = table.set_axis(list(headings), axis=1)
    html = show(flat, digits).html
    short = [x if len(x) <= LABEL_WIDTH else f"{x[: LABEL_WIDTH - 3]}..." for x in flat.index]
    flat = flat.set_axis(pd.Index(short, name=flat.index.name))
    if not any(groups):
        return Display(show(flat, digits).text, html)

    blocks, cells, start = [["", *show(flat.iloc[:, :0]).text.splitlines()]], "", 0
    for group, members in groupby(groups):
        count = len(list(members))
        lines = show(flat.iloc[:, start : start + count], digits, index=False).text.splitlines()
        width = max(map(len, lines))
        banner = f" {group} ".center(width, "-") if len(group) + 4 <= width else group
        blocks.append([banner, *lines])
        cells += f'<th class="group" colspan="{count}">{escape(group)}</th>'
        start += count
    widths = [max(map(len, block)) for block in blocks]
    rows = [
        "   ".join([label.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]).rstrip()
        for label, *rest in zip(*blocks, strict=True)
    ]
    return Display("\n".join(rows), html.replace("<thead>", f"<thead><tr><th></th>{cells}</tr>", 1))
