"""Optimised winged vehicles: least masses from an independent implementation, reliability, and the band on mass."""

import numpy as np
import pytest
from scipy import stats

import uav_mdo as um
from benchmarks import winged_validation
from tests.vehicle.models import MASS, run, set_up, value
from tests.vehicle.variables_page import variables_of
from uav_mdo.vehicle import assumed_winged_scatter, result_warnings, winged_model_error
from uav_mdo.vehicle._aircraft import SURVEY
from uav_mdo.vehicle._legs import ORGAN_TRANSPORT

PAYLOAD, RANGE = "data:mission:payload", "data:mission:range"
QUAD = {"layout": "quad", "max_failures": 0}
SURVEY_QUAD = (um.LiftCruiseSizing, {**QUAD, "legs": SURVEY}, {PAYLOAD: 2})
slow = pytest.mark.slow
pytestmark = pytest.mark.filterwarnings("ignore::openmdao.utils.om_warnings.SolverWarning")


def designed(kind, options=None, inputs=None, flights=None, **problem):
    sizing = kind(**options or {})
    sizing.add_design_problem(**problem)
    found = set_up(sizing, *([flights(sizing)] if flights else []), inputs=inputs, driver=um.SORADriver())
    found.run_driver()
    assert found.driver.solution.status == "optimal", found.driver.solution.message
    return found


@pytest.mark.parametrize(
    ("kind", "options", "inputs", "mass"),
    [
        (um.FixedWingSizing, {}, {}, 4.8893),
        pytest.param(um.FixedWingSizing, {"legs": ORGAN_TRANSPORT[:3]}, {PAYLOAD: 20}, 33.721, marks=slow),
        pytest.param(um.LiftCruiseSizing, QUAD, {}, 69.852, marks=slow),
        pytest.param(um.LiftCruiseSizing, {}, {}, 58.519, marks=slow),
        pytest.param(um.LiftCruiseSizing, {"max_failures": 2}, {}, 109.591, marks=slow),
        pytest.param(um.LiftCruiseSizing, {}, {RANGE: 50e3}, 68.230, marks=slow),
        pytest.param(*SURVEY_QUAD, 7.7811, marks=slow),
    ],
)
def test_least_mass_from_the_default_start(kind, options, inputs, mass):
    assert value(designed(kind, options, inputs), MASS) == pytest.approx(mass, rel=1e-4)


@slow
def test_the_longest_range_at_the_least_mass_is_the_range_that_was_sized_for():
    sizing = um.FixedWingSizing()
    sizing.add_design_problem(objective="range")
    sizing.add_constraint(MASS, upper=4.8893)
    problem = set_up(sizing, inputs={RANGE: 50e3}, driver=um.SORADriver())
    assert problem.run_driver().success
    assert value(problem, RANGE) == pytest.approx(100e3, rel=1e-3)


def scipy_distribution(entry, centre):
    if entry["law"] == "normal":
        return stats.norm(centre, entry["std"])
    if entry["law"] == "lognormal":
        return stats.lognorm(np.sqrt(np.log1p(entry["cov"] ** 2)), scale=centre / np.sqrt(1 + entry["cov"] ** 2))
    scale = entry["std"] * np.sqrt(6) / np.pi
    return stats.gumbel_r(entry["mean"] - np.euler_gamma * scale, scale)


@slow
@pytest.mark.parametrize(
    ("kind", "options", "inputs", "model_error", "pf", "mass"),
    [
        (um.FixedWingSizing, {}, {}, False, 1e-3, 5.46),
        (um.LiftCruiseSizing, {}, {}, False, 1e-3, 65.8),
        (*SURVEY_QUAD, False, 1e-3, 11.0),
        (um.FixedWingSizing, {}, {}, True, 1e-2, None),
    ],
)
def test_reliable_design_fails_as_often_as_stated(kind, options, inputs, model_error, pf, mass):
    random = assumed_winged_scatter(lift_rotors=kind.lift_rotors) | (winged_model_error() if model_error else {})
    flight_inputs, outputs = variables_of(kind(**options).flight())
    margins = [each.name for each in outputs if each.name.startswith("data:margin:")]
    limits = [um.Limit(name, lower=0, pf=pf) for name in margins]
    problem = designed(
        kind,
        options,
        inputs,
        lambda sizing: um.ReliabilityComp(model=sizing.flight(), random=um.RandomInputs(random), limits=limits),
    )
    assert mass is None or value(problem, MASS) == pytest.approx(mass, rel=0.01)

    nodes, batches, generator = 20_000, 10, np.random.default_rng(0)
    fixed = {each.name: value(problem, each.name, each.units) for each in flight_inputs}
    flights = set_up(kind(**options).flight_group(num_nodes=nodes, **options), inputs=fixed, derivatives=False)
    failures = dict.fromkeys(margins, 0)
    for _ in range(batches):
        for name, entry in random.items():
            flights[name] = scipy_distribution(entry, fixed[name]).rvs(nodes, random_state=generator)
        flights.run_model()
        for name in margins:
            failures[name] += np.count_nonzero(~(flights[name] >= 0))
    expected = pf * nodes * batches
    assert max(failures.values()) < expected + 4 * np.sqrt(expected), failures
    assert failures["data:margin:energy"] > expected - 4 * np.sqrt(expected)


def heavier_by(errors):
    """The survey optimised again, with its dry mass and its energy off by these logs."""
    dry, energy = np.exp(errors)
    per_dry = {
        "data:airframe:areal_mass": 1.2,
        "data:airframe:systems_share": 0.12,
        "data:airframe:arm_density": 1700,
        "data:wing:spar_density": 1600,
        "data:avionics:equipment_mass": 0.3,
        "data:propeller:reference:mass": 0.014999,
        "data:motor:reference:mass": 0.575,
        "data:esc:reference:mass": 0.115,
    }
    inputs = {name: dry * each for name, each in per_dry.items()} | {"data:battery:usable_share": 0.8 / energy}
    return value(designed(um.FixedWingSizing, inputs=inputs), MASS)


@slow
def test_the_mass_band_is_that_of_optimising_again_with_the_errors():
    problem = designed(um.FixedWingSizing)
    band, dry = problem.model.group0.mass_band(), value(problem, "data:weight:dry")
    per_dry, per_energy = ((heavier_by(step) - band.mass) / 0.01 for step in 0.01 * np.eye(2))
    assert band.growth == pytest.approx(per_dry / dry, rel=0.03)
    spreads = np.array([0.25 * per_dry, 0.15 * per_energy])
    errors = stats.norm.ppf(0.95) * np.array([0.25, 0.15]) * spreads / np.linalg.norm(spreads)
    assert band.low == pytest.approx(heavier_by(-errors), rel=0.03)
    assert band.log_std == pytest.approx(np.linalg.norm(spreads) / band.mass, rel=0.03)
    assert max(heavier_by(errors), 2 * band.mass) < band.high < 2.3 * band.mass


@slow
@pytest.mark.parametrize("name", ["MakeFlyEasy Striver 2100 VTOL", "Avy Aera"])
def test_a_real_aircraft_that_is_heavier_than_the_lightest_is_in_a_band_with_two_ends(name):
    [aircraft] = [each for each in winged_validation.AIRCRAFT if each["name"] == name]
    band = winged_validation.fleet_sizing(aircraft)
    assert band.low < aircraft["flown"] < min(2 * band.mass, band.high) < band.high < 4 * band.mass


@pytest.mark.slow
def test_warnings_of_a_size_outside_the_evidence_and_of_a_loop_that_barely_closes():
    assert result_warnings(run(um.FixedWingSizing())) == []
    large = " ".join(result_warnings(run(um.LiftCruiseSizing())))
    assert "83.6 kg is outside the range of the winged model (3 to 30 kg)" in large
    assert "near not closing" in large
    small = {PAYLOAD: 0.2, "data:wing:aspect_ratio": 14}
    found = " ".join(result_warnings(run(um.FixedWingSizing(), inputs=small)))
    assert "Reynolds number" in found
    assert "the design breaks data:margin:mass_closure" in found
