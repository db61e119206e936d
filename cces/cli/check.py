"""``cces check``: see how tables read and calibrate."""

from argparse import ArgumentParser, Namespace

import pandas as pd

from cces.arguments import listing
from cces.cli.options import calibrated, data_arguments, load_tables
from cces.display import show
from cces.economy.model import EXTREME_GAMMA, Economy
from cces.errors import TableError

LABEL_WIDTH = 50


def declare(parser: ArgumentParser) -> None:
    """The command's arguments."""
    data_arguments(parser)


def check(options: Namespace) -> None:
    """Read the tables; report how they were read, their balance, the cleaning and the nests."""
    try:
        tables = load_tables(options)
    except TableError as error:
        _print_reading(getattr(error, "reading", pd.DataFrame()))
        raise
    print(f"{tables.title}: {len(tables.sectors)} sectors; dates {', '.join(tables.dates)}")
    if tables.imported:
        print(f"Only imported: {listing(tables.imported)}")
    _print_reading(tables.reading)
    print(f"\nTotal output ({tables.unit})")
    output = {date: tables[date].output.sum() for date in tables.dates}
    digits = 0 if min(output.values()) >= 1000 else 2
    print(show(pd.Series(output, name="output").rename_axis("date"), digits))
    _print_balance(tables.balance)
    print(f"\nAdjustments: {len(tables.adjustments):,} cells changed")
    if len(tables.adjustments):
        print(show(tables.adjustments.reason.value_counts().rename("cells")))
    needs = ["a second date"] * (len(tables.dates) < 2) + ["prices"] * (not tables.has_prices)
    if needs:
        print(
            f"\nNests: not calibrated, which needs {' and '.join(needs)}. `cces counterfactual` "
            "works without, and `cces convert` writes files to add them to."
        )
    else:
        _print_nests(calibrated(tables, options))


def _print_reading(reading: pd.DataFrame) -> None:
    """The lines that are not sectors, each once, at the place where it first stands."""
    if reading.empty:
        return
    lines = reading.drop_duplicates(["axis", "label", "name", "role", "why"])
    lines = lines.sort_values("axis", ascending=False, kind="stable")
    table = pd.DataFrame(
        {
            "where": lines["place"].where(
                lines["place"].str.contains("row|column"), lines["axis"] + ", " + lines["place"]
            ),
            "label": (lines["label"] + " " + lines["name"]).map(_shortened),
            "read as": lines["role"].replace("", "NOT PLACED"),
            "because it is": lines["why"],
        }
    )
    if lines["date"].nunique() > 1:
        table.insert(0, "from", lines["date"])
    print("\nRows and columns that are not sectors")
    print(show(table, index=False))


def _shortened(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= LABEL_WIDTH else text[: LABEL_WIDTH - 3] + "..."


def _print_balance(balance: pd.DataFrame) -> None:
    tested = balance[balance["tested"]]
    if len(tested):
        print("\nBalance: the largest gap between a sector's sales and costs, before cleaning")
        gaps = tested[["sector", "gap"]].assign(percent=100 * tested.relative_gap)
        gaps["sector"] = gaps.sector.where(gaps.percent.abs() > 1e-6, "all balance")
        print(show(gaps))
    if untested := [date for date in balance.index if date not in tested.index]:
        print(
            f"\nBalance not checked: no column other in {listing(untested)}. It is the residual "
            "there, so a mistyped cell or a transposed block would not show."
        )


def _print_nests(economy: Economy) -> None:
    print(
        f"\nNests ({economy.method}), from {economy.states.label(0)} to {economy.states.label(1)}"
    )
    meanings = [
        "",
        f"gamma beyond +-{EXTREME_GAMMA:.0f}",
        "gamma above 1",
        "price did not move",
        "",
    ]
    print(show(economy.nest_counts().to_frame("count").assign(meaning=meanings)))
