"""``cces check``: see how tables read and calibrate."""

from argparse import ArgumentParser, Namespace

from cces.cli.options import calibrated, data_arguments, load_tables
from cces.display import show
from cces.economy.model import EXTREME_GAMMA


def declare(parser: ArgumentParser) -> None:
    """The command's arguments."""
    data_arguments(parser)


def check(options: Namespace) -> None:
    """Read the tables; report their balance, the cleaning, and troublesome nests."""
    tables = load_tables(options)
    print(f"{tables.title}: {len(tables.sectors)} sectors; dates {', '.join(tables.dates)}")
    print("\nBalance: the largest gap between a sector's sales and costs, before cleaning")
    balance = tables.balance[["sector", "gap"]].assign(percent=100 * tables.balance.relative_gap)
    balance["sector"] = balance.sector.where(balance.percent.abs() > 1e-6, "all balance")
    print(show(balance))
    print(f"\nAdjustments: {len(tables.adjustments):,} cells changed")
    if len(tables.adjustments):
        print(show(tables.adjustments.reason.value_counts().rename("cells")))
    economy = calibrated(tables, options)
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
