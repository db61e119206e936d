"""The representative household: a CES price index over goods, and the estimate of its lambda."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import logsumexp

from cces import arguments
from cces.arrays import Floats
from cces.data.table import Table
from cces.economy.model import Economy
from cces.errors import CalibrationError, CcesWarning
from cces.production import nest

INSTRUMENTS = ["tfp_growth", "tfp_ratio"]
#: Three first-stage coefficients, and two degrees of freedom for the tests.
FEWEST_GOODS = 5
SUPPLY_LAMBDA = "Supply it instead: cces.Welfare(economy, household=LAMBDA), or --lam LAMBDA."


@dataclass(frozen=True, eq=False, repr=False)
class Household:
    """The estimate of lambda, which is 1 less the household's elasticity of substitution.

    Attributes
    ----------
    lam, std_error, nobs
        The slope, its standard error, and the number of goods.
    diagnostics
        Statistic, p-value, distribution and null hypothesis of five tests.
    data
        The regression's variables and weights, by good.
    result
        The linearmodels result.
    """

    lam: float
    std_error: float
    nobs: int
    diagnostics: pd.DataFrame
    data: pd.DataFrame
    result: Any

    @property
    def constant(self) -> float:
        """The intercept."""
        return float(self.result.params["constant"])

    @property
    def effective_nobs(self) -> float:
        """Kish's effective sample size, the number of equal weights that are as informative."""
        return float(self.data.weight.sum() ** 2 / (self.data.weight**2).sum())

    def leave_one_out(self) -> pd.Series:
        """Lambda without each good in turn."""
        found = {good: _fit(self.data.drop(good)).params["price"] for good in self.data.index}
        return pd.Series(found, name="lambda")

    def __repr__(self) -> str:
        return f"Household(lambda {self.lam:z.3f}, s.e. {self.std_error:.3f}, {self.nobs} goods)"


def budget_shares(table: Table) -> pd.Series:
    """The household's expenditure shares. A negative entry, such as scrap sold, counts as 0."""
    spending = table.final_demand["household"].clip(lower=0)
    if not spending.any():
        raise CalibrationError("The household buys nothing. Fill in the tables' household column.")
    return spending / spending.sum()


def log_price_index(log_prices: Floats, shares: Floats, lam: float) -> Floats:
    """``ln psi = ln(sum of share * p**lambda) / lambda``, for each column of `log_prices`."""
    power = nest.nonzero(np.array(lam))
    x = power * log_prices[shares > 0]
    if np.abs(x).max() > 1:
        return logsumexp(x, axis=0, b=shares[shares > 0, None]) / power
    return np.log1p(shares[shares > 0] @ np.expm1(x)) / power


def regression_data(economy: Economy) -> pd.DataFrame:
    """Log changes in share and price, instruments and weights, for goods bought in both states.

    The weight is ``1 / nu**2``, where ``nu**2 = 1 / b_0**2 + 1 / b_1**2``.
    """
    old, new = (budget_shares(table) for table in economy.states.tables)
    goods = old.index[(old > 0) & (new > 0) & old.index.isin(economy.sectors)]
    old, new, growth = old[goods], new[goods], economy.tfp_growth[goods]
    columns = {
        "share": np.log(new / old),
        "price": -np.log(economy.states.tables[0].prices[goods]),
        "tfp_growth": growth,
        "tfp_ratio": np.exp(growth),
        "weight": 1 / (old**-2 + new**-2),
    }
    return pd.DataFrame(columns)


def estimate_household(
    economy: Economy, *, weighted: bool = True, robust: bool = False
) -> Household:
    """Estimate lambda by two-stage least squares across goods.

    The change in each good's log budget share is regressed on the change in its log price. The
    sector's TFP growth and the exponential of that growth are the instruments.

    Parameters
    ----------
    weighted
        Weight each good by the precision of its log share, as the paper does.
    robust
        Make the standard error and the first-stage test robust to heteroskedasticity.
    """
    data = regression_data(economy)
    if len(data) < FEWEST_GOODS:
        raise CalibrationError(
            f"The household buys only {len(data)} goods in both states, and estimating lambda "
            f"takes {FEWEST_GOODS}. {SUPPLY_LAMBDA}"
        )
    if not weighted:
        data["weight"] = 1.0
    if data[["price", "tfp_growth"]].std().min() < nest.SMALLEST_MOVE:
        raise CalibrationError(
            "Prices, or productivity, move alike for all goods, which leaves lambda "
            f"undetermined. {SUPPLY_LAMBDA}"
        )
    try:
        result = _fit(data, robust)
        diagnostics = _diagnostics(result)
    except (ValueError, ZeroDivisionError, np.linalg.LinAlgError) as error:
        raise CalibrationError(f"Lambda cannot be estimated: {error} {SUPPLY_LAMBDA}") from error
    lam = arguments.finite(result.params["price"], "The estimate of lambda")
    return Household(lam, float(result.std_errors["price"]), len(data), diagnostics, data, result)


def _fit(data: pd.DataFrame, robust: bool = False) -> Any:
    from linearmodels.iv import IV2SLS

    constant = pd.Series(1.0, data.index, name="constant")
    model = IV2SLS(data.share, constant, data.price, data[INSTRUMENTS], weights=data.weight)
    return model.fit(cov_type="robust" if robust else "unadjusted", debiased=True)


def _diagnostics(result: Any) -> pd.DataFrame:
    valid, exogenous = "all instruments are valid", "price is exogenous"
    nulls = {"First-stage F": "instruments are irrelevant", "Sargan": valid, "Basmann": valid}
    nulls |= {"Durbin": exogenous, "Wu-Hausman": exogenous}
    if result.resids.abs().max() < 1e-10:
        message = "The household's shares fit exactly, so the tests of lambda are undefined (NaN)."
        warnings.warn(message, CcesWarning, stacklevel=3)
        rows = [(np.nan, np.nan, "")] * len(nulls)
    else:
        tests = result.sargan, result.basmann, result.durbin(), result.wu_hausman()
        rows = [tuple(result.first_stage.diagnostics.loc["price", ["f.stat", "f.pval", "f.dist"]])]
        rows += [(test.stat, test.pval, test.dist_name) for test in tests]
    table = pd.DataFrame(rows, list(nulls), ["statistic", "p_value", "distribution"])
    return table.assign(null=list(nulls.values()))
