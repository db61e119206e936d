"""Supply and use tables, on a case small enough to convert by hand."""

import copy
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from cces.data.sources.supply_use import SupplyUse, from_supply_use, industry_table
from cces.errors import TableError

PRODUCTS = ["grain", "retail"]
INDUSTRIES = ["farm", "shop"]
PRICES = pd.DataFrame({2000: 1.0, 2010: [1.1, 1.2, 1.3, 1.4]}, [*INDUSTRIES, "labor", "capital"])

# Of each 1 paid for grain, 0.2 is margin, 0.1 tax and 0.7 basic value. At basic prices:
#            farm   shop   household  investment  other
#   grain    14     28     70         7           21 - 40 of imports
#   retail   5 + 4  6 + 8  9 + 20     2           6
# The farm makes 80% of grain; the shop makes the other 20% and all of retail.
# Capital gains the taxes on inputs: 2 for the farm and 4 for the shop.
BY_HAND = pd.DataFrame(
    [
        [11.2, 22.4, 56.0, 5.6, -15.2],
        [2.8 + 9, 5.6 + 14, 14 + 29, 1.4 + 2, -3.8 + 6],
        [30, 20, np.nan, np.nan, np.nan],
        [25 + 2, 14 + 4, np.nan, np.nan, np.nan],
    ],
    [*INDUSTRIES, "labor", "capital"],
    [*INDUSTRIES, "household", "investment", "other"],
)


@pytest.fixture
def parts():
    return SupplyUse(
        supply=pd.DataFrame([[80, 20], [0, 60]], PRODUCTS, INDUSTRIES),
        use=pd.DataFrame([[20, 40], [5, 6]], PRODUCTS, INDUSTRIES),
        final_demand=pd.DataFrame(
            [[100, 10, 30], [9, 0, 0]], PRODUCTS, ["household", "investment", "other"]
        ),
        value_added=pd.DataFrame([[30, 20], [25, 14]], ["labor", "capital"], INDUSTRIES),
        imports=pd.Series([40, 0], PRODUCTS),
        margins=pd.DataFrame({"trade": [40, -40]}, PRODUCTS),
        taxes=pd.Series([20, 0], PRODUCTS),
    )


def each(parts, change):
    return SupplyUse(*(change(getattr(parts, field.name)) for field in fields(parts)))


def test_the_case_by_hand(parts):
    pd.testing.assert_frame_equal(industry_table(parts), BY_HAND)


def test_tables_carry_the_result_and_its_description(parts):
    later = each(parts, lambda part: part * 2)
    tables = from_supply_use({2000: parts, 2010: later}, PRICES, title="Toy", unit="shells")
    assert (tables.title, tables.unit, tables.sectors) == ("Toy", "shells", INDUSTRIES)
    assert tables[2010].output.tolist() == pytest.approx([160, 160])
    assert tables[2000].flows.loc["shop", "farm"] == pytest.approx(11.8)
    assert tables.adjustments.empty


def test_labels_are_matched_and_the_input_is_left_alone(parts):
    shuffled = each(parts, lambda part: part.iloc[::-1])
    shuffled = replace(
        shuffled,
        supply=parts.supply,
        use=shuffled.use.iloc[:, ::-1],
        value_added=shuffled.value_added.rename({"labor": "Labour "}),
        margins=shuffled.margins["trade"],
    )
    before = copy.deepcopy(shuffled)
    pd.testing.assert_frame_equal(industry_table(shuffled), BY_HAND)
    assert all(getattr(shuffled, x.name).equals(getattr(before, x.name)) for x in fields(parts))


def test_one_product_an_industry_at_basic_prices_changes_nothing():
    use = pd.DataFrame([[10.0, 40.0], [20.0, 30.0]], PRODUCTS, INDUSTRIES)
    plain = SupplyUse(
        supply=pd.DataFrame([[100, None], [None, 200]], PRODUCTS, INDUSTRIES),
        use=use,
        final_demand=pd.DataFrame({"household": [50, 150]}, PRODUCTS),
    )
    assert industry_table(plain).to_numpy().tolist() == [[10, 40, 50, 0, 0], [20, 30, 150, 0, 0]]


def test_constant_price_tables_give_the_prices(parts):
    real = replace(parts, value_added=None)
    tables = from_supply_use(
        {2000: parts, 2010: each(parts, lambda part: part * 1.5)},
        PRICES.loc[["labor", "capital"]],
        constant_prices={2000: real, 2010: real},
    )
    growth = tables[2010].prices / tables[2000].prices
    assert growth.to_dict() == pytest.approx(dict(farm=1.5, shop=1.5, labor=1.3, capital=1.4))


@pytest.mark.parametrize(
    ("field", "change", "message"),
    [
        ("use", lambda x: x.rename({"grain": "corn"}), "only here: corn; missing here: grain"),
        ("use", lambda x: x.T, "Products are rows"),
        ("supply", lambda x: x.rename({"grain": "retail"}), "duplicate row labels: retail"),
        ("use", lambda x: x.astype(str).replace("5", "n/a"), "row retail, column farm"),
        ("taxes", lambda x: x.replace(20, np.inf), "taxes: row grain holds an infinite"),
        ("final_demand", lambda x: x.rename(columns={"other": "stocks"}), "stocks"),
        ("imports", lambda x: None, r"final use: grain \(160 against 200\)"),
        ("value_added", lambda x: x.drop("capital"), r"value added: farm \(80 against 55\)"),
        ("use", lambda x: x.to_numpy(), "Pass a pandas DataFrame"),
    ],
)
def test_bad_parts_are_named(parts, field, change, message):
    bad = replace(parts, **{field: change(getattr(parts, field))})
    with pytest.raises(TableError, match=f"for 2010.*{message}"):
        from_supply_use({2000: parts, 2010: bad}, PRICES)


def test_a_margin_needs_a_provider(parts):
    bad = replace(parts, margins=parts.margins.clip(lower=0), imports=parts.imports - [0, 40])
    with pytest.raises(TableError, match="margin trade sums to 40"):
        industry_table(bad)


def test_a_product_with_imports_only(parts):
    def with_oil(frame, values):
        return pd.concat([frame, pd.DataFrame([values], ["oil"], frame.columns)])

    oil = SupplyUse(
        with_oil(parts.supply, [0, 0]),
        with_oil(parts.use, [3, 4]),
        with_oil(parts.final_demand, [5, 0, 0]),
        parts.value_added - np.array([[0, 0], [3, 4]]),
        pd.Series({"grain": 40, "retail": 0, "oil": 12}),
        with_oil(parts.margins, [0]),
        pd.Series({"grain": 20, "retail": 0, "oil": 0}),
    )
    tables = from_supply_use({2000: oil})
    assert (tables.sectors, tables.imported) == (INDUSTRIES, ["oil"])
    assert tables[2000].flows.loc["oil"].tolist() == [3, 4]
    assert tables[2000].imports.tolist() == pytest.approx([32, 8, 12])
    with pytest.raises(TableError, match="no industry makes farm"):
        industry_table(each(oil, lambda part: part.rename({"oil": "farm"})))


def test_trade_is_kept_at_basic_prices_and_changes_nothing_else(parts):
    traded = replace(parts, final_demand=parts.final_demand.rename(columns={"other": "Exports"}))
    before, after = (from_supply_use({2000: x})[2000] for x in (parts, traded))
    assert after.exports.tolist() == pytest.approx([0.8 * 21, 0.2 * 21 + 6])
    assert after.imports.tolist() == before.imports.tolist() == pytest.approx([32, 8])
    assert not before.exports.any()
    pd.testing.assert_frame_equal(after.flows, before.flows)
    pd.testing.assert_frame_equal(after.final_demand, before.final_demand)
    assert industry_table(traded).loc["farm"].sum() == pytest.approx(80)


def test_a_tax_on_a_product_without_use(parts):
    bad = replace(
        parts,
        use=parts.use.mul([1, 0], axis=0),
        final_demand=parts.final_demand.mul([1, 0], axis=0),
        taxes=parts.taxes - [0, 20],
    )
    with pytest.raises(TableError, match="retail has margins or taxes, but no use"):
        industry_table(bad)


def test_tables_of_the_wrong_type(parts):
    with pytest.raises(TableError, match="dict from date"):
        from_supply_use([parts, parts], PRICES)
    with pytest.raises(TableError, match="Pass a SupplyUse"):
        from_supply_use({2000: parts.use, 2010: parts.use}, PRICES)
