"""Vehicles sized with the fleet calibration: plausible, monotonic, and the same when flown from their data sheet."""

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from tests.vehicle.fleet.vehicles import delivery, designing, fly, optimise, sized, sizing
from tests.vehicle.models import MASS, breakdown, run, set_up, value
from tests.vehicle.test_components import WINDY_LEGS, assert_partials_match_differences
from uav_mdo.vehicle import fleet_distributions, result_warnings

PAYLOAD, RANGE, DIAMETER = "data:mission:payload", "data:mission:range", "data:propeller:diameter"


def assert_plausible(problem):
    mass, diameter = value(problem, MASS), value(problem, DIAMETER)
    law = 0.39 + 0.228 * mass + 1.1 * value(problem, "data:layout:rotors") * diameter**2
    assert 0.65 < value(problem, "data:weight:dry") / (law if mass > 2 else 0.586 * mass**0.872) < 1.5
    assert 25 < value(problem, "data:propeller:disk_loading") < 250
    assert 0.27 < value(problem, "data:propeller:pitch_ratio") < 0.62
    assert 110 < value(problem, "data:battery:energy") / value(problem, "data:weight:battery") < 260
    assert value(problem, "data:battery:cells") in (2, 3, 4, 6, 12, 14, 18)
    assert value(problem, "data:airframe:arm_wall") >= 1e-3
    assert breakdown(problem) == pytest.approx(mass)
    for margin in ("energy", "landing", "voltage", "power", "torque", "propeller_speed", "rotor_failure"):
        assert value(problem, f"data:margin:{margin}") > -1e-4, margin


@pytest.mark.parametrize(("payload", "layout", "failures"), [(0.0, "quad", 0), (25.0, "coaxial_quad", 1)])
@pytest.mark.slow
def test_a_sized_vehicle_flies_its_mission_from_four_numbers(payload, layout, failures):
    problem = sized({PAYLOAD: payload}, layout=layout, max_failures=failures)
    assert_plausible(problem)
    assert value(problem, "data:safety:control_authority") > 0
    names = (MASS, "data:battery:energy", DIAMETER, "data:mission:cruise_speed")
    flown = fly({name: problem[name] for name in names}, layout=layout, legs=delivery())
    assert value(flown, "data:margin:energy") == pytest.approx(0, abs=1e-4)
    assert value(flown, "data:battery:cells") == value(problem, "data:battery:cells")


def check_missions(seed, count, longest):
    """From the default start: the mission, the same with more payload, and the same with more range."""
    generator = np.random.default_rng(seed)
    closed = 0
    for _ in range(count):
        layout, failures = [("quad", 0), ("hexa", 0), ("octo", 1), ("coaxial_quad", 1)][generator.integers(4)]
        payload = max(0.0, np.exp(generator.uniform(np.log(0.1), np.log(33))) - 0.2)
        distance, hover, wind = generator.uniform([500, 0, 0], [longest, 600, 6])
        masses = []
        for more_payload, more_range in (
            (payload, distance),
            (1.2 * payload + 0.1, distance),
            (payload, 1.3 * distance),
        ):
            inputs = {PAYLOAD: more_payload, "data:mission:headwind": wind}
            problem = designing(inputs, layout=layout, max_failures=failures, legs=delivery(more_range, hover))
            status = optimise(problem)
            assert status in ("optimal", "infeasible")
            masses.append(value(problem, MASS) if status == "optimal" else np.inf)
            if status == "optimal":
                assert_plausible(problem)
        assert masses[0] < min(masses[1:]) or np.isinf(masses).all()
        closed += np.isfinite(masses[0])
    return closed


@pytest.mark.slow
def test_missions_give_plausible_vehicles_that_grow_with_payload_and_range():
    assert check_missions(0, 1, 8e3) == 1


@pytest.mark.slow
def test_many_missions_give_plausible_vehicles_or_none():
    assert check_missions(1, 7, 25e3) >= 5
    assert_plausible(sized({PAYLOAD: 40.0}))
    assert optimise(designing({PAYLOAD: 10.0}, legs=delivery(80e3))) == "infeasible"


@pytest.mark.slow
def test_a_given_diameter_or_span_is_kept_and_costs_mass():
    free = value(sized(), MASS)
    given, narrow = sized({"data:propeller:given_diameter": 0.5}), sized({"data:airframe:max_span": 0.85})
    assert value(given, DIAMETER) == 0.5
    assert value(narrow, "data:airframe:span") == pytest.approx(0.85, rel=1e-4)
    assert min(value(given, MASS), value(narrow, MASS)) > 1.001 * free


def test_the_cells_set_kv_and_amps_but_not_the_mass():
    problem = run(sizing(num_nodes=2), inputs={"data:battery:given_cells": [6, 12]})
    assert problem[MASS][1] == pytest.approx(problem[MASS][0])
    for name in ("data:motor:kv", "data:esc:rated_current", "data:battery:capacity"):
        assert problem[name][1] == pytest.approx(problem[name][0] / 2)


def test_arms_have_a_least_wall_and_do_not_buckle():
    problem = run(sizing(num_nodes=2), inputs={PAYLOAD: [0.5, 40.0]})
    radius, wall = problem["data:airframe:arm_diameter"] / 2, problem["data:airframe:arm_wall"]
    moment = problem["data:regime:takeoff:thrust"] * problem["data:airframe:arm_length"]
    stress = moment / (np.pi * radius**2 * wall)
    assert (stress <= 70e6).all()
    assert wall[0] == pytest.approx(1e-3)
    assert stress[1] == pytest.approx(2e9 * wall[1] / radius[1], rel=1e-3)


def test_the_errors_change_the_flight_and_not_the_vehicle():
    group = sizing(num_nodes=4)
    flight = {"calibration": "fleet", "layout": "quad", "max_failures": 0, "legs": delivery()}
    errors = dict(
        zip(("data:error:dry_mass", "data:error:drag", "data:scatter:energy"), 0.1 * np.eye(4)[1:], strict=True)
    )
    problem = run(group, um.MultirotorFlight(**dict(flight, num_nodes=4)), inputs=errors)
    built, used = problem["data:flight:weight:MTOW"], 1 - problem["data:margin:energy"]
    assert np.ptp(problem[MASS]) == 0
    assert built[1] - built[0] == pytest.approx(np.expm1(0.1) * problem["data:weight:dry"][0])
    assert (used[1:] > 1.01 * used[0]).all()
    assert used[3] / used[0] == pytest.approx(np.exp(0.1))


@pytest.mark.slow
def test_more_reliability_costs_mass_and_tests_win_some_back():
    def reliable(pf, **tests):
        group = sizing()
        group.add_design_problem()
        limits = [um.Limit("data:margin:energy", lower=0, pf=pf)]
        flights = um.ReliabilityComp(model=group.flight(), random=fleet_distributions(**tests), limits=limits)
        problem = set_up(group, flights, driver=um.SORADriver())
        assert optimise(problem) == "optimal"
        return value(problem, MASS)

    assert value(sized(), MASS) < reliable(1e-2, weighed=True, hover_tested=True) < reliable(1e-2) < reliable(1e-3)


@pytest.mark.filterwarnings(r"ignore:\s*Component .* has zero derivatives", "ignore:Constraints or objectives")
@pytest.mark.slow
def test_derivatives_are_exact():
    group = sizing("coaxial_quad", 1, WINDY_LEGS)
    inputs = {"data:mission:headwind": 1.0, "data:error:dry_mass": 0.1, "data:mission:payload_power": 5.0}
    assert_partials_match_differences(run(group, group.flight(), inputs=inputs))


def test_a_flight_alone_is_of_a_vehicle_that_flies():
    assert 0 < value(run(um.MultirotorFlight(calibration="fleet")), "data:margin:energy") < 0.1


@pytest.mark.parametrize(
    ("options", "message"),
    [({"calibration": "flet"}, "unknown.*fleet"), ({"calibration": "fleet", "variant": "paper"}, "leave it out")],
)
def test_wrong_options_are_named(options, message):
    with pytest.raises(um.InputError, match=message):
        om.Problem(um.MultirotorSizing(**options)).setup()


@pytest.mark.slow
def test_the_reference_calibration_warns_of_an_implausible_dry_mass(caplog):
    group = um.MultirotorSizing(layout="quad", max_failures=0, legs=delivery())
    group.add_design_problem()
    problem = set_up(group, inputs={PAYLOAD: 1.0}, driver=um.SORADriver())
    problem.run_driver()
    assert caplog.text.count('calibration="fleet"') == 1
    assert 'calibration="fleet"' in " ".join(result_warnings(problem))
    assert not any("implausible" in text for text in result_warnings(run(um.MultirotorSizing())))


def test_inputs_copied_from_the_reference_calibration_warn():
    copied = {"data:propeller:coaxial_loss": 0, "data:airframe:drag_coefficient": 0.5}
    problem = run(sizing(), inputs={**copied, "data:motor:reference:resistance": 0.03})
    assert any("undo the fit" in text for text in result_warnings(problem))


@pytest.mark.slow
def test_the_longest_range_is_set_by_the_mass_allowed():
    group = sizing()
    group.add_design_problem(objective="range")
    problem = set_up(group, inputs={"data:sizing:max_mass": 25.0}, driver=um.SORADriver())
    assert optimise(problem) == "optimal"
    assert value(problem, MASS) == pytest.approx(25.0, rel=1e-3)
    assert value(sized({RANGE: value(problem, RANGE)}), MASS) == pytest.approx(25.0, rel=1e-2)
