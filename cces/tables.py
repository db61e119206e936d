"""Input-output tables in memory: one date (`Table`) and a series of dates (`Tables`)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from cces.errors import InputError, TableError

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
        """Each sector's output, which is the sum of its costs."""
        return self.flows.sum()

    @property
    def shares(self) -> pd.DataFrame:
        """Cost shares, labelled like ``flows``. Each column sums to 1."""
        return self.flows / self.output

    def __repr__(self) -> str:
        return f"Table({self.flows.shape[1]} sectors, output {self.output.sum():,.0f})"


class Tables:
    """Checked and cleaned tables of one economy at two or more dates.

    Make them with ``load`` or ``from_frames``. ``tables[date]`` is a copy of one date's `Table`.

    Attributes
    ----------
    names, classes
        Each sector's name (by default its code) and its group in figures (by default ``"all"``).
    adjustments
        Every cell that cleaning changed: ``date``, ``row``, ``column``, ``before``, ``after``
        and ``reason``.
    balance
        For each date, the ``sector`` whose ``row_total`` and ``column_total`` differed most for
        its size before cleaning, with the ``gap`` (row less column) and the ``relative_gap``.
    title, unit
        What reports call the tables and their money unit.
    default_dates
        The dates to calibrate on when none are chosen, or ``None``.
    """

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
        balance: pd.DataFrame | None = None,
    ) -> None:
        self._tables = dict(tables)
        self.names = names
        self.classes = classes
        self.adjustments = adjustments
        self.balance = pd.DataFrame() if balance is None else balance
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

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __contains__(self, date: object) -> bool:
        return str(date) in self._tables

    def __getitem__(self, date: int | str) -> Table:
        if str(date) not in self._tables:
            raise TableError(f"No date {date} in {self.title}. Dates: {', '.join(self.dates)}.")
        table = self._tables[str(date)]
        return Table(table.flows.copy(), table.final_demand.copy(), table.prices.copy())

    def mean(self, dates: Iterable[int | str]) -> Table:
        """The mean of the tables at ``dates``, flows and prices alike."""
        chosen = [self[date] for date in dates]
        if not chosen:
            raise InputError(f"A mean needs at least one of the dates {', '.join(self.dates)}.")
        first, *rest = chosen
        return Table(
            sum((t.flows for t in rest), first.flows) / len(chosen),
            sum((t.final_demand for t in rest), first.final_demand) / len(chosen),
            sum((t.prices for t in rest), first.prices) / len(chosen),
        )

    def aggregate(
        self,
        concordance: pd.Series | Mapping[Any, Any],
        *,
        names: pd.Series | Mapping[Any, str] | None = None,
        base: int | str | None = None,
    ) -> "Tables":
        """Merge sectors into groups.

        Flows are summed. A group's price is its nominal output over its real output, the sum of
        its members' outputs in the prices of ``base``. Its class is the one with most of its
        output. ``adjustments`` and ``balance`` still describe the original sectors.

        Parameters
        ----------
        concordance
            The group of every sector, by sector code.
        names
            The groups' names, by group code.
        base
            The date whose prices measure real output; by default the last.

        Returns
        -------
        Tables
            New tables, with the groups in the order of their first members.
        """
        from cces.data.aggregate import aggregate

        return aggregate(self, concordance, names, base)

    def save(self, path: str | Path) -> None:
        """Write the tables so that ``load(path)`` returns them exactly.

        The files appear together or not at all. They replace an earlier save, but never a file
        that came from elsewhere or has been edited since.

        Parameters
        ----------
        path
            A folder for CSV files, or a workbook if it ends in ``.xlsx``.

        Raises
        ------
        InputError
            If other files are in the way, or the place cannot be written.
        """
        from cces.data.save import save

        save(self, path)

    def __repr__(self) -> str:
        return f"Tables({self.title}: {len(self.sectors)} sectors, dates {', '.join(self.dates)})"
