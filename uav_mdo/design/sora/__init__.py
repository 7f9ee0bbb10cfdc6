"""Sequential optimisation and reliability assessment (Du and Chen, 2004)."""
