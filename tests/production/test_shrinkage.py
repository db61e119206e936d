import numpy as np
import pytest
from economies import ces_tables

import cces
from cces.production import shrinkage


def nests(between, within, seed=0):
    rng, sectors = np.random.default_rng(seed), np.repeat(np.arange(100), 40)
    gamma = -1 + rng.normal(0, between, 100)[sectors] + rng.normal(0, within, 4000)
    gap = rng.normal(0, 0.3, 4000) * rng.random(4000)
    change = rng.normal(0, 0.2, 100)[sectors] + gamma * gap + 0.05 * rng.standard_t(3, 4000)
    return gamma, (change, gap, np.ones(4000), sectors)


def test_the_economy_wide_gamma_and_the_sector_spread_are_recovered():
    gamma, data = nests(0.2, 0.0)
    found = shrinkage.estimate(*data, cces.Design())
    assert found.economy_gamma == pytest.approx(-1, abs=0.06)
    # The pooled fit takes some of the spread for noise, so the choice may be one step low.
    assert found.sector_spread in (0.1, 0.2)
    assert found.nest_spread < 0.1
    assert shrinkage.estimate(*nests(0.0, 0.0)[1], cces.Design()).sector_spread == 0
    assert np.std(found.gamma - gamma) < np.std(gamma) / 2**0.5  # half the variance is explained


def test_a_nest_keeps_its_own_slope_only_if_its_price_moved():
    gamma, data = nests(0.0, 0.4)
    found = shrinkage.estimate(*data, cces.Design(sector_spread=0))
    moved, still = np.abs(data[1]) > 0.3, np.abs(data[1]) < 0.003
    assert np.corrcoef(found.gamma[moved], gamma[moved])[0, 1] > 0.7
    assert found.gamma[still] == pytest.approx(found.economy_gamma, abs=0.03)


@pytest.mark.parametrize(("gamma", "expected"), [(-0.7, -0.7), (0.4, 0.4), (1.5, 1.0)])
def test_noise_free_tables_give_their_gamma_up_to_concavity(gamma, expected):
    economy = cces.calibrate(ces_tables(gamma), (2000, 2005), "regularized")
    assert economy.nests.gamma.to_numpy() == pytest.approx(expected, abs=1e-6)


def test_a_fit_that_has_not_settled_says_so(brazil, monkeypatch):
    monkeypatch.setattr(shrinkage, "MOST_ROUNDS", 3)
    with pytest.warns(cces.CcesWarning, match="still moving"):
        cces.calibrate(brazil, method="regularized")
