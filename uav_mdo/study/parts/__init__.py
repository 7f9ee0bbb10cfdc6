"""The choice of real parts from a user's catalogues."""
