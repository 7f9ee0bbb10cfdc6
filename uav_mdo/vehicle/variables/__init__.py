"""Each variable's name, units, default and description, declared once."""
