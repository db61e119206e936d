import mpmath
import numpy as np
import pytest

from cces.production import nest


@pytest.mark.parametrize("gamma", [-1e9, -1e6, -700, -3, -1e-9, 1e-13, 0.5, 1, 40, 1e6, 1e9])
def test_unit_cost_matches_mpmath(gamma):
    gaps, log_odds = np.meshgrid([-5, -0.3, -1e-7, 0, 1e-12, 1e-3, 2], [-40, -18, -1, 0, 3, 18, 40])
    ours = nest.log_unit_cost(gaps + 0.0, np.zeros_like(gaps), log_odds + 0.0, np.array(gamma))
    with mpmath.workdps(80):
        for got, gap, odds in zip(ours.flat, gaps.flat, log_odds.flat, strict=True):
            alpha, g = 1 / (1 + mpmath.exp(-int(odds))), mpmath.mpf(gamma)
            exact = mpmath.log(alpha * mpmath.exp(g * float(gap)) + 1 - alpha) / g
            assert abs(got - exact) <= 1e-15 * abs(gap) + 1e-60


def test_gamma_zero_is_the_geometric_mean():
    cost = nest.log_unit_cost(np.log([8.0]), np.log([1.0]), np.log([0.5]), np.zeros(1))
    assert np.exp(cost) == pytest.approx(2.0, rel=1e-15)


def test_a_still_price_leaves_gamma_at_zero():
    gamma = nest.two_point_gamma(np.array([0.3, 0.3, 0.3]), np.array([0.1, 1e-10, 0.0]))
    assert gamma == pytest.approx([3, 0, 0])
