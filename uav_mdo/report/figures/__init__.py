"""One module for each picture. Each function gives a Figure, or None where the results have nothing for it."""
