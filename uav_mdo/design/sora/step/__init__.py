"""One deterministic optimisation, which knows nothing of limits or draws."""
