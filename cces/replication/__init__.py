"""The ledger: every number and finding of the paper, beside ours, with a verdict."""

import tomllib
from collections.abc import Sequence
from functools import cache, partial
from importlib.resources import files
from typing import Any

import pandas as pd

from cces import arguments
from cces.data.tables import Tables
from cces.errors import CcesError
from cces.replication import arithmetic, verdicts
from cces.replication.evidence import DRAWS, Evidence
from cces.replication.verdicts import RULES, Number, Pattern

__all__ = ["RULES", "Evidence", "counts", "ledger", "published", "replicate"]

COLUMNS = ["topic", "place", "quantity", "basis", "test", "printed", "paper", "ours", "difference"]
COLUMNS += ["low", "high", "seen", "verdict", "cause"]


def ledger() -> dict[str, dict[str, Any]]:
    """The rows of the data file, by key."""
    topics = tomllib.loads(files(__name__).joinpath("ledger.toml").read_text(encoding="utf-8"))
    return {key: {"topic": topic, **row} for topic in topics for key, row in topics[topic].items()}


def published(key: str) -> float:
    """One number as the paper prints it."""
    numbers = {name: row["printed"] for name, row in ledger().items() if "printed" in row}
    return float(numbers[arguments.one_of(key, numbers, "published number")])


def replicate(
    tables: Tables | Evidence, topics: str | Sequence[str] | None = None, *, draws: int = DRAWS
) -> pd.DataFrame:
    """Compute our side of every row of the ledger, and derive its verdict.

    Parameters
    ----------
    tables
        Any tables, or an `Evidence` whose computations are to be reused.
    topics
        Only these parts of the ledger: ``"data"``, ``"production"``, ``"cascade"``,
        ``"networks"``, ``"fluctuations"``, ``"table_1"``, ``"household"``, ``"welfare"``,
        ``"order"``, ``"elasticities"``.
    draws
        The number of draws behind the sampling bands.

    Returns
    -------
    DataFrame
        One row a claim. A number has ``paper``, ``ours`` and their ``difference``, and a band
        from ``low`` to ``high`` if it is simulated; a finding has a ``test`` and what was
        ``seen``. Cells that do not apply are NaN or empty. ``basis`` tells evidence from data
        apart from settings and arithmetic on published numbers.
    """
    from cces.replication.causes import explain

    evidence = tables if isinstance(tables, Evidence) else Evidence(tables, draws)
    rows = ledger()
    known = list(dict.fromkeys(row["topic"] for row in rows.values()))
    wanted = known if topics is None else [topics] if isinstance(topics, str) else topics
    wanted = [arguments.one_of(topic, known, "topic") for topic in wanted]
    cause_of = cache(partial(explain, e=evidence))
    results = {}
    for key, row in rows.items():
        if row["topic"] not in wanted:
            continue
        try:
            found = _judged(row, _ours(key, rows, evidence), not evidence.papers_own)
            found["cause"] = cause_of(row.get("cause")) if found["verdict"] == "differs" else ""
        except CcesError as error:
            found = {"verdict": "not computable on this data", "cause": str(error)}
        results[key] = row | found | {"paper": float(row.get("printed", "nan"))}
    table = pd.DataFrame(list(results.values()), list(results)).reindex(columns=COLUMNS)
    table["difference"] = table.ours - table.paper
    text = ["test", "printed", "seen"]
    table[text] = table[text].astype(object).fillna("")
    return table


def counts(results: pd.DataFrame) -> pd.DataFrame:
    """How many rows of `replicate` have each verdict, with evidence from data kept apart."""
    kinds = {"identity": "identities", "arithmetic": "arithmetic", "setting": "settings"}
    kind = results.basis.map(kinds).fillna("from data")
    table = pd.crosstab(results.verdict, kind).rename_axis(index=None, columns=None)
    return table.reindex(index=list(RULES), columns=["from data", *kinds.values()], fill_value=0)


def _ours(key: str, rows: dict[str, dict[str, Any]], evidence: Evidence) -> Number | Pattern:
    from cces.replication import identities, numbers, patterns

    match rows[key]["basis"]:
        case "identity":
            return verdicts.identity(identities.ERRORS[key](evidence))
        case "pattern":
            return patterns.TESTS[key](evidence)
        case "arithmetic":
            inputs = [(rows[k]["printed"], "exact" in rows[k]) for k in rows[key]["inputs"]]
            return arithmetic.derive(key, [(float(x), verdicts.rounding(x, e)) for x, e in inputs])
    value = numbers.VALUES[key](evidence)
    return value if isinstance(value, Number) else Number(float(value))


def _judged(row: dict[str, Any], ours: Number | Pattern, substitute: bool) -> dict[str, Any]:
    if isinstance(ours, Pattern):
        return {"seen": ours.seen, "verdict": verdicts.judge_pattern(ours, row["basis"])}
    exact = row.get("exact", False)
    verdict = verdicts.judge_number(ours, row["printed"], exact, row["basis"], substitute)
    found = {"ours": ours.value, "verdict": verdict}
    if ours.band and row["basis"] == "simulation":
        found["low"], found["high"] = ours.band
    return found
