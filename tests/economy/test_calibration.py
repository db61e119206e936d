import numpy as np
import pandas as pd
import pytest
from economies import ces_tables, frame, random_frames, random_tables

import cces


def largest(difference):
    return np.abs(difference.to_numpy()).max()


def price_error(economy):
    return largest(economy.restore().prices - economy.states[0].prices[economy.sectors])


@pytest.mark.parametrize("seed", range(25))
def test_equilibrium_restores_both_observed_tables(seed):
    tables = random_tables(seed, n=3 + seed, density=0.3, moves=10.0 ** -(1 + seed % 4))
    economy = cces.calibrate(tables)
    assert price_error(economy) < 1e-12
    assert largest(economy.restore().shares - tables[2000].shares) < 1e-9
    assert largest(economy.solve({}).shares - tables[2005].shares) < 1e-14


@pytest.mark.parametrize("name", ["brazil", "japan"])
def test_real_tables_are_restored(name, request):
    economy = request.getfixturevalue(f"{name}_economy")
    shares = economy.restore().shares
    assert price_error(economy) < 1e-12
    assert largest(shares - economy.target_shares(0)) < 1e-9
    assert largest(shares - economy.states[0].shares) < 1e-6  # the floor of 1e-8, summed


@pytest.mark.parametrize("method", ["restoring", "concave", "stagewise", "joint"])
def test_a_known_gamma_is_recovered(method):
    dates = (2000, 2005) if method in ("restoring", "concave") else None
    gamma = cces.calibrate(ces_tables(-0.7), dates, method).nests.gamma
    assert gamma.to_numpy() == pytest.approx(-0.7, abs=1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_row_order_is_irrelevant_given_the_cascade_order(seed):
    frames, prices = random_frames(seed)
    first = cces.calibrate(cces.from_frames(frames, prices))
    rows = list(np.random.default_rng(seed).permutation(prices.index))
    shuffled = {date: table.loc[rows] for date, table in frames.items()}
    second = cces.calibrate(cces.from_frames(shuffled, prices.loc[rows]), order=first.order)
    assert second.sectors != first.sectors
    assert largest((second.gamma - first.gamma) / (1 + first.gamma.abs())) < 1e-9
    assert largest(second.solve({"s1": 0.002}).prices - first.solve({"s1": 0.002}).prices) < 1e-12


def test_three_dates_are_averaged_in_pairs():
    tables = random_tables(0, dates=(2000, 2005, 2011))
    states = cces.calibrate(tables).states
    old, middle, new = (tables[date] for date in tables.dates)
    assert largest(states[0].flows - (old.flows + middle.flows) / 2) < 1e-12
    expected = (old.prices + middle.prices) / (middle.prices + new.prices)
    assert largest(states[0].prices - expected) < 1e-15
    assert states.years == 5.5


def test_many_dates_default_to_first_middle_and_last():
    with pytest.warns(cces.CcesWarning, match="2000, 2002, 2004"):
        economy = cces.calibrate(random_tables(0, dates=range(2000, 2005)))
    assert economy.states.dates == (("2000", "2002"), ("2002", "2004"))


def test_an_input_bought_in_one_state():
    frames, prices = random_frames(1, density=1)
    frames[2000].loc["s2", "s3"] = frames[2005].loc["s4", "s5"] = 0.0
    frames[2005].loc["labor", "s6"] = 0.0
    tables = cces.from_frames(frames, prices)
    floor = cces.calibrate(tables)
    assert floor.nest_counts()["bought in one state"] == 2
    assert floor.restore().shares.loc["s2", "s3"] == pytest.approx(1e-8, rel=1e-6)
    assert largest(floor.restore().shares - floor.target_shares(0)) < 1e-12
    plain = cces.calibrate(tables, one_state="cobb_douglas")
    assert plain.gamma.loc["s2", "s3"] == plain.alpha.loc["s4", "s5"] == 0
    assert largest(plain.solve({}).shares - tables[2005].shares) < 1e-14
    assert price_error(plain) < 1e-12


def test_a_sector_without_value_added_has_its_first_input_as_core():
    frames, prices = random_frames(1, density=1)
    for table in frames.values():
        table.loc[["capital", "labor"], "s0"] = 0.0
    tables = cces.from_frames(frames, prices)
    economy = cces.calibrate(tables)
    assert economy.alpha.loc[economy.order[0], "s0"] == 1
    assert largest(economy.restore().shares - tables[2000].shares) < 1e-10


def test_an_unidentified_nest_is_cobb_douglas_and_reported():
    frames, prices = random_frames(2)
    prices.loc["labor"] = prices.loc["capital"]
    economy = cces.calibrate(cces.from_frames(frames, prices))
    assert (economy.gamma.loc["capital"] == 0).all()
    assert economy.nest_counts()["unidentified"] == 8
    assert price_error(economy) < 1e-12


def test_an_economy_without_a_single_nest():
    tables = {
        date: frame([[0.0], [0.0], [size]], ["only"], 5, 1) for date, size in ((1, 8), (2, 9))
    }
    prices = pd.DataFrame({1: [0.9, 1, 1], 2: 1.0}, ["only", "capital", "labor"])
    economy = cces.calibrate(cces.from_frames(tables, prices))
    assert economy.solve({"only": 0.1}).log_prices["only"] == pytest.approx(-0.1)


@pytest.mark.parametrize("method", ["concave", "regularized", "clipped"])
@pytest.mark.parametrize("name", ["brazil", "japan"])
def test_constrained_fits_restore_state_1_and_both_prices(name, method, request):
    economy = cces.calibrate(request.getfixturevalue(name), method=method)
    assert cces.concavity(economy).concave.all()
    assert largest(economy.solve({}).shares - economy.target_shares(1)) < 1e-13
    assert price_error(economy) < 1e-11
    assert 0 < economy.explained < 1


def test_explained_runs_from_cobb_douglas_to_restoring(brazil_economy):
    assert brazil_economy.explained == pytest.approx(1, abs=1e-6)
    assert brazil_economy.cobb_douglas.explained == pytest.approx(0, abs=1e-6)


def test_brazil_from_all_22_years(brazil, capsys):
    stagewise = cces.calibrate(brazil, method="stagewise", progress=True)
    assert "stagewise" in capsys.readouterr().err
    joint = cces.calibrate(brazil, method="joint")
    assert joint.states.dates == (("2000",), ("2021",))
    assert max(price_error(stagewise), price_error(joint)) < 1e-11
    assert 0.9 < joint.nests.gamma.corr(stagewise.nests.gamma) < 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"dates": (2005, 1999)}, "no table for 1999"),
        ({"dates": (2010, 2005)}, "earliest first"),
        ({"dates": (2005, 2005)}, "different dates"),
        ({"dates": 2005}, "at least 2"),
        ({"dates": range(2000, 2004)}, "two or three dates"),
        ({"method": "magic"}, "Unknown method"),
        ({"order": ["01", "02"]}, "each sector once"),
        ({"method": "joint", "one_state": "cobb_douglas"}, "supports only"),
    ],
)
def test_bad_arguments_are_named(brazil, options, words):
    with pytest.raises(cces.InputError, match=words):
        cces.calibrate(brazil, **options)


def test_states_with_the_same_relative_prices_are_refused():
    frames, prices = random_frames(0, dates=(2000, 2005, 2010))
    prices[2010] = 2 * prices[2005]
    with pytest.raises(cces.CalibrationError, match="same in 2005 and 2010"):
        cces.calibrate(cces.from_frames(frames, prices), (2005, 2010))
