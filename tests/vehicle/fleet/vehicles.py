"""Set-ups shared by the tests of the fleet calibration."""

import warnings

import openmdao.api as om

import uav_mdo as um
from tests.vehicle.models import run, set_up
from uav_mdo.vehicle import SizingWarning

MAVIC = {"data:weight:MTOW": 0.895, "data:battery:energy": 77.0, "data:propeller:diameter": 0.2388}


def delivery(distance=6e3, hover=120.0):
    return [
        {"type": "climb", "height": 50},
        {"type": "cruise", "distance": distance},
        {"type": "hover", "duration": hover},
        {"type": "descent", "height": 50, "speed": 2},
    ]


def sizing(layout="quad", max_failures=0, legs=None, **options):
    return um.MultirotorSizing(
        calibration="fleet", layout=layout, max_failures=max_failures, legs=legs or delivery(), **options
    )


def designing(inputs=None, **options):
    group = sizing(**options)
    group.add_design_problem()
    return set_up(group, group.flight(), inputs=inputs, driver=um.SORADriver())


def optimise(problem):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SizingWarning)
        warnings.simplefilter("ignore", om.DerivativesWarning)
        problem.run_driver()
    return problem.driver.solution.status


def sized(inputs=None, **options):
    problem = designing(inputs, **options)
    assert optimise(problem) == "optimal"
    return problem


def fly(inputs=None, **options):
    return run(um.MultirotorPerformance(**options), inputs={**MAVIC, **(inputs or {})})
