"""What every chapter of the book needs: its data set, and the ledger in a form to read."""

import os
from collections.abc import Callable

import pandas as pd

from cces.data import japan_available, load
from cces.data.tables import Tables
from cces.display import Display, power_of_ten, say, show
from cces.errors import TableError
from cces.replication.verdicts import decimals

__all__ = ["check", "comparison", "data_notice", "dataset", "reasons", "say", "show"]

FALLBACK = "The Japan files are missing or damaged, so the book runs on Brazil."


def dataset(on_fallback: Callable[[TableError], None] | None = None) -> Tables:
    """The tables named by ``CCES_DATASET``. Without it: Japan if it can be had, else Brazil."""
    if chosen := os.environ.get("CCES_DATASET"):
        return load(chosen)
    try:
        return load("japan")
    except TableError as error:
        if on_fallback:
            on_fallback(error)
        return load("brazil")


def data_notice(tables: Tables) -> Display:
    """The sentence that tells a reader which data a page was computed on."""
    dates = tables.dates
    span = ", ".join(dates) if len(dates) <= 4 else f"{len(dates)} dates, {dates[0]} to {dates[-1]}"
    fell_back = not os.environ.get("CCES_DATASET") and not japan_available()
    return say(
        f"Data: {tables.title} ({len(tables.sectors)} sectors; {span}).",
        FALLBACK if fell_back else "",
        kind="notice",
    )


def check(error: float | pd.Series | pd.DataFrame, claim: str, bound: float = 1e-9) -> Display:
    """Say that `claim` holds to within `bound`, or stop the chapter if it does not."""
    largest = pd.DataFrame([error] if isinstance(error, float) else error).abs().to_numpy().max()
    if not largest <= bound:
        raise AssertionError(f"{claim}: the error is {largest:.1e}, above {bound:.0e}.")
    return say(f"Checked: {claim}, to within {power_of_ten(bound)}.")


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
