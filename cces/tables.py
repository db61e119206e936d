"""Input-output tables in memory: one date (`Table`) and a series of dates (`Tables`)."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from cces.errors import TableError

FACTORS = ["capital", "labor"]
FINAL_DEMAND = ["household", "investment", "other"]


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """One date's table, or the mean of several, in current prices. Rows sell and columns buy.

    Attributes
    ----------
    flows
        Purchases: (sectors, ``"capital"``, ``"labor"``) by sectors.
    final_demand
        Sectors by ``"household"``, ``"investment"``, ``"other"``.
    prices
        Price indices over the rows of ``flows``.
    """

    flows: pd.DataFrame
    final_demand: pd.DataFrame
    prices: pd.Series

    @property
    def output(self) -> pd.Series:
        """Each sector's output: the sum of its costs."""
        return self.flows.sum()

    @property
    def shares(self) -> pd.DataFrame:
        """Cost shares, labelled like ``flows``. Each column sums to 1."""
        return self.flows / self.output

    def __repr__(self) -> str:
        return f"Table({self.flows.shape[1]} sectors, output {self.output.sum():,.0f})"


class Tables:
    """Checked and cleaned tables of one economy at two or more dates."""

    def __init__(
        self,
        tables: Mapping[str, Table],
        *,
        names: pd.Series,
        classes: pd.Series,
        adjustments: pd.DataFrame,
        title: str,
        unit: str,
        default_dates: Sequence[str] | None = None,
    ) -> None:
        self._tables = dict(tables)
        self.names = names
        self.classes = classes
        self.adjustments = adjustments
        self.title = title
        self.unit = unit
        self.default_dates = None if default_dates is None else list(default_dates)

    @property
    def sectors(self) -> list[str]:
        """Sector codes, in the table's own order."""
        return list(self.names.index)

    @property
    def dates(self) -> list[str]:
        """Date labels, earliest first."""
        return list(self._tables)

    def __getitem__(self, date: int | str) -> Table:
        if str(date) not in self._tables:
            raise TableError(f"{self.title} has no date {date}. Its dates: {', '.join(self.dates)}.")
        table = self._tables[str(date)]
        return Table(table.flows.copy(), table.final_demand.copy(), table.prices.copy())

    def mean(self, dates: Iterable[int | str]) -> Table:
        """The mean of the tables at `dates`, flows and prices alike."""
        chosen = [self[date] for date in dates]
        return Table(
            sum(t.flows for t in chosen) / len(chosen),
            sum(t.final_demand for t in chosen) / len(chosen),
            sum(t.prices for t in chosen) / len(chosen),
        )

    def __repr__(self) -> str:
        return f"Tables({self.title}: {len(self.sectors)} sectors, dates {', '.join(self.dates)})"
