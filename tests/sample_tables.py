"""A three-sector economy in the table format, and its numbers typed out separately."""

import io

import numpy as np
import pandas as pd

TABLE = """\
sector,name,011,020,300,household,investment,other
011,Farming,1010.5,4000,0,4500.25,0,-1500.25
020,Milling,2000,3000,150,9000,5000,1000
300,Services,0,150,20,980,0,0
labor,,3000,7000,600,,,
capital,,2000,6000,380,,,
"""
PRICES = """\
sector,2011,2015
011,1000,1080.5
020,100,97
300,1,1.25
labor,100,104
capital,100,99
"""
# The same economy with its trade shown, and with oil, which is only imported.
OPEN = """\
sector,name,011,020,300,oil,household,investment,exports,imports,other
011,Farming,1010.5,4000,0,0,4500.25,0,500,2000.25,0
020,Milling,2000,3000,150,0,9000,5000,3000,2400,400
300,Services,0,150,20,0,980,0,0,0,0
oil,Crude oil,100,200,0,0,50,0,10,365,5
labor,,3000,7000,600,,,,,,
capital,,1900,5800,380,,,,,,
"""
OPEN_PRICES = PRICES + "oil,100,140\n"
SECTORS = ["011", "020", "300"]
FLOWS = [[1010.5, 4000, 0], [2000, 3000, 150], [0, 150, 20], [2000, 6000, 380], [3000, 7000, 600]]
FINAL = [[4500.25, 0, -1500.25], [9000, 5000, 1000], [980, 0, 0]]
LATER_PRICES = [1080.5, 97, 1.25, 99, 104]


def frame(text=TABLE):
    parsed = pd.read_csv(io.StringIO(text), dtype={"sector": str}).set_index("sector")
    return parsed.astype({column: float for column in parsed if column != "name"})


def write(folder, table=TABLE, prices=PRICES, encoding="utf-8", **others):
    """A folder whose 2011.csv is `table` and whose 2015.csv is clean."""
    folder.mkdir(exist_ok=True)
    (folder / "2011.csv").write_bytes(table.encode(encoding))
    for name, text in {"2015": TABLE, "prices": prices, **others}.items():
        (folder / f"{name}.csv").write_bytes(text.encode())
    return folder


def assert_is_sample(tables):
    assert (tables.sectors, tables.dates) == (SECTORS, ["2011", "2015"])
    for date in tables.dates:
        assert list(tables[date].flows.index) == [*SECTORS, "capital", "labor"]
        np.testing.assert_array_equal(tables[date].flows, FLOWS)
        np.testing.assert_array_equal(tables[date].final_demand, FINAL)
    np.testing.assert_array_equal(tables[2015].prices, LATER_PRICES)
    assert tables.adjustments.empty
