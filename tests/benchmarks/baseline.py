"""The paper's method: plain feedback, one draw at a time, dense and vectorised over sectors."""

import numpy as np

from cces.production import nest


class PlainFeedback:
    """Built from an economy's public `alpha`, `gamma` and `order`, at factor prices of 1.

    A nest is the usual stable formula: log1p and expm1, log-sum-exp for a large exponent, and the
    Cobb-Douglas limit at 0. Whatever does not depend on prices is computed beforehand.
    """

    def __init__(self, economy):
        nested = ["capital", *economy.order]
        self.rows = [economy.inputs.index(name) for name in nested]
        alpha, gamma = (np.ascontiguousarray(x.loc[nested]) for x in (economy.alpha, economy.gamma))
        self.cores = [np.flatnonzero(row == 1) for row in alpha]
        self.alpha, self.gamma = np.where(alpha == 1, 0.0, alpha), gamma
        self.flat, self.divisor = gamma == 0, nest.nonzero(gamma)

    def gain(self, n, gap):
        alpha, x = self.alpha[n], self.gamma[n] * gap
        large = np.abs(x) > 30
        value = np.log1p(alpha * np.expm1(np.where(large, 0.0, x)))
        if large.any():
            value[large] = np.logaddexp(np.log(alpha[large]) + x[large], np.log1p(-alpha[large]))
        return np.where(self.flat[n], alpha * gap, value / self.divisor[n])

    def log_cost(self, log_prices):
        inputs, compound = np.append(log_prices, [0.0, 0.0]), np.zeros(len(log_prices))
        for n, (row, cores) in enumerate(zip(self.rows, self.cores, strict=True)):
            compound += self.gain(n, inputs[row] - compound)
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


class TunedFeedback(PlainFeedback):
    """The same with the library's own branch-free nest, which leaves only the solvers to differ."""

    def gain(self, n, gap):
        return nest.log_gain(gap, self.alpha[n], self.divisor[n], out=gap)
