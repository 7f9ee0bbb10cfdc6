"""Borrowing a user's problem, and handing it back as it was."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import openmdao.api as om

from uav_mdo.evaluation.model._solvers import quiet_solvers


@contextmanager
def borrowed(problem: om.Problem, *, keep_result: bool = False) -> Iterator[None]:
    """Run a problem quietly. Its values are put back afterwards; with `keep_result`, only after an error."""
    vectors = [vector.asarray() for vector in problem.model.get_nonlinear_vectors()]
    kept = [vector.copy() for vector in vectors]
    restore = True
    try:
        with quiet_solvers(problem.model), warnings.catch_warnings():
            warnings.simplefilter("ignore", om.SolverWarning)  # about points that are tried and left
            yield
        restore = not keep_result
    finally:
        if restore:
            for vector, values in zip(vectors, kept, strict=True):
                vector[:] = values
