"""Tables from DataFrames."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from cces.data.assembly import YEAR, assemble
from cces.data.tables import Tables

__all__ = ["YEAR", "from_frames"]


def from_frames(
    tables: Mapping[Any, pd.DataFrame],
    prices: pd.DataFrame | None = None,
    *,
    constant_prices: Mapping[Any, pd.DataFrame] | None = None,
    names: pd.Series | Mapping[Any, str] | None = None,
    classes: pd.Series | Mapping[Any, str] | None = None,
    title: str = "your tables",
    unit: str = "money units",
    default_dates: Sequence[int | str] | None = None,
) -> Tables:
    """Check and clean input-output tables held in DataFrames.

    Rows and columns are matched by label. The frames passed in are left as they are.

    Parameters
    ----------
    tables
        For each date (``int`` or ``str``), a table in current prices. Its rows are the sectors,
        ``labor`` and ``capital``. Its columns are the sectors and, optionally, ``name``,
        ``class``, ``household``, ``investment`` and ``other``. Where ``other`` is absent it is
        the residual.
    prices
        Price indices on any base: (sectors, ``labor``, ``capital``) by dates.
    constant_prices
        For each date, the same table in the prices of one base year. A row that ``prices``
        lacks is then priced at its nominal total over its real total.
    names, classes
        Each sector's name, and its group in figures, by code. They take precedence over the
        columns ``name`` and ``class``.
    title, unit
        What reports call the tables and their money unit.
    default_dates
        The two or three dates to calibrate on when none are chosen.

    Returns
    -------
    Tables
        The cleaned tables, with every changed cell in ``adjustments``.

    Raises
    ------
    TableError
        If the tables cannot be used. The message names the date and the sector.
    """
    return assemble(
        Tables,
        tables,
        prices,
        constant_prices=constant_prices,
        names=names,
        classes=classes,
        title=title,
        unit=unit,
        default_dates=default_dates,
    )
