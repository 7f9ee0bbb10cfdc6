"""One file for each kind of analysis, named after it. Its `result_blocks` takes the `result`, with `converged`."""
