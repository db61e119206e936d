import numpy as np
import pandas as pd
import pytest
from economies import loop_economy, random_frames

import cces
from cces.experiments.welfare import solvable_synergy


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
