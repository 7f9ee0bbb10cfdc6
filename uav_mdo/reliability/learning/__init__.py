"""Estimates of pf from a surrogate that is trained where it matters."""
