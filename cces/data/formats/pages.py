"""A CSV file or a worksheet, and the tables on it."""

import re
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from cces.data.formats import delimited
from cces.data.formats.files import File
from cces.data.formats.long import Long, find_long
from cces.data.formats.matrix import Matrix, year_in
from cces.data.formats.plain import read_plain
from cces.data.formats.sheets import Sheet
from cces.data.labels import strict_key
from cces.data.roles.grid import Grid
from cces.errors import TableError

#: The format's own names. Any other name of a workbook's only sheet says less than the file's.
OWN_NAME = re.compile(r"prices|about|adjustments|roles|price.concordance|\d{4}.*")


def is_called(names: Sequence[str], wanted: str) -> bool:
    """Whether `wanted`, in which ``*`` stands for any text, is one of the `names`."""
    pattern = ".*".join(map(re.escape, strict_key(wanted).split("*")))
    return any(re.fullmatch(pattern, strict_key(name)) for name in names if name)


@dataclass(eq=False)
class Page:
    """One sheet of `file`. Its `name` is the worksheet's `title`, or else that of the file.

    `met` collects the requests that chose among the parts of a long table.
    """

    file: File
    name: str
    read: Callable[[], Sheet]
    hidden: bool = False
    title: str = ""
    met: set[str] = field(default_factory=set)

    @cached_property
    def sheet(self) -> Sheet:
        """Its cells."""
        return self.read()

    @cached_property
    def layout(self) -> Grid | Long | Matrix:
        """How its table is laid out."""
        if self.is_empty:
            raise TableError(f"{self.sheet.where} is empty. Fill it in, or remove it.")
        plain = None if self.file.is_workbook else read_plain(self.file)
        return plain or find_long(self.sheet) or Matrix(self.sheet)

    @property
    def is_empty(self) -> bool:
        """Whether it is a worksheet with nothing on it."""
        try:
            return self.file.is_workbook and not self.sheet.rows
        except TableError:
            return False

    @property
    def holds_table(self) -> bool:
        """Whether it lists some sectors both ways."""
        return not isinstance(self.layout, Matrix) or self.layout.sectors > 0

    def grids(self, wanted: Sequence[str] = ()) -> list[Grid]:
        """Its tables, dated by the sheet's name, the file's name or the sheet's own text."""
        found = self.layout
        if isinstance(found, Long):
            grids = found.grids(wanted, self.met)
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
    if len(visible) == 1 and not OWN_NAME.fullmatch(strict_key(visible[0].name)):
        visible[0].name = file.name.stem
    return pages
