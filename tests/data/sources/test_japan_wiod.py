"""Japan in WIOD, against the file's own cells and the yen totals of the national accounts."""

import csv

import pytest

from cces.data.sources import klems
from cces.data.sources.download import obtain
from cces.data.sources.japan_wiod import DOLLARS_PER_YEN, FILE
from cces.data.sources.pinned import pinned


@pytest.fixture(scope="module")
def cell(japan_wiod):
    """A cell of 2011, in billion yen."""
    with obtain(pinned("japan", FILE)[0]).open(encoding="utf-8-sig") as file:
        rows = [row for row in csv.DictReader(file, delimiter=";") if row["Year"] == "2011"]
    rows = {(row["Origin"], row["Code"]): row for row in rows}
    return lambda *at: int(rows[at[:2]][at[2]].replace(" ", "")) / 1000 / DOLLARS_PER_YEN["2011"]


def test_labels(japan_wiod):
    assert japan_wiod.dates == [str(year) for year in range(2000, 2012)]
    assert japan_wiod.default_dates == ["2000", "2005", "2011"]
    assert japan_wiod.names.nunique() == len(japan_wiod.sectors) == 37
    assert japan_wiod.classes[["B", "F", "D"]].tolist() == ["primary", "secondary", "tertiary"]


def test_cells_are_the_files(japan_wiod, cell):
    table, blocks = japan_wiod[2011], ("Domestic", "Imports")
    assert table.flows.loc["B", "C19"] == pytest.approx(sum(cell(x, "B", "C19") for x in blocks))
    household = sum(cell(x, "C26", "CONS_h") for x in blocks)
    assert table.final_demand.loc["C26", "household"] == pytest.approx(household)
    farms = ("A01", "A02", "A03")
    assert table.output["A"] == pytest.approx(sum(cell("TOT", "GO", x) for x in farms))
    assert table.exports["A"] == pytest.approx(sum(cell("Domestic", x, "EXP") for x in farms))


def test_imports_close_the_rows(japan_wiod):
    assert japan_wiod.balance["relative_gap"].max() < 1e-3
    assert japan_wiod[2011].imports.idxmax() == "B"


def test_every_exchange_rate_brings_value_added_near_the_national_accounts(japan_wiod):
    official = klems.accounts()["VA_CP"].loc["TOT"] / 1000
    ratios = [japan_wiod[d].flows.iloc[-2:].sum().sum() / official[d] for d in japan_wiod]
    assert min(ratios) > 0.9
    assert max(ratios) - min(ratios) < 0.03
