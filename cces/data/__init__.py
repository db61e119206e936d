"""Getting tables in: from files, from memory, and the two built-in data sets."""

from importlib import import_module
from pathlib import Path
from typing import Any

from cces.data.frames import from_frames
from cces.data.read import read_tables
from cces.tables import Tables

_LAZY = {
    "from_pymrio": "mrio",
    "from_supply_use": "supply_use",
    "read_estat": "estat",
    "write_template": "template",
}

__all__ = ["from_frames", "japan_available", "load", *_LAZY]


def load(source: str | Path, *, encoding: str | None = None, decimal: str | None = None) -> Tables:
    """Load a built-in data set, or your own tables from a folder or a workbook.

    Parameters
    ----------
    source
        ``"japan"``, ``"brazil"``, or the path of a folder of CSV files or of an ``.xlsx``
        workbook. For a folder that is itself called ``japan``, write ``"./japan"``.
    encoding
        The code page of CSV files that are not Unicode, such as ``"cp1250"``.
    decimal
        ``"."`` or ``","``: the decimal mark of files whose numbers can be read both ways.

    Returns
    -------
    Tables
        The checked and cleaned tables.

    Raises
    ------
    TableError
        If the tables cannot be found, read or used. The message names the file, date and sector.
    """
    if isinstance(source, str) and source.lower() == "japan":
        return import_module("cces.data.japan").load_japan()
    if isinstance(source, str) and source.lower() == "brazil":
        return import_module("cces.data.brazil").load_brazil()
    return read_tables(source, encoding=encoding, decimal=decimal)


def japan_available() -> bool:
    """Whether ``load("japan")`` can run without a download."""
    return import_module("cces.data.japan").available()


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(import_module(f"cces.data.{_LAZY[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
