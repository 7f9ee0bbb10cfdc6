"""A user's catalogues of real parts, read and checked."""
