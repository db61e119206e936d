"""The input-output model at new prices: the output and the labour that a final demand calls for.

Arrays are sectors by cases, in money. Each case has its own cost shares S. Only a case whose
network has moved too far for the reference inverse gets its own factorisation.
"""

import numpy as np

from cces.arrays import Floats
from cces.economy.model import Economy
from cces.economy.propagation import propagate

#: The error allowed, as a share of total output. A standard shock is worth 1e-6 of it.
ACCURACY = 1e-14


def _input_prices(economy: Economy, log_prices: Floats) -> Floats:
    primary = economy.cascades.layout.shape[0] - len(log_prices)
    return np.pad(log_prices, ((0, primary), (0, 0)))


def gross_output(
    economy: Economy, log_prices: Floats, demand: Floats, budget_shares: Floats
) -> tuple[Floats, Floats]:
    """Outputs and the wage bill, when all wages are spent in `budget_shares` on top of `demand`.

    Solves ``y = S y + budget_shares * (labour shares @ y) + demand``.
    """
    cascades, n = economy.cascades, len(log_prices)
    prices, normal = _input_prices(economy, log_prices), economy.states.tables[1].output.to_numpy()
    purchases = cascades.purchases(prices)

    def induced(output: Floats) -> Floats:
        bought = purchases(output)
        return bought[:n] + budget_shares * bought[-1]

    # The reference inverse, with the round of wages and spending added by Sherman and Morrison.
    content, typical = economy.inverse @ cascades.reference_shares[-1], budget_shares.mean(axis=1)
    inverse = np.outer(typical @ economy.inverse, content / (1 - content @ typical))
    inverse += economy.inverse.T

    start, accuracy = np.repeat(normal[:, None], log_prices.shape[1], 1), ACCURACY * normal.sum()
    change, moved = propagate(induced, inverse, induced(start) + demand - start, accuracy, 0)
    output, far = start + change, np.flatnonzero(~(moved <= accuracy))
    for case, shares in zip(far, cascades.shares(prices[:, far]), strict=True):
        closed = shares[:n] + np.outer(budget_shares[:, case], shares[-1])
        output[:, case] = np.linalg.solve(np.eye(n) - closed, demand[:, case])
    return output, purchases(output)[-1]


def labor_content(economy: Economy, log_prices: Floats) -> Floats:
    """Wages paid, directly and upstream, for one money unit of each good.

    Solves ``content = S' content + labour share``.
    """
    n, cases = len(log_prices), economy.cascades.shares(_input_prices(economy, log_prices))
    return np.column_stack([np.linalg.solve(np.eye(n) - s[:n].T, s[-1]) for s in cases])
