"""An existing vehicle from its data sheet: the physics against closed forms, the options, and the refusals."""

import numpy as np
import pytest
from scipy.optimize import brentq

import uav_mdo as um
from tests.vehicle.fleet.vehicles import MAVIC, delivery, fly
from tests.vehicle.models import set_up, value
from tests.vehicle.test_components import assert_partials_match_differences
from uav_mdo.vehicle import SizingWarning, fleet_distributions, result_warnings

P = "data:performance:"
WEIGHT, AREA = 0.895 * 9.80665, np.pi * 0.2388**2
LOSSLESS = {
    "data:propeller:reference:drag_coefficient": 1e-12,
    "data:propeller:induced_factor": 1.0,
    "data:propeller:wake_share": 0.0,
    "data:motor:reference:resistance": 0.0,
    "data:motor:reference:friction_torque": 0.0,
    "data:esc:efficiency": 1.0,
    "data:avionics:reference:power": 0.0,
    "data:airframe:drag_coefficient": 1e-3,
}


def test_without_losses_it_is_momentum_theory():
    speeds = np.array([0.0, 2.0, 5.0, 10.0])
    problem = fly({**LOSSLESS, f"{P}speed": speeds}, num_nodes=4)
    hover = WEIGHT / (2 * 1.225 * AREA)
    induced = np.sqrt(np.sqrt(speeds**4 / 4 + hover**2) - speeds**2 / 2)
    np.testing.assert_allclose(problem[f"{P}power"], WEIGHT * induced, rtol=1e-3)


def test_power_has_no_step_at_zero_speed_and_the_best_speeds_are_the_best():
    speeds = np.linspace(0, 22, 441)
    problem = fly({f"{P}speed": speeds, "data:mission:headwind": 0.0}, num_nodes=441)
    power, hover = problem[f"{P}power"], problem[f"{P}hover_power"][0]
    assert power[0] == pytest.approx(hover, rel=1e-12)
    assert 0.99 * hover < power[20] < hover  # at 1 m/s
    for wind in (0.0, 6.0, -6.0):
        problem["data:mission:headwind"] = wind
        problem.run_model()
        for best, curve in (("best_time", "flight_time"), ("best_range", "range")):
            assert problem[P + best][0] == pytest.approx(np.nanmax(problem[P + curve]), rel=1e-4)
            assert problem[f"{P}{best}_speed"][0] == pytest.approx(speeds[np.nanargmax(problem[P + curve])], abs=0.05)


def test_every_vehicle_in_the_range_of_the_data_has_every_figure():
    draw = np.random.default_rng(0).uniform
    mass, loading = np.exp(draw(np.log(0.25), np.log(100), 500)), draw(30, 200, 500)
    inputs = {
        "data:weight:MTOW": mass,
        "data:battery:energy": mass * draw(25, 100, 500),
        "data:propeller:diameter": np.sqrt(mass * 9.81 / (np.pi * loading)),
        "data:mission:headwind": draw(-8, 8, 500),
        "data:error:drag": draw(-2, 2, 500),
    }
    problem = fly(inputs, num_nodes=500)
    assert (problem[f"{P}best_time"] > problem[f"{P}hover_time"]).all()
    assert (problem[f"{P}best_range_speed"] > 0).all()
    throttle = fly(inputs | {"data:mission:headwind": 0.0}, num_nodes=500)[f"{P}hover_throttle"]
    assert ((throttle > 0.4) & (throttle < 0.75)).all()


def test_sag_is_ohms_law_and_costs_what_polymer_packs_lose():
    """Bauersfeld and Scaramuzza (2022), equation 21, is independent of the logs that gave the resistance."""
    energy = np.array([77.0, 40.0, 25.0])
    inputs = {"data:battery:energy": energy, "data:battery:reserve": 0.0, "data:battery:warming": 500.0}
    problem = fly({**inputs, "data:battery:delivered_share": 1.0}, num_nodes=3)
    power = problem[f"{P}hover_power"]
    delivered, x = power * problem[f"{P}hover_time"] / 3600 / energy, 3.7 * power / energy
    for share, watts, ohms in zip(delivered, x, problem["data:battery:cell:resistance"], strict=True):
        assert 3.7 * share == pytest.approx(brentq(lambda u, w=watts, r=ohms: u - 3.7 + r * w / u, 2, 4), rel=1e-5)
    np.testing.assert_allclose(delivered, 0.9876 - 0.002 * x - 5.2484e-5 * x**2 + 1.223e-7 * x**3, atol=0.01)


def test_reserve_health_cold_and_error_scale_the_time():
    inputs = {
        "data:battery:reserve": [0, 0.3, 0, 0, 0],
        "data:battery:health": [1, 1, 0.8, 1, 1],
        "data:battery:warming": [500, 500, 500, -15, 500],  # the fourth is at 0 degC
        "data:error:energy": [0, 0, 0, 0, 0.1],
    }
    time = fly(inputs, num_nodes=5)[f"{P}hover_time"]
    np.testing.assert_allclose(time / time[0], [1, 0.7, 0.8, 0.825, np.exp(-0.1)], rtol=1e-3)


def test_cold_air_thin_air_stacked_rotors_and_a_payloads_power_all_cost_time():
    inputs = {
        "data:environment:temperature": [288.15, 263.15, 288.15, 288.15],
        "data:environment:altitude": [0, 0, 2000, 0],
        "data:mission:payload_power": [0, 0, 0, 10],
    }
    problem = fly(inputs, num_nodes=4)
    assert (problem[f"{P}hover_time"][1:] < 0.95 * problem[f"{P}hover_time"][0]).all()
    assert problem[f"{P}hover_power"][3] - problem[f"{P}hover_power"][0] == pytest.approx(10)
    flat, stacked = (value(fly(LOSSLESS, layout=layout), f"{P}hover_power") for layout in ("octo", "coaxial_quad"))
    assert stacked / flat == pytest.approx(1.28, abs=0.03)  # Leishman and Syal (2008)


def test_a_measured_hover_time_scales_every_figure_and_the_mission():
    inputs = {f"{P}measured_hover_time": [0, 1500, 1500], f"{P}measured_mass": [0, 0, 0.895]}
    problem = fly({**inputs, "data:weight:MTOW": [0.895, 0.895, 1.0]}, num_nodes=3, legs=delivery())
    time, distance, used = problem[f"{P}hover_time"], problem[f"{P}best_range"], 1 - problem["data:margin:energy"]
    assert time[1] == pytest.approx(1500)
    assert distance[1] / distance[0] == pytest.approx(1500 / time[0])
    assert used[0] / used[1] == pytest.approx(1500 / time[0])
    assert time[2] == pytest.approx(1500 * 0.895**1.3, rel=0.03)


def test_a_real_motor_follows_its_circuit():
    motor = {"data:motor:given_kv": 900, "data:motor:given_resistance": 0.2, "data:motor:given_no_load_current": 0.3}
    stiff = {"data:battery:given_cells": 4, "data:battery:reference:resistance": 0, "data:avionics:given_power": 9}
    problem = fly(motor | stiff, legs=delivery())
    rpm = value(problem, "data:flight:regime:hover:speed", "rpm")
    current = value(problem, "data:flight:regime:hover:torque") * 900 * np.pi / 30 + 0.3
    voltage = rpm / 900 + 0.2 * current
    assert value(problem, f"{P}hover_throttle") == pytest.approx(voltage / 14.8)
    assert value(problem, f"{P}hover_power") == pytest.approx(4 * voltage * current / 0.95 + 9)


def test_a_flight_lands_early_long_before_it_crashes():
    time = value(fly(), f"{P}hover_time")
    hovers = np.array([time, time / 0.8 - 60])
    problem = fly({"data:mission:hover:duration": hovers}, num_nodes=2, legs=[{"type": "hover", "duration": 1}])
    assert problem["data:margin:energy"][0] == pytest.approx(0, abs=1e-12)
    assert problem["data:margin:landing"][1] == pytest.approx(0, abs=1e-12)


def test_a_flight_that_never_reaches_its_reserve_does_not_crash():
    time = value(fly({"data:battery:reserve": 0.0}), f"{P}hover_time")
    inputs = {"data:battery:reserve": 0.0, "data:mission:hover:duration": [time - 10, time + 10]}
    problem = fly(inputs, num_nodes=2, legs=[{"type": "hover", "duration": 1}])
    assert (problem["data:margin:landing"] >= 0).tolist() == [True, False]


def test_a_hover_against_the_wind_costs_what_flying_as_fast_does_and_never_less_than_in_calm_air():
    winds = np.array([0.0, 5.0, 16.0, -16.0])
    inputs = {"data:mission:headwind": winds, f"{P}speed": abs(winds), "data:mission:thrust_to_weight": 3.0}
    problem = fly(inputs, num_nodes=4, legs=[{"type": "hover", "duration": 600}])
    hover, level = problem[f"{P}hover_power"], problem[f"{P}power"]
    assert level[1] < 0.95 * level[0] < 0.6 * level[2]
    np.testing.assert_allclose(hover, np.maximum(level, level[0]))
    np.testing.assert_allclose(1 - problem["data:margin:energy"], 600 / problem[f"{P}hover_time"])


def test_small_vehicles_lose_more_as_real_ones_do():
    """Ideal power over label energy per hover time is about 0.34 under 1 kg, and 0.45 from 2 to 30 kg."""
    mass, diameter = np.array([0.7, 10.0]), np.array([0.2, 0.6])
    inputs = {"data:weight:MTOW": mass, "data:propeller:diameter": diameter, "data:battery:energy": 60 * mass}
    time = fly({**inputs, "data:battery:reserve": 0.0}, num_nodes=2)[f"{P}hover_time"]
    ideal = (9.80665 * mass) ** 1.5 / np.sqrt(2 * 1.225 * np.pi * diameter**2)
    np.testing.assert_allclose(ideal * time / (3600 * 60 * mass), [0.34, 0.45], atol=0.02)


def test_the_chance_of_finishing_is_that_of_the_lognormal_errors():
    time = value(fly(), f"{P}hover_time")
    distributions = fleet_distributions(weighed=True)
    problem = fly(legs=[{"type": "hover", "duration": time * np.exp(-2 * np.hypot(0.12, 0.025))}])
    estimate = um.assess(problem, distributions, um.Limit("data:margin:energy", lower=0), method="form")
    assert estimate.pf == pytest.approx(0.02275, rel=1e-3)
    assert fleet_distributions(hover_tested=True)["data:error:energy"]["std"] < 0.12


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"data:weight:MTOW": 895}, "895 kg cannot hover: the tips"),
        ({"data:battery:energy": 4}, "cannot hover: it needs .* W from a battery of 4 Wh"),
        ({"data:motor:given_kv": 300, "data:battery:given_cells": 3}, "cannot hover: .* % throttle on 3 cells"),
        ({"data:weight:rated": 0.3}, "cannot hover: .* % throttle"),
        ({"data:motor:given_kv": 900}, "needs the battery's voltage"),
        ({"data:motor:given_resistance": 0.1}, "need its Kv"),
        ({"data:battery:given_cells": 3.5}, "give a whole number"),
        ({"data:environment:temperature": 200}, "holds no energy at -73 degC"),
        ({"data:weight:MTOW": 0}, "'data:weight:MTOW' is 0 kg"),
        ({"data:battery:reserve": 20}, "'data:battery:reserve' is 20"),
    ],
)
def test_what_cannot_fly_gets_a_plain_message(inputs, message):
    with pytest.raises(um.InputError, match=message):
        fly(inputs)


def test_in_a_batch_only_the_points_that_cannot_hover_are_lost():
    problem = fly({"data:weight:MTOW": [0.895, 895]}, num_nodes=2, legs=delivery())
    for name in ("hover_time", "best_time", "best_range", "range"):
        assert np.isnan(problem[P + name]).tolist() == [False, True]
    assert np.isnan(problem["data:margin:energy"]).tolist() == [False, True]


def test_a_size_outside_the_data_warns():
    assert result_warnings(fly()) == []
    problem = set_up(um.MultirotorPerformance(), inputs={**MAVIC, "data:propeller:diameter": 9.4})
    with pytest.warns(SizingWarning, match="is outside the data"):
        problem.run_model()
    assert "propeller diameter of 9.4 m is outside the data" in result_warnings(problem)[0]


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"data:propeller:given_pitch": 0.22}, "pitch ratio of 0.921 is outside"),
        ({"data:environment:temperature": 238.15}, "cells are at -25 degC"),
    ],
)
def test_a_pitch_or_a_cold_beyond_the_evidence_warns(inputs, words):
    [warning] = result_warnings(fly(inputs))
    assert words in warning


@pytest.mark.filterwarnings(r"ignore:\s*Component .* has zero derivatives")
@pytest.mark.parametrize("given", [False, True])
def test_derivatives_are_exact(given):
    known = {
        "data:motor:given_kv": 900,
        "data:motor:given_resistance": 0.2,
        "data:battery:given_cells": 4,
        "data:propeller:given_pitch": 0.13,
        f"{P}measured_hover_time": 1700,
        "data:weight:rated": 1.0,
    }
    inputs = {"data:mission:headwind": 2, "data:error:drag": 0.1, "data:error:energy": 0.1, **(known if given else {})}
    assert_partials_match_differences(fly(inputs))
