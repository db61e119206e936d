import json

import numpy as np
import pandas as pd
import pytest
from economies import random_tables
from open_economies import awkward, one_table

import cces
from cces.cli import main

OIL = ("--import-price", "oil=+50%")
GAIN = ("--productivity", "s0=+30%")


@pytest.fixture
def ask(capsys, tmp_path, monkeypatch):
    """Run the command. Returns its status, and its output and errors on one line each."""
    monkeypatch.chdir(tmp_path)
    awkward().save("mine")

    def run(*args):
        status = main(["counterfactual", *args])
        return status, *(" ".join(text.split()) for text in capsys.readouterr())

    return run


def test_the_report_holds_the_librarys_answer_and_its_shocks_can_be_read_again(ask, tmp_path):
    shocks = (*OIL, "--tariff", "steel=25%", "--productivity", "services=-2%")
    status, out, err = ask("mine", *shocks, "--out", "out")
    assert status == 0
    assert "'steel' is taken to mean b (Steel bars)" in err
    for words in ("the method nested", "Cobb-Douglas", "Leontief", "retaliates", "fully employed"):
        assert words in out

    logs = {"services": np.log(0.98)}, {"oil": np.log(1.5)}
    expected = cces.counterfactual(cces.nested(awkward()), *logs, {"b": 0.25})
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["economy"]["consumption"] == pytest.approx(expected.consumption)
    assert f"consumption falls by {100 * (1 - expected.consumption):.3g}%" in summary["findings"][0]
    sectors = pd.read_csv(tmp_path / "out" / "tables" / "sectors.csv", index_col=0)
    np.testing.assert_allclose(sectors.drop(columns="name"), expected.sectors)
    page = (tmp_path / "out" / "report.html").read_text()
    assert page.count('src="data:image/png') == page.count("src=") == 3
    assert page.index("real GDP") < page.index("<h2>")

    again = ask("mine", "--shocks", "out/tables/shocks.csv")[1]
    assert again[again.index("real GDP") :] in out


@pytest.fixture
def series(ask):
    tables = random_tables(0, dates=range(2000, 2007))
    tables.save("series")
    return tables


def test_the_history_is_used_up_to_the_date_and_gives_an_interval(ask, series):
    status, out, _ = ask("series", *GAIN, "--dates", "2005", "--draws", "5")
    economy = cces.calibrate(series, series.dates[:6], "regularized")
    band = cces.interval(
        economy, lambda e: cces.counterfactual(e, {"s0": np.log(1.3)}).equivalent_variation, 5
    )
    assert status == 0
    assert "regularized on 6 tables" in out
    assert "Equivalent variation " + " ".join(f"{x:.3f}" for x in band.table.iloc[0]) in out


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "for 2006. Elasticities are calibrated by the method regularized on 7 tables"),
        (["--dates", "2000", "2003", "2006"], "for the mean of 2003 and 2006."),
        (["--dates", "2002"], "regularized on 2 tables, 2001 to 2002"),
        (["--dates", "2000"], "the method nested"),
        (["--materials", "0.1"], "0.1 among goods"),
        (["--method", "concave", "--dates", "2004"], "for 2004."),
    ],
)
def test_the_output_says_which_table_and_method(ask, series, options, words):
    assert words in ask("series", *GAIN, *options)[1]


def test_a_first_order_value_far_from_the_answer_is_remarked_on(ask):
    assert "is far from" in ask("mine", "--tariff", "all=200%")[1]
    assert "is far from" not in ask("mine", "--tariff", "all=1%")[1]


@pytest.mark.parametrize("capital", [20, 200])
def test_a_factor_that_earns_almost_nothing_is_remarked_on(ask, capital):
    flows = [[0, 0], [0, 0], [100 * capital] * 2, [100 * (1000 - capital)] * 2]
    one_table(flows, [[100_000], [100_000]], ["a", "b"]).save("thin")
    out = ask("thin", "--productivity", "all=+1%")[1]
    assert ("Capital earns only 2.0% of value added" in out) == (capital == 20)
    assert "Equivalent variation 2,000 2,000 2,000" in out


def test_a_rival_without_an_equilibrium_does_not_stop_the_answer(ask):
    one_table([[0, 0], [0, 0], [30, 20], [20, 30]], [[50], [50]], ["a", "b"]).save("rigid")
    status, out, err = ask("rigid", "--productivity", "a=+70%", "--lam", "0.5", "--out", "out")
    assert status == 0
    assert "no equilibrium value under Leontief" in out
    assert "Leontief economy: No equilibrium" in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "Give a shock"),
        (["--tariff", "a=25"], "with the %"),
        (["--productivity", "oil=5%"], "no sector 'oil'"),
        (["--productivity", "all=-90%"], "No equilibrium"),
        ([*OIL, "--method", "regularized"], "cces.nested"),
        ([*OIL, "--method", "regularized", "--factors", "1"], "for --method nested"),
        ([*OIL, "--draws", "1"], "--draws"),
    ],
)
def test_a_mistake_is_explained_and_nothing_is_written(ask, tmp_path, options, message):
    status, _, err = ask("mine", *options, "--out", "out")
    assert (status, message in err) == (1, True)
    assert not (tmp_path / "out").exists()
