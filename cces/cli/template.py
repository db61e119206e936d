"""``cces template``: example tables to edit."""

from argparse import ArgumentParser, Namespace

from cces import data
from cces.cli.wording import typed
from cces.data.sources.catalog import NAMES


def declare(parser: ArgumentParser) -> None:
    """The command's arguments."""
    parser.add_argument("folder", metavar="DIR", help="the folder to create")
    parser.add_argument("--imported", action="store_true", help="add a good that is only imported")


def template(options: Namespace) -> None:
    """Write a small valid set of tables to edit."""
    data.write_template(options.folder, imported=options.imported)
    command = f"cces check {typed(_as_path(options.folder))}"
    print(f"Wrote example tables to {options.folder}. Edit them, then: {command}")


def _as_path(folder: str) -> str:
    """A folder, written so that it cannot be taken for an option or a built-in data set."""
    return f"./{folder}" if folder.startswith("-") or folder.lower() in NAMES else folder
