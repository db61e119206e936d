"""Cascaded CES production networks, calibrated to input-output tables."""

from cces import data
from cces.calibration import calibrate, network
from cces.capital import Capital
from cces.data import from_frames, load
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
from cces.prediction import backtest
from cces.replication import replicate
from cces.tables import Table, Tables
from cces.welfare import Assessment, Welfare, standard_shocks, synergy

__version__ = "0.1.0"
