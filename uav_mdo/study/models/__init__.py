"""The models that a study names."""
