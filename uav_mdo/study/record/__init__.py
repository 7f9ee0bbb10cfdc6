"""The content of results.json, read off a problem."""
