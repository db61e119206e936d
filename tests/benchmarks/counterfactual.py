"""One counterfactual on each data set: the best of three runs, in seconds of CPU."""

import time
import timeit
from functools import partial

import numpy as np

import cces

OIL = {"japan": "061101", "japan_wiod": "B", "us": "211", "brazil": "03"}

for name, oil in OIL.items():
    if not cces.data.available(name):
        print(f"{name}: the files are missing")
        continue
    tables = cces.load(name)
    for economy in (cces.nested(tables), cces.calibrate(tables, method="regularized")):
        largest = economy.states[1].output.idxmax()
        cases = {
            "oil +50%": {"log_import_prices": {oil: np.log(1.5)}},
            "oil tripled": {"log_import_prices": {oil: np.log(3)}},
            "50% tariff": {"tariffs": 0.5},
            "largest sector halved": {"log_productivity": {largest: np.log(0.5)}},
        }
        for case, shock in cases.items():
            solve = partial(cces.counterfactual, economy, **shock)
            seconds = min(timeit.repeat(solve, timer=time.process_time, repeat=3, number=1))
            print(f"{name}, {economy.method}, {case}: {seconds:.2f} s")
