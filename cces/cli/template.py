"""``cces template``: example tables to edit."""

from argparse import ArgumentParser, Namespace

from cces import data


def declare(parser: ArgumentParser) -> None:
    """The command's arguments."""
    parser.add_argument("folder", metavar="DIR", help="the folder to create")
    parser.add_argument("--imported", action="store_true", help="add a good that is only imported")


def template(options: Namespace) -> None:
    """Write a small valid set of tables to edit."""
    data.write_template(options.folder, imported=options.imported)
    print(f"Wrote example tables to {options.folder}. Edit them, then: cces check {options.folder}")
