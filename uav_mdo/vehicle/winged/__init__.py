"""Vehicles with a wing: the fixed wing, and the lift+cruise with rotors that stop in cruise."""
