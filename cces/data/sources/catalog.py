"""The built-in data sets, by name."""

from cces.data.sources import brazil, japan
from cces.data.tables import Tables

NAMES = ("japan", "brazil")


def load(name: str, rental: str | None = None) -> Tables:
    """One of `NAMES`."""
    return japan.load_japan() if name == "japan" else brazil.load_brazil()


def available(name: str) -> bool:
    """Whether ``load(name)`` can run without a download."""
    return name == "brazil" or japan.available()
