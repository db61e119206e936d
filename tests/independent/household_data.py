"""Write the raw shares, prices and TFP growth from which ivreg.R builds its regression."""

import pandas as pd

import cces

economy = cces.calibrate(cces.load("brazil"))
old, new = economy.states[0], economy.states[1]
columns = {
    "spending_0": old.final_demand.household,
    "spending_1": new.final_demand.household,
    "price_0": old.prices[economy.sectors],
    "tfp_growth": economy.tfp_growth,
}
pd.DataFrame(columns).to_csv("household_data.csv", index_label="sector", float_format="%.15g")
