"""The United States, from pinned copies of three workbooks of the Bureau of Economic Analysis."""

from cces.data.sources import bea
from cces.data.sources.download import is_at_hand
from cces.data.sources.pinned import Frames, Paths, parsed, pinned
from cces.data.tables import Tables

PARSER_VERSION = 3  # raise this whenever a change alters what `bea.parse` returns


def available() -> bool:
    """Whether `load_us` can run without a download."""
    return all(is_at_hand(source) for source in pinned("us"))


def load_us() -> Tables:
    """The United States at 71 industries in every year from 1997 to 2020, in million dollars.

    This is ``read_bea`` on workbooks that are looked for in ``$CCES_DATA/us``, then in the cache,
    and are otherwise downloaded. The first call parses them and later calls read a cached result.
    """
    return bea.as_tables(accounts())


def accounts() -> Frames:
    """What `bea.parse` reads from the pinned workbooks."""
    return parsed(pinned("us"), _parse, PARSER_VERSION)


def _parse(paths: Paths) -> Frames:
    make, use, account = paths.values()  # the order of sources.csv
    return bea.parse(make, use, account)
