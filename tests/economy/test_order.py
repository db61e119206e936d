import numpy as np
import pandas as pd
import pytest

import cces
from cces.economy import order


def table(incidence, codes):
    return cces.Table(pd.DataFrame(incidence, codes, codes), pd.DataFrame(), pd.Series())


def test_a_shuffled_triangle_is_put_back_in_order():
    shuffle = np.random.default_rng(0).permutation(9)
    shuffled = table(np.tri(9).T[np.ix_(shuffle, shuffle)], [f"p{k}" for k in shuffle])
    assert order.choose_order(shuffled, "cascading") == [f"p{k}" for k in range(9)]
    assert order.choose_order(shuffled, "reversed") == [f"p{k}" for k in range(8, -1, -1)]


def test_sectors_without_customers_go_last_and_ties_keep_their_order():
    flows = [[0, 0, 0, 0], [1, 0, 1, 0], [1, 1, 0, 0], [0, 0, 0, 0]]
    assert list(cces.degrees(table(flows, list("zcba"))).index) == list("cbza")


def test_the_order_comes_from_the_middle_or_the_later_date(japan):
    for dates, date in (((2005, 2011, 2015), 2011), ((2011, 2015), 2015)):
        assert cces.calibrate(japan, dates).order == list(cces.degrees(japan[date]).index)


def test_an_exact_power_law_is_measured():
    ratios = pd.Series(order.ranking_index(200) ** -0.5)
    assert order.power_law(ratios) == pytest.approx((-2, -1))
