"""Test and redesign, on a user's optimisation problem."""
