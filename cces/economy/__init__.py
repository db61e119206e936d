"""A whole economy: its two states, the order of its nests, its calibration and its equilibria."""

from cces.economy.model import EXTREME_GAMMA, Economy, Equilibrium

__all__ = ["EXTREME_GAMMA", "Economy", "Equilibrium"]
