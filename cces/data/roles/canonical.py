"""From a table as its source lays it out to the frame that `assemble` takes."""

import pandas as pd

from cces.data import labels, layout
from cces.data.checks import TOLERANCE
from cces.data.labels import listing
from cces.data.roles import naming, parents, totals
from cces.data.roles.adding import add_up
from cces.data.roles.refusals import (
    refuse_use_table,
    require_numbers,
    require_placed,
    require_unique,
)
from cces.data.roles.sides import SUPPLY, Draft, Side, indices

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
    require_unique(draft)
    require_numbers(draft)
    _find_imported_goods(draft)
    parents.find_parents(draft)
    for side in draft.sides:
        totals.settle_lines(draft, side, checked)
    require_numbers(draft)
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
            refuse_use_table(draft, output, found[draft.columns])
    require_placed(draft, checked)
    return add_up(draft)


def reading(draft: Draft, date: str) -> list[list[str]]:
    """The `READING` of each line that is not simply a sector."""
    return [
        [date, side.axis, x.line.place, x.line.label, x.name, x.role, x.why]
        for side in draft.sides
        for x in side.entries
        if x.role != "sector" or x.why
    ]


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
        if abs(cells[uses].sum()) < -TOLERANCE * cells[imports].sum():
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
