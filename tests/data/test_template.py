import pytest

from cces.data import load, write_template


@pytest.mark.parametrize("name", ["example", "example.xlsx"])
@pytest.mark.filterwarnings("error")
def test_the_template_is_a_clean_growing_economy(tmp_path, name):
    write_template(tmp_path / name)
    tables = load(tmp_path / name)
    assert (len(tables.sectors), len(tables.dates)) == (8, 3) and "made-up" in tables.title
    assert tables.adjustments.empty and not tables.balance["gap"].any()
    capital = []
    for table in (tables[date] for date in tables.dates):
        assert (table.final_demand["household"] > 0).all()
        assert table.final_demand["investment"].sum() > 0
        capital.append(table.flows.loc["capital"].sum() / table.prices["capital"])
    assert capital == sorted(capital)
