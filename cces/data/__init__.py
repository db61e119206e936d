"""Getting tables in: from files, from memory, and the two built-in data sets."""

from pathlib import Path

from cces import old_paths
from cces.data.frames import from_frames
from cces.data.read import read_tables
from cces.data.sources import catalog
from cces.data.sources.catalog import available
from cces.data.sources.estat import read_estat
from cces.data.sources.mrio import from_pymrio
from cces.data.sources.supply_use import from_supply_use
from cces.data.tables import Tables
from cces.data.template import write_template

__getattr__ = old_paths.attributes(__name__)
__all__ = [
    "available",
    "from_frames",
    "from_pymrio",
    "from_supply_use",
    "japan_available",
    "load",
    "read_estat",
    "write_template",
]


def load(
    source: str | Path,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    rental: str | None = None,
) -> Tables:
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
    if isinstance(source, str) and source.lower() in catalog.NAMES:
        return catalog.load(source.lower(), rental)
    return read_tables(source, encoding=encoding, decimal=decimal)


def japan_available() -> bool:
    """Whether ``load("japan")`` can run without a download."""
    return available("japan")
