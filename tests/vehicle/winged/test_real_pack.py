"""The fleet calibration of the winged groups: the multirotor's pack, on an equal footing."""

import numpy as np
import pytest

import uav_mdo as um
from tests.vehicle.models import MASS, run, set_up
from uav_mdo.vehicle import WingedPerformance

LABEL, POWER = "data:battery:energy", "data:regime:hover:power"
HOP = [{"type": "cruise", "distance": 20e3}, {"type": "hover", "duration": 60}]
OPTIONS = {"legs": HOP, "layout": "quad", "max_failures": 0, "calibration": "fleet"}


def test_a_wing_and_a_multirotor_get_the_same_energy_and_mass_from_the_same_pack():
    day = {"data:environment:temperature": 268, "data:battery:health": 0.8, "data:battery:reserve": 0.25}
    winged, rotors = (run(kind(**OPTIONS), inputs=day) for kind in (um.LiftCruiseSizing, um.MultirotorSizing))
    assert winged[LABEL] == pytest.approx(rotors[LABEL] * winged["data:weight:assumed"] / rotors["data:weight:assumed"])
    shares = [each["data:battery:usable_energy"] / each[LABEL] for each in (winged, rotors)]
    assert shares[0] == pytest.approx(shares[1])
    assert shares[0] < 0.75 * 0.8 * 0.9
    slow, fast = (rotors[f"data:battery:reference:{name}"] for name in ("specific_energy", "hover_power"))
    assert rotors["data:weight:battery"] == pytest.approx(rotors[LABEL] / slow + rotors[POWER] / fast)


@pytest.mark.parametrize(
    ("energy_ratio", "hover", "pays_for"),
    [(40, 0, "what is above 2C"), (200, 0, "the cruise"), (70, 36000, "the hover")],
)
def test_a_lift_cruise_pays_for_the_hover_that_cells_built_for_energy_cannot_give(energy_ratio, hover, pays_for):
    inputs = {"data:sizing:energy_ratio": energy_ratio, "data:mission:hover:duration": hover}
    sized = run(um.LiftCruiseSizing(**OPTIONS), inputs=inputs)
    slow, fast = (sized[f"data:battery:reference:{name}"] for name in ("specific_energy", "hover_power"))
    powers = {"the cruise": sized["data:regime:cruise:power"], "the hover": sized[POWER]}
    power = powers.get(pays_for, sized[POWER] - 2 * sized[LABEL]) + 15
    assert sized["data:weight:battery"] == pytest.approx(sized[LABEL] / slow + power / fast, rel=1e-3)


def test_a_lift_cruise_has_the_multirotors_avionics_and_booms_that_can_be_made():
    winged, rotors = (run(kind(**OPTIONS)) for kind in (um.LiftCruiseSizing, um.MultirotorSizing))
    rotors["data:sizing:mass_ratio"] = winged["data:sizing:mass_ratio"]
    rotors.run_model()
    assert winged["data:weight:avionics"] == pytest.approx(rotors["data:weight:avionics"])
    length, outer = winged["data:airframe:arm_length"], winged["data:airframe:arm_diameter"]
    tubes, with_joints = 4 * 1700 * length * np.pi * outer * 1e-3, 1 + rotors["data:airframe:body_ratio"]
    assert winged["data:weight:arms"] == pytest.approx(with_joints * tubes, rel=1e-3)


@pytest.mark.parametrize(("layout", "diameter"), [("quad", 0.46), ("coaxial_quad", 0.38)])
def test_a_lift_cruise_hovers_about_as_long_as_a_multirotor_with_its_rotors(layout, diameter):
    sheet = {MASS: 9.0, LABEL: 500.0}
    winged = run(
        WingedPerformance(lift_rotors=True, layout=layout), inputs=sheet | {"data:propeller:given_diameter": diameter}
    )
    rotors = run(um.MultirotorPerformance(layout=layout), inputs=sheet | {"data:propeller:diameter": diameter})
    assert winged["data:performance:hover_time"] == pytest.approx(rotors["data:performance:hover_time"], rel=0.12)


def test_the_landing_margin_is_what_the_whole_pack_has_left_after_a_minute_of_hover():
    sizing = um.LiftCruiseSizing(**OPTIONS)
    sized = run(sizing, inputs={"data:battery:reference:resistance": 0})
    names = {meta["prom_name"] for meta in run(sizing.flight()).model.get_io_metadata("input").values()}
    inputs = {name: sized[name] for name in names if name in um.vehicle.declared_variables(sizing)}
    flown = run(sizing.flight(), inputs=inputs | {"data:scatter:energy": np.log(1.1)})
    used = flown["data:flight:mission:energy"] + 1.1 * (flown["data:flight:regime:hover:power"] + 15) / 60
    assert flown["data:margin:landing"] == pytest.approx(1 - used / sized["data:battery:full_energy"])
    assert flown["data:margin:landing"] > flown["data:margin:energy"]


def test_a_longer_flight_on_the_same_parts_is_no_lighter():
    masses = run(um.LiftCruiseSizing(num_nodes=2, **OPTIONS), inputs={"data:mission:range": [5e3, 20e3]})[MASS]
    assert masses[1] >= masses[0]


def test_a_payload_of_nothing_needs_the_fleet_calibration():
    assert run(um.FixedWingSizing(calibration="fleet"), inputs={"data:mission:payload": 0})[MASS] > 0.3
    with pytest.raises(um.InputError, match="data:mission:payload"):
        run(um.FixedWingSizing(), inputs={"data:mission:payload": 0})


def least_mass(**inputs):
    sizing = um.MultirotorSizing(**OPTIONS)
    sizing.add_design_problem()
    problem = set_up(
        sizing,
        inputs={f"data:{name.replace('__', ':')}": each for name, each in inputs.items()},
        driver=um.SORADriver(),
    )
    assert problem.run_driver().success
    return problem[MASS].item(), problem


@pytest.mark.slow
def test_a_multirotors_band_has_the_slopes_of_optimising_again():
    mass, problem = least_mass()
    band, dry = problem.model.group0.mass_band(), problem["data:weight:dry"].item()
    changes = {
        "avionics__equipment_mass": 0.01 * dry,
        "battery__health": 1 / 1.01,
        "airframe__drag_coefficient": 1.01 * problem["data:airframe:drag_coefficient"].item(),
    }
    slopes = np.array([np.log(least_mass(**{name: each})[0] / mass) / 0.01 for name, each in changes.items()])
    assert band.growth == pytest.approx(slopes[0] * mass / dry, rel=0.05)
    assert band.log_std == pytest.approx(np.linalg.norm(slopes * [0.18, 0.12, 0.5]), rel=0.05)
    assert band.low < mass * np.exp(-band.log_std) < mass * np.exp(1.645 * band.log_std) < band.high
