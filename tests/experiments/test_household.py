import numpy as np
import pytest
import statsmodels.api as sm
from economies import ces_tables, random_frames
from linearmodels.iv import IV2SLS

import cces
from cces.experiments.household import log_price_index


@pytest.mark.parametrize("lam", [-1.3, 0, 0.5])
def test_a_known_lambda_is_recovered(lam):
    economy = cces.calibrate(ces_tables(0.3, lam), (2000, 2005))
    with pytest.warns(cces.CcesWarning, match="fit exactly"):
        assert cces.estimate_household(economy).lam == pytest.approx(lam, abs=1e-9)


@pytest.mark.parametrize("lam", [-30, -1, 0, 1e-12, 1.1])
def test_the_price_index_is_the_power_mean(lam):
    shares, prices = np.array([0.2, 0.0, 0.8]), np.array([0.5, 1e-30, 1.5])
    used = shares > 0
    expected = np.prod(prices**shares)
    if abs(lam) > 1e-9:
        expected = (shares[used] @ prices[used] ** lam) ** (1 / lam)
    assert np.exp(log_price_index(np.log(prices)[:, None], shares, lam)) == pytest.approx(expected)


def test_the_tests_obey_their_identities(brazil_economy):
    household = cces.estimate_household(brazil_economy)
    n, statistic = household.nobs, household.diagnostics.statistic
    for first, second in (("Sargan", "Basmann"), ("Durbin", "Wu-Hausman")):
        implied = statistic[first] * (n - 3) / (n - statistic[first])
        assert statistic[second] == pytest.approx(implied)


def test_leave_one_out_matches_linearmodels(brazil_economy):
    household = cces.estimate_household(brazil_economy)
    formula = "share ~ 1 + [price ~ tfp_growth + tfp_ratio]"
    for good, lam in household.leave_one_out().iloc[::10].items():
        data = household.data.drop(good)
        fitted = IV2SLS.from_formula(formula, data, weights=data.weight).fit()
        assert lam == pytest.approx(fitted.params["price"])
    assert cces.estimate_household(brazil_economy, weighted=False).effective_nobs == 51


def test_too_few_goods_leave_the_rest_working():
    frames, prices = random_frames(0)
    for table in frames.values():
        table.loc["s2":, "household"] = 0.0
    economy = cces.calibrate(cces.from_frames(frames, prices), method="regularized")
    with pytest.raises(cces.CalibrationError, match="only 2 goods.*Supply it"):
        cces.estimate_household(economy)
    assert np.isfinite(cces.Welfare(economy, 0.5).srop()).all()


@pytest.mark.parametrize(("robust", "errors"), [(False, "nonrobust"), (True, "HC1")])
def test_the_first_stage_is_an_f_test(brazil_economy, robust, errors):
    household = cces.estimate_household(brazil_economy, robust=robust)
    data, ours = household.data, household.diagnostics.loc["First-stage F"]
    instruments = sm.add_constant(data[["tfp_growth", "tfp_ratio"]])
    theirs = sm.WLS(data.price, instruments, data.weight).fit(cov_type=errors).f_test(np.eye(3)[1:])
    assert [ours.statistic, ours.p_value] == pytest.approx([theirs.fvalue, theirs.pvalue])
    assert ours.distribution == "F(2,48)"


def sharing_deflators(count):
    frames, prices = random_frames(1, n=30)
    prices.iloc[:30] = prices.iloc[np.arange(30) % count].to_numpy()
    return cces.calibrate(cces.from_frames(frames, prices))


def test_clustered_errors_match_the_sandwich_formula():
    household = cces.estimate_household(sharing_deflators(10))
    assert household.deflators.tolist() == 3 * household.deflators[:10].tolist()
    data = household.data.assign(one=1.0)
    y, x, z = (
        data[columns].mul(data.weight**0.5, axis=0).to_numpy()
        for columns in (["share"], ["price", "one"], ["tfp_growth", "tfp_ratio", "one"])
    )
    influence = np.linalg.pinv(z @ np.linalg.lstsq(z, x)[0])
    sums = (influence[0] * (y - x @ influence @ y)[:, 0]).reshape(3, 10).sum(axis=0)
    error = np.sqrt(sums @ sums * 10 / 9 * 29 / 28)
    assert household.clustered_std_error == pytest.approx(error)
    margins = 2.262157 * error * np.array([-1, 1])  # Student's t with 9 degrees of freedom
    assert household.interval(clustered=True) == pytest.approx(household.lam + margins)
    assert household.interval() == pytest.approx(household.result.conf_int().loc["price"].tolist())


def test_too_few_deflators_and_odd_levels_are_refused():
    economy = sharing_deflators(4)
    household = cces.estimate_household(economy)
    with pytest.raises(cces.CalibrationError, match="only 4 different price changes"):
        household.anderson_rubin(clustered=True)
    with pytest.raises(cces.InputError, match="between 0 and 1"):
        household.interval(95)
    assert cces.lambda_variants(economy).clustered_std_error.isna().all()


def test_the_ends_of_the_robust_set_are_where_the_f_test_rejects(brazil_economy):
    household = cces.estimate_household(brazil_economy)
    data, [ends] = household.data, household.anderson_rubin(0.99).intervals
    instruments = sm.add_constant(data[["tfp_growth", "tfp_ratio"]])
    fits = [sm.WLS(data.share - lam * data.price, instruments, data.weight).fit() for lam in ends]
    assert [fit.f_pvalue for fit in fits] == pytest.approx([0.01, 0.01])
