"""The ``cces`` command: its arguments, and how it reports trouble."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence

from cces import __version__, commands
from cces.calibration import METHODS
from cces.capital import CLOSURES, ETA_K
from cces.errors import CcesError, CcesWarning
from cces.fluctuations import HORIZONS

EXAMPLES = """examples:
  cces template mine              write example tables to edit
  cces check mine                 see how they read and calibrate
  cces run mine --out results     the whole analysis; open results/report.html
  cces shock brazil 01=+5%        raise one sector's productivity by 5%
"""


def _parser() -> argparse.ArgumentParser:
    data = argparse.ArgumentParser(add_help=False)
    add = data.add_argument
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

    welfare = argparse.ArgumentParser(add_help=False)
    add = welfare.add_argument_group("welfare").add_argument
    add("--lam", "--lambda", type=float, help="the household's lambda (default: estimate it)")
    add("--closure", choices=CLOSURES, default="auto", help="how to price capital (default: auto)")
    add("--eta-k", type=float, default=ETA_K, help=f"for the observed closure (default: {ETA_K})")
    add("--years", type=float, help="years between the states, if the dates are not years")

    parser = argparse.ArgumentParser(
        prog="cces",
        description="Calibrate cascaded CES production networks to input-output tables.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"cces {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, *parents: argparse.ArgumentParser) -> argparse.ArgumentParser:
        action = getattr(commands, name)
        new = choices.add_parser(
            name, parents=parents, help=action.__doc__, description=action.__doc__
        )
        new.set_defaults(action=action)
        return new

    command("check", data)

    add = command("run", data, welfare).add_argument
    add("--out", default="cces-results", metavar="DIR", help="(default: cces-results)")
    add("--draws", type=int, default=300, help="random draws (default: 300)")
    add("--volatility", type=float, default=0.10, help="annual s.d. of shocks (default: 0.10)")
    add("--horizon", choices=HORIZONS, default="hour", help="length of a shock (default: hour)")
    add("--seed", type=int, default=0, help="of the draws (default: 0)")
    add("--theta", type=float, help="size of the SROP shock (default: a millionth of output)")

    add = command("shock", data, welfare).add_argument
    add("shocks", nargs="+", metavar="SECTOR=+5%", help="a code or name, and its productivity gain")
    add("--top", type=int, default=10, help="rows to show in each table (default: 10)")

    command("template").add_argument("folder", metavar="DIR", help="the folder to create")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. Returns 0, or 1 after an error that the user can mend."""
    options = _parser().parse_args(argv)
    options.notes = []

    def note(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in options.notes:
            options.notes.append(str(message))
            print(f"cces: note: {message}", file=sys.stderr)

    if hasattr(sys.stdout, "reconfigure"):  # a console that lacks a sector's letters shows escapes
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", CcesWarning)
            warnings.showwarning = note
            options.action(options)
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (CcesError, OSError, MemoryError) as error:
        print(f"cces: error: {error or type(error).__name__}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("cces: interrupted", file=sys.stderr)
        return 130
    return 0
