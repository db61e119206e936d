"""Cascaded CES production networks, calibrated to input-output tables."""

from cces import data
from cces.calibration import calibrate, network
from cces.capital import Capital
from cces.data import from_frames, load
from cces.data.estat import read_estat
from cces.data.mrio import from_pymrio
from cces.data.supply_use import SupplyUse, from_supply_use
from cces.economy import Economy, Equilibrium
from cces.elasticities import allen_uzawa, concavity, morishima
from cces.errors import (
    CalibrationError,
    CcesError,
    CcesWarning,
    EquilibriumError,
    InputError,
    TableError,
)
from cces.fluctuations import Simulation, simulate
from cces.household import Household, estimate_household
from cces.order import degrees
from cces.prediction import backtest
from cces.productivity import tfp_measures
from cces.replication import Evidence, replicate
from cces.robustness import horizons, lambda_variants, sensitivity
from cces.scenarios import ShockComparison, compare_shock
from cces.sector import CascadeFit, fit_cascade, sato_vartia, three_inputs
from cces.shrinkage import Design
from cces.states import States
from cces.tables import Table, Tables
from cces.welfare import Assessment, Welfare, standard_shocks, synergy

__version__ = "0.1.0"

__all__ = [
    "Assessment",
    "CalibrationError",
    "Capital",
    "CascadeFit",
    "CcesError",
    "CcesWarning",
    "Design",
    "Economy",
    "Equilibrium",
    "EquilibriumError",
    "Evidence",
    "Household",
    "InputError",
    "ShockComparison",
    "Simulation",
    "States",
    "SupplyUse",
    "Table",
    "TableError",
    "Tables",
    "Welfare",
    "allen_uzawa",
    "backtest",
    "calibrate",
    "compare_shock",
    "concavity",
    "data",
    "degrees",
    "estimate_household",
    "fit_cascade",
    "from_frames",
    "from_pymrio",
    "from_supply_use",
    "horizons",
    "lambda_variants",
    "load",
    "morishima",
    "network",
    "read_estat",
    "replicate",
    "sato_vartia",
    "sensitivity",
    "simulate",
    "standard_shocks",
    "synergy",
    "tfp_measures",
    "three_inputs",
]
