"""Made-up open economies, and their equilibrium written the plain way, for tests."""

import numpy as np
import pandas as pd
from scipy.optimize import fsolve

import cces

FINAL = ["household", "investment", "other", "exports", "imports"]


def one_table(flows, final, codes, **options):
    """Tables of one date from goods and factors by sectors, and goods by `FINAL`."""
    n = np.shape(flows)[1]
    frame = pd.DataFrame(flows, [*codes, "capital", "labor"], codes[:n], dtype=float)
    frame[codes[n:]] = 0.0  # the empty column of a good that is only imported
    frame = frame.join(pd.DataFrame(final, codes, FINAL[: np.shape(final)[1]], dtype=float))
    return cces.from_frames({2020: frame.fillna(0.0)}, **options)


def awkward():
    """Re-exports (b), no value added (c), negative entries (c, d), a good only imported (oil)."""
    flows = [
        [10, 20, 5, 10],
        [15, 10, 10, 20],
        [5, 5, 0, 15],
        [10, 5, 5, 10],
        [20, 0, 0, 5],
        [30, 20, 0, 50],
        [30, 20, 0, 90],
    ]
    final = [
        [40, 25, -5, 35, 20],
        [20, 15, 0, 100, 110],
        [-2, 0, -3, 0, 0],
        [130, 20, 15, 10, 5],
        [10, 0, 0, 0, 35],
    ]
    classes = {"a": "goods", "b": "goods", "c": "services", "d": "services"}
    names = {"a": "Apples", "b": "Steel bars", "c": "Office supplies", "d": "Steel ships"}
    return one_table(flows, final, ["a", "b", "c", "d", "oil"], classes=classes, names=names)


def ces(weights, prices, elasticity):
    """A CES price index over the first axis, and the inputs needed for one unit."""
    index = (weights * prices ** (1 - elasticity)).sum(axis=0) ** (1 / (1 - elasticity))
    return index, weights * (prices / index) ** -elasticity


def plain_equilibrium(table, inner, outer, tau, world, tariff, taste, trade):
    """The two-level economy in levels and volumes, with all its unknowns given to `fsolve`."""
    z, x0 = table.flows.to_numpy(), table.output.to_numpy()
    n, made = len(x0), table.output.reindex(table.exports.index, fill_value=0).to_numpy()
    passed_on = np.maximum(table.exports.to_numpy() - made, 0)
    e0, m0 = table.exports.to_numpy() - passed_on, table.imports.to_numpy() - passed_on
    h0, use0 = table.final_demand.household.clip(lower=0).to_numpy(), made - e0 + m0
    fixed, supply = use0 - z[:-2].sum(axis=1) - h0, z[-2:].sum(axis=1)

    def state(unknowns):
        p, x, (r, w, spending) = unknowns[:n], unknowns[n:-3] * x0, unknowns[-3:]
        own = np.r_[p, world[n:]]
        origin = np.array([1 - m0 / use0, m0 / use0])
        q, (home, foreign) = ces(origin, np.array([own, (1 + tariff) * world]), trade)
        bundle, goods = ces(z[:-2] / z[:-2].sum(axis=0), q[:, None], inner)
        top = np.array([z[:-2].sum(axis=0), *z[-2:]]) / x0
        cost, needs = ces(top, np.array([bundle, np.full(n, r), np.full(n, w)]), outer)
        psi, basket = ces(h0 / h0.sum(), q, taste)
        hired, final = needs * x / tau, basket * spending * h0.sum() / psi + fixed
        use, exports = goods @ hired[0] + final, e0 * (own / world) ** -trade
        imports = foreign * use
        income = supply @ [r, w] + (tariff * world) @ imports + m0.sum() - e0.sum()
        errors = np.r_[
            cost / tau - p,
            ((home * use + exports)[:n] - x) / x0,
            hired[1:].sum(axis=1) / supply - 1,
            (income - q @ fixed) / h0.sum() - spending,
        ]
        old, new = np.r_[h0 + fixed, e0, -m0], np.r_[final, exports, -imports]
        prices = np.r_[q, own, world]
        return errors, {
            "price": p,
            "user_price": q[:n],
            "output": x / x0,
            "capital": hired[1],
            "labor": hired[2],
            "imports": imports[:n],
            "exports": exports[:n],
            "wage": w,
            "rental": r,
            "consumption": spending / psi,
            "real_gdp": np.sqrt(new.sum() / old.sum() * (prices @ new) / (prices @ old)),
        }

    errors, found = state(fsolve(lambda u: state(u)[0], np.ones(2 * n + 3), xtol=1e-12))
    assert np.abs(errors).max() < 1e-10
    return found
