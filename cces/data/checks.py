"""What a table must satisfy before it is a description of an economy."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cces.data.labels import listing
from cces.data.table import Table
from cces.errors import TableError

TOLERANCE = 0.005
BALANCE_COLUMNS = ["sector", "row_total", "column_total", "gap", "relative_gap"]


def totals(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Each sector's row total (its sales) and column total (its costs)."""
    flows = table.flows.to_numpy()
    return flows[:-2].sum(axis=1) + table.final_demand.to_numpy().sum(axis=1), flows.sum(axis=0)


def largest_gap(table: Table) -> list[object]:
    """The `BALANCE_COLUMNS` of the sector whose row and column differ most for its size."""
    sales, costs = totals(table)
    size = np.maximum(np.abs(sales), np.abs(costs))
    relative = np.divide(np.abs(sales - costs), size, out=np.zeros_like(size), where=size > 0)
    i = int(relative.argmax())
    return [table.flows.columns[i], sales[i], costs[i], sales[i] - costs[i], relative[i]]


def rounding_step(values: np.ndarray) -> float:
    """The last decimal place in use: 1 for whole numbers, 0.1 for tenths, 0 beyond six places."""
    values = values[values != 0]
    for places in range(7):
        if np.allclose(values, values.round(places), rtol=1e-13, atol=0):
            return 10.0**-places
    return 0.0


def excess(sales: np.ndarray, costs: np.ndarray, step: float) -> np.ndarray:
    """Each gap over the largest that passes: `TOLERANCE`, or four s.d. of summed rounding."""
    rounding = 4 * step * np.sqrt((2 * len(costs) + 3) / 12)
    allowed = np.maximum(TOLERANCE * np.abs(costs), max(rounding, 1e-12 * np.abs(costs).max()))
    return np.divide(np.abs(sales - costs), allowed, out=np.zeros_like(costs), where=allowed > 0)


def require_balance(table: Table, where: str) -> None:
    """Refuse rows and columns that differ by more than rounding explains."""
    sales, costs = totals(table)
    if excess(sales, costs, 0.0).max() <= 1:
        return
    flows, final = table.flows.to_numpy(), table.final_demand.to_numpy()
    step = min(rounding_step(flows), rounding_step(final))
    gaps = excess(sales, costs, step)
    if gaps.max() <= 1:
        return
    worst = [
        f"{table.flows.columns[i]} (row {sales[i]:,.8g}, column {costs[i]:,.8g})"
        for i in np.argsort(-gaps)[: (gaps > 1).sum()]
    ]
    swap = flows[:-2].sum(axis=0) - flows[:-2].sum(axis=1)
    advice = (
        "They would balance with the block of sectors transposed: rows sell and columns buy."
        if excess(sales + swap, costs - swap, step).max() <= 1
        else "Look for a mistyped cell or for missing value added or final demand (imports are "
        "negative in other), or remove the column other to make it the residual."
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
    """The sectors that nobody makes or buys at any date. Any other lack of output is refused."""
    idle = pd.DataFrame({date: table.output == 0 for date, table in tables.items()})
    for date, table in tables.items():
        empty = idle.index[idle[date]]
        sold = table.flows.loc[empty].any(axis=1) | table.final_demand.loc[empty].any(axis=1)
        if sold.any():
            raise TableError(
                f"{where[date]}: no output in {listing(empty[sold])}, though it is bought (imports "
                "only?). Its price needs a column of costs: merge it with a similar sector."
            )
        if len(empty) == len(idle):
            raise TableError(f"{where[date]}: no sector has any output. Fill in the table.")
        if len(passing := empty[~idle.loc[empty].all(axis=1)]):
            raise TableError(
                f"{where[date]}: no output in {listing(passing)}, which has output at another "
                "date. Merge it with a similar sector, or leave this date out."
            )
    return list(idle.index[idle.all(axis=1)])


def require_primary_inputs(table: Table, where: str) -> None:
    """Refuse sectors that pay no labour or capital, even through their suppliers."""
    buys = table.flows.to_numpy() > 0
    reached = newly = buys[-2:].any(axis=0)
    while newly.any():
        newly = buys[:-2][newly].any(axis=0) & ~reached
        reached = reached | newly
    if not reached.all():
        raise TableError(
            f"{where}: no primary input is reached by {listing(table.flows.columns[~reached])}. "
            "They buy only from each other and pay no labor or capital, so nothing fixes their "
            "prices. Give them their value added, or merge them with another sector."
        )
