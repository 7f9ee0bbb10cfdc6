"""Which parts of a model see the draws."""
