"""Choosing a built-in data set and its rental price."""

import pickle

import pytest

import cces
from cces.data.sources import catalog
from cces.errors import InputError, TableError


def test_tables_know_where_they_come_from(brazil):
    assert catalog.origin(brazil) == ("brazil", None)
    assert catalog.origin(pickle.loads(pickle.dumps(brazil))) == ("brazil", None)
    assert catalog.rentals(brazil) == ()


def test_the_same_tables_under_another_rental_price(japan_wiod):
    assert catalog.origin(japan_wiod) == ("japan_wiod", "income")
    assert catalog.rentals(japan_wiod) == catalog.RENTALS
    other = catalog.with_rental(japan_wiod, "user_cost")
    assert catalog.origin(other) == ("japan_wiod", "user_cost")
    assert other[2000].prices["capital"] != japan_wiod[2000].prices["capital"]


def test_aggregated_tables_are_no_longer_the_data_set(japan_wiod):
    merged = japan_wiod.aggregate(japan_wiod.classes)
    assert catalog.origin(merged) is None
    with pytest.raises(InputError, match="choice of rental"):
        catalog.with_rental(merged, "user_cost")


@pytest.mark.parametrize("name", ["brazil", "us"])
def test_other_data_have_one_rental_price(name):
    with pytest.raises(InputError, match=f"japan and japan_wiod offer .* That of {name}"):
        cces.load(name, rental="income")


@pytest.mark.parametrize("rental", ["cost", "", 1.0, ["income"]])
def test_an_unknown_rental_price(rental):
    with pytest.raises(InputError, match="income, national_accounts, user_cost"):
        cces.load("japan", rental=rental)


def test_an_unknown_data_set():
    with pytest.raises(InputError, match="no built-in data set 'peru'"):
        catalog.available("peru")


@pytest.mark.parametrize("name", ["japan", "japan_wiod", "us"])
def test_without_the_files(name, tmp_path, monkeypatch):
    monkeypatch.setenv("CCES_DATA", str(tmp_path))
    monkeypatch.setenv("CCES_CACHE", str(tmp_path))
    assert not catalog.available(name)
    with pytest.raises(TableError, match="is not in .* CCES_OFFLINE"):
        cces.load(name)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", catalog.NAMES)
def test_every_data_set_loads_silently_and_has_trade(name, request, capfd):
    request.getfixturevalue(name)
    tables = cces.load(name)
    assert capfd.readouterr() == ("", "")
    assert tables.balance["tested"].all()
    for table in (tables[date] for date in tables):
        assert (table.trade >= 0).all(axis=None)
        assert (table.trade.sum() / table.output.sum()).between(0.03, 0.15).all()
