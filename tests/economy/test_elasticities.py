import mpmath
import numpy as np
import pandas as pd
import pytest
from economies import ces_tables, power_cost, random_tables

import cces


@pytest.mark.parametrize("seed", range(4))
def test_closed_forms_match_finite_differences(seed):
    economy = cces.calibrate(random_tables(seed, n=5, density=0.8))
    prices = pd.Series(np.exp(np.random.default_rng(seed).normal(0, 0.05, 7)), economy.inputs)
    allen, morishima = (f(economy, "s1", prices) for f in (cces.allen_uzawa, cces.morishima))
    inputs, n = list(allen.index), len(allen)
    params = [x.loc[inputs[1:], "s1"].map(mpmath.mpf) for x in (economy.alpha, economy.gamma)]
    with mpmath.workdps(50):
        p = [mpmath.mpf(x) for x in prices[inputs]]

        def slope(*rows):
            orders = [rows.count(k) for k in range(n)]
            return mpmath.diff(lambda *q: power_cost(q, *params), p, orders)

        for i, j in np.ndindex(n, n):
            expected = slope() * slope(i, j) / (slope(i) * slope(j))
            assert allen.iloc[i, j] == pytest.approx(float(expected), rel=1e-8)
            expected = p[j] * (slope(i, j) / slope(i) - slope(j, j) / slope(j))
            assert morishima.iloc[i, j] == pytest.approx(float(expected), rel=1e-8, abs=1e-12)


def test_one_gamma_gives_one_elasticity():
    economy = cces.calibrate(ces_tables(-0.7), (2000, 2005))
    for matrix in (cces.allen_uzawa(economy, "s3"), cces.morishima(economy, "s3")):
        assert matrix.to_numpy()[~np.eye(14, dtype=bool)] == pytest.approx(1.7, abs=1e-8)


def test_concavity_agrees_with_the_eigenvalues_of_the_hessian():
    economy = cces.calibrate(random_tables(3, n=20, density=0.1, drift=0.05))
    table = cces.concavity(economy)
    assert 0 < table.concave.sum() < 20
    for sector in economy.sectors:
        allen = cces.allen_uzawa(economy, sector)
        s = economy.states[1].shares[sector][allen.index].to_numpy()
        assert (np.linalg.eigvalsh(allen * np.outer(s, s)).max() < 1e-10) == table.concave[sector]


def test_vanishing_shares_warn_and_never_give_nan():
    economy = cces.calibrate(random_tables(0, moves=1e-5))
    prices = pd.Series(np.linspace(0.5, 2, 10), economy.inputs)
    with pytest.warns(cces.CcesWarning, match="vanish"):
        assert not cces.allen_uzawa(economy, "s1", prices).isna().any().any()
    assert np.isfinite(cces.morishima(economy, "s1", prices)).all().all()
