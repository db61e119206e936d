import numpy as np
import pytest
from sample_tables import FINAL, FLOWS, PRICES, assert_is_sample, frame

from cces.data import from_frames
from cces.errors import InputError, TableError


def test_the_mean_covers_flows_final_demand_and_prices():
    table = frame().drop(columns="name")
    mean = from_frames({2011: table, 2015: 3 * table}, frame(PRICES)).mean([2011, "2015"])
    np.testing.assert_array_equal(mean.flows, 2 * np.array(FLOWS))
    np.testing.assert_array_equal(mean.final_demand, 2 * np.array(FINAL))
    assert list(mean.prices) == [1040.25, 98.5, 1.125, 99.5, 102]
    assert mean.shares.loc["labor", "300"] == 600 / 1150


def test_dates_are_looked_up_as_copies():
    tables = from_frames({2011: frame(), 2015: frame()}, frame(PRICES))
    table = tables[2011]
    table.flows.iloc[0, 0] = 0
    assert_is_sample(tables)
    assert list(tables) == ["2011", "2015"] and 2011 in tables and 2012 not in tables
    with pytest.raises(TableError, match="No date 2012 .* 2011, 2015"):
        tables[2012]
    with pytest.raises(InputError, match="at least one"):
        tables.mean([])
