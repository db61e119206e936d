"""The paper's method, written fairly: dense, vectorised over sectors, one draw at a time."""

import numpy as np

from cces import ces


class PlainFeedback:
    """Built from an economy's public `alpha`, `gamma` and `order`, at factor prices of 1."""

    def __init__(self, economy):
        nested = ["capital", *economy.order]
        self.rows = [economy.inputs.index(name) for name in nested]
        self.alpha = np.ascontiguousarray(economy.alpha.loc[nested])
        self.gamma = ces.nonzero(np.ascontiguousarray(economy.gamma.loc[nested]))
        self.cores = [np.flatnonzero(alpha == 1) for alpha in self.alpha]
        self.alpha = np.where(self.alpha == 1, 0.0, self.alpha)

    def log_cost(self, log_prices):
        inputs = np.append(log_prices, [0.0, 0.0])
        compound = np.zeros(len(log_prices))
        for row, alpha, gamma, cores in zip(
            self.rows, self.alpha, self.gamma, self.cores, strict=True
        ):
            compound += ces.log_gain(inputs[row] - compound, alpha, gamma)
            if len(cores):
                compound[cores] = inputs[row]
        return compound

    def solve(self, log_productivity, tolerance, max_sweeps=5000):
        log_prices = np.zeros(len(log_productivity))
        for sweep in range(1, max_sweeps + 1):
            before, log_prices = log_prices, self.log_cost(log_prices) - log_productivity
            if np.abs(log_prices - before).max() <= tolerance:
                return log_prices, sweep
        raise AssertionError("the plain feedback did not converge")
