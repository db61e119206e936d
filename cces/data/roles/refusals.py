"""What stops a table whose lines are being placed, each with its way forward."""

import csv
import io

import numpy as np

from cces.data import labels, layout
from cces.data.cells import is_missing, not_a_number
from cces.data.labels import listing
from cces.data.roles import naming, totals
from cces.data.roles.sides import LEFT_OUT, ROLES, Draft, Entry, indices
from cces.data.roles.sums import rounding
from cces.errors import TableError


def require_unique(draft: Draft) -> None:
    """Refuse a sector, or one of the format's words, that stands twice in a block."""
    for side in draft.sides:
        lines = [x for x in side.having("sector") if not x.why]
        own = [x.line for x in side.entries if x.why == naming.OWN]
        words = [" ".join([labels.strict_key(x.label), *x.texts]) for x in own]
        spelled = {x.key: x.line.label for x in lines}
        for block in (False, True):
            codes = [spelled[x.key] for x in lines if x.imported == block]
            labels.require_unique(codes + words, draft.where, side.axis)
        layout.require_size(len(spelled), draft.where, layout.MAX_SECTORS)


def require_numbers(draft: Draft) -> None:
    """Refuse text in a cell that counts. In the corner, a mark for a missing value is harmless."""
    rows, columns = ({x.index: x for x in s.having("sector") + s.placed()} for s in draft.sides)
    for i, j in [*draft.infinite, *np.argwhere(draft.unread)]:
        if i not in rows or j not in columns:
            continue
        cell, roles = draft.grid.cells.iat[i, j], {rows[i].role, columns[j].role}
        row, column = (draft.options.spelled(x.line.label) for x in (rows[i], columns[j]))
        place = f"{draft.where}: the cell in row {row}, column {column}"
        if not draft.unread[i, j]:
            raise TableError(f"{place} is infinite, or absurdly large. Correct it.")
        if "sector" in roles or not is_missing(cell):
            if not (draft.options.zero_missing and is_missing(cell)):
                raise not_a_number(place, cell, in_table=True)
            draft.blank[i, j] = True


def refuse_use_table(draft: Draft, output: Entry, sums: totals.Parts) -> None:
    """Rows and columns that each meet their totals, but not each other, list different things."""
    columns = draft.columns
    uses = {*indices(columns.having("sector", "household"))}
    if not any(uses <= set(parts) for parts in sums.values()):
        return
    if columns.having("") or not columns.having("other") or not columns.having("exports"):
        return
    keys, sales, _ = draft.accounts()
    stated = draft.rows.sums().line(output.index)
    sold = sales[[keys.index(x.key) for x in columns.having("sector")]]
    gaps = np.where(stated == 0, 0.0, sold - stated)
    off = abs(gaps) > np.maximum(draft.tolerance * stated, rounding(columns.step, len(keys)))
    if off.mean() > 0.25 and abs(gaps.sum()) < 0.2 * abs(gaps).sum():
        raise TableError(
            f"{draft.where}: rows and columns do not balance in {off.sum()} of {len(off)} sectors, "
            "though each agrees with the table's own totals. This looks like a use table, of "
            "products by industries, and the method needs a symmetric table. Choose the symmetric "
            "one if the agency publishes it, or combine this with its supply (make) table: "
            "cces.data.from_supply_use takes any such pair, and cces.data.read_bea the workbooks "
            'of the US Bureau of Economic Analysis, which are also built in as "us".'
        )


def require_placed(draft: Draft, checked: bool) -> None:
    """Refuse lines without a role, with a roles.csv to complete, and a lack of value added."""
    lacking = [x for x in ("capital", "labor") if checked and not draft.rows.having(x)]
    gaps = [f"no row for {x}" for x in lacking if x == "labor" or not may_lack_capital(draft)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for side in draft.sides:
        left = side.having("")
        if any(not x.line.code and not x.line.texts for x in left):
            gaps.append(f"a {side.axis} has values but no label")
        if named := [x.line.label for x in left if x.line.code or x.line.texts]:
            gaps.append(f"{side.axis}s without a {side.across.axis}: {listing(named)}")
        for x in left[:200]:
            about = [x.line.place or side.axis, x.name, x.why]
            writer.writerow([x.line.label, "", ": ".join(filter(None, about))])
    if text.getvalue():
        raise TableError(
            f"{draft.where}: {'; '.join(gaps)}. Each sector needs one row and one column, and "
            f"every other line a role: {listing(ROLES['row'])} for a row (taxes are capital); "
            f"{listing(ROLES['column'])} for a column; {listing(LEFT_OUT)}, or the code of a "
            "sector to merge it into, for either. Complete this roles.csv, and put it in the "
            f"folder or name it with the option roles:\n\nlabel,role,note\n{text.getvalue()}"
        )
    if gaps:
        raise TableError(
            f"{draft.where}: {'; '.join(gaps)}. Add the rows of value added or, if the table has "
            "them, give them their roles with the option roles."
        )


def may_lack_capital(draft: Draft) -> bool:
    """Whether labor is all of value added, by the table's word or the user's."""
    return any(x.kind == "value added" or x.why == naming.GIVEN for x in draft.rows.having("labor"))
