"""What a study file may hold, and where each entry came from."""
