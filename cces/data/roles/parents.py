"""Lines that are both a row and a column, and yet no sector: totals, and parents of sectors."""

import numpy as np

from cces.data import labels
from cces.data.labels import listing, loose_key
from cces.data.roles.sides import Draft, Entry, Side, indices
from cces.data.roles.sums import MAX_PARENT_SEARCH, Sums
from cces.data.roles.totals import candidates
from cces.data.roles.vocabulary import look_up

#: How many unnamed totals, such as intermediate use and output, a table may have on both axes.
LARGEST = 3
Lines = dict[str, list[tuple[Side, Entry]]]


def find_totals(draft: Draft) -> None:
    """Take the totals out of the sectors, by name and arithmetic or by arithmetic alone."""
    lines = _by_size(draft)
    called = [key for key in lines if _is_called_total(draft, lines[key])]
    _set(lines, called, "total")
    for key in called:
        if _is_total(draft, lines[key]):
            for side, entry in lines[key]:
                entry.concept = look_up(side.axis, entry.line.code, entry.line.texts)
        else:
            _set(lines, [key], "sector")
    _find_unnamed(draft, _by_size(draft))


def _by_size(draft: Draft) -> Lines:
    """Each sector's lines, the smallest sector first. Those that the user placed are left alone."""
    lines: Lines = {}
    for side in draft.sides:
        for entry in side.having("sector"):
            lines.setdefault(entry.key, []).append((side, entry))
    size = {side: side.values.sum(axis=1).tolist() for side in draft.sides}
    keys = [key for key in lines if not any(x.fixed for _, x in lines[key])]
    keys.sort(key=lambda key: sum(size[side][x.index] for side, x in lines[key]))
    return {key: lines[key] for key in keys}


def _is_called_total(draft: Draft, lines: list[tuple[Side, Entry]]) -> bool:
    """By a word, unless it has a price, or by a code such as GO outside the format's own layout."""
    if any(
        loose_key(x) in draft.options.priced for x in (lines[0][1].code, lines[0][1].line.name) if x
    ):
        return False
    if any(x.called_total for _, x in lines):
        return True
    if any(x.fixed for x in draft.rows.having("labor")):
        return False
    known = (look_up(side.axis, x.line.code, ()) for side, x in lines if len(x.line.code) < 6)
    return [x and x.role for x in known] == ["total", "total"]


def _is_total(draft: Draft, lines: list[tuple[Side, Entry]]) -> bool:
    """Whether both lines are sums or, under a word such as Total, one is the sum of all sectors."""
    by_word, sums = any(x.called_total for _, x in lines), []
    if draft.options.priced and any(labels.is_total(x.line.code) for _, x in lines):
        return True  # as a sector it would have a price
    for side, entry in lines:
        stated, parts = side.sums().line(entry.index) != 0, _parts(draft, side, entry)
        agreeing = (stated & ~side.sums().wrong(entry.index, parts, draft.tolerance)).sum()
        if stated.any():
            sure = agreeing >= min(2, stated.sum()) and bool(parts)
            sums.append(sure and len(parts) > 1 and agreeing > 1)
            if by_word and sure and set(parts) >= set(indices(side.having("sector"))):
                return True
    return all(sums) and (by_word or len(sums) > 1)


def _set(lines: Lines, keys: list[str], role: str) -> None:
    for key in keys:
        for _, entry in lines[key]:
            entry.role = role


def _parts(draft: Draft, side: Side, entry: Entry) -> list[int]:
    return side.sums().search(entry.index, candidates(side, entry), draft.tolerance)


def _find_unnamed(draft: Draft, lines: Lines) -> None:
    """A total of all inputs and of all uses is the largest line, so only those are tried."""
    for count in range(1, min(LARGEST, len(lines) - 2) + 1):
        keys = list(lines)[-count:]
        _set(lines, keys, "total")
        if all(_holds_all(draft, *x, key == keys[-1]) for key in keys for x in lines[key]):
            for key in keys:
                label = lines[key][0][1].line.label
                draft.notices.append(f"{label} is the total of the other lines, and no sector.")
            return
        _set(lines, keys, "sector")


def _holds_all(draft: Draft, side: Side, entry: Entry, with_factors: bool) -> bool:
    parts, sectors = _parts(draft, side, entry), indices(side.having("sector"))
    beyond = len(parts) > len(sectors) or side is draft.columns or not with_factors
    return set(parts) >= set(sectors) and beyond and side.sums().is_sum(entry.index, parts)


def find_parents(draft: Draft) -> None:
    """Leave out each sector whose row and column are both the sum of those of other sectors."""
    lines = _by_size(draft)
    if not 2 < len(lines) <= MAX_PARENT_SEARCH or not draft.imbalances().any():
        return  # a parent upsets the balance
    if not draft.rows.sums().are_distinct(indices(draft.rows.having("sector"))):
        return
    lines = dict(sorted(lines.items(), key=lambda x: -len(x[0])))  # of twins, the child is first
    profiles = np.hstack([_profiles(side, lines) for side in draft.sides])
    profiles = profiles[:, profiles.any(axis=0)]
    if not profiles.size:
        return
    sums = Sums(profiles, list(range(profiles.shape[1])), draft.rows.step)
    found = list(lines.values())
    codes, parents = [x[-1][1].code for x in found], []
    for index, parts in sums.dependent():
        if not (
            _extends(codes[parts[0]], codes[index]) if len(parts) == 1 else sums.are_distinct(parts)
        ):
            continue
        children = listing([codes[i] for i in sorted(parts, key=lambda i: found[i][0][1].index)], 4)
        parents.append(f"{codes[index]} is the sum of {children}")
        for _, entry in found[index]:
            entry.set("ignore", f"the sum of {children}")
    if parents:
        draft.notices.append(
            f"in row and column, {'; '.join(parents)}. Such a parent is left out, so as not to "
            "count it twice; give it the role sector to keep it."
        )


def _extends(child: str, parent: str) -> bool:
    """Twins are a parent and its only child if they are coded as D and D35, not s1 and s10."""
    return child.startswith(parent) and not child[len(parent) - 1 :][:2].isdigit()


def _profiles(side: Side, lines: Lines) -> np.ndarray:
    """Each sector's cells on one side, where they cross lines that count."""
    own = [[x.index for s, x in found if s is side] for found in lines.values()]
    counted = indices(side.across.having("sector") + side.across.placed())
    return np.array([side.values[i].sum(axis=0) for i in own])[:, counted]
