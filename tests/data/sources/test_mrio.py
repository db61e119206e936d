"""pymrio systems, against a table written by hand and pymrio's own coefficients."""

import numpy as np
import pandas as pd
import pytest

from cces.data.sources.mrio import from_pymrio
from cces.errors import InputError, TableError

pymrio = pytest.importorskip("pymrio")

NAMED = dict(labor="wages", capital=["surplus", "taxes"], household="homes", investment="firms")
PAIRS = [("north", "farm"), ("south", "mill")]
CODES = ["north/farm", "south/mill"]
PRICES = pd.DataFrame({2000: 1.0, 2010: [1.1, 1.2, 1.3, 1.4]}, [*CODES, "labor", "capital"])


def system(scale=1.0, pairs=PAIRS):
    sectors = pd.MultiIndex.from_tuples(pairs, names=["region", "sector"])
    buyers = pd.MultiIndex.from_product([["north", "south"], ["homes", "firms", "state"]])
    final = pd.DataFrame([[40, 0, 1, 5, 0, 4], [30, 20, 10, 60, 30, 0]], sectors, buyers)
    pay = pd.DataFrame([[40, 70], [25, 50], [5, 10]], ["wages", "surplus", "taxes"], sectors)
    return pymrio.IOSystem(
        Z=pd.DataFrame([[10, 40], [20, 30]], sectors, sectors) * scale,
        Y=final * scale,
        unit=pd.DataFrame({"unit": "shells"}, sectors),
        factor_inputs={"name": "value added", "F": pay * scale},
    )


@pytest.fixture
def systems():
    return {2000: system(), 2010: system(2.0)}


def test_the_table_by_hand(systems):
    tables = from_pymrio(systems, PRICES, **NAMED, title="Toy")
    assert (tables.sectors, tables.title, tables.unit) == (CODES, "Toy", "shells")
    assert tables[2000].flows.to_numpy().tolist() == [[10, 40], [20, 30], [30, 60], [40, 70]]
    assert tables[2000].final_demand.to_numpy().tolist() == [[45, 0, 5], [90, 50, 10]]
    assert systems[2000].A is None
    assert systems[2000].Z.equals(system().Z)


def test_pymrios_example_keeps_its_coefficients():
    example = pymrio.load_test().calc_all()
    rest = example.x.iloc[:, 0] - example.Z.sum()
    example.factor_inputs.F = pd.DataFrame({"wages": 0.6 * rest, "surplus": 0.4 * rest}).T
    prices = pd.DataFrame({1: 1.0, 2: 1.1}, [*example.Z.index, "labor", "capital"])
    tables = from_pymrio(
        {1: example, 2: example},
        prices,
        labor="wages",
        capital="surplus",
        household="Final consumption expenditure by households",
        investment="Gross fixed capital formation",
    )
    assert (tables.sectors[0], tables.unit) == ("reg1/food", "Mill USD")
    np.testing.assert_allclose(tables[1].shares.iloc[:48], example.A, rtol=1e-12)


def test_labels_are_matched_in_any_order(systems):
    expected = from_pymrio(systems, PRICES, **NAMED)[2010]
    later = systems[2010]
    later.Y, later.factor_inputs.F = later.Y.iloc[::-1], later.factor_inputs.F.iloc[::-1, ::-1]
    padded = pd.MultiIndex.from_tuples([*PAIRS, ("labor", ""), ("capital", "")])
    found = from_pymrio(systems, PRICES.set_axis(padded).iloc[::-1], **NAMED)[2010]
    assert found.flows.equals(expected.flows)
    assert found.final_demand.equals(expected.final_demand)
    assert found.prices.equals(expected.prices)


def test_one_region_keeps_its_sector_codes():
    pairs = [("north", "farm"), ("north", "mill")]
    systems = {2000: system(1, pairs), 2010: system(2, pairs)}
    prices = PRICES.set_axis([*pairs, "labor", "capital"])
    assert from_pymrio(systems, prices, **NAMED).sectors == ["farm", "mill"]


def test_constant_price_systems_give_the_prices(systems):
    real = {2000: system(), 2010: system(1.6)}
    tables = from_pymrio(systems, constant_prices=real, **NAMED)
    assert tables[2010].prices.tolist() == pytest.approx([1.25] * 4)
    for each in real.values():
        del each.factor_inputs
    tables = from_pymrio(systems, PRICES.iloc[2:], constant_prices=real, **NAMED)
    assert tables[2010].prices.tolist() == pytest.approx([1.25, 1.25, 1.4, 1.3])


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (dict(labor="pay"), TableError, "2000: factor_inputs has no pay. It has wages, surplus"),
        (dict(household="people"), TableError, "Y has no people. It has homes, firms, state"),
        (dict(extension="satellite"), TableError, "no extension satellite.*factor_inputs"),
        (dict(capital="surplus"), TableError, "do not balance"),
        (dict(capital=["wages", "surplus"]), InputError, "wages is named twice"),
    ],
)
def test_wrong_labels(systems, change, error, message):
    with pytest.raises(error, match=message):
        from_pymrio(systems, PRICES, **NAMED | change)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("Z", lambda x: None, "2010 has no matrix Z.*calc_all"),
        ("Y", lambda x: x.replace(80, np.nan), "2010: Y has missing values in .*farm"),
        ("Y", lambda x: x.rename({"mill": "mine"}), "2010: Y has other sectors.*south/mine"),
        ("unit", lambda x: x.replace("shells", "tonnes"), "mix the units shells, tonnes"),
    ],
)
def test_faulty_systems(systems, name, change, message):
    setattr(systems[2010], name, change(getattr(systems[2010], name)))
    with pytest.raises(TableError, match=message):
        from_pymrio(systems, PRICES, **NAMED)


def test_one_system_is_not_a_dict_of_dates():
    with pytest.raises(TableError, match="dict from date"):
        from_pymrio(system(), PRICES, **NAMED)


@pytest.mark.parametrize(
    "labor", ["wages", ("Primary input", "wages"), [("Primary input", "wages")]]
)
def test_eoras_rows_on_two_levels(labor):
    eora = system()
    pay = eora.factor_inputs.F
    pay.index = pd.MultiIndex.from_product([["Primary input"], pay.index])
    eora = pymrio.IOSystem(Z=eora.Z, Y=eora.Y, VA={"name": "VA", "F": pay})
    tables = from_pymrio({2000: eora}, **NAMED | {"labor": labor}, exports="state")
    assert tables[2000].flows.iloc[2:].to_numpy().tolist() == [[30, 60], [40, 70]]
    assert list(tables[2000].exports) == [5, 10]
    with pytest.raises(InputError, match="surplus.* is named twice"):
        from_pymrio({2000: eora}, **NAMED | {"labor": "Primary input"})


@pytest.mark.parametrize(("name", "category"), [("homes", "homes"), (None, "final demand")])
def test_final_demand_may_be_a_series(name, category):
    summed = system()
    summed.Y = summed.Y.sum(axis=1).rename(name)
    tables = from_pymrio({2000: summed}, **NAMED | {"household": category, "investment": []})
    assert tables[2000].final_demand.to_numpy().tolist() == [[50, 0, 0], [150, 0, 0]]
