import numpy as np
import pandas as pd
import pytest
from economies import random_tables

import cces
from cces.economy.nested import nested


def two_level(shares, prices, inner, outer):
    """One sector's unit cost, as the literature writes it."""
    goods = shares[:-2].sum()
    mean = shares[:-2] @ prices[:-2] ** (1 - inner) / goods if goods else 1.0
    bundle = mean ** (1 / (1 - inner))
    top = goods * bundle ** (1 - outer) + shares[-2:] @ prices[-2:] ** (1 - outer)
    return top ** (1 / (1 - outer))


def test_costs_are_the_two_level_formula_with_elasticities_by_sector(brazil):
    rng = np.random.default_rng(0)
    inner, outer = (pd.Series(rng.uniform(0, 3, 51), brazil.sectors) for _ in range(2))
    economy = nested(brazil, 2010, inner[::-1], outer.to_dict())
    prices = pd.Series(np.exp(rng.normal(0, 0.5, 53)), economy.inputs)
    expected = [
        two_level(shares.to_numpy(), prices.to_numpy(), inner[code], outer[code])
        for code, shares in brazil[2010].shares.items()
    ]
    np.testing.assert_allclose(np.exp(economy.log_unit_costs(prices)), expected, rtol=1e-12)


def test_the_reference_is_the_last_table_and_the_limits_are_the_closed_forms(brazil):
    economy, shock = nested(brazil), {"03": -0.3}
    np.testing.assert_allclose(economy.solve({}).shares, brazil[2021].shares, atol=1e-14)
    for elasticity, limit in ((1, economy.cobb_douglas), (0, economy.leontief)):
        found = nested(brazil, None, elasticity, elasticity).solve(shock)
        np.testing.assert_allclose(found.prices, limit.solve(shock).prices, rtol=1e-12)
    assert cces.simulate(economy, draws=8).failures.sum() == 0


def test_a_sector_overrides_its_class_and_a_class_overrides_all(brazil):
    group = brazil.classes["01"]
    given = {brazil.names["01"].upper(): 0.1, group: 0.2, "all": 0.7}
    nests = nested(brazil, factors=given).nests
    gamma = nests[nests.input == "labor"].set_index("sector").gamma
    expected = pd.Series(np.where(brazil.classes == group, 0.8, 0.3), brazil.sectors)
    expected["01"] = 0.9
    np.testing.assert_allclose(gamma, expected[gamma.index])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"materials": -0.1}, "materials is an elasticity"),
        ({"factors": float("nan")}, "factors must be a finite number"),
        ({"factors": {"s0": 0.5}}, "factors lacks s1"),
        ({"factors": {"s9": 0.5}}, "factors: There is no sector 's9'"),
        ({"factors": {"s0": 0.5, "S0": 0.6}}, "gives S0 twice"),
        ({"materials": [0.5] * 8}, "not list"),
        ({"date": 1999}, "no table for 1999"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(cces.InputError, match=message):
        nested(random_tables(0), **options)
