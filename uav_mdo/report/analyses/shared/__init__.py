"""Words and figures that several kinds of analysis have in common."""
