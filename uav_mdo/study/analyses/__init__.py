"""One file for each kind of analysis, named after it. Each gives its `KIND`."""
