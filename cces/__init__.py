"""Cascaded CES production networks, calibrated to input-output tables."""
