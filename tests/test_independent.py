"""The library against the frozen outputs of other programs, in tests/independent."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cces


def frozen(name):
    return pd.read_csv(Path(__file__).parent / "independent" / name, index_col=0, dtype={0: str})


@pytest.mark.parametrize("column", ["weighted", "unweighted"])
def test_household_regression_matches_ivreg(brazil_economy, column):
    plain, robust = (
        cces.estimate_household(brazil_economy, weighted=column == "weighted", robust=flag)
        for flag in (False, True)
    )
    tests = plain.diagnostics.statistic[["First-stage F", "Wu-Hausman", "Sargan"]]
    ours = [plain.constant, plain.lam, plain.std_error, robust.std_error, *tests]
    assert ours == pytest.approx(frozen("ivreg.csv")[column].tolist(), rel=1e-8)


def test_indices_match_priceindexcalc(brazil):
    theirs = np.log(frozen("price_indices.csv"))
    economy = cces.calibrate(brazil, (2005, 2010), order="classification")
    inflation = np.log(brazil[2010].prices / brazil[2005].prices)
    ours = cces.tfp_measures(economy).add(inflation, axis=0).loc[theirs.index]
    assert len(theirs) > 45
    assert ours[theirs.columns].to_numpy() == pytest.approx(theirs.to_numpy(), abs=1e-11)
    assert ours.cces.to_numpy() == pytest.approx(theirs.sato_vartia.to_numpy(), abs=1e-11)


def test_leontief_inverse_matches_pymrio(brazil):
    theirs, economy = frozen("leontief_inverse.csv"), cces.network(brazil, [2010])
    ours = [-economy.solve({sector: 1.0}).log_prices for sector in theirs.index]
    assert np.array(ours) == pytest.approx(theirs.to_numpy(), abs=1e-10)
