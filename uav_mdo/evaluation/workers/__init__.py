"""Running a model on other processes."""
