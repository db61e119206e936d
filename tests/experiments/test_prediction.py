import numpy as np
import pytest
from economies import ces_tables, random_frames, random_tables

import cces


def test_the_two_naive_errors_match_their_definitions():
    tables = random_tables(0, dates=(2000, 2005, 2010))
    errors = cces.backtest(tables).loc["2000, 2005", "2010"]
    seen, unseen = tables[2005], tables[2010]
    inflated = seen.flows.mul(unseen.prices / seen.prices, axis=0)
    for name, shares in (("cobb_douglas", seen.shares), ("leontief", inflated / inflated.sum())):
        by_sector = (shares - unseen.shares).iloc[:-2].abs().sum()
        assert errors[name] == pytest.approx(by_sector @ unseen.output / unseen.output.sum())


def test_the_true_model_predicts_perfectly():
    errors = cces.backtest(ces_tables(-0.7)).iloc[0]
    assert errors[["restoring", "concave", "regularized"]].max() < 1e-7 < errors["cobb_douglas"]


def test_the_predicted_table_does_not_reach_the_calibration():
    frames, prices = random_frames(0, dates=(2000, 2005, 2010))
    other = frames | {2010: random_frames(1)[0][2000]}
    first, second = (
        cces.calibrate(cces.from_frames(x, prices), (2000, 2005), "regularized")
        for x in (frames, other)
    )
    assert first.gamma.equals(second.gamma)


@pytest.mark.parametrize("name", ["brazil", "japan"])
def test_regularized_is_within_five_percent_of_cobb_douglas(name, request):
    methods = ["cobb_douglas", "leontief", "restoring", "regularized"]
    errors = cces.backtest(request.getfixturevalue(name), methods)
    assert (errors.regularized < 1.05 * errors.cobb_douglas).all()
    assert errors.regularized.mean() < errors.leontief.mean()
    assert (errors.restoring > 3 * errors.cobb_douglas).all()


def test_windows_roll(brazil):
    errors = cces.backtest(brazil, "leontief", step=10)
    assert list(errors.index) == [("2000, 2010", "2020"), ("2001, 2011", "2021")]
    one = cces.backtest(brazil, "leontief", dates=(2001, 2011, 2021))
    assert np.array_equal(one, errors.tail(1))
    with pytest.raises(cces.InputError, match="needs 3 dates"):
        cces.backtest(random_tables(0))
