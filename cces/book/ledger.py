"""The ledger in a form to read."""

from collections.abc import Sequence

import pandas as pd

from cces import replication
from cces.data.tables import Tables
from cces.display import Display, say, show
from cces.replication.verdicts import decimals


def _ours(row: pd.Series) -> tuple[str, str]:
    """Our value and the difference, to the paper's digits; a finding's evidence instead."""
    if pd.isna(row.ours):
        return row.seen or "–", ""
    places = min(decimals(row.printed) + (row.basis in ("arithmetic", "simulation")), 5)
    places = 0 if row.ours == round(row.ours) else places
    places = min(places, 1 if abs(row.paper) > 10 else 3) if row.basis == "simulation" else places
    band = "" if pd.isna(row.low) else f" ({row.low:z.{places}f} to {row.high:z.{places}f})"
    sign = "+" if round(row.difference, places) else ""
    return f"{row.ours:z.{places}f}{band}", f"{row.difference:{sign}z.{places}f}"


def comparison(results: pd.DataFrame, places: bool = False) -> Display:
    """Rows of `replicate` as a table: paper, ours, difference, verdict."""
    rows = []
    for _, row in results.iterrows():
        ours, difference = _ours(row)
        notes = [row.place] * places + [f"test: {row.test}"] * bool(places and row.test)
        mark = {"arithmetic": " †", "setting": " ‡"}.get(row.basis, "")
        claim = row.quantity + mark + (f" ({'; '.join(notes)})" if notes else "")
        rows.append([claim, row.printed, ours, difference, row.verdict])
    table = pd.DataFrame(rows, columns=["", "Paper", "Ours", "Diff.", "Verdict"])
    return show(table.loc[:, (table != "").any()], index=False)


def reasons(results: pd.DataFrame) -> Display:
    """Each cause of a difference once, after the rows that it explains."""
    explained = results[results.cause != ""].groupby("cause", sort=False).quantity
    pairs = ((say("; ".join(rows), kind="term"), say(str(cause))) for cause, rows in explained)
    parts = [part for pair in pairs for part in pair] or [say("No row differs from the paper.")]
    return Display("\n".join(p.text for p in parts), "\n".join(p.html for p in parts))


def against_paper(tables: Tables, topics: str | Sequence[str]) -> Display:
    """The few rows of the ledger that matter for a chapter: the paper against us."""
    results, rows = replication.replicate(tables, topics), replication.ledger()
    table = comparison(results[["headline" in rows[key] for key in results.index]])
    pointer = say("The Replication page has every row, and the rules behind the verdicts.")
    return Display(f"{table.text}\n{pointer.text}", f"{table.html}\n{pointer.html}")
