"""The arguments that several commands share, and what is done with them."""

from argparse import ArgumentParser, Namespace
from typing import Any

from cces import data
from cces.data.tables import Tables
from cces.economy.calibration import METHODS, calibrate
from cces.economy.model import Economy
from cces.experiments.capital import CLOSURES, ETA_K


def data_arguments(parser: ArgumentParser) -> None:
    """Which tables, how to read them, and how to calibrate."""
    add = parser.add_argument
    add("data", metavar="DATA", help="japan, brazil, or a folder or workbook of tables")
    add("--dates", nargs="+", metavar="DATE", help="two dates, or three to average in pairs")
    add(
        "--method",
        choices=METHODS,
        default="restoring",
        metavar="METHOD",
        help=f"{', '.join(METHODS)} (default: restoring, the paper's; regularized predicts better)",
    )
    add("--encoding", help="code page of CSV files that are not Unicode, such as cp1250")
    add("--decimal", choices=[".", ","], metavar="MARK", help="decimal mark, if ambiguous: . or ,")


def welfare_arguments(parser: ArgumentParser) -> None:
    """The household and the capital market."""
    add = parser.add_argument_group("welfare").add_argument
    add("--lam", "--lambda", type=float, help="the household's lambda (default: estimate it)")
    add("--closure", choices=CLOSURES, default="auto", help="how to price capital (default: auto)")
    add("--eta-k", type=float, default=ETA_K, help=f"for the observed closure (default: {ETA_K})")
    add("--years", type=float, help="years between the states, if the dates are not years")


def load_tables(options: Namespace) -> Tables:
    return data.load(options.data, encoding=options.encoding, decimal=options.decimal)


def calibrated(tables: Tables, options: Namespace) -> Economy:
    dates = options.dates and [date for text in options.dates for date in text.split(",") if date]
    return calibrate(tables, dates, options.method)


def welfare_options(options: Namespace) -> dict[str, Any]:
    return {"closure": options.closure, "eta_k": options.eta_k, "years": options.years}
