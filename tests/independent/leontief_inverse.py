"""Brazil's Leontief inverse for 2010, from pymrio."""

import pymrio

import cces

tables = cces.load("brazil")
flows = tables[2010].flows.loc[tables.sectors]
output = pymrio.calc_x(flows, tables[2010].final_demand)
inverse = pymrio.calc_L(pymrio.calc_A(flows, output))
inverse.to_csv("leontief_inverse.csv", index_label="sector", float_format="%.12g")
