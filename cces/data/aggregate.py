"""Merge sectors by a concordance."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cces.data import labels
from cces.data.assembly import assemble
from cces.data.labels import listing
from cces.data.table import FACTORS, AnyPanel, Panel
from cces.errors import TableError


def aggregate(
    tables: AnyPanel,
    concordance: pd.Series | Mapping[Any, Any],
    names: pd.Series | Mapping[Any, str] | None,
    base: int | str | None,
) -> AnyPanel:
    """The tables with their sectors summed into groups; see ``Tables.aggregate``."""
    groups = _groups(concordance, tables)
    rows = pd.concat([groups, pd.Series(FACTORS, FACTORS)])
    base_prices = tables[tables.dates[-1] if base is None else base].prices
    frames, prices = {}, {}
    for date in tables.dates:
        table = tables[date]
        flows = _sum(_sum(table.flows, rows).T, groups).T
        final = _sum(table.final_demand, groups).reindex(flows.index)
        frames[date] = pd.concat([flows, final], axis=1)
        index = table.prices / base_prices
        real = table.output / index[groups.index]
        prices[date] = pd.concat([_sum(table.output, groups) / _sum(real, groups), index[FACTORS]])

    members = groups.groupby(groups, sort=False).transform("size")
    inherited = dict(zip(groups[members == 1], tables.names[members == 1], strict=True))
    by_class = tables[tables.dates[-1]].output.groupby([groups, tables.classes]).sum()
    merged = assemble(
        type(tables),
        frames,
        pd.DataFrame(prices),
        names=inherited if names is None else _with_names(names, inherited),
        classes=dict(by_class.groupby(level=0).idxmax().tolist()),
        title=tables.title,
        unit=tables.unit,
        default_dates=tables.default_dates,
    )
    merged.adjustments, merged.balance = tables.adjustments.copy(), tables.balance.copy()
    return merged


def _sum(values: Any, groups: pd.Series) -> Any:
    return values.groupby(groups, sort=False).sum()


def _with_names(names: pd.Series | Mapping[Any, str], inherited: dict[str, str]) -> dict[str, str]:
    given = {labels.text(code): name for code, name in names.items()}
    return given | {code: name for code, name in inherited.items() if code not in given}


def _groups(concordance: pd.Series | Mapping[Any, Any], tables: Panel) -> pd.Series:
    """Each sector's group, in the tables' order. Codes match as they do between files."""
    if not isinstance(concordance, pd.Series | Mapping):
        raise TableError(
            "The concordance must be a dict or a Series from sector to group. From a DataFrame, "
            'take frame.set_index("sector")["group"].'
        )
    key = labels.choose_key([tables.sectors, concordance.keys()])
    pairs = {(key(code), labels.text(group)) for code, group in concordance.items()}
    labels.require_unique(sorted(code for code, _ in pairs), "The concordance", "sector")
    group_of = dict(pairs)
    groups = pd.Series({code: group_of.get(key(code), "") for code in tables.sectors})
    if (groups == "").any():
        raise TableError(
            f"The concordance has no group for {listing(groups.index[groups == ''])}. Give every "
            "sector one; a sector that stays as it is maps to its own code."
        )
    if taken := [
        x
        for x in groups.unique()
        if labels.strict_key(x) in labels.RESERVED or labels.TOTAL.fullmatch(labels.strict_key(x))
    ]:
        raise TableError(
            f"The concordance names a group {listing(taken)}, a word that the table format "
            "reserves. Rename the group, for example to other_sectors."
        )
    return groups
