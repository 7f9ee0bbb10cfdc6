"""Searches for most probable points, and the estimates that rest on them: FORM and SORM."""
