"""Roles from labels: the user's first, then sectors, then the vocabulary."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cces.data import labels, trade
from cces.data.labels import listing, loose_key
from cces.data.roles import matching
from cces.data.roles.grid import Line
from cces.data.roles.sides import LEFT_OUT, ROLES, Draft, Entry, Side, indices
from cces.data.roles.vocabulary import Concept, look_up, reads_as
from cces.errors import TableError

OWN_WORDS = {
    "row": {role: role for role in ROLES["row"]},
    "column": {role: role for role in ROLES["column"]} | {v: k for k, v in trade.COLUMNS.items()},
}
ALL_ROLES = list(dict.fromkeys([*ROLES["row"], *ROLES["column"], *LEFT_OUT, "sector"]))
GIVEN, OWN = "as given in the roles", "the format's own word"


def name_lines(draft: Draft, roles: Mapping[str, str]) -> set[str]:
    """Place the lines that their labels place. Returns the labels in `roles` that were met."""
    _pair_sectors(draft)
    for side in draft.sides:
        for entry in side.entries:
            _by_label(entry, side)
    met = _apply(draft, roles)
    for side in draft.sides:
        _leave_out_parts(side)
    return met


def _pair_sectors(draft: Draft) -> None:
    keys = matching.pair(draft.grid.rows, draft.grid.columns)
    spelled = {key: x.label for key, x in zip(keys[1], draft.grid.columns, strict=True)}
    alike = {loose_key(x.label) for x in draft.grid.rows}
    no_sector = {"", *(key for key, label in spelled.items() if _is_no_sector(label))}
    for entry, key in zip(draft.columns.entries, keys[1], strict=True):
        if key == "imports" and draft.columns.values[entry.index].sum() < 0:
            no_sector.add(key)
    no_sector |= _numbered_alike(draft, *keys)
    repeated = {key for key, count in Counter(keys[0]).items() if count > 1}
    for side, found in zip(draft.sides, keys, strict=True):
        for entry, key in zip(side.entries, found, strict=True):
            if key in no_sector:
                continue
            entry.role, entry.key, entry.code = "sector", key, entry.line.label
            if loose_key(spelled[key]) not in alike:
                entry.code = matching.split(spelled[key])[0]
            elif loose_key(entry.code) != loose_key(spelled[key]):
                entry.code = spelled[key]
            entry.imported |= key in repeated and entry.line.code.lower().startswith("imp_")


def _numbered_alike(draft: Draft, row_keys: list[str], column_keys: list[str]) -> set[str]:
    """Wages and households may both be number 7. If lines are just counted, so are all later."""
    rows = dict(zip(row_keys, draft.grid.rows, strict=True))
    columns = dict(zip(column_keys, draft.grid.columns, strict=True))

    def known(axis: str, line: Line) -> bool:
        return bool(look_up(axis, "", line.texts)) or any(map(labels.is_total, line.texts))

    shared = [key for key in rows if key.isdigit() and columns[key].texts]
    found = [
        key
        for key in shared
        if set(rows[key].texts).isdisjoint(columns[key].texts)
        and known("row", rows[key])
        and known("column", columns[key])
    ]
    counted = shared == [str(i + 1) for i in range(len(shared))]
    return set(shared[shared.index(found[0]) :] if found and counted else found)


def _is_no_sector(label: str) -> bool:
    return bool(labels.TOTAL.fullmatch(labels.strict_key(label)))


def _by_label(entry: Entry, side: Side) -> None:
    line, key = entry.line, labels.strict_key(entry.line.label)
    if any(
        reads_as("part", text) for text in (line.code, *line.texts) if ":" in text or not entry.key
    ):
        entry.set("ignore", "a part of another line")
    elif entry.role == "sector":
        return
    elif key in OWN_WORDS[side.axis]:
        entry.set(OWN_WORDS[side.axis][key], OWN)
        entry.fixed = True
    elif entry.imported:
        entry.set(*("total", "") if entry.called_total else ("imports", "in the imported block"))
    elif concept := _concept(entry, side):
        entry.concept = concept
        entry.set(concept.role, concept.name)
        if concept.if_negative and side.values[entry.index].sum() < 0:
            entry.role = concept.if_negative
    elif entry.called_total:
        entry.role = "total"
    elif (concept := look_up(side.axis, "", line.bands)) and concept.role != "total":
        entry.concept = concept
        entry.set(concept.role, f"under the heading {line.bands[0]}")
    entry.imported = False


def _concept(entry: Entry, side: Side) -> Concept | None:
    code, name = matching.split(entry.line.code)
    whole = look_up(side.axis, entry.line.code, entry.line.texts)
    return look_up(side.axis, code, (name, *entry.line.texts)) or whole if name else whole


def _apply(draft: Draft, roles: Mapping[str, str]) -> set[str]:
    """Give the user's roles. One that suits only rows, or only columns, applies only there."""
    if not roles:
        return set()
    key = labels.choose_key([roles, *([x.line.label for x in s.entries] for s in draft.sides)])
    called: dict[str, list[tuple[Side, Entry]]] = {}
    for side in draft.sides:
        for x in side.entries:
            for text in {*map(key, (x.line.code, x.code, x.line.place, *x.line.texts))} - {""}:
                called.setdefault(text, []).append((side, x))
    for label, role in roles.items():
        found = called.get(key(label), [])
        found = [(side, x) for side, x in found if key(x.line.label) == key(label)] or found
        word = labels.strict_key(role)
        if found and word in ALL_ROLES:
            _give(draft, label, word, found)
        elif found:
            _merge(draft, label, role, found, called.get(key(role), []))
    return {label for label in roles if key(label) in called}


def _with_twins(draft: Draft, found: list[tuple[Side, Entry]]) -> list[tuple[Side, Entry]]:
    """The lines, and the other lines of the same sectors."""
    keys, entries = {x.key for _, x in found} - {""}, {x for _, x in found}
    return [(s, x) for s in draft.sides for x in s.entries if x in entries or x.key in keys]


def _give(draft: Draft, label: str, role: str, found: list[tuple[Side, Entry]]) -> None:
    lines = _with_twins(draft, found)
    if role not in [*LEFT_OUT, "sector", *(x for side, _ in lines for x in ROLES[side.axis])]:
        axis = lines[0][0].axis
        raise TableError(
            f"{draft.where}: {label} is a {axis}, so its role cannot be {role}. Choose from "
            f"{listing([*ROLES[axis], *LEFT_OUT])}, or give a sector's code."
        )
    for side, entry in lines:
        if role == "sector":
            entry.key, entry.code = entry.key or loose_key(label), entry.code or entry.line.label
        elif role not in [*LEFT_OUT, *ROLES[side.axis]]:
            if entry.role == "sector":  # its twin is no sector, so it is on its own
                entry.role = entry.key = ""
                _by_label(entry, side)
            continue
        entry.set(role, GIVEN)
        entry.concept, entry.fixed = None, True


def _merge(
    draft: Draft,
    label: str,
    role: str,
    found: list[tuple[Side, Entry]],
    targets: list[tuple[Side, Entry]],
) -> None:
    target = next((x for _, x in targets if x.role == "sector"), None)
    if target is None:
        raise TableError(
            f"{draft.where}: the role of {label}, {role!r}, is neither a sector's code nor one of "
            f"{listing(ALL_ROLES, 12)}."
        )
    key, code, moved = target.key, target.code, {x.key for _, x in found} - {""}
    for _, entry in _with_twins(draft, found):
        if key not in moved:
            entry.set("sector", f"merged into {code}")
            entry.line = replace(entry.line, name="", group="")
        entry.key, entry.code, entry.concept, entry.fixed = key, code, None, True


def _leave_out_parts(side: Side) -> None:
    """Make amounts that are always deducted negative, and leave out lines that another includes."""
    sums = side.sums()
    for entry in side.placed():
        deducted = entry.concept.negative if entry.concept else entry.role == "imports"
        if deducted and (entry.concept or side.axis == "column"):
            side.values[entry.index] *= -1 if sums.line(entry.index).sum() > 0 else 1
    for entry in side.having("imports"):
        if entry.concept and side.axis == "row" and not side.values[entry.index].any():
            entry.set("ignore", "empty")
    known = [x for x in side.placed() if x.concept]
    for entry in known:
        part = abs(sums.line(entry.index)).sum()
        wholes = [x for x in known if entry.concept and x.kind in entry.concept.part_of]
        whole = np.abs(sums.total(indices(wholes))).sum()
        if wholes and whole and (part <= 1.001 * whole or entry.role == "capital"):
            entry.set("ignore", f"a part of {wholes[0].line.label}")
