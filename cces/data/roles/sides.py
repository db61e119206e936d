"""The rows and the columns of one table while they are given their roles."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import numpy as np

from cces.data import checks, labels
from cces.data.cells import parse
from cces.data.roles.grid import Grid, Line
from cces.data.roles.sums import SAMPLE, Sums
from cces.data.roles.vocabulary import Concept
from cces.data.table import FACTORS

ROLES = {
    "row": [*FACTORS[::-1], "imports"],
    "column": ["household", "investment", "exports", "imports", "other"],
}
#: Beyond this, the square of an amount may not fit in a float.
HUGE = 1e100
LEFT_OUT = ["total", "ignore"]
#: The role of a row that holds the imports of each column's product, not those that it uses.
SUPPLY = "imports by product"


@dataclass(eq=False)
class Entry:
    """A line and what is known of it. `role` is empty until it is placed.

    A sector has the role ``"sector"``, a `key` that its row and column share, and the `code` under
    which it goes into the tables. `fixed` says that the user or the format's own word set the role.
    """

    index: int
    line: Line
    role: str = ""
    why: str = ""
    key: str = ""
    code: str = ""
    concept: Concept | None = None
    fixed: bool = False
    imported: bool = False

    @property
    def kind(self) -> str:
        """Its entry in the vocabulary, or else its role."""
        return self.concept.name if self.concept else self.role

    @property
    def name(self) -> str:
        """The first of its texts that is not its label."""
        return next((x for x in self.line.texts if x != self.line.label), "")

    @property
    def called_total(self) -> bool:
        """Whether one of its texts reads as a total."""
        return any(map(labels.is_total, [self.line.code, *self.line.texts]))

    def set(self, role: str, why: str) -> None:
        """Give it a role, for a reason that `cces check` shows."""
        self.role, self.why = role, why

    def __str__(self) -> str:
        place = self.line.place
        return self.line.label if place in ("", self.line.label) else f"{self.line.label} ({place})"


class Side:
    """The rows, or the columns. Either way, ``values[i]`` holds the cells of entry ``i``."""

    across: "Side"

    def __init__(self, axis: str, lines: list[Line], values: np.ndarray) -> None:
        self.axis, self.values = axis, values
        self.entries = [Entry(i, line, imported=line.imported) for i, line in enumerate(lines)]
        self.step = 0.0

    def having(self, *roles: str) -> list[Entry]:
        """The entries with one of the `roles`; ``""`` for those not yet placed."""
        return [entry for entry in self.entries if entry.role in roles]

    def placed(self) -> list[Entry]:
        """The entries that go into the tables and are not sectors."""
        return self.having(*ROLES[self.axis])

    def sums(self) -> Sums:
        """The lines, in the cells where they cross a sector: the corner follows no one rule."""
        return Sums(self.values, indices(self.across.having("sector")), self.step)


def indices(entries: Iterable[Entry]) -> list[int]:
    """Where the entries are."""
    return [entry.index for entry in entries]


@dataclass(frozen=True)
class Options:
    """What the user chose, how labels are `spelled` across dates, and which are `priced`."""

    tolerance: float
    zero_missing: bool
    spelled: Callable[[str], str]
    priced: Collection[str]


class Draft:
    """A grid's numbers, with zeros for blanks and text, and its two `Side` objects."""

    def __init__(self, grid: Grid, options: Options) -> None:
        self.grid, self.options = grid, options
        self.where, self.tolerance = grid.where, options.tolerance
        self.values, self.unread = parse(grid.cells)
        self.blank = np.isnan(self.values) & ~self.unread
        self.infinite = np.argwhere((self.values > HUGE) | (self.values < -HUGE))
        self.values[np.isnan(self.values)] = self.values[tuple(self.infinite.T)] = 0.0
        self.rows = Side("row", grid.rows, self.values)
        self.columns = Side("column", grid.columns, self.values.T)
        self.rows.across, self.columns.across = self.columns, self.rows
        self.sides = (self.rows, self.columns)
        self.notices: list[str] = []
        self.changes: list[tuple] = []

    def find_step(self) -> None:
        """Note the last decimal place of the block of sectors."""
        rows = indices(self.rows.having("sector"))
        block = np.ix_(rows[:: len(rows) // SAMPLE + 1], indices(self.columns.having("sector")))
        self.rows.step = self.columns.step = checks.rounding_step(self.values[block])

    def accounts(self) -> tuple[list[str], np.ndarray, np.ndarray]:
        """The sectors' keys, their sales and their costs, by the lines placed so far."""
        keys = list(dict.fromkeys(x.key for side in self.sides for x in side.having("sector")))
        place, totals = {key: i for i, key in enumerate(keys)}, []
        for side in self.sides:
            sectors = side.having("sector")
            parts = indices(side.across.having("sector") + side.across.placed())
            sums = side.across.sums().total(parts)
            totals.append(np.bincount([place[x.key] for x in sectors], sums, len(keys)))
        imports = self.imports()
        return keys, totals[0] - [imports.get(key, 0.0) for key in keys], totals[1]

    def imports(self) -> dict[str, float]:
        """Imports by sector, where no column gives them but a block does, or a row of `SUPPLY`."""
        rows, columns = self.sides
        found: dict[str, float] = {}
        if columns.sums().total(indices(columns.having("imports"))).any():
            return found
        uses = indices(columns.having("sector") + columns.placed())
        block = [x for x in rows.having("sector") if x.imported]
        amounts = [(x, self.values[x.index, uses].sum()) for x in block]
        if not block and rows.having(SUPPLY):
            supply = rows.sums().total(indices(rows.having(SUPPLY)))
            amounts = list(zip(columns.having("sector"), supply, strict=True))
        for entry, amount in amounts:
            found[entry.key] = found.get(entry.key, 0.0) + amount
        return found

    def imbalances(self, tolerance: float = 1e-6) -> np.ndarray:
        """Which sectors' sales and costs differ by more than `tolerance` and rounding."""
        _, sales, costs = self.accounts()
        return checks.excess(sales, costs, self.rows.step, tolerance * abs(costs)) > 1
