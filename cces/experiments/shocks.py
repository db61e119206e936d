"""One shock, followed through the CCES, Cobb-Douglas and Leontief economies side by side."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cces.arguments import Labelled
from cces.economy.model import Economy
from cces.errors import CalibrationError, EquilibriumError
from cces.experiments.household import Household, estimate_household
from cces.experiments.welfare import Welfare


@dataclass(frozen=True, eq=False, repr=False)
class ShockComparison:
    """The outcome of `compare_shock`. Each table has one column an economy that has an answer.

    Attributes
    ----------
    prices
        Price changes in percent, by sector.
    shares
        Changes in cost shares in percentage points, by (input, sector), largest first.
    welfare
        Benefit, cost and net benefit, in the table's money unit.
    notes
        Why a column is missing, for each one that is.
    """

    prices: pd.DataFrame
    shares: pd.DataFrame
    welfare: pd.DataFrame
    notes: list[str]

    def __repr__(self) -> str:
        return f"ShockComparison({', '.join(self.prices.columns)}; {len(self.notes)} notes)"


def compare_shock(
    economy: Economy,
    log_productivity: Labelled,
    household: Household | float | None = None,
    **welfare_options: Any,
) -> ShockComparison:
    """Prices, network and welfare after a shock, under three kinds of substitution.

    Without `household`, lambda is estimated. `welfare_options` go to `Welfare`.

    Raises
    ------
    EquilibriumError
        If `economy` itself has no equilibrium.
    """
    economies = {
        "cces": economy,
        "cobb_douglas": economy.cobb_douglas,
        "leontief": economy.leontief,
    }
    prices, shares, values, notes = {}, {}, {}, []
    for name, model in economies.items():
        try:
            state = model.solve(log_productivity)
        except EquilibriumError as error:
            if model is economy:
                raise
            notes.append(f"{name}: {error}")
            continue
        prices[name] = 100 * np.expm1(state.log_prices)
        shares[name] = 100 * (state.shares - economy.cascades.reference_shares).stack()
    for name in prices:
        try:
            household = estimate_household(economy) if household is None else household
            found = Welfare(economies[name], household, **welfare_options).assess(log_productivity)
            values[name] = {"benefit": found.benefit, "cost": found.cost, "net": found.net}
        except EquilibriumError as error:
            notes.append(f"No welfare under {name}: {error}")
        except CalibrationError as error:
            notes.append(f"No welfare: {error}")
            break
    changes = pd.DataFrame(shares).rename_axis(["input", "sector"])
    largest_first = np.argsort(-changes.abs().max(axis=1).round(9).to_numpy(), kind="stable")
    return ShockComparison(
        pd.DataFrame(prices), changes.iloc[largest_first], pd.DataFrame(values), notes
    )
