import warnings

import numpy as np
import pandas as pd
import pytest
from economies import frame, loop_economy, random_frames

import cces
from cces import book
from cces.economy.quantities import labor_content
from cces.experiments.standard import solvable_synergy


def by_the_papers_feedback(economy, lam, shock, closure):
    """Section 4.2 line by line, iterating on the budget. Returns benefit and cost."""
    old, new = economy.states[0], economy.states[1]
    n, years = len(economy.sectors), economy.states.years
    delta, beta = 1 - 0.875**years, 1.03**-years
    h, g, m = new.final_demand.to_numpy().T
    h, m = np.maximum(h, 0), m + np.minimum(h, 0)
    mu, p_0 = h / h.sum(), old.prices.to_numpy()[:n]
    k_0, k_1 = (t.flows.loc["capital"].sum() / t.prices["capital"] for t in (old, new))
    i_0 = k_1 - (1 - delta) * k_0
    z_0 = old.final_demand.investment.sum() / i_0
    if closure == "euler":
        z_1 = (z_0 / beta / (mu @ p_0**lam) ** (1 / lam) - 1) / (1 - delta)
        eta, z_base, i_base = (g.sum() / z_1 - i_0) / (z_1 - z_0) * z_0 / i_0, z_0, i_0
    else:
        z_1 = z_0 / np.prod(p_0 ** (g / g.sum()))
        eta, z_base, i_base = -0.8, z_1, g.sum() / z_1
    state = economy.solve(shock)
    p, shares = state.prices.to_numpy(), state.shares.to_numpy()
    psi = (mu @ p**lam) ** (1 / lam)
    z = (psi * (z_1 * (1 - delta) + 1) - 1) / (1 - delta)
    spending, budget = z * i_base * (1 + eta * (z - z_base) / z_base), h.sum()
    per_unit = shares[-1] @ np.linalg.inv(np.eye(n) - shares[:n])
    for _ in range(200):
        labor = per_unit @ (mu * (p / psi) ** lam * budget + g / g.sum() * spending + m)
        budget = k_1 + labor - spending - m.sum()
    return np.array([budget / psi - h.sum(), labor - new.flows.loc["labor"].sum()])


def agrees_with_the_feedback(economy, shock, closure):
    found = cces.Welfare(economy, 0.8, closure).assess(shock)
    shocked, base = (by_the_papers_feedback(economy, 0.8, x, closure) for x in (shock, {}))
    return [found.benefit, found.cost] == pytest.approx(shocked - base, rel=1e-7)


@pytest.mark.parametrize("size", [1e-3, 0.02])
def test_observed_closure_matches_the_papers_feedback(brazil_economy, size):
    assert agrees_with_the_feedback(brazil_economy, {"01": size, "25": -size}, "observed")


def test_euler_closure_matches_the_papers_feedback(tmp_path):
    cces.data.write_template(tmp_path / "t")
    economy = cces.calibrate(cces.load(tmp_path / "t"))
    assert cces.Welfare(economy, 0.8).closure == "euler"
    assert agrees_with_the_feedback(economy, {"machine": 0.05}, "euler")


def test_euler_closure_works_on_japan_2005_to_2011_and_is_refused_later(japan, japan_economy):
    early = cces.calibrate(japan, (2005, 2011))
    welfare = cces.Welfare(early, cces.estimate_household(early))
    assert (welfare.closure, welfare.eta_k < 0 < welfare.capital.price_1) == ("euler", True)
    assert agrees_with_the_feedback(early, {"511101": 1e-4}, "euler")
    with pytest.raises(cces.CalibrationError, match="must be positive"):
        cces.Welfare(japan_economy, -1.0, "euler")


def test_auto_falls_back_where_euler_is_refused(brazil_economy):
    with pytest.raises(cces.CalibrationError, match="price of capital from 0.3.* to -0.9"):
        cces.Welfare(brazil_economy, 0.8, "euler")
    welfare = cces.Welfare(brazil_economy, 0.8, eta_k=-0.5)
    assert (welfare.closure, welfare.eta_k) == ("observed", -0.5)


def test_no_shock_is_worth_nothing(brazil_economy):
    found = cces.Welfare(brazil_economy, 0.8).assess({})
    assert (found.benefit, found.cost) == (0, 0)
    assert found.budget == pytest.approx(brazil_economy.states[1].final_demand.household.sum())


def test_srop_is_each_sectors_own_experiment(brazil_economy):
    welfare, output = cces.Welfare(brazil_economy, 0.8), brazil_economy.states[1].output
    srop = welfare.srop(theta=20.0)
    for sector in ("01", "25", "48"):
        shock = {sector: np.log(1 + 20 / output[sector])}
        shocked, base = (
            by_the_papers_feedback(brazil_economy, 0.8, x, "observed") for x in (shock, {})
        )
        assert srop[sector] == pytest.approx((shocked - base) @ [1, -1] / 20, abs=1e-6)
    assert welfare.srop().equals(welfare.srop(1e-6 * output.sum()))
    assert welfare.srop_all(0.01) == pytest.approx(welfare.srop(0.01).mean(), rel=1e-4)


def test_synergy_matches_the_leontief_closed_form(brazil_economy):
    shares, output = (getattr(brazil_economy.states[1], x).to_numpy() for x in ("shares", "output"))

    def log_prices(tau):
        return np.log(np.linalg.solve(np.diag(tau) - shares[:-2].T, shares[-2:].sum(axis=0)))

    gains = 50 / output
    expected = sum(log_prices(1 + row) for row in np.diag(gains)) - log_prices(1 + gains)
    found = cces.synergy(brazil_economy.leontief, 50)
    assert found.to_numpy() == pytest.approx(expected, abs=1e-12)
    assert cces.synergy(brazil_economy.cobb_douglas, 50).abs().max() < 1e-14 < found.abs().max()


def test_a_standard_shock_without_an_equilibrium_is_named():
    economy = loop_economy(-300)
    with pytest.raises(cces.EquilibriumError, match="after the shock to loop.*smaller theta"):
        cces.synergy(economy, theta=1.0)
    assert solvable_synergy(economy, 1.0)[0] == pytest.approx(0.1)


def test_dates_that_are_not_years_need_the_gap():
    frames, prices = random_frames(0, dates=("early", "late"))
    economy = cces.calibrate(cces.from_frames(frames, prices))
    with pytest.raises(cces.CalibrationError, match="not years"):
        cces.Welfare(economy, 0.5)
    assert cces.Welfare(economy, 0.5, years=2).capital.delta == pytest.approx(1 - 0.875**2)


def test_tables_without_investment_are_refused():
    frames, prices = random_frames(0)
    frames = {date: table.drop(columns="investment") for date, table in frames.items()}
    with pytest.raises(cces.CalibrationError, match="investment column"):
        cces.Welfare(cces.calibrate(cces.from_frames(frames, prices)), 0.5)


def test_a_shock_that_makes_capital_worthless_is_refused(brazil_economy):
    with pytest.raises(cces.EquilibriumError, match="price of capital"):
        cces.Welfare(brazil_economy.cobb_douglas, 0.8).assess(
            pd.Series(0.5, brazil_economy.sectors)
        )


def test_outputs_clear_every_market_and_pay_the_wage_bill(brazil_economy):
    shock, table = {"01": 0.02, "25": -0.01}, brazil_economy.states[1]
    welfare = cces.Welfare(brazil_economy, 0.8)
    found, state = welfare.assess(shock, warn=False), brazil_economy.solve(shock)
    h, g, m = (table.final_demand[x] for x in ("household", "investment", "other"))
    spending = h.clip(lower=0) * state.prices**0.8
    demand = found.budget * spending / spending.sum() + found.investment * g / g.sum()
    bought = state.shares @ found.output
    sales = bought[h.index] + demand + m + h.clip(upper=0)
    assert sales.to_numpy() == pytest.approx(found.output.to_numpy(), rel=1e-9)
    assert bought["labor"] == pytest.approx(table.flows.loc["labor"].sum() + found.cost)
    content = labor_content(brazil_economy, state.log_prices.to_numpy()[:, None])[:, 0]
    assert content @ (demand + m + h.clip(upper=0)) == pytest.approx(bought["labor"])
    assert welfare.assess({}).output.to_numpy() == pytest.approx(table.output.to_numpy(), 1e-5)


def importer():
    """Imports supply nine tenths of the oil. The factory's technology is Leontief."""
    flows, codes = [[0, 100], [0, 0], [5, 100], [5, 200]], ["oil", "factory"]
    tables = {2000: frame(flows, codes, [0, 390], [0, 100])}
    tables[2005] = 1.1 * tables[2000]
    prices = pd.DataFrame({2000: [1.1, 1, 1, 1], 2005: 1.0}, [*codes, "capital", "labor"])
    return cces.Welfare(cces.calibrate(cces.from_frames(tables, prices), method="leontief"), 0.0)


def test_a_negative_output_is_named_and_marked_but_not_raised():
    welfare = importer()
    with pytest.warns(cces.CcesWarning, match="gross output is negative in oil"):
        found = welfare.assess({"oil": 0.3})
    assert (found.impossible, "impossible" in repr(found)) == (["oil"], True)
    assert welfare.srop_table(4.0).impossible.to_dict() == {"oil": True, "factory": False}
    with pytest.warns(cces.CcesWarning, match="SROP of oil rests on an impossible"):
        welfare.srop(4.0)
    with pytest.warns(cces.CcesWarning, match="negative in oil"):
        welfare.srop_all(4.0)
    with warnings.catch_warnings(action="error"):
        assert not welfare.assess({"oil": 0.01}).impossible


def test_all_at_once_on_japan_was_impossible_under_the_user_cost(japan):
    economy = cces.calibrate(cces.load("japan", rental="user_cost"))
    welfare = cces.Welfare(economy, cces.estimate_household(economy))
    found = welfare.assess(cces.standard_shocks(economy, 1.0), warn=False)
    assert (len(found.impossible), round(found.output.min())) == (3, -227)
    with pytest.warns(cces.CcesWarning, match="Extreme nests drive the (new network|welfare)"):
        cces.compare_shock(economy, {"061101": np.log(0.67)})


@pytest.mark.parametrize("closure", ["euler", "observed"])
def test_first_order_srop_is_the_limit_of_the_exact_one(closure):
    welfare = cces.Welfare(cces.calibrate(book.three_sectors()), 0.5, closure)
    errors = [(welfare.srop(x) - welfare.first_order_srop()).abs().max() for x in (1e-2, 1e-4)]
    assert errors[1] < 1e-5
    assert errors[0] / errors[1] == pytest.approx(100, rel=0.05)


def test_the_parts_of_srop_add_up_and_tell_extreme_nests_from_plain_curvature(japan):
    table = cces.Welfare(cces.calibrate(cces.load("japan", rental="user_cost")), 0.0).srop_table(
        1.0
    )
    parts = table.households + table.investment + table.curvature
    assert parts.to_numpy() == pytest.approx(table.srop.to_numpy())
    assert table.extreme["632106"]
    assert table.first_order["632106"] < 1 < table.curvature["632106"]
    assert table.curvature.abs().median() < 1e-3
    plain = importer().srop_table(20.0)
    assert plain.curvature.oil < -0.3 * plain.first_order.oil
    assert not plain.extreme.any()


def test_only_results_that_extreme_nests_drive_are_warned_of(brazil, brazil_economy):
    with pytest.warns(cces.CcesWarning, match="Extreme nests drive the welfare.*regularized"):
        cces.Welfare(brazil_economy, 0.8).assess({"01": 0.05})
    with warnings.catch_warnings(action="error"):
        cces.compare_shock(brazil_economy, {"01": 1e-5}, 0.8)
        cces.compare_shock(cces.calibrate(brazil, method="regularized"), {"01": 0.05}, 0.8)


def test_synergy_and_srop_solve_the_standard_shocks_once(brazil, monkeypatch):
    economy, solved, solve = cces.calibrate(brazil, method="clipped"), [], cces.Economy.solve_cases
    monkeypatch.setattr(
        cces.Economy, "solve_cases", lambda e, x, p: solved.append(x.shape[1]) or solve(e, x, p)
    )
    cces.synergy(economy, 5.0)
    first = cces.Welfare(economy, 0.8).srop(5.0)
    assert sum(solved) == len(economy.sectors) + 1
    assert not cces.Welfare(economy, 0.8).srop(50.0).equals(first)


def test_a_good_that_is_only_imported_has_no_srop_and_keeps_its_price():
    frames, prices = random_frames(0)
    frames = {date: table.assign(s0=0.0) for date, table in frames.items()}
    economy = cces.calibrate(cces.from_frames(frames, prices), method="clipped")
    welfare = cces.Welfare(economy, 0.5)
    assert economy.imported == ["s0"]
    assert list(welfare.srop().index) == economy.sectors
    assert welfare.srop(1e-4).to_numpy() == pytest.approx(welfare.first_order_srop(), abs=1e-4)
    assert welfare.assess({}).output.to_numpy() == pytest.approx(economy.states[1].output)
    restored = economy.restore().prices
    assert restored.to_numpy() == pytest.approx(economy.states[0].prices[economy.sectors])
