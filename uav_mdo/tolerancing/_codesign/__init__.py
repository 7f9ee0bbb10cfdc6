"""Tolerances and an acceptance limit, chosen together with the sizing value."""
