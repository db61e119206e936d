import numpy as np
import pytest

from cces.production import least_squares


@pytest.mark.parametrize("gamma", [[0.5, -2, 3, 1], [0, 1e-5, -1e-9, 2], [60, -80, 0.1, 5]])
def test_the_jacobian_matches_finite_differences(gamma):
    rng = np.random.default_rng(0)
    data = rng.normal(size=(6, 4)), rng.normal(0, 0.3, (6, 5))
    params = np.concatenate([[0.3, -2, 4, -0.5], gamma])
    columns = [
        (least_squares.residuals(params + h, *data) - least_squares.residuals(params - h, *data))
        / 2e-6
        for h in 1e-6 * np.eye(8)
    ]
    assert least_squares.jacobian(params, *data) == pytest.approx(np.transpose(columns), abs=1e-7)


def test_a_fit_that_is_cut_short_says_so():
    rng = np.random.default_rng(0)
    data = rng.normal(size=(6, 4)), rng.normal(0, 0.3, (6, 5))
    assert not least_squares.joint(*data, max_evaluations=2).converged
