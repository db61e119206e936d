import multiprocessing
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from economies import loop_economy
from scipy import stats

import cces
from cces import blocks
from cces.experiments import fluctuations


@pytest.fixture(scope="module")
def run(brazil_economy):
    return cces.simulate(brazil_economy, 3000)


def test_each_draw_is_the_equilibrium_of_its_shock(brazil_economy, run):
    for draw in (0, 1717):
        for model in run.growth:
            economy = brazil_economy if model == "cces" else getattr(brazil_economy, model)
            expected = -economy.solve(run.log_productivity.loc[draw]).log_prices.mean()
            assert run.growth.loc[draw, model] == pytest.approx(expected, abs=1e-13)


def test_shocks_and_linear_growth_have_their_exact_spread(brazil_economy, run):
    assert run.log_productivity.to_numpy().std() == pytest.approx(0.1 / 8760**0.5, rel=0.01)
    exact = fluctuations.aggregate_volatility(brazil_economy, run.shock_size)
    assert run.growth[exact.index].std().tolist() == pytest.approx(exact.tolist(), rel=0.05)
    assert (run.growth.leontief < run.growth.cobb_douglas).all()


def test_moments_match_scipy(run):
    x = 1e6 * (run.growth.cces - run.growth.cobb_douglas)
    expected = [x.mean(), x.std(), stats.skew(x, bias=False), stats.kurtosis(x, bias=False)]
    assert run.moments()["cces"].tolist() == pytest.approx(expected)


def test_the_band_of_a_mean_has_the_textbook_width(run):
    band = run.bands(300).loc["simple", "mean"]
    half_width = 1.96 * run.differences.simple.std() / 300**0.5
    assert (band.high - band.low) / 2 == pytest.approx(half_width, rel=0.08)


def test_draws_without_an_equilibrium_are_marked_and_spoil_nothing():
    with pytest.warns(cces.CcesWarning, match="Unsolved draws of 200: cces"):
        run = cces.simulate(loop_economy(-10), 200, horizon="year")
    shock = run.log_productivity["loop"]
    exists = np.exp(-10 * shock) > 0.4
    assert 0 < (~exists).sum() == run.failures["cces"]
    assert (run.status.cces == np.where(exists, "solved", "no equilibrium")).all()
    assert (run.growth.cces.notna() == exists).all()
    assert ((run.sweeps.cces > 0) == exists).all()
    log_price = np.log(0.6 / (np.exp(-10 * shock[exists]) - 0.4)) / -10
    expected = (run.log_productivity["apart"][exists] - log_price) / 2
    assert run.growth.cces[exists].tolist() == pytest.approx(expected.tolist(), abs=1e-10)
    with pytest.warns(cces.CcesWarning, match="leave them out"):
        assert run.moments().notna().all().all()


def test_running_out_of_iterations_has_its_own_mark(brazil_economy):
    with pytest.warns(cces.CcesWarning):
        run = cces.simulate(brazil_economy, 5, max_sweeps=1)
    assert set(run.status.cces) == {"out of iterations"}
    with pytest.raises(cces.EquilibriumError, match="need 4 solved draws"):
        run.moments()


def processes(workers):
    return ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))


@pytest.mark.parametrize(
    ("pool", "workers"), [(ThreadPoolExecutor, 1), (ThreadPoolExecutor, 3), (processes, 2)]
)
def test_the_result_does_not_depend_on_the_workers(brazil_economy, run, pool, workers):
    assert run.log_productivity.size > blocks.BLOCK_SIZE
    with pool(workers) as executor:
        assert cces.simulate(brazil_economy, 3000, executor=executor).growth.equals(run.growth)


def test_a_local_dask_cluster_gives_the_same_result(brazil_economy, run):
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        cluster.get_client() as client,
    ):
        remote = cces.simulate(brazil_economy, 3000, executor=client.get_executor())
    assert remote.growth.equals(run.growth)


def test_the_progress_bar_appears_only_when_asked_for_outside_a_terminal(brazil_economy, capsys):
    cces.simulate(brazil_economy, 10)
    assert capsys.readouterr().err == ""
    cces.simulate(brazil_economy, 10, progress=True)
    assert "draws" in capsys.readouterr().err


@pytest.mark.parametrize(
    "options", [{"draws": 0}, {"draws": 2.5}, {"volatility": -1}, {"horizon": "eon"}, {"seed": -1}]
)
def test_bad_arguments_are_named(brazil_economy, options):
    with pytest.raises(cces.InputError, match=next(iter(options))):
        cces.simulate(brazil_economy, **options)


def test_rounding_noise_has_no_skewness_or_kurtosis(brazil):
    run = cces.simulate(cces.calibrate(brazil, method="cobb_douglas"), 50)
    with pytest.warns(cces.CcesWarning, match="under cces differs .* rounding"):
        table = run.moments()
    assert table.cces.isna().tolist() == [False, False, True, True]
    assert table.leontief.notna().all()


@pytest.mark.parametrize("options", [{"draws": 10**23}, {"volatility": 1e300}, {"horizon": 9**400}])
def test_absurd_sizes_are_refused(brazil_economy, options):
    with pytest.raises(cces.InputError):
        cces.simulate(brazil_economy, **options)
