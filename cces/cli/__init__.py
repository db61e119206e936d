"""The ``cces`` command: its arguments, and how it reports trouble."""

import argparse
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from cces import __version__
from cces.cli import check, convert, counterfactual, run, shock, template
from cces.errors import CcesError, CcesWarning

#: Each module has `declare`, for its arguments, and a function named after the command, whose
#: docstring is its line in ``--help``.
COMMANDS = {
    "check": check,
    "convert": convert,
    "counterfactual": counterfactual,
    "run": run,
    "shock": shock,
    "template": template,
}
EXAMPLES = """examples:
  cces template mine              write example tables to edit
  cces check mine                 see how they read and calibrate
  cces run mine --out results     the whole analysis; open results/report.html
  cces shock brazil 01=+5%        raise one sector's productivity by 5%
  cces convert BEL2020ttl.csv be  rewrite an agency's table, to add prices
  cces counterfactual brazil --import-price oil=+50% --tariff steel=25% --out results
"""


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="cces",
        description="Calibrate cascaded CES production networks to input-output tables.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"cces {__version__}")
    choices = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    for name, module in COMMANDS.items():
        action = getattr(module, name)
        command = choices.add_parser(name, help=action.__doc__, description=action.__doc__)
        command.set_defaults(action=action)
        module.declare(command)
    return parser


@contextmanager
def _tidy_termination() -> Iterator[None]:
    """Treat ``kill`` like Ctrl-C, so that unfinished files are cleared away."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before or signal.SIG_DFL)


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
        with warnings.catch_warnings(), _tidy_termination():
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
