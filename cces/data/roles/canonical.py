"""From a table as its source lays it out to the frame that `assemble` takes."""

import csv
import io

import numpy as np
import pandas as pd

from cces.data import labels, layout, trade
from cces.data.cells import is_missing, not_a_number
from cces.data.labels import listing
from cces.data.roles import matching, naming, parents, totals
from cces.data.roles.sides import LEFT_OUT, ROLES, SUPPLY, Draft, Entry, Side, indices
from cces.data.roles.sums import rounding
from cces.errors import TableError

READING = ["date", "axis", "place", "label", "name", "role", "why"]


def place_lines(draft: Draft, checked: bool) -> pd.DataFrame:
    """Settle the roles that `name_lines` has left open, and add up the lines of each.

    A table in constant prices is not `checked`: its totals need not be sums.
    """
    if _is_misshapen(draft) or len(draft.rows.having("")) > layout.MAX_SECTORS / 2:
        return _as_it_is(draft)
    _leave_out_missing(draft)
    draft.find_step()
    parents.find_totals(draft)
    _require_unique(draft)
    _require_numbers(draft)
    _find_imported_goods(draft)
    parents.find_parents(draft)
    for side in draft.sides:
        totals.settle_lines(draft, side, checked)
    _require_numbers(draft)
    found = {side: totals.find_parts(draft, side) for side in draft.sides}
    output = totals.output_row(draft, found[draft.rows])
    if output:
        _read_below_output(draft, found[draft.rows][output])
    else:
        _try_imports_by_product(draft)
    if checked:
        totals.accept_output_columns(draft, found[draft.columns])
        for side in draft.sides:
            _place_false_totals(draft, side, found[side])
        gaps = totals.shortfalls(draft, output, found[draft.rows][output]) if output else {}
        totals.require_agreement(draft, found)
        totals.close_columns(draft, gaps)
        if output:
            _refuse_use_table(draft, output, found[draft.columns])
    _require_placed(draft, checked)
    return _add_up(draft)


def reading(draft: Draft, date: str) -> list[list[str]]:
    """The `READING` of each line that is not simply a sector."""
    return [
        [date, side.axis, x.line.place, x.line.label, _name(x), x.role, x.why]
        for side in draft.sides
        for x in side.entries
        if x.role != "sector" or x.why
    ]


def _name(entry: Entry) -> str:
    return next((x for x in entry.line.texts if x != entry.line.label), "")


def _is_misshapen(draft: Draft) -> bool:
    """Whether one of the format's words is on the wrong axis, or there is no sector."""
    strays = [labels.strict_key(x.line.code) for side in draft.sides for x in side.having("")]
    return not labels.RESERVED.isdisjoint(strays) or not draft.columns.having("sector")


def _as_it_is(draft: Draft) -> pd.DataFrame:
    """The lines under their own labels, for the checks of the layout to say what is wrong."""
    frame = pd.DataFrame(draft.values, *([x.line.label for x in s.entries] for s in draft.sides))
    frame.attrs["cces_source"] = draft.where
    return frame


def _leave_out_missing(draft: Draft) -> None:
    """Agencies list sectors for which they report nothing at all."""
    if not draft.unread.any():
        return
    unread = dict(zip(draft.sides, (draft.unread, draft.unread.T), strict=True))
    sectors = [(side, x) for side in draft.sides for x in side.having("sector")]
    marked = {x.key for side, x in sectors if unread[side][x.index].mean() > 0.5}
    empty = marked - {x.key for side, x in sectors if side.values[x.index].any()}
    for _, entry in sectors:
        if entry.key in empty:
            entry.set("ignore", "no figures")
    if codes := [x.code for x in draft.columns.entries if x.key in empty]:
        draft.notices.append(f"left out {listing(codes)}, for which no figure is given.")


def _require_unique(draft: Draft) -> None:
    for side in draft.sides:
        lines = [x for x in side.having("sector") if not x.why]
        own = [x.line for x in side.entries if x.why == naming.OWN]
        words = [" ".join([labels.strict_key(x.label), *x.texts]) for x in own]
        spelled = {x.key: x.line.label for x in lines}
        for block in (False, True):
            codes = [spelled[x.key] for x in lines if x.imported == block]
            labels.require_unique(codes + words, draft.where, side.axis)
        layout.require_size(len(spelled), draft.where, layout.MAX_SECTORS)


def _require_numbers(draft: Draft) -> None:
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


def _read_below_output(draft: Draft, inputs: list[int]) -> None:
    """Rows outside the total of output are no inputs. Imports there are imports by product."""
    rows = draft.rows
    for entry in rows.having("") + rows.placed():
        if entry.index in inputs or entry.why == naming.GIVEN:
            continue
        if entry.role == "imports" and rows.sums().line(entry.index).any():
            entry.set(SUPPLY, "outside the total of output")
        elif not entry.fixed and rows.sums().line(entry.index).any():
            entry.set("ignore", "outside the total of output")
            draft.notices.append(f"left out the row {entry.line.label}: it is {entry.why}.")


def _try_imports_by_product(draft: Draft) -> None:
    """Without a total of output, the balance tells what a row of imports holds."""
    imports = [x for x in draft.rows.having("imports") if x.why != naming.GIVEN]
    if not imports or draft.imbalances(draft.tolerance).mean() <= 0.1:
        return
    for entry in imports:
        entry.role = SUPPLY
    fits = draft.imbalances(draft.tolerance).mean() <= 0.1
    for entry in imports:
        entry.set(*((SUPPLY, "what balances the table") if fits else ("imports", entry.why)))


def _find_imported_goods(draft: Draft) -> None:
    """A row without a column, all of whose sales are imports, is a good that is only imported."""
    imports = indices(draft.columns.having("imports"))
    uses = indices(draft.columns.having("sector") + draft.columns.placed())
    for entry in draft.rows.having(""):
        cells = draft.values[entry.index]
        if abs(cells[uses].sum()) < -draft.tolerance * cells[imports].sum():
            entry.set("sector", "a good that is only imported")
            entry.key = entry.code = entry.line.label
            draft.notices.append(f"read {entry.code} as only imported, since it has no column.")


def _place_false_totals(draft: Draft, side: Side, found: totals.Parts) -> None:
    """A line called a total that is no sum is left out only if the table shows it to be no flow."""
    false = [x for x, parts in found.items() if not parts]
    flows = [x for x in side.placed() if x.called_total and not x.fixed]
    if not (false or flows) or (not false and not draft.imbalances().any()):
        return
    roles = [x.role for x in flows]
    for entry in flows:
        entry.role = "total"
    if not draft.imbalances().any():
        for entry in false + flows:
            entry.set("ignore", "no sum, but the table balances without it")
            draft.notices.append(f"left out the {side.axis} {entry.line.label}: it is {entry.why}.")
        return
    for entry, role in zip(flows, roles, strict=True):
        entry.role = role
    for entry in false:
        entry.set("", "called a total, but not a sum of other lines")


def _refuse_use_table(draft: Draft, output: Entry, sums: totals.Parts) -> None:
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


def _require_placed(draft: Draft, checked: bool) -> None:
    lacking = [x for x in ("capital", "labor") if checked and not draft.rows.having(x)]
    gaps = [f"no row for {x}" for x in lacking if x == "labor" or not _may_lack_capital(draft)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for side in draft.sides:
        left = side.having("")
        if any(not x.line.code and not x.line.texts for x in left):
            gaps.append(f"a {side.axis} has values but no label")
        if named := [x.line.label for x in left if x.line.code or x.line.texts]:
            gaps.append(f"{side.axis}s without a {side.across.axis}: {listing(named)}")
        for x in left[:200]:
            about = [x.line.place or side.axis, _name(x), x.why]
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


def _may_lack_capital(draft: Draft) -> bool:
    return any(x.kind == "value added" or x.why == naming.GIVEN for x in draft.rows.having("labor"))


def _add_up(draft: Draft) -> pd.DataFrame:
    """One row and one column for each sector and role."""
    rows, columns, values = draft.rows, draft.columns, draft.values
    uses = indices(columns.placed())
    for entry in rows.having("labor", "capital"):  # taxes on final demand are no sector's cost
        if entry.why != naming.OWN and entry.kind not in ("compensation", "wages"):
            values[entry.index, uses] = 0.0
    imports = draft.imports()
    tested = any(x.why != naming.OWN for x in columns.placed()) and not draft.imbalances().any()
    values[draft.blank] = np.nan
    values, index, first = _by_label(rows, values)
    values, header, _ = _by_label(columns, values.T)
    frame = pd.DataFrame(values.T, index, header, copy=False)

    if imports:
        frame[trade.COLUMNS["imports"]] = [-imports.get(x.key, 0.0) for x in first]
    made = {x.key for x in columns.having("sector")}
    lone = [x.code for x in first if x.role == "sector" and x.key not in made]
    for label in lone + ["other"] * (tested and "other" not in header):
        frame[label] = 0.0
    names = {x.key: matching.split(x.line.code)[1] for x in first if x.code != x.line.code}
    texts = {
        "name": [x.line.name or names.get(x.key, "") if x.role == "sector" else "" for x in first],
        "class": [x.line.group for x in first],
    }
    frame = frame.assign(**{key: text for key, text in texts.items() if any(text)})
    if "capital" not in index and _may_lack_capital(draft):
        frame.loc["capital"] = dict.fromkeys(frame, 0.0) | dict.fromkeys(texts, "")
    frame.attrs["cces_source"] = draft.where
    return frame


def _by_label(side: Side, values: np.ndarray) -> tuple[np.ndarray, list[str], list[Entry]]:
    """The lines added up, their labels, and the first entry of each. A blank adds nothing."""
    groups: dict[tuple[str, str], list[Entry]] = {}
    for entry in side.entries:
        if entry.role == "sector" or entry.role in ROLES[side.axis]:
            groups.setdefault((entry.role, entry.key * (entry.role == "sector")), []).append(entry)
    first = [
        min(x, key=lambda e: (e.imported, e.why.startswith("merged"))) for x in groups.values()
    ]
    lone = {"imports": x.line.label for x in side.having("imports") if x.why == naming.OWN}
    words = trade.COLUMNS if side.axis == "column" else lone
    found = [x.code if x.role == "sector" else words.get(x.role, x.role) for x in first]
    if len(first) == len(values):
        return values, found, first
    added = values[indices(first)]
    for i, group in enumerate(groups.values()):
        if len(group) > 1:
            block = values[indices(group)]
            added[i] = np.where(np.isnan(block).all(axis=0), np.nan, np.nansum(block, axis=0))
    return added, found, first
