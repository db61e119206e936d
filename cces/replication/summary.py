"""The paper's main findings in words: each holds, is fragile, or does not hold."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cces.data.tables import Tables
from cces.replication import claims
from cces.replication.results import ledgers
from cces.replication.verdicts import NOT_COMPUTABLE, decimals


def findings(tables: Tables, **options: Any) -> pd.DataFrame:
    """Judge the paper's main findings; on one of Japan's data sets, by both of them.

    `options` go to `replicate`.

    Returns
    -------
    DataFrame
        The ``finding``, its ``verdict`` and the ``evidence`` in words. A finding "holds" if all
        its rows pass on every data set that can test it, none of them fragile or impossible. It
        "does not hold" if it fails on all of them under every variant, and is otherwise
        "fragile". If no data set can compute its rows it is "not tested".
    """
    return summarise(ledgers(tables, keys=finding_keys(), **options))


def finding_keys() -> list[str]:
    """The rows of the ledger on which the findings rest."""
    return [key for finding in claims.read("findings").values() for key in finding["rows"]]


def summarise(results: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """`findings` from the result of `ledgers`."""
    found = {}
    for name, finding in claims.read("findings").items():
        parts = {title: table.loc[finding["rows"]] for title, table in results.items()}
        evidence = [_in_words(title, rows, finding["ours"]) for title, rows in parts.items()]
        found[name] = [finding["claim"], _verdict(list(parts.values())), " ".join(evidence)]
    return pd.DataFrame.from_dict(found, "index", columns=["finding", "verdict", "evidence"])


def _verdict(parts: list[pd.DataFrame]) -> str:
    tested = [rows for rows in parts if (rows.verdict != NOT_COMPUTABLE).all()]
    if not tested:
        return "not tested"
    if all((rows.verdict.eq("differs") & ~rows.fragile.fillna(False)).any() for rows in tested):
        return "does not hold"
    rows = pd.concat(tested)
    return (
        "fragile"
        if (rows.verdict.eq("differs") | rows.fragile | rows.impossible).any()
        else "holds"
    )


def _in_words(title: str, rows: pd.DataFrame, template: str) -> str:
    if len(missing := rows.cause[rows.verdict == NOT_COMPUTABLE]):
        return f"{title} gives no test. {missing.iloc[0].split('. ')[0].rstrip('.')}."
    values = template.format(*(ours(row)[0] for _, row in rows.iterrows()))
    text = f"{title} {'fails' if rows.verdict.eq('differs').any() else 'passes'}: {values}."
    if moved := [x for x in ("rental price", "theta") if rows.changes.str.contains(x).any()]:
        text += f" Another choice of {' and '.join(moved)} can change this result."
    return text + " It rests on a negative output, which is impossible." * bool(
        rows.impossible.any()
    )


def ours(row: pd.Series) -> tuple[str, str]:
    """Our value and the difference, to the paper's digits; a finding's evidence instead."""
    if pd.isna(row.ours):
        return row.seen or "–", ""
    places = min(decimals(row.printed) + (row.basis in ("arithmetic", "simulation")), 5)
    if row.ours == round(row.ours):
        places = 0
    elif row.basis != "arithmetic":
        most = 1 if abs(row.paper) > 12 else 3 if abs(row.paper) > 0.01 else 4
        places = min(max(places, 1), most)
    band = "" if pd.isna(row.low) else f" ({row.low:z.{places}f} to {row.high:z.{places}f})"
    sign = "+" if round(row.difference, places) else ""
    return f"{row.ours:z.{places}f}{band}", f"{row.difference:{sign}z.{places}f}"
