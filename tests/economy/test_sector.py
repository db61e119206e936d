import numpy as np
import pandas as pd
import pytest
from economies import power_cost, power_shares
from scipy import stats
from scipy.special import expit

import cces

ALPHA, GAMMA, INPUTS = [0.4, 0.3, 0.2], [0.6, -1.5, 2.0], ["labor", "capital", "a", "b"]


def series(dates, noise=0.0, seed=0):
    rng = np.random.default_rng(seed)
    prices = np.exp(rng.normal(0, 0.4, (dates, 4)))
    prices[-1] = 1.0
    shares = np.array([power_shares(row, ALPHA, GAMMA) for row in prices])
    shares *= np.exp(rng.normal(0, noise, shares.shape))
    return pd.DataFrame(shares, columns=INPUTS), pd.DataFrame(prices, columns=INPUTS)


@pytest.mark.parametrize("method", ["stagewise", "joint"])
@pytest.mark.parametrize(("dates", "noise", "bound"), [(6, 0, 1e-10), (400, 0.03, 0.02)])
def test_known_parameters_are_recovered(method, dates, noise, bound):
    params = cces.fit_cascade(*series(dates, noise), method).params
    assert params.alpha.tolist() == pytest.approx(ALPHA, abs=bound)
    assert params.gamma.tolist() == pytest.approx(GAMMA, abs=bound)


@pytest.mark.parametrize("seed", range(8))
def test_joint_improves_on_stagewise(seed):
    data = series(7, 0.3, seed)
    joint = cces.fit_cascade(*data, "joint")
    assert joint.converged
    assert joint.ssr < cces.fit_cascade(*data, "stagewise").ssr


@pytest.mark.parametrize("method", ["stagewise", "joint"])
def test_two_dates_give_the_two_point_estimator(method):
    data = series(2, 0.3)
    expected = cces.fit_cascade(*data, "two_point").params
    pd.testing.assert_frame_equal(cces.fit_cascade(*data, method).params, expected, rtol=1e-10)


def test_the_first_standard_error_is_that_of_a_simple_regression():
    shares, prices = series(30, 0.2)
    line = stats.linregress(
        np.log(prices.capital / prices.labor), np.log(shares.capital / shares.labor)
    )
    first = cces.fit_cascade(shares, prices).params.loc["capital"]
    assert (first.gamma, first.gamma_se) == pytest.approx((line.slope, line.stderr))
    assert first.alpha == pytest.approx(expit(line.intercept))


def test_the_index_is_exact_for_the_cascade_that_made_the_shares():
    shares, prices = series(2)
    expected = -np.log(power_cost(prices.iloc[0].to_numpy(), ALPHA, GAMMA))
    assert cces.sato_vartia(shares, prices) == pytest.approx(expected, abs=1e-14)


def test_prices_are_matched_by_label_and_may_have_any_base():
    shares, prices = series(6, 0.1)
    rebased = (prices * [100, 3, 7, 0.5]).iloc[::-1, ::-1]
    first, second = cces.fit_cascade(shares, prices), cces.fit_cascade(shares, rebased)
    pd.testing.assert_frame_equal(first.params, second.params)
    pd.testing.assert_frame_equal(first.shares(prices), second.shares(rebased).sort_index())


@pytest.mark.parametrize("method", ["stagewise", "joint"])
def test_a_still_price_is_reported(method):
    shares, prices = series(6, 0.1)
    with pytest.warns(cces.CcesWarning, match="capital does not move"):
        fit = cces.fit_cascade(shares, prices.assign(capital=prices.labor), method)
    assert fit.params.gamma["capital"] == 0


def test_bad_series_are_refused(brazil):
    shares, prices = series(4)
    with pytest.raises(cces.InputError, match="positive at every date: check a"):
        cces.fit_cascade(shares.assign(a=0.0), prices)
    with pytest.raises(cces.InputError, match="same dates"):
        cces.fit_cascade(shares, prices.iloc[1:])
    with pytest.raises(cces.InputError, match="two dates, not 4"):
        cces.fit_cascade(shares, prices, "two_point")
    with pytest.raises(cces.CalibrationError, match="lacks labour, capital or materials in 2012"):
        cces.three_inputs(brazil, "14")
