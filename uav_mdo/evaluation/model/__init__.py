"""A user's model, built and run in this process."""
