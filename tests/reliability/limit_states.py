"""Shared by the tests of the probability methods."""

from functools import cache

import numpy as np

from benchmarks.cases.function_margins import FunctionMargins
from benchmarks.cases.probability_cases import all_cases
from uav_mdo.reliability._estimate import estimate
from uav_mdo.reliability._margins import Event

ONLY = Event((0,))
SAMPLERS = ["auto", "monte_carlo", "importance", "directional", "subset"]
EVERY_METHOD = ["form", "sorm", *SAMPLERS]


@cache
def cases():
    return {case.name: case for case in all_cases()}


def run(g, dimension, method, event=ONLY, **options):
    return estimate(FunctionMargins(g, dimension), event, method=method, **options)


def plane(u):
    return 3 - u.sum(axis=1) / np.sqrt(u.shape[1])


def assert_agrees(result, pf):
    """Converged, and within four of its own standard errors (a part in a thousand for FORM and SORM)."""
    assert result.converged, result.reason
    assert result.cov is None or result.cov <= 0.05
    assert abs(np.log(result.pf / pf)) <= 4 * (result.cov or 0) + 1e-3
