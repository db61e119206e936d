"""Each Brazilian sector's input price indices, 2005 to 2010, from PriceIndexCalc2.

Its two-good Sato-Vartia index is applied nest by nest: labour, capital, then the table's order.
"""

import numpy as np
import pandas as pd
from PriceIndexCalc.pandas_modules.index_methods import sato_vartia, tornqvist

import cces

tables = cces.load("brazil")
old, new = tables[2005], tables[2010]
rows = {}
for sector in tables.sectors:
    inputs = ["labor", "capital", *tables.sectors]
    spent = np.array([table.flows.loc[inputs, sector] for table in (old, new)])
    if ((spent[0] > 0) != (spent[1] > 0)).any():
        continue
    prices = np.array([table.prices[inputs] for table in (old, new)])[:, spent[0] > 0]
    spent = spent[:, spent[0] > 0]
    compound = prices[:, 0] / prices[0, 0]
    for k in range(1, spent.shape[1]):
        p = np.column_stack([compound, prices[:, k]])
        values = np.column_stack([spent[:, :k].sum(axis=1), spent[:, k]])
        compound = np.array([1.0, sato_vartia(*p, *(values / p))])
    rows[sector] = {"sato_vartia": compound[1], "tornqvist": tornqvist(*prices, *(spent / prices))}
pd.DataFrame(rows).T.to_csv("price_indices.csv", index_label="sector", float_format="%.15g")
