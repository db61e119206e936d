"""What a table must satisfy before it is a description of an economy."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cces.data.labels import listing
from cces.data.table import Table
from cces.data.trade import net_exports
from cces.errors import TableError

TOLERANCE = 0.005
BALANCE_COLUMNS = ["sector", "row_total", "column_total", "gap", "relative_gap", "tested"]
UNTESTED = ["", 0.0, 0.0, 0.0, 0.0, False]


def totals(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Each good's row total (its sales) and column total (its costs; 0 if it is not made)."""
    flows = table.flows.to_numpy()
    sales = flows[:-2].sum(axis=1) + table.final_demand.to_numpy().sum(axis=1)
    return sales, np.pad(flows.sum(axis=0), (0, len(table.imported)))


def _sizes(table: Table, costs: np.ndarray) -> np.ndarray:
    """What a good's gap is measured against: its output or, if it has none, its imports."""
    imports = np.maximum(table.imports, -table.final_demand["other"])
    return np.where(costs != 0, np.abs(costs), imports)


def largest_gap(table: Table) -> list[object]:
    """The `BALANCE_COLUMNS` of the sector whose row and column differ most for its size."""
    sales, costs = totals(table)
    size = np.maximum(np.abs(sales), _sizes(table, costs))
    relative = np.divide(np.abs(sales - costs), size, out=np.zeros_like(size), where=size > 0)
    i = int(relative.argmax())
    return [table.flows.index[i], sales[i], costs[i], sales[i] - costs[i], relative[i], True]


def rounding_step(values: np.ndarray) -> float:
    """The last decimal place in use: 1 for whole numbers, 0.1 for tenths, 0 beyond six places."""
    values = values[values != 0]
    for places in range(7):
        if np.allclose(values, values.round(places), rtol=1e-13, atol=0):
            return 10.0**-places
    return 0.0


def excess(
    sales: np.ndarray, costs: np.ndarray, step: float, allowed: np.ndarray | None = None
) -> np.ndarray:
    """Each gap over the largest that passes: `allowed`, or four s.d. of summed rounding.

    By default `TOLERANCE` of the costs is allowed.
    """
    rounding = 4 * step * np.sqrt((2 * len(costs) + 3) / 12)
    allowed = TOLERANCE * np.abs(costs) if allowed is None else allowed
    allowed = np.maximum(allowed, max(rounding, 1e-12 * np.abs(costs).max(initial=0.0)))
    return np.divide(np.abs(sales - costs), allowed, out=np.zeros(len(costs)), where=allowed > 0)


def require_balance(table: Table, where: str, tolerance: float = TOLERANCE) -> None:
    """Refuse rows and columns that differ by more than `tolerance`, or than rounding explains."""
    sales, costs = totals(table)
    sizes = _sizes(table, costs)
    if excess(sales, costs, 0.0, tolerance * sizes).max() <= 1:
        return
    # Value added and final demand are often split by shares, which adds decimals.
    block = table.flows.to_numpy()[:-2]
    step = rounding_step(block if block.any() else table.flows.to_numpy())
    gaps = excess(sales, costs, step, tolerance * sizes)
    if gaps.max() <= 1:
        return
    bad = np.argsort(-gaps)[: (gaps > 1).sum()]
    worst = [f"{table.flows.index[i]} (row {sales[i]:,.8g}, column {costs[i]:,.8g})" for i in bad]
    swap = np.pad(block.sum(axis=0), (0, len(table.imported))) - block.sum(axis=1)
    advice = "Look for a mistyped cell, or for missing value added, final demand or imports."
    if excess(sales + swap, costs - swap, step, tolerance * sizes).max() <= 1:
        advice = "They would balance with the block of sectors transposed: rows sell, columns buy."
    elif excess(sales - net_exports(table).to_numpy(), costs, step, tolerance * sizes).max() <= 1:
        advice = "It seems that other already includes exports less imports. Take them out of it."
    elif not costs[bad].any():
        advice = "Fill in the column or, for a good that is only imported, give its imports."
    elif (np.abs(sales - costs) < 0.99 * sizes)[bad].all():
        enough = np.ceil(1000 * (np.abs(sales - costs)[bad] / sizes[bad]).max()) / 1000
        advice += (
            f" If the source itself is out of balance, accept it with tolerance={enough:g} "
            f"(--tolerance {enough:g}): the gaps then go to other, and are recorded."
        )
    raise TableError(f"{where}: rows and columns do not balance: {listing(worst, 5)}. {advice}")


def require_costs(table: Table, where: str) -> None:
    """Refuse what cleaning has no rule for: negative wages, and costs that sum to 0 or less."""
    labor = table.flows.loc["labor"]
    if (labor < 0).any():
        raise TableError(
            f"{where}: labor is negative in {listing(labor.index[labor < 0])}. Correct the "
            "sign, or move subsidies and losses to the row capital."
        )
    void = (table.output <= 0) & table.flows.to_numpy().any(axis=0)
    if void.any():
        raise TableError(
            f"{where}: the costs of {listing(void.index[void])} sum to zero or less, which leaves "
            "no output. Correct the negative cells, or merge the sector with a similar one."
        )


def idle_sectors(tables: Mapping[str, Table], where: Mapping[str, str]) -> list[str]:
    """The sectors that nobody makes or buys at any date."""
    return [
        x for x in unmade_goods(tables, where) if not any(_bought(t, x) for t in tables.values())
    ]


def _bought(table: Table, good: str) -> bool:
    parts = [table.flows, table.final_demand, table.trade]
    return any(part.loc[good].any() for part in parts if part is not None)


def unmade_goods(tables: Mapping[str, Table], where: Mapping[str, str]) -> list[str]:
    """The goods without output at any date. Output at some dates only is refused."""
    idle = pd.DataFrame({date: table.output == 0 for date, table in tables.items()})
    for date in tables:
        if idle[date].all():
            raise TableError(f"{where[date]}: no sector has any output. Fill in the table.")
        if len(passing := idle.index[idle[date] & ~idle.all(axis=1)]):
            raise TableError(
                f"{where[date]}: no output in {listing(passing)}, which has output at another "
                "date, so its costs cannot be compared. Leave this date out, or merge it with a "
                "similar sector by giving that sector's code as its role: the line "
                f"'{passing[0]},CODE' in roles.csv, or roles={{{passing[0]!r}: 'CODE'}}."
            )
    return list(idle.index[idle.all(axis=1)])


def require_primary_inputs(table: Table, where: str) -> None:
    """Refuse sectors that pay no labour, capital or imports, even through their suppliers."""
    buys = table.flows.to_numpy() > 0
    n = buys.shape[1]
    reached = newly = buys[n:].any(axis=0)
    while newly.any():
        newly = buys[:n][newly].any(axis=0) & ~reached
        reached = reached | newly
    if not reached.all():
        raise TableError(
            f"{where}: no primary input is reached by {listing(table.flows.columns[~reached])}. "
            "They buy only from each other and pay no labor or capital, so nothing fixes their "
            "prices. Give them their value added, or merge them with another sector."
        )
