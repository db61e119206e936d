"""A CSV file or a worksheet, and the tables on it."""

import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property, partial

from cces.data.formats import delimited
from cces.data.formats.files import File
from cces.data.formats.long import Long, find_long
from cces.data.formats.matrix import Matrix, year_in
from cces.data.formats.plain import read_plain
from cces.data.formats.sheets import Sheet
from cces.data.labels import loose_key, strict_key
from cces.data.roles.grid import Grid

#: Sheet names that say less than the name of their file.
UNTELLING = re.compile(r"(?!prices|about|adjustments|roles|price.concordance|\d{4}).*")


@dataclass
class Page:
    """One sheet of `file`. Its `name` is that of the worksheet, or else that of the file."""

    file: File
    name: str
    read: Callable[[], Sheet]
    hidden: bool = False
    title: str = ""

    def answers_to(self, wanted: str) -> bool:
        """Whether `wanted`, in which ``*`` is any text, is the name of the sheet or of its file."""
        names = [self.name, self.title, self.file.name.stem, self.file.name.name]
        exact = loose_key(wanted) in map(loose_key, filter(None, names))
        return exact or any(fnmatchcase(strict_key(x), strict_key(wanted)) for x in names if x)

    @cached_property
    def sheet(self) -> Sheet:
        """Its cells."""
        return self.read()

    @cached_property
    def layout(self) -> Grid | Long | Matrix:
        """How its table is laid out."""
        plain = None if self.file.is_workbook else read_plain(self.file)
        return plain or find_long(self.sheet) or Matrix(self.sheet)

    @property
    def holds_table(self) -> bool:
        """Whether it lists some sectors both ways."""
        return not isinstance(self.layout, Matrix) or self.layout.sectors > 0

    def grids(self, wanted: Sequence[str] = ()) -> list[Grid]:
        """Its tables, dated by the sheet's name, the file's name or the sheet's own text."""
        found = self.layout
        if isinstance(found, Long):
            grids = found.grids(wanted)
        else:
            grids = [found] if isinstance(found, Grid) else found.grids()
        if len(grids) == 1 and not (isinstance(found, Long) and grids[0].date):
            return [replace(grids[0], date=year_in(self.name, self.file.name.stem, grids[0].date))]
        return grids

    def forget(self) -> None:
        """Free the memory of its cells."""
        vars(self).pop("sheet", None)
        vars(self).pop("layout", None)


def pages_of(file: File, encoding: str | None, stack: ExitStack) -> list[Page]:
    """The sheets of a file. The only sheet of ``2011.xlsx`` is called 2011."""
    if not file.is_workbook:
        return [Page(file, file.name.stem, partial(delimited.read_text, file, encoding))]
    from cces.data.formats.workbook import worksheets

    pages = [Page(file, name, read, hidden, name) for name, hidden, read in worksheets(file, stack)]
    visible = [page for page in pages if not page.hidden]
    if len(visible) == 1 and UNTELLING.fullmatch(strict_key(visible[0].name)):
        visible[0].name = file.name.stem
    return pages
