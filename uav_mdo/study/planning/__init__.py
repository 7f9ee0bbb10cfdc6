"""A study checked against its models, before anything is run."""
