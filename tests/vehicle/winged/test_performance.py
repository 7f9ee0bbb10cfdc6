"""An existing winged aircraft, from its data sheet."""

import numpy as np
import pytest

import uav_mdo as um
from benchmarks import winged_validation
from tests.vehicle.models import MASS, run
from uav_mdo.vehicle import WingedPerformance, result_warnings, winged_model_error
from uav_mdo.vehicle._aircraft import SURVEY

SPEED, LABEL = "data:performance:speed", "data:battery:energy"


@pytest.mark.parametrize("kind", [um.FixedWingSizing, um.LiftCruiseSizing])
@pytest.mark.slow
def test_a_sized_vehicle_given_by_its_data_sheet_flies_its_mission(kind):
    options = {"layout": "quad", "max_failures": 0} if kind.lift_rotors else {}
    sized = run(kind(legs=SURVEY, calibration="fleet", **options))
    sheet = {name: sized[name] for name in ("data:wing:span", "data:wing:area")}
    sheet |= {MASS: sized["data:weight:assumed"], LABEL: sized[LABEL], SPEED: 20}
    flown = run(WingedPerformance(lift_rotors=kind.lift_rotors, legs=SURVEY), inputs=sheet)
    assert flown["data:mission:energy"] == pytest.approx(sized["data:mission:energy"], rel=0.03)
    assert flown["data:performance:stall_speed"] == pytest.approx(sized["data:wing:stall_speed"])
    usable = sized["data:battery:usable_energy"]
    assert flown["data:margin:energy"] == pytest.approx(1 - flown["data:mission:energy"] / usable)


def test_the_best_points_are_those_of_a_fine_sweep_and_a_stalled_node_is_nan():
    speeds = np.concatenate([[8.0], np.linspace(15.1, 30, 150)])
    problem = run(WingedPerformance(num_nodes=151), inputs={SPEED: speeds, "data:mission:headwind": 4})
    time, distance = (problem[f"data:performance:{name}"] for name in ("flight_time", "range"))
    assert np.isnan(time[0])
    power = problem["data:performance:power"][1:]
    cell_volts = (3.7 + np.sqrt(3.7**2 - 4 * power * 0.052 * 3.7 / 500)) / 2
    usable = problem["data:battery:usable_energy"][1:]
    assert time[1:] == pytest.approx(3600 * usable * cell_volts / 3.7 / power, rel=1e-4)
    assert distance[1:] == pytest.approx(time[1:] * (speeds[1:] - 4))
    assert problem["data:performance:best_range"] == pytest.approx(distance[1:].max(), rel=5e-3)
    assert problem["data:performance:best_time"] == pytest.approx(time[1:].max(), rel=5e-3)


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({SPEED: 8}, "is 8 m/s, below the stall speed of 12.5 m/s"),
        ({"data:wing:area": 60}, "aspect ratio of 0.0735"),
        ({LABEL: 10}, "too little to take off"),
        ({MASS: -1}, "'data:weight:MTOW' is -1 kg"),
    ],
)
def test_refusals(inputs, cause):
    with pytest.raises(um.InputError, match=cause):
        run(WingedPerformance(lift_rotors=True), inputs=inputs)


def test_a_small_aircraft_is_warned_of():
    sheet = {MASS: 0.6, "data:wing:span": 1.0, "data:wing:area": 0.1, LABEL: 30}
    assert len(result_warnings(run(WingedPerformance(), inputs=sheet))) == 2


def test_real_endurances_and_the_error_that_is_declared_from_them():
    errors = np.log([winged_validation.endurance(each) / each["endurance"] for each in winged_validation.AIRCRAFT])
    assert np.abs(np.expm1(errors)).max() < 0.2
    assert abs(errors.mean()) < 0.02
    assert np.std(errors, ddof=1) == pytest.approx(winged_model_error()["data:error:energy"]["std"], abs=0.02)
