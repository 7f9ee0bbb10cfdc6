"""Never paying twice for a run."""
