"""What several kinds of analysis have in common."""
