"""Use a table's own totals: find what each is the sum of, and check the cells against it."""

from itertools import product

import numpy as np
import pandas as pd

from cces.data import labels
from cces.data.labels import listing
from cces.data.roles.sides import Draft, Entry, Side, indices
from cces.data.roles.sums import MAX_GROUPS, Candidates, rounding
from cces.errors import TableError

#: The share of its output by which a column may miss the output that its row confirms.
SHORTFALL = 0.02
#: More unknown lines than this are sectors that failed to match, and are not tried as sums.
MAX_UNKNOWN = 60
Parts = dict[Entry, list[int]]


def candidates(side: Side, total: Entry) -> Candidates:
    """What `total` may be made of: the lines that count or, failing those, the ones left out."""
    counted = [x for x in side.having("sector", "") + side.placed() if x is not total]
    others = [x for x in counted if x.role != "sector"] + side.having("ignore")
    others = [x for x in others if x is not total and not x.why.startswith("the sum of")]
    groups: dict[object, list[int]] = {}
    for entry in counted:
        if entry.role == "sector":
            groups.setdefault(entry.imported, []).append(entry.index)
    crowded = len(groups) + len(others) > MAX_GROUPS
    for entry in others:
        key = (entry.role, entry.kind) if crowded and entry.role else entry
        groups.setdefault(key, []).append(entry.index)
    return Candidates(
        list(groups.values()), sorted(indices(counted)), indices(side.having("ignore"))
    )


def settle_lines(draft: Draft, side: Side, checked: bool) -> None:
    """Find the sums among the lines that are not sectors, and share out mixed totals."""
    sizes = abs(side.values[:, side.sums().cells].sum(axis=1)) if side.having("", "total") else None
    for entry in side.placed():
        if not entry.fixed:
            _drop_if_subtotal(side, entry)
    if sizes is None:
        return
    for entry in sorted(side.having("total"), key=lambda x: sizes[x.index]):
        if entry.concept and entry.concept.rest:
            _share_out(draft, side, entry, checked)
    unknown = sorted(side.having(""), key=lambda x: sizes[x.index])
    for entry in unknown if len(unknown) <= MAX_UNKNOWN else []:
        _place_unknown(draft, side, entry)


def _drop_if_subtotal(side: Side, entry: Entry) -> None:
    """Total taxes beside the taxes is a total. Alone, it is the taxes."""
    sums, alike = side.sums(), [x for x in side.having(entry.role) if x is not entry]
    parts = sums.regress(entry.index, indices(alike))
    if entry.role == "imports" and not parts:
        parts = indices(x for x in side.having("sector") if x.imported)
    elif not (parts and (entry.called_total or sums.are_distinct(parts))):
        return
    if parts and sums.is_sum(entry.index, parts):
        entry.set("ignore", f"the sum of {_describe(side, parts)}")


def _share_out(draft: Draft, side: Side, entry: Entry, checked: bool) -> None:
    """Give a role to what a total such as value added holds beyond the lines that split it."""
    assert entry.concept
    sums, rest = side.sums(), entry.concept.rest
    sectors = set(indices(side.having("sector")))
    groups, _, spare = candidates(side, entry)
    among = Candidates([x for x in groups if x[0] not in sectors], [], spare)
    inside = [x for x in side.placed() if x.kind in entry.concept.holds]
    lacking = [role for role in rest if role not in {x.role for x in inside}]
    parts = sums.search(entry.index, among, draft.tolerance)
    if parts and not (lacking and sums.wrong(entry.index, parts, draft.tolerance).any()):
        return
    stated = [x for x in side.placed() if x.fixed and x.role == rest[-1]]
    if not sums.line(entry.index).any() or (not lacking and stated):
        return
    if not entry.concept.holds and side.placed():
        return
    side.values[entry.index] -= side.values[indices(inside)].sum(axis=0)
    role, label = [*lacking, rest[-1]][0], entry.line.label
    less = f" less {listing([x.line.label for x in inside], 4)}" if inside else ""
    entry.set(role, f"{entry.kind}{less or ', not split'}")
    if checked:
        draft.notices.append(
            f"{label}{less} is read as {role}, since the table does not split {entry.kind} "
            f"{'any further' if inside else 'into its parts'}. To split it yourself, run "
            "`cces convert` and edit the result."
        )


def _place_unknown(draft: Draft, side: Side, entry: Entry) -> None:
    sums = side.sums()
    if not sums.line(entry.index).any():
        entry.set("ignore", "nothing in it concerns a sector")
        return
    parts = sums.search(entry.index, candidates(side, entry))
    if not sums.is_sum(entry.index, parts):
        parts = sums.regress(entry.index, indices(side.having("sector")))
    if sums.are_distinct(parts) and sums.is_sum(entry.index, parts):
        entry.set("ignore", f"the sum of {_describe(side, parts)}")
        draft.notices.append(f"the {side.axis} {entry.line.label} is {entry.why}, and is left out.")


def find_parts(draft: Draft, side: Side) -> Parts:
    """What each total is the sum of. One that is no sum has no parts."""
    sums, found = side.sums(), {}
    for entry in side.having("total"):
        if not sums.line(entry.index).any():
            entry.why = "empty"
            continue
        parts = sums.search(entry.index, candidates(side, entry), draft.tolerance)
        found[entry] = parts or sums.regress(entry.index, indices(side.having("sector")))
        entry.why = f"the sum of {_describe(side, found[entry])}" if found[entry] else "no sum"
    return found


def accept_output_columns(draft: Draft, found: Parts) -> None:
    """Without all of final demand, a column of output or final use may agree with the costs."""
    columns, sums = draft.columns, draft.columns.sums()
    doubtful = [x for x, parts in found.items() if sums.wrong(x.index, parts).any()]
    if not doubtful or columns.having("other"):
        return
    keys, _, costs = draft.accounts()
    costs = pd.Series(costs, keys)[[x.key for x in draft.rows.having("sector")]].to_numpy()
    sold, slack = sums.total(indices(columns.having("sector"))), rounding(sums.step, 2 * len(keys))
    for entry, beside in product(doubtful, (0.0, sold)):
        gaps = abs(sums.line(entry.index) + beside - costs)
        if entry in found and (gaps <= np.maximum(draft.tolerance * abs(costs), slack)).all():
            entry.why = "in agreement with the costs"
            del found[entry]


def output_row(draft: Draft, totals: Parts) -> Entry | None:
    """The row that states each sector's output, if one is the sum of purchases and factors."""
    rows = draft.rows
    paid = {x.index for x in rows.having("sector", "labor") if rows.values[x.index].any()}
    found = [
        x
        for x, parts in totals.items()
        if rows.having("labor")
        and set(parts) >= paid
        and (x.kind == "output" or labels.TOTAL.fullmatch(labels.strict_key(x.line.label)))
    ]
    return max(found, key=lambda x: (x.kind == "output", len(totals[x])), default=None)


def shortfalls(draft: Draft, output: Entry, parts: list[int]) -> dict[Entry, float]:
    """What columns lack of an output that both its total and their rows state.

    Those cells of the total are blanked, since `close_columns` settles them.
    """
    rows, sums = draft.rows, draft.rows.sums()
    if not rows.having("capital") or any(x.fixed for x in rows.having("capital")):
        return {}
    keys, sales, _ = draft.accounts()
    sold, columns = dict(zip(keys, sales, strict=True)), draft.columns.having("sector")
    stated = sums.line(output.index)
    gaps = stated - sums.total(parts)
    confirmed = abs(np.array([sold[x.key] for x in columns]) - stated) < abs(gaps) / 10
    small = abs(gaps) <= max(SHORTFALL, draft.tolerance) * abs(stated)
    short = np.flatnonzero(sums.wrong(output.index, parts) & confirmed & small)
    rows.values[output.index, [columns[i].index for i in short]] = 0.0
    if len(short):
        draft.notices.append(
            f"the cells of {listing([columns[i].code for i in short])} miss the output that "
            f"{output.line.label} and their rows both state, by up to "
            f"{abs(gaps[short] / stated[short]).max():.2%}. Capital takes the difference."
        )
    return {columns[i]: gaps[i] for i in short}


def close_columns(draft: Draft, gaps: dict[Entry, float]) -> None:
    """Add the `shortfalls` to capital, and record the changes."""
    capital = indices(draft.rows.having("capital"))
    for column, gap in gaps.items():
        before = draft.values[capital, column.index].sum()
        draft.values[capital[-1], column.index] += gap
        reason = "capital closes the column to its stated output"
        draft.changes.append(("capital", column.code, before, before + gap, reason))


def disagreements(draft: Draft, side: Side, totals: Parts) -> list[str]:
    """Phrases that name the sectors whose cells do not add up to a total."""
    sums, sectors, phrases = side.sums(), side.across.having("sector"), []
    for entry, parts in totals.items():
        stated, found = sums.line(entry.index), sums.total(parts)
        wrong = np.flatnonzero(sums.wrong(entry.index, parts, draft.tolerance) & bool(parts))
        cells = [
            f"{sectors[i].line.label} (cells {found[i]:,.8g}, total {stated[i]:,.8g})"
            for i in sorted(wrong, key=lambda i: -abs(1 - found[i] / stated[i]))
        ]
        if cells:
            phrases.append(f"by {entry}, the {side.across.axis} of {listing(cells, 5)}")
    return phrases


def require_agreement(draft: Draft, totals: dict[Side, Parts]) -> None:
    """Refuse cells that the table's own totals contradict."""
    if phrases := [
        x for side in draft.sides for x in disagreements(draft, side, totals[side])[-2:]
    ]:
        raise TableError(
            f"{draft.where}: the cells disagree with the table's own totals: {'; '.join(phrases)}. "
            "Look for a mistyped cell where such a row and column cross. If the source itself is "
            "off, raise the option tolerance, or give the total the role ignore."
        )


def _describe(side: Side, parts: list[int]) -> str:
    chosen, sectors = set(parts), side.having("sector")
    whole = [x for x in (False, True) if chosen >= {e.index for e in sectors if e.imported == x}]
    blocks = [x for x in sectors if x.imported in whole]
    names = [] if not blocks else ["the sectors" if False in whole else "the imported block"]
    chosen = {i for i in chosen - set(indices(blocks)) if side.values[i].any()}
    return listing(names + [side.entries[i].line.label for i in sorted(chosen)], 6)
