"""The three rental prices, against the volumes and productivity that EUKLEMS itself measures."""

import numpy as np
import pandas as pd
import pytest

import cces
from cces.data.sources.download import obtain
from cces.data.sources.klems import RENTALS
from cces.data.sources.pinned import pinned

FACTORS = ["labor", "capital"]


@pytest.fixture(scope="module")
def source(japan):
    """The whole economy's growth accounts, read apart from the library's parser."""
    [file] = pinned("japan", "JP_growth")
    names = ["VA_CP", "VA_Q", "LAB", "CAP", "LAB_QI", "CAP_QI"]
    sheets = pd.read_excel(obtain(file), names, engine="calamine")
    totals = {name: x[x["nace_r2_code"] == "TOT"].iloc[0] for name, x in sheets.items()}
    return pd.DataFrame(totals).filter(regex=r"^\d", axis=0).astype(float)


@pytest.fixture(scope="module", params=["japan", "japan_wiod"])
def readings(request):
    name = request.param
    request.getfixturevalue(name)
    return {rental: cces.load(name, rental=rental) for rental in RENTALS}


def dates_of(tables):
    return tables.default_dates or tables.dates


def incomes(tables):
    return pd.DataFrame({d: tables[d].flows.loc[FACTORS].sum(axis=1) for d in dates_of(tables)}).T


def volume_gaps(tables, source):
    """For each factor, the largest gap in log growth between implied and measured volume."""
    prices = pd.DataFrame({d: tables[d].prices[FACTORS] for d in dates_of(tables)}).T
    measured = source.loc[prices.index, ["LAB_QI", "CAP_QI"]].to_numpy()
    return np.log(incomes(tables) / prices / measured).diff().abs().max()


def growth(series):
    return np.log(series.iloc[1:].mean() / series.iloc[:2].mean())


def tfp_gap(tables, source):
    """Domar-weighted TFP growth, less the residual of the national accounts."""
    accounts, later = source.loc[dates_of(tables)], tables.mean(dates_of(tables)[1:])
    share = (accounts["LAB"] / accounts["VA_CP"]).mean()
    inputs = share * growth(accounts["LAB_QI"]) + (1 - share) * growth(accounts["CAP_QI"])
    domar = later.output / later.flows.loc[FACTORS].sum().sum()
    return domar @ cces.calibrate(tables).tfp_growth - (growth(accounts["VA_Q"]) - inputs)


def test_only_the_rental_price_differs(readings):
    first, *others = (tables[2005] for tables in readings.values())
    for other in others:
        assert other.flows.equals(first.flows)
        assert first.prices.index[other.prices != first.prices].tolist() == ["capital"]


def test_each_rental_price_is_its_payment_over_the_measured_volume(readings, source):
    payments = {
        "income": incomes(readings["income"])["capital"],
        "national_accounts": source["VA_CP"] - source["LAB"],
        "user_cost": source["CAP"],
    }
    for rental, tables in readings.items():
        price = payments[rental] / source["CAP_QI"]
        assert tables[2005].prices["capital"] == pytest.approx(price["2005"] / price["2011"])


def test_implied_volumes_against_the_measured_ones(readings, source):
    gaps = {rental: volume_gaps(tables, source) for rental, tables in readings.items()}
    assert gaps["income"]["capital"] < 1e-12
    assert gaps["national_accounts"]["capital"] < 0.1 < gaps["user_cost"]["capital"]
    assert gaps["income"]["labor"] < 0.05


def test_tfp_against_the_national_accounts(readings, source):
    """The data page reports these gaps. None is small, and the user cost's is the largest."""
    gaps = {rental: abs(tfp_gap(tables, source)) for rental, tables in readings.items()}
    assert max(gaps["income"], gaps["national_accounts"]) < 0.05 < gaps["user_cost"]


def test_two_readings_of_tfp_differ_by_the_tables_extra_capital_income(japan, source):
    income, accounts = incomes(japan), source.loc[japan.dates]
    extra = growth(income["capital"]) - growth(accounts["VA_CP"] - accounts["LAB"])
    share = income["capital"].sum() / income.sum().sum()
    other = cces.load("japan", rental="national_accounts")
    assert tfp_gap(japan, source) - tfp_gap(other, source) == pytest.approx(share * extra, rel=0.05)
