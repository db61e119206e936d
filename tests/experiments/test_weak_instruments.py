import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from cces.experiments.weak_instruments import anderson_rubin

GROUPS = np.arange(240) // 4


def sample(seed, strength, invalid=0.0, shared=False):
    """A slope of 1 on an endogenous regressor. If `shared`, goods come in identical fours."""
    rng = np.random.default_rng(seed)
    draws = rng.normal(size=(240, 4))[GROUPS if shared else slice(None)]
    z, error = draws[:, :2], draws[:, 2]
    x = strength * z.sum(axis=1) + 0.9 * error + 0.4 * draws[:, 3]
    return x + error + invalid * (z[:, 0] - z[:, 1]), x, z, rng.uniform(0.8, 1.2, 240)


@pytest.mark.parametrize("strength", [0.02, 0.1, 1])
@pytest.mark.parametrize("seed", range(3))
def test_the_set_is_what_a_search_with_another_program_finds(seed, strength):
    y, x, z, weight = data = sample(seed, strength)
    plain, clustered = anderson_rubin(*data, 0.9), anderson_rubin(*data, 0.9, GROUPS)
    for slope in np.tan(np.linspace(-1.56, 1.56, 41)):
        u = y - slope * x
        assert (slope in plain) == (sm.WLS(u, sm.add_constant(z), weight).fit().f_pvalue > 0.1)
        centred = [sm.WLS(v, np.ones(240), weight).fit().wresid for v in (u, *z.T)]
        scores = (centred[0] * centred[1:]).T.reshape(60, 4, 2).sum(axis=1)
        statistic = 60 - sm.OLS(np.ones(60), scores).fit().ssr
        assert (slope in clustered) == (stats.chi2.sf(statistic, 2) > 0.1)


def test_coverage_survives_weak_instruments_and_needs_clusters_when_errors_are_shared():
    def coverage(groups, shared):
        samples = (sample(seed, 0.02, shared=shared) for seed in range(300))
        return np.mean([1 in anderson_rubin(*data, 0.95, groups) for data in samples])

    assert coverage(None, False) == pytest.approx(0.95, abs=0.03)
    assert coverage(GROUPS, True) == pytest.approx(0.95, abs=0.03)
    assert coverage(None, True) < 0.7


def test_the_set_can_be_empty_or_unbounded():
    rejected = anderson_rubin(*sample(0, 1, invalid=1), 0.95)
    assert (rejected.empty, str(rejected), 1 in rejected) == (True, "empty", False)
    useless = anderson_rubin(*sample(0, 0), 0.999)
    assert (useless.bounded, str(useless)) == (False, "every value")
    assert anderson_rubin(*sample(0, 1), 0.95).bounded
