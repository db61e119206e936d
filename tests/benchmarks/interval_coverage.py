"""How often 90% intervals hold the truth: python tests/benchmarks/interval_coverage.py [ECONOMIES]

The counterfactual lowers the first sector's log productivity by 0.5.
"""

import sys

import pandas as pd

import cces
from cces.book.simulated import simulated
from cces.progress import progress_bar


def question(economy):
    result = cces.counterfactual(economy, {"s0": -0.5})
    inputs = economy.gamma.drop("labor").mean(axis=1)
    return {"real GDP": result.real_gdp, "wage": result.wage, **inputs}


def coverage(years, economies):
    hits = []
    with progress_bar(economies, f"{len(years)} dates") as bar:
        for seed in range(economies):
            tables, truth = simulated(seed, years=years)
            economy = cces.calibrate(tables, years, "regularized", order="classification")
            band = cces.interval(economy, question, draws=40, seed=seed, progress=False).table
            hits.append(pd.Series(question(truth)).between(band.low, band.high))
            bar.update()
    share = pd.DataFrame(hits).mean()
    return {**share.iloc[:2], "input gammas": share.iloc[2:].mean()}


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 40
    cases = {"16 years": range(2000, 2016), "4 years": range(2000, 2004), "2 dates": (2000, 2005)}
    print(pd.DataFrame({name: coverage(years, count) for name, years in cases.items()}).T.round(2))
