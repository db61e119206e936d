"""Tables laid out as agencies might, in words of which the reader knows all, some or none.

`test_audit` hides false sectors among nonsense. Here the sectors are plain, and what varies is
where imports stand, which totals and remarks are printed, and how the amounts are rounded.
"""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd
from invented_agencies import write

from cces.data import load
from cces.errors import TableError


class Printed(NamedTuple):
    """A line of the sheet: its English label, its true role, and its amount for each sector."""

    label: str
    role: str
    amounts: np.ndarray


def economy(rng):
    """The sales between sectors, the rows below them, the columns beside them, and the truth."""
    n, place = rng.integers(3, 13), rng.choice(["column", "by product", "inputs"])

    def draw(size):
        return size * n * rng.lognormal(0, 0.5, n)

    def maybe(*lines, chance=0.5):
        return list(lines) if rng.random() < chance else []

    sales = 60 * rng.lognormal(0, 0.8, (n, n)) * (rng.random((n, n)) > 0.1)
    wages, surplus, imports = draw(150), draw(70), draw(25)
    taxes = maybe(Printed("Taxes less subsidies on production", "capital", draw(8)))
    added = [Printed("Compensation of employees", "labor", wages), *taxes]
    added += [Printed("Gross operating surplus", "capital", surplus)]
    bought = [Printed("Imports", "imports", imports)] if place == "inputs" else []
    output = sales.sum(axis=0) + sum(x.amounts for x in added + bought)
    supply = output if bought else output + imports

    rows = maybe(Printed("Total intermediate inputs", "total", sales.sum(axis=0))) + bought + added
    rows += maybe(Printed("Value added", "total", sum(x.amounts for x in added)))
    rows += maybe(Printed("Output", "total", output), chance=0.7)
    if place == "by product":
        rows += [Printed("Imports", "imports by product", imports)]
        rows += maybe(Printed("Total supply", "total", supply), chance=0.7)
    rows += maybe(Printed("Employment", "ignore", draw(4)), chance=0.3)

    exports = draw(20)
    uses = [Printed("Government consumption", "other", draw(10))]
    uses += [Printed("Gross fixed capital formation", "investment", draw(15))]
    uses += [Printed("Exports", "exports", exports)]
    household = supply - sales.sum(axis=1) - sum(x.amounts for x in uses)
    uses.insert(0, Printed("Household consumption", "household", household))
    columns = maybe(Printed("Total intermediate use", "total", sales.sum(axis=1))) + uses
    columns += maybe(Printed("Total final use", "total", sum(x.amounts for x in uses)))
    columns += maybe(Printed("Total use", "total", supply))
    if place == "column":
        columns += [Printed("Imports", "imports", rng.choice([-1, 1]) * imports)]
        columns += maybe(Printed("Output", "total", output))
    truth = {"output": output, "labor": wages, "exports": exports, "household": household}
    return sales, rows, columns, truth | {"imports": 0 * imports if bought else imports}


def sheet(seed):
    """The cells, the true amounts by sector, and the true role of every line by its place."""
    rng = np.random.default_rng(seed)
    sales, rows, columns, truth = economy(rng)
    unknown, digits, n = rng.choice([0, 0.3, 1]), rng.choice([0, 1, 6]), len(sales)

    def word():
        return "".join(rng.choice(list("bcdfgjkmqvwxz"), 7))

    def label(line):
        return word() if rng.random() < unknown else line.label

    names = [word() for _ in range(n)]
    body = np.column_stack([sales, *(x.amounts for x in columns)]).round(digits).tolist()
    cells = [["", *names, *map(label, columns)]]
    cells += [[name, *row] for name, row in zip(names, body, strict=True)]
    cells += [[label(x), *x.amounts.round(digits).tolist()] for x in rows]
    roles = {f"row {n + 2 + i}": x.role for i, x in enumerate(rows)}
    roles |= {f"column {chr(66 + n + j)}": x.role for j, x in enumerate(columns)}
    return cells, truth, roles


def outcome(path, seed):
    """Load the sheet, giving the true role of any line that is asked for and taking any step.

    A row of imports that nothing in the file explains is asked for by a notice.
    """
    cells, truth, true_roles = sheet(seed)
    write(path, cells)
    options, roles = {}, {}
    for _ in range(3):
        try:
            with warnings.catch_warnings(record=True) as notices:
                warnings.simplefilter("always")
                tables = load(path, roles=roles, **options)
        except TableError as refusal:
            lines = getattr(refusal, "reading", pd.DataFrame(columns=["place", "role"]))
            asked = {x: true_roles[x] for x in lines.place[lines.role == ""]}
            step = getattr(refusal, "step", None)
            if not asked and not step:
                return "refused"
            roles |= asked or step.roles
            options |= step.options if step else {}
            continue
        if any("--role 'Imports=imports by product'" in str(x.message) for x in notices):
            (place,) = tables.reading.query("axis == 'row' and label == 'Imports'").place
            roles["Imports"] = true_roles[place]
            continue
        table, made = tables["io"], tables.sectors
        found = {"output": table.output, "labor": table.flows.loc["labor"]}
        found |= {"exports": table.exports[made], "imports": table.imports[made]}
        found |= {"household": table.final_demand["household"][made]}
        fits = len(made) == len(truth["output"]) and all(
            np.allclose(found[name], truth[name], rtol=0, atol=8) for name in truth
        )
        return "right" if fits else "misread"
    return "refused"


def test_no_layout_is_misread_and_the_steps_lead_to_the_right_tables(tmp_path):
    outcomes = {seed: outcome(tmp_path / "io.csv", seed) for seed in range(60)}
    assert {seed: x for seed, x in outcomes.items() if x != "right"} == {}
