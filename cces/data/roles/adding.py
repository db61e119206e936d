"""Add up the lines that share a sector or a role."""

import numpy as np
import pandas as pd

from cces.data import trade
from cces.data.roles import matching, naming
from cces.data.roles.refusals import may_lack_capital
from cces.data.roles.sides import ROLES, Draft, Entry, Side, indices


def add_up(draft: Draft) -> pd.DataFrame:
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
    if "capital" not in index and may_lack_capital(draft):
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
    spelled = {x.role: x.line.label for x in side.having("imports") if x.why == naming.OWN}
    words = trade.COLUMNS if side.axis == "column" else spelled
    found = [x.code if x.role == "sector" else words.get(x.role, x.role) for x in first]
    if len(first) == len(values):
        return values, found, first
    added = values[indices(first)]
    for i, group in enumerate(groups.values()):
        if len(group) > 1:
            block = values[indices(group)]
            added[i] = np.where(np.isnan(block).all(axis=0), np.nan, np.nansum(block, axis=0))
    return added, found, first
