import numpy as np
import pandas as pd
import pytest
from sample_tables import PRICES, TABLE, frame, write

from cces.data import from_frames, load
from cces.errors import TableError

INDEX = pd.Series({"011": 2.0, "020": 0.5, "300": 1.25, "capital": 4.0, "labor": 8.0})
NOMINAL = frame().drop(columns="name")
REAL = NOMINAL.div(INDEX, axis=0)


@pytest.mark.parametrize(
    ("prices", "message"),
    [
        (PRICES.replace("97", ""), "in 2015, the price of 020 is empty"),
        (PRICES.replace("97", "-"), "in 2015, the price of 020 is empty"),
        (PRICES.replace("97", "0"), "in 2015, the price of 020 is 0"),
        (PRICES.replace("97", "-97"), "in 2015, the price of 020 is -97"),
        (PRICES.replace("97", "1e999"), "in 2015, the price of 020 is inf"),
        (PRICES.replace("97", "inf"), "row 020, column 2015 holds 'inf'"),
        (PRICES.replace("100,97", "low,high"), "row 020, column 2011 holds 'low'"),
        (PRICES.replace("020", "021"), "only here: 021; missing here: 020"),
        (PRICES.replace("labor,100,104\n", ""), "no prices for labor"),
        (PRICES + " 020,1,2\n", "duplicate row labels: 020"),
        (frame(PRICES).assign(x=1).rename(columns={"x": 2015}).to_csv(), "duplicate date"),
        (frame(PRICES).drop(columns="2015").to_csv(), "no column for 2015"),
        (frame(PRICES).assign(**{"2015": lambda x: x["2011"]}).to_csv(), "2011 and 2015 have the"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_bad_prices_are_named(tmp_path, prices, message):
    with pytest.raises(TableError, match=rf"prices\.csv: .*{message}"):
        load(write(tmp_path, prices=prices))


def test_equal_prices_at_two_of_three_dates_load():
    prices = frame(PRICES).assign(**{"2020": lambda x: x["2015"]})
    tables = from_frames(dict.fromkeys([2011, 2015, 2020], frame()), prices)
    assert tables[2020].prices.equals(tables[2015].prices)


@pytest.mark.parametrize("absent", [[], ["other"], ["household", "investment", "other"]])
def test_prices_are_nominal_over_real(absent):
    constant = {2011: NOMINAL, 2015: REAL.drop(columns=absent)}
    tables = from_frames({2011: NOMINAL, 2015: NOMINAL}, constant_prices=constant)
    np.testing.assert_allclose(tables[2011].prices, 1)
    np.testing.assert_allclose(tables[2015].prices, INDEX)


def test_given_prices_supply_what_the_real_tables_lack():
    tables = {2011: NOMINAL, 2015: NOMINAL}
    constant = {2011: NOMINAL, 2015: REAL.drop(["labor", "capital"])}
    given = from_frames(tables, frame(PRICES).loc[["labor", "capital"]], constant_prices=constant)
    assert list(given[2011].prices) == [1, 1, 1, 100, 100]
    assert list(given[2015].prices) == [2, 0.5, 1.25, 99, 104]
    with pytest.raises(TableError, match="in 2015, the price of capital is empty, labor is empty"):
        from_frames(tables, constant_prices=constant)


def test_a_missing_constant_price_table_is_not_taken_for_the_base_year():
    with pytest.raises(TableError, match="current only: 2011"):
        from_frames({2011: NOMINAL, 2015: NOMINAL}, constant_prices={2015: REAL})


def test_constant_price_files_replace_prices_csv(tmp_path):
    write(tmp_path, **{"2011_constant": TABLE, "2015 Constant": REAL.to_csv()})
    (tmp_path / "prices.csv").unlink()
    np.testing.assert_allclose(load(tmp_path)[2015].prices, INDEX)
