"""What a value of ours may rest on that a reader must know: lost draws, impossible outputs."""

from cces import arguments
from cces.replication.claims import Row
from cces.replication.evidence import Evidence


def of(uses: list[str], e: Evidence) -> Row:
    """The columns ``impossible`` and ``note`` of a row that `uses` these computations."""
    notes = []
    if "srop" in uses and e.srop_table.impossible.any():
        shocked = arguments.named(e.srop_table.index[e.srop_table.impossible], e.tables.names)
        notes.append(f"Some gross output is negative after the shock to {shocked}.")
    if "at_once" in uses and e.at_once.impossible:
        negative = arguments.named(e.at_once.impossible, e.tables.names)
        notes.append(f"With all shocks at once, gross output is negative in {negative}.")
    impossible = bool(notes)
    if "draws" in uses and (lost := e.run.failures["cces"]):
        notes.append(f"Of {len(e.run.growth):,} draws, {lost:,} are unsolved and left out.")
    return {"impossible": impossible, "note": " ".join(notes)}
