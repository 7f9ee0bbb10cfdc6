"""Sobol' indices of an output, or of a probability of failure."""
