"""The solver against the paper's method on Japan, both in one run at the same tolerance."""

import platform
import resource
import statistics
import time

import numpy as np
from baseline import PlainFeedback, TunedFeedback

import cces
from cces import blocks
from cces.economy import equilibrium


def seconds(action, repeats=5):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def against_the_baselines(economy):
    """The sides take turns, so that a machine whose speed drifts treats them alike."""
    run = cces.simulate(economy, models=["cces"])
    solved = run.status.cces == "solved"  # plain feedback would never end on the others
    ours, theirs = [], {PlainFeedback(economy): [], TunedFeedback(economy): []}
    for part in np.array_split(run.log_productivity[solved].to_numpy(), 15):
        ours.append(seconds(lambda: cces.simulate(economy, models=["cces"]), 1))
        for baseline, results in theirs.items():
            for shock in part:
                start = time.perf_counter()
                log_prices, sweeps = baseline.solve(shock, equilibrium.TOLERANCE)
                results.append((time.perf_counter() - start, sweeps, -log_prices.mean()))
    own = statistics.median(ours)
    print(
        f"300 draws: {own:.2f} s, {run.sweeps.cces.mean():.1f} sweeps a draw, {solved.sum()} solved"
    )
    for baseline, results in theirs.items():
        times, sweeps, growth = np.transpose(results)
        gap = np.abs(growth - run.growth.cces[solved]).max()
        assert gap < 1e-12
        print(
            f"{type(baseline).__name__}: {times.sum():.0f} s, {sweeps.mean():.1f} sweeps a draw, "
            f"{times.sum() / own:.0f} times as long; growth agrees to {gap:.0e}"
        )


def against_the_floor(economy):
    cascades, n = economy.cascades, len(economy.sectors)
    shocks = cces.simulate(economy, 150, models=[]).log_productivity.to_numpy().T
    prices = np.vstack([-economy.inverse @ shocks, np.zeros((2, 150))])
    x = np.minimum(cascades.gamma[:, None] * cascades.gaps(prices), 700)
    u = economy.cascades.layout.pack(economy.alpha.to_numpy())[:, None] * np.expm1(x)
    scratch = np.empty((n, 150))

    def floor():
        for layer in cascades.layout.layers:
            np.expm1(x[layer], out=scratch[: layer.stop - layer.start])
            np.log1p(u[layer], out=scratch[: layer.stop - layer.start])

    sweep, least = (1e9 * seconds(f, 15) / x.size for f in (lambda: cascades.sweep(prices), floor))
    print(f"a nest: {sweep:.1f} ns in a sweep, floor {least:.1f} ns, ratio {sweep / least:.2f}")


def main():
    print(f"{platform.machine()}, {blocks.cores()} cores, NumPy {np.__version__}")
    tables = cces.load("japan")
    economy = cces.calibrate(tables)
    welfare = cces.Welfare(economy, cces.estimate_household(economy))
    print(f"calibration: {seconds(lambda: cces.calibrate(tables)):.3f} s")
    thetas = iter(1 + 1e-6 * np.arange(5))  # a repeated theta would reuse its equilibria
    print(f"all SROPs: {seconds(lambda: welfare.srop_table(next(thetas))):.2f} s")
    print(
        f"300 Leontief draws: {seconds(lambda: cces.simulate(economy, models=['leontief'])):.3f} s"
    )
    many = seconds(lambda: cces.simulate(economy, 30_000), 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"30,000 draws of all four economies: {many:.0f} s, peak {peak:.2f} GB")
    against_the_floor(economy)
    against_the_baselines(economy)


if __name__ == "__main__":
    main()
