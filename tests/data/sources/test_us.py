"""The United States, against BEA's totals and the official productivity series."""

import numpy as np
import pytest

import cces
from cces.data.sources.us import production_account


def test_labels(us):
    assert (us.title, us.unit) == ("United States", "million dollars")
    assert us.dates == [str(year) for year in range(1997, 2021)]
    assert (len(us.sectors), us.imported, us.names["111CA"]) == (71, ["NCI"], "Farms")
    assert us.classes.value_counts().to_dict() == dict(primary=5, secondary=20, tertiary=46)


def test_totals_are_those_printed_in_the_workbooks(us):
    table = us[2017]
    assert table.output["111CA"] == pytest.approx(395_379, abs=5)
    assert table.flows.loc["labor", "111CA"] == 30_857
    assert table.flows.loc["NCI"].sum() == pytest.approx(140_778, abs=5)
    assert (table.exports["NCI"], table.imports["NCI"]) == (203_881, 259_091)
    assert table.output.sum() == pytest.approx(34_436_625, abs=30)


def test_tfp_growth_follows_the_official_series(us):
    """Closely, once each industry's own factor prices are allowed for."""
    official = {key: np.log(x["2017"] / x["2007"]) for key, x in production_account().items()}
    ours = cces.calibrate(us, (2007, 2017)).tfp_growth
    shares = (us[2007].shares + us[2017].shares) / 2
    common = np.log(us[2017].prices / us[2007].prices)
    own = ours + sum(shares.loc[x] * (official[x] - common[x]) for x in ("labor", "capital"))
    assert own.count() == 58
    assert 0.5 < ours.corr(official["tfp"]) < 0.9 < own.corr(official["tfp"])
