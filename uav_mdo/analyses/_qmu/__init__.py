"""Quantification of margins and uncertainties, as an analysis and as a constraint."""
