"""Calibration and 300 draws on generated economies at Japan's density, up to 3,720 sectors."""

import resource
import sys
import time
from pathlib import Path

import cces

sys.path.insert(0, str(Path(__file__).parents[1]))
from economies import random_tables  # noqa: E402

for n in (372, 930, 1860, 3720):
    tables = random_tables(0, n=n, density=0.28)
    start = time.perf_counter()
    economy = cces.calibrate(tables)
    calibrated = time.perf_counter()
    run = cces.simulate(economy)
    drawing, nests = time.perf_counter() - calibrated, len(economy.cascades.gamma)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(
        f"{n} sectors, {nests:,} nests: calibration {calibrated - start:.2f} s, "
        f"300 draws {drawing:.1f} s ({1e6 * drawing / nests:.1f} µs a nest, "
        f"{run.sweeps.cces.mean():.1f} sweeps, {run.failures.sum()} unsolved), peak {peak:.2f} GB"
    )
