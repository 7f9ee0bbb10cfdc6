"""A vehicle of the fleet calibration that is built from real parts."""
