"""Decide which sheets of a source are tables, for which dates, and which go with them."""

import re
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from cces.data import labels
from cces.data.assembly import YEAR
from cces.data.formats import sidecars
from cces.data.formats.files import files_in
from cces.data.formats.long import Long
from cces.data.formats.pages import Page, pages_of
from cces.data.formats.sheets import Sheet
from cces.data.labels import listing, loose_key
from cces.data.roles.grid import Grid
from cces.data.roles.vocabulary import look_up
from cces.errors import CcesWarning, TableError

CONSTANT = re.compile(r"(.+?)[ _-](?:constant|previous)", re.IGNORECASE)
EXTRAS = ("prices", "about", "adjustments", "roles", "price_concordance")


class Contents:
    """The sheets of the file, folder or archive at `path`. `stack` closes what is opened."""

    def __init__(self, path: Path, encoding: str | None, stack: ExitStack) -> None:
        self.path, self.pages, self.unused = path, [], list[str]()
        self._failures: list[TableError] = []
        files = files_in(path, stack)
        for file in files:
            try:
                self.pages += pages_of(file, encoding, stack)
            except TableError as error:
                if len(files) == 1:
                    raise
                self._failures.append(error)
                self.unused.append(f"{file.name} (it cannot be read)")
        # A workbook beside CSV files is often their source, or another copy of them.
        text = [x for x in self.pages if not x.file.is_workbook]
        self._text = {_key(x) for x in text}
        self._has_text_tables = bool(self._text - set(EXTRAS))
        self.pages = [x for x in self.pages if x in text or _key(x) not in self._text]

    def extra(self, name: str) -> Sheet | None:
        """One of the `EXTRAS`. A worksheet that only shares its name is not it."""
        found = [x for x in self.pages if _key(x) == name]
        if self._has_text_tables:
            found = [x for x in found if loose_key(x.file.name.stem).replace(" ", "_") == name]
        test = {"about": sidecars.is_about, "adjustments": sidecars.is_record}.get(name)
        found = [x for x in found if x.sheet.rows]
        found = [x for x in found if not (test and x.file.is_workbook) or test(x.sheet)]
        labels.require_unique([name] * len(found), str(self.path), "file or sheet")
        return found[0].sheet if found else None

    def tables(
        self, dates: Sequence[str], wanted: Sequence[str]
    ) -> tuple[dict[str, Grid], dict[str, Grid]]:
        """The tables in current and in constant prices, by date.

        Sheets named as a year, or as one of `dates`, are the tables. Without any, every sheet is
        searched. `wanted` narrows the choice.
        """
        pages = [x for x in self.pages if _key(x) not in EXTRAS]
        known = {*map(loose_key, dates)}
        bases = {x.name: found[1] for x in pages if (found := CONSTANT.fullmatch(x.name.strip()))}
        known |= {
            loose_key(x)
            for x in bases.values()
            if YEAR.fullmatch(x) or loose_key(x) in map(_key, pages)
        }
        constant = [x for x in pages if loose_key(bases.get(x.name, "")) in known - {""}]
        pages, rest = self._narrowed([x for x in pages if x not in constant], wanted)
        named = [x for x in pages if loose_key(x.name) in known or self._is_year(x)]
        named = [x for x in named if not x.file.is_workbook] or [x for x in named if x.sheet.rows]
        if named and not (wanted and len(named) < len(pages)):
            labels.require_unique(
                [loose_key(x.name) for x in named + constant], str(self.path), "file or sheet"
            )
            current = {x.name: _only(x, rest) for x in named}
            self._leave_out([x for x in pages if x not in named], "not named as a date")
        else:
            current = self._search(pages, rest, bool(wanted))
        current = self._by_year(current, rest, pages)
        spelled = {loose_key(date): date for date in current}
        real = {spelled.get(loose_key(bases[x.name]), bases[x.name]): x for x in constant}
        if wanted:
            real = {date: x for date, x in real.items() if date in current}
        self.previous = any(x.name.lower().endswith("previous") for x in constant)
        real_grids = {date: _only(x, rest) for date, x in real.items()}
        for page in pages + constant:
            page.forget()
        return current, real_grids

    def _narrowed(self, pages: list[Page], wanted: Sequence[str]) -> tuple[list[Page], list[str]]:
        """The sheets asked for, and the requests that name neither a sheet nor a file."""
        by_file = [
            x for x in wanted if any(replace(p, name="", title="").answers_to(x) for p in pages)
        ]
        by_sheet = [x for x in wanted if x not in by_file and any(p.answers_to(x) for p in pages)]
        for names in (by_file, by_sheet):
            pages = [p for p in pages if not names or any(map(p.answers_to, names))]
        if by_sheet:
            pages = [replace(page, hidden=False) for page in pages]
        return pages, [x for x in wanted if x not in by_file + by_sheet]

    def _is_year(self, page: Page) -> bool:
        if not YEAR.fullmatch(page.name.strip()) or page.hidden:
            return False
        return not page.file.is_workbook or (not self._has_text_tables and self._holds_table(page))

    def _holds_table(self, page: Page) -> bool:
        try:
            return bool(not page.file.is_workbook or page.sheet.rows) and page.holds_table
        except TableError as error:
            self._failures.append(error)
            return False

    def _search(self, pages: list[Page], rest: list[str], asked: bool) -> dict[str, Grid]:
        """The tables on sheets that are not named as dates."""
        visible = [x for x in pages if not x.hidden]
        alone = len(visible) == 1 and (not visible[0].file.is_workbook or visible[0].sheet.rows)
        holding = visible if alone else [x for x in visible if self._holds_table(x)]
        found = [(page, grid) for page in holding for grid in page.grids(rest)]
        found = [x for x in found if _has_value_added(x[1])] or found
        if not found:
            raise self._nothing_found(pages)
        dates = [grid.date or page.name for page, grid in found]
        if len(set(dates)) < len(dates) and not asked and not all(_is_own(x) for _, x in found):
            names = list(dict.fromkeys(page.name for page, _ in found))
            raise TableError(
                f"{self.path} holds several tables for one date: {listing(names, 20)}. Choose the "
                "symmetric table of flows with the option sheet (--sheet NAME). A * in the name "
                "stands for any text."
            )
        if len(set(dates)) < len(dates):
            dates = [page.name for page, _ in found]
        labels.require_unique(list(map(loose_key, dates)), str(self.path), "date")
        used = [page for page, _ in found]
        self._leave_out(
            [x for x in visible if x not in used and not x.file.is_workbook], "no table"
        )
        self._leave_out(
            [x for x in holding if x not in used and x.file.is_workbook], "no value added"
        )
        return dict(zip(dates, (grid for _, grid in found), strict=True))

    def _by_year(
        self, grids: dict[str, Grid], rest: list[str], pages: list[Page]
    ) -> dict[str, Grid]:
        """The years asked for. A request that nothing met is refused."""
        long = [x for page in pages if isinstance(x := vars(page).get("layout"), Long)]
        unmet = [x for x in rest if x not in grids and all(x in y.unmet for y in long)]
        if unmet:
            held = dict.fromkeys([*(x.title or x.name for x in self.pages), *grids])
            raise TableError(
                f"{self.path} has no sheet {listing(unmet)}. It holds {listing(held, 40)}."
            )
        return {date: grids[date] for date in grids if date in rest} or grids

    def _nothing_found(self, pages: list[Page]) -> TableError:
        cause = f" {self._failures[0]}" if self._failures else ""
        return TableError(
            f"{self.path} has no table for any date; it holds "
            f"{listing([x.name for x in self.pages]) or 'no CSV file or workbook'}. A table lists "
            f"the same sectors as rows and as columns: `cces template DIR` writes one.{cause}"
        )

    def _leave_out(self, pages: list[Page], why: str) -> None:
        self.unused += [f"{x.name} ({why})" for x in pages if not x.hidden]

    def tell_unused(self) -> None:
        """Give one notice of all that was left out."""
        if self.unused:
            warnings.warn(
                f"{self.path}: left out {listing(self.unused)}.", CcesWarning, stacklevel=4
            )


def _key(page: Page) -> str:
    key = loose_key(page.name)
    return key.replace(" ", "_") if key.replace(" ", "_") in EXTRAS else key


def _only(page: Page, wanted: Sequence[str]) -> Grid:
    first, *others = page.grids(wanted)
    if others:
        raise TableError(f"{first.where} is named as one date, but holds several. Rename it.")
    return first


def _is_own(grid: Grid) -> bool:
    return {labels.strict_key(x.code) for x in grid.rows} >= {"labor", "capital"}


def _has_value_added(grid: Grid) -> bool:
    codes = {x.code for x in grid.columns}
    known = [look_up("row", x.code, x.texts) for x in grid.rows[-60:] if x.code not in codes - {""}]
    return _is_own(grid) or any(x and (x.role == "labor" or x.name == "value added") for x in known)
