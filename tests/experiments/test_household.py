import numpy as np
import pytest
from economies import ces_tables, random_frames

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


def test_leave_one_out_matches_matrix_algebra(brazil_economy):
    household = cces.estimate_household(brazil_economy)
    data = household.data.drop("03").assign(one=1.0)
    y, x, z = (
        data[columns].mul(data.weight**0.5, axis=0).to_numpy()
        for columns in (["share"], ["price", "one"], ["tfp_growth", "tfp_ratio", "one"])
    )
    fitted = z @ np.linalg.lstsq(z, x)[0]
    assert household.leave_one_out()["03"] == pytest.approx(np.linalg.lstsq(fitted, y)[0][0, 0])
    assert cces.estimate_household(brazil_economy, weighted=False).effective_nobs == 51


def test_too_few_goods_leave_the_rest_working():
    frames, prices = random_frames(0)
    for table in frames.values():
        table.loc["s2":, "household"] = 0.0
    economy = cces.calibrate(cces.from_frames(frames, prices), method="regularized")
    with pytest.raises(cces.CalibrationError, match="only 2 goods.*Supply it"):
        cces.estimate_household(economy)
    assert np.isfinite(cces.Welfare(economy, 0.5).srop()).all()
