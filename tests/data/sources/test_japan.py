"""The Japan data set: its bundled files, and the tables built from the real workbooks."""

import shutil
import warnings

import pandas as pd
import pytest

from cces.data.sources import japan as module
from cces.data.sources.download import obtain
from cces.data.sources.japan import available, load_japan
from cces.data.sources.pinned import pinned


def bundled(name):
    return pd.read_csv(module.FILES / name, dtype=str)


@pytest.fixture(scope="module")
def workbooks(japan):
    return {source.file: obtain(source) for source in pinned("japan", ("check", "JP_"))}


@pytest.fixture
def copies(workbooks, tmp_path, monkeypatch):
    """The workbooks in a private data folder, and their parsed form in a private cache."""
    (tmp_path / "japan").mkdir()
    for name, path in workbooks.items():
        shutil.copyfile(path, tmp_path / "japan" / name)
    monkeypatch.setenv("CCES_DATA", str(tmp_path))
    monkeypatch.setenv("CCES_CACHE", str(tmp_path / "cache"))
    return tmp_path / "japan"


def test_every_sector_has_a_short_name_of_its_own():
    names = bundled("names.csv")
    assert names["sector"].tolist() == bundled("sectors.csv")["sector"].tolist()
    assert names["name"].nunique() == 372
    assert all(name.isascii() and len(name) <= 30 for name in names["name"])


def test_the_concordance_reaches_every_sector_in_every_year():
    concordance = bundled("concordance.csv")
    assert not concordance.duplicated(["year", "axis", "code"]).any()
    reached = [set(group) for _, group in concordance.groupby(["year", "axis"])["sector"]]
    assert reached == [set(bundled("sectors.csv")["sector"])] * 6


def test_labels(japan):
    assert (japan.title, japan.unit) == ("Japan", "billion yen")
    assert japan.dates == ["2005", "2011", "2015"]
    assert len(japan.sectors) == 372
    assert japan.names["061101"] == "Coal, oil and gas"
    edges = japan.classes[["062909", "111101", "419109", "461100"]]
    assert edges.tolist() == ["primary", "secondary", "secondary", "tertiary"]


@pytest.mark.parametrize(
    ("year", "total"), [("2005", 972_014.632), ("2011", 939_674.856), ("2015", 1_017_818.388)]
)
def test_output_before_cleaning_is_the_published_total(japan, year, total):
    table = module.uncleaned()[year].to_numpy()
    costs, sales = table[:, :372].sum(axis=0), table[:372].sum(axis=1)
    assert costs.sum() == pytest.approx(total, abs=1e-6)
    assert sales == pytest.approx(costs, abs=1e-6)


def test_rice_agrees_with_the_workbooks_cells(japan, workbooks):
    import openpyxl

    book = openpyxl.load_workbook(workbooks["check_japan_2011_basic_std.xlsx"], read_only=True)
    rice = {row[0]: row[1] for row in book["Value_data"].values}
    book.close()
    costs = japan[2011].flows["011101"]
    assert costs["011101"] == pytest.approx(rice["0111011"] + rice["0111012"])
    assert costs["labor"] == pytest.approx(rice["wage"] + rice["ssce"] + rice["othp"])
    assert costs.sum() == pytest.approx(rice["Total"])


def test_trade_agrees_with_the_workbooks_columns(japan, workbooks):
    path = workbooks["check_japan_2015_basic_std.xlsx"]
    cells = pd.read_excel(path, "Value_data", header=2, index_col=0, engine="calamine")
    totals = cells.drop(index="Total").sum()
    assert japan[2015].exports.sum() == pytest.approx(totals[["expo", "expd"]].sum())
    assert japan[2015].imports.sum() == pytest.approx(-totals.filter(regex="^im").sum())
    assert japan[2015].imports.idxmax() == "061101"


def test_prices_agree_with_their_sources(workbooks):
    def growth(file, sheet, industry):
        row = (
            pd.read_excel(workbooks[file], sheet, engine="openpyxl")
            .set_index("nace_r2_code")
            .loc[industry]
        )
        return row["2005"] / row["2011"]

    japan = load_japan("user_cost")
    earlier, later = (japan[year].prices / japan[2011].prices for year in (2005, 2015))
    assert earlier["011101"] == pytest.approx(growth("JP_national_accounts.xlsx", "GO_PI", "A"))
    assert later["011101"] == pytest.approx(1.020143)
    for factor, sheet in [("labor", "LAB"), ("capital", "CAP")]:
        pay, volume = (
            growth("JP_growth_accounts_basic.xlsx", name, "TOT") for name in (sheet, f"{sheet}_QI")
        )
        assert earlier[factor] == pytest.approx(pay / volume)


def test_a_cached_load_is_silent_and_parses_nothing(japan, copies, monkeypatch, capfd):
    load_japan()
    monkeypatch.setattr(pd, "read_excel", lambda *_, **__: pytest.fail("parsed again"))
    with warnings.catch_warnings(action="error"):
        assert available()
        again = load_japan()
    assert capfd.readouterr() == ("", "")
    pd.testing.assert_frame_equal(again[2015].flows, japan[2015].flows, check_exact=True)


def test_a_missing_workbook_is_noticed(copies):
    (copies / "JP_national_accounts.xlsx").unlink()
    assert not available()
