"""Lines that are both a row and a column, and yet no sector: totals, and parents of sectors."""

import numpy as np

from cces.data.labels import listing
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
    called = [key for key in lines if _is_called_total(lines[key])]
    _set(lines, called, "total")
    for key in called:
        sums = [
            len(_parts(draft, side, x)) > 1
            for side, x in lines[key]
            if side.sums().line(x.index).any()
        ]
        by_word = any(x.called_total for _, x in lines[key])
        if not (any(sums) if by_word else sums and all(sums)) and (sums or not by_word):
            _set(lines, [key], "sector")
        elif sums:
            for side, entry in lines[key]:
                entry.concept = look_up(side.axis, entry.line.code, entry.line.texts)
    _find_unnamed(draft, _by_size(draft))


def _by_size(draft: Draft) -> Lines:
    """Each sector's lines, the smallest sector first. Those that the user placed are left alone."""
    lines: Lines = {}
    for side in draft.sides:
        for entry in side.having("sector"):
            lines.setdefault(entry.key, []).append((side, entry))
    size = {side: side.values.sum(axis=1) for side in draft.sides}
    keys = [key for key in lines if not any(x.fixed for _, x in lines[key])]
    keys.sort(key=lambda key: sum(size[side][x.index] for side, x in lines[key]))
    return {key: lines[key] for key in keys}


def _is_called_total(lines: list[tuple[Side, Entry]]) -> bool:
    if any(x.called_total for _, x in lines):
        return True
    known = (look_up(side.axis, x.line.code, ()) for side, x in lines if len(x.line.code) < 6)
    return [x and x.role for x in known] == ["total", "total"]


def _set(lines: Lines, keys: list[str], role: str) -> None:
    for key in keys:
        for _, entry in lines[key]:
            entry.role = role


def _parts(draft: Draft, side: Side, entry: Entry) -> list[int]:
    return side.sums().search(entry.index, *candidates(side, entry), draft.tolerance)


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
    profiles = np.hstack([_profiles(side, lines) for side in draft.sides])
    profiles = profiles[:, profiles.any(axis=0)]
    if not profiles.size:
        return
    sums = Sums(profiles, list(range(profiles.shape[1])), draft.rows.step)
    found = list(lines.values())
    codes, parents = [x[-1][1].code for x in found], []
    for index, parts in sums.dependent():
        if len(parts) == 1:  # twins are a parent and its only child if one code extends the other
            index, child = sorted([index, parts[0]], key=lambda i: len(codes[i]))
            if (
                not codes[child].startswith(codes[index])
                or codes[index][-1:].isdigit()
                and codes[child][-1:].isdigit()
            ):
                continue
            parts = [child]
        elif not sums.are_distinct(parts):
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


def _profiles(side: Side, lines: Lines) -> np.ndarray:
    """Each sector's cells on one side, where they cross lines that count."""
    own = [[x.index for s, x in found if s is side] for found in lines.values()]
    counted = indices(side.across.having("sector") + side.across.placed())
    return np.array([side.values[i].sum(axis=0) for i in own])[:, counted]
