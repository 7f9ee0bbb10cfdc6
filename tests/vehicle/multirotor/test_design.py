"""Optimised multirotors, against the case study of Liscouët et al. (2022) as recomputed independently."""

import numpy as np
import openmdao.api as om
import pytest
from scipy.stats import binomtest

import uav_mdo as um
from problems import multirotor_matrice600, multirotor_organ_transport, multirotor_reliable
from tests.vehicle.models import CLOSURE, MASS, run, set_up, value
from tests.vehicle.variables_page import variables_of
from uav_mdo.vehicle._result_warnings import result_warnings

PAYLOAD, RANGE, DIVERSION = "data:mission:payload", "data:mission:range", "data:mission:diversion:distance"
SHORT = {DIVERSION: 2500}
NO_MARGIN = {"data:safety:authority_margin": 0}
LIPO = {"data:battery:specific_energy": 14.8 * 3.4 / 0.326, "data:battery:specific_power": 14.8 * 170 / 0.326}
NMC = {"data:battery:specific_energy": 3.7 * 26 / 0.387, "data:battery:specific_power": 3.7 * 104 / 0.387}
# layout, variant, failures, inputs: mass, motors, battery, diameter, pitch ratio, speed, minutes
CASES = [
    ("quad", "paper", 0, {}, (69.630, 10.988, 23.653, 1.030, 0.442, 33.56, 19.80)),
    ("hexa", "paper", 0, {}, (102.108, 16.328, 35.982, 0.937, 0.576, 36.32, 18.39)),
    ("octo", "paper", 0, SHORT, (76.644, 10.411, 21.809, 0.694, 0.600, 34.89, 14.31)),
    ("coaxial_quad", "paper", 0, {}, (48.735, 5.445, 17.025, 0.658, 0.336, 31.13, 21.25)),
    ("coaxial_quad", "paper", 2, {}, (55.655, 10.583, 17.529, 0.703, 0.337, 29.84, 22.13)),
    ("coaxial_quad", "re-solved", 2, {}, (54.313, 9.858, 17.175, 0.694, 0.337, 30.34, 21.78)),
    ("coaxial_quad", "complete", 2, NO_MARGIN, (64.397, 13.713, 18.524, 0.812, 0.391, 30.36, 21.77)),
    ("coaxial_hexa", "paper", 0, {}, (52.184, 5.379, 18.397, 0.544, 0.364, 31.59, 20.96)),
    ("coaxial_hexa", "paper", 2, {}, (57.283, 9.322, 18.340, 0.572, 0.361, 30.57, 21.63)),
    ("coaxial_hexa", "re-solved", 2, {}, (56.201, 8.749, 18.097, 0.566, 0.361, 30.95, 21.37)),
    ("coaxial_hexa", "complete", 2, {}, (64.274, 11.255, 19.561, 0.629, 0.410, 31.10, 21.27)),
]
pytestmark = pytest.mark.filterwarnings("ignore::openmdao.utils.om_warnings.SolverWarning")


def designed(inputs=None, *, objective="mass", fixed=(), expect="optimal", **options):
    sizing = um.MultirotorSizing(**options)
    sizing.add_design_problem(objective=objective, fixed=fixed)
    problem = set_up(sizing, sizing.flight(), inputs=inputs, driver=um.SORADriver())
    problem.run_driver()
    assert problem.driver.solution.status == expect, problem.driver.solution.message
    return problem


def by_plain_slsqp(sizing, inputs):
    problem = set_up(sizing, inputs=inputs, driver=om.ScipyOptimizeDriver(tol=1e-9, disp=False))
    assert problem.run_driver().success
    return problem


class OpenLoop(um.MultirotorSizing):
    def add_constraint(self, name, **bounds):
        if name != CLOSURE:
            super().add_constraint(name, **bounds)


def best_closure(inputs, **options):
    """The greatest ratio of assumed to calculated mass under the other constraints: a design exists if it reaches 1."""
    sizing = OpenLoop(**options)
    for name, bounds in sizing.design_variables().items():
        sizing.add_design_var(name, **bounds, ref=30 if "cruise" in name else 1)
    sizing.add_objective(CLOSURE, scaler=-10)
    return 1 + value(by_plain_slsqp(sizing, inputs), CLOSURE)


@pytest.mark.parametrize(("layout", "variant", "failures", "inputs", "expected"), CASES)
@pytest.mark.slow
def test_the_case_study(layout, variant, failures, inputs, expected):
    problem = designed(inputs, layout=layout, variant=variant, max_failures=failures)
    names = ["weight:motors", "weight:battery", "propeller:diameter", "propeller:pitch_ratio", "mission:cruise_speed"]
    found = [*(value(problem, f"data:{name}") for name in names), value(problem, "data:mission:flight_time", "min")]
    assert value(problem, MASS) == pytest.approx(expected[0], rel=2e-5)
    assert found == pytest.approx(expected[1:], rel=3e-3)
    assert value(problem, "data:margin:energy") == pytest.approx(0, abs=1e-5)  # the flight agrees with the sizing


def test_the_paper_variant_cannot_deliver_its_failure_thrust():
    problem = designed(layout="coaxial_quad", variant="paper")
    voltage = value(problem, "data:regime:failed_hover:voltage") / value(problem, "data:battery:voltage")
    assert voltage == pytest.approx(1.13, abs=0.005)
    assert "no control authority" in result_warnings(problem)[0]


@pytest.mark.slow
def test_the_authority_margin_keeps_control_after_the_worst_failure():
    bare, default = designed(NO_MARGIN, layout="coaxial_quad"), designed(layout="coaxial_quad")
    assert value(bare, "data:safety:control_authority") == pytest.approx(0, abs=1e-6)
    assert value(default, "data:safety:control_authority") > 1e-3
    assert 8 * value(default, "data:safety:max_thrust") == pytest.approx(2.1 * 9.80665 * value(default, MASS), rel=1e-5)
    assert value(default, MASS) == pytest.approx(68.338, rel=1e-4)
    assert result_warnings(default) == []


@pytest.mark.parametrize(
    ("inputs", "options", "ratio"),
    [
        ({}, {"layout": "octo", "max_failures": 0}, 0.937),
        (SHORT, {"layout": "octo"}, 0.880),
        (LIPO, {}, 0.996),
    ],
)
@pytest.mark.slow
def test_vehicles_that_cannot_close_are_infeasible(inputs, options, ratio):
    assert best_closure(inputs, variant="paper", **options) == pytest.approx(ratio, abs=1e-3)
    designed(inputs, expect="infeasible", variant="paper", **options)


@pytest.mark.parametrize(
    ("inputs", "mass"),
    [
        ({PAYLOAD: 38}, 148.3),
        ({**NMC, RANGE: 39e3, DIVERSION: 19.5e3}, 110.3),
        ({**NMC, RANGE: 5e3, DIVERSION: 2.5e3}, 46.42),
        ({**NMC, RANGE: 20e3, DIVERSION: 10e3}, 47.13),
    ],
)
@pytest.mark.slow
def test_other_missions_and_batteries(inputs, mass):
    assert value(designed(inputs, variant="paper"), MASS) == pytest.approx(mass, rel=5e-4)


def assert_designed_wherever_possible(payload, **options):
    if best_closure({PAYLOAD: payload}, **options) < 1:
        designed({PAYLOAD: payload}, expect="infeasible", **options)
        return
    sizing = um.MultirotorSizing(**options)
    sizing.add_design_problem()
    peer = by_plain_slsqp(sizing, {PAYLOAD: payload})
    assert value(designed({PAYLOAD: payload}, **options), MASS) == pytest.approx(value(peer, MASS), rel=1e-4)


@pytest.mark.parametrize("payload", [1, 35])
@pytest.mark.slow
def test_the_ends_of_the_payload_range(payload):
    assert_designed_wherever_possible(payload, variant="paper")


@pytest.mark.slow
@pytest.mark.parametrize("payload", [1, 3, 10, 35])
@pytest.mark.parametrize(
    ("layout", "variant"),
    [
        *((layout, "complete") for layout in ("quad", "hexa", "octo", "coaxial_quad", "coaxial_hexa")),
        *((layout, "paper") for layout in ("coaxial_quad", "coaxial_hexa")),
    ],
)
def test_every_payload_on_every_layout(layout, variant, payload):
    assert_designed_wherever_possible(payload, layout=layout, variant=variant)


@pytest.mark.slow
def test_the_greatest_range_is_where_designs_end():
    reached = value(designed(objective="range"), RANGE)
    assert best_closure({RANGE: 0.99 * reached}) > 1 > best_closure({RANGE: 1.01 * reached})


def test_a_fixed_variable_stays_and_a_hover_needs_no_cruise_speed():
    legs = [{"type": "hover", "duration": 900}]
    problem = designed({"data:propeller:pitch_ratio": 0.45}, fixed=["data:propeller:pitch_ratio"], legs=legs)
    assert value(problem, "data:propeller:pitch_ratio") == 0.45
    assert value(problem, "data:regime:hover:power") / 4 == pytest.approx(value(problem, "data:battery:usable_energy"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"objective": "rang"}, "did you mean 'range'"),
        ({"fixed": ["pitch"]}, "no design variable"),
        ({"objective": "range"}, "cruise leg"),
    ],
)
def test_a_design_problem_that_cannot_be_is_refused(arguments, message):
    with pytest.raises(um.InputError, match=message):
        um.MultirotorSizing(legs=[{"type": "hover", "duration": 60}]).add_design_problem(**arguments)


def test_the_organ_transport_script():
    problem = multirotor_organ_transport.main()
    assert problem.driver.solution.status == "optimal"
    assert value(problem, MASS) == pytest.approx(57.283, abs=1e-3)
    assert result_warnings(problem) == []


def test_the_matrice_600_script():
    problem = multirotor_matrice600.main()
    expected = {"propeller:diameter": 0.489, "weight:battery": 3.818, "weight:motors": 1.713, "battery:voltage": 33.99}
    assert problem.driver.solution.status == "optimal"
    assert value(problem, MASS) == pytest.approx(15.423, abs=1e-3)
    assert {name: value(problem, f"data:{name}") for name in expected} == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("layout", ["coaxial_hexa", "quad"])
@pytest.mark.slow
def test_the_reliable_design_by_sampling_the_fixed_vehicle(layout):
    problem = multirotor_reliable.main(layout)
    assert problem.driver.solution.status == "optimal"
    nodes, batches = 10_000, 40
    vehicle = {v.name: value(problem, v.name) for v in variables_of(um.MultirotorFlight())[0]}
    flights = run(um.MultirotorFlight(num_nodes=nodes), inputs=vehicle, derivatives=False)
    generator = np.random.default_rng(7)
    failures = dict.fromkeys(multirotor_reliable.MARGINS, 0)
    for _ in range(batches):
        covs = {"battery:energy_factor": 0.025, "airframe:drag_coefficient": 0.08, "propeller:efficiency_factor": 0.02}
        for name, cov in covs.items():
            variance = np.log1p(cov**2)
            flights[f"data:{name}"] = vehicle[f"data:{name}"] * generator.lognormal(-variance / 2, variance**0.5, nodes)
        flights["data:mission:headwind"] = generator.normal(0, 1, nodes)
        flights.run_model()
        for name in failures:
            failures[name] += int(np.sum(~(flights[f"data:margin:{name}"] >= 0)))
    intervals = {name: binomtest(count, nodes * batches).proportion_ci(0.999) for name, count in failures.items()}
    assert all(interval.low <= 1e-3 for interval in intervals.values())
    assert intervals["energy"].low < problem.driver.solution.limits["data:margin:energy"].pf < intervals["energy"].high
    assert intervals["energy"].high > 1e-3  # and no more reliable, hence heavier, than was asked
