"""Three winged vehicles, against an independent implementation of the same equations."""

import pytest

import uav_mdo as um
from tests.vehicle.models import MASS, breakdown, set_up, value
from tests.vehicle.variables_page import variables_of

B_LEGS = [
    {"type": "climb", "height": 30},
    {"type": "wing_climb", "height": 90},
    {"type": "cruise", "distance": "40 km"},
    {"type": "loiter", "duration": 600},
    {"type": "descent", "height": 30, "speed": 2},
]
B_INPUTS = {
    "data:mission:payload": 2,
    "data:sizing:mass_ratio": 4.5,
    "data:sizing:battery_ratio": 1,
    "data:environment:altitude": 1000,
    "data:mission:headwind": 3,
}
POINTS = [
    (um.FixedWingSizing, {}, {}),
    (um.LiftCruiseSizing, {"layout": "quad", "legs": B_LEGS}, B_INPUTS),
    (um.LiftCruiseSizing, {}, {}),
]
EXPECTED = {
    "wing:span": (1.7406656, 2.0641755, 6.3061602),
    "weight:wing": (0.55619843, 0.79176784, 8.566392),
    "weight:tail": (0.21174494, 0.31529058, 5.0873701),
    "weight:fuselage": (0.47711074, 0.50920004, 1.9125187),
    "weight:arms": (None, 0.13889012, 2.7731587),
    "aerodynamics:stopped_area": (None, 0.01149802, 0.088632828),
    "regime:cruise:thrust": (4.5238207, 8.6192775, 69.64521),
    "regime:cruise:power": (149.37242, 288.23298, 2211.3347),
    "regime:wing_climb:power": (537.36011, 862.86176, 7137.6609),
    "regime:cruise:load_factor": (3.1330046, 2.8720099, 2.3858318),
    "safety:glide_range": (1609.5412, 1051.4679, 1445.4672),
    "mission:transition_energy": (None, 8.9316838, 75.281297),
    "mission:energy": (234.68237, 275.20603, 1500.317),
    "weight:cruise_drive": (0.21768814, 0.37062102, 6.0190467),
    "weight:MTOW": (6.1307423, 8.7945361, 83.587981),
    "margin:energy": (0.20949697, 0.24671197, 0.2424922),
    "margin:stall": (0.26139616, 0.207918, 0.24720402),
    "margin:gust": (0.48802525, 0.52668825, 0.60372841),
    "margin:battery_power": (0.8428415, 0.44625969, 0.0772014),
    "margin:cruise_drive:power": (0.12861449, 0.11139195, 0.095331596),
    "margin:cruise_drive:voltage": (0.11329917, 0.33100449, 0.15948339),
    "margin:cruise_drive:torque": (0.12915593, 0.11166303, 0.095368174),
    "margin:cruise_drive:propeller_speed": (0.11913561, 0.085118109, 0.096235788),
    "margin:power": (None, 0.11136046, 0.095320852),
    "margin:voltage": (None, 0.10296659, 0.093424194),
    "margin:torque": (None, 0.18569111, 0.17075416),
    "margin:propeller_speed": (None, 0.031250954, 0.0224064),
    "margin:hover_thrust": (None, 0.41345234, 0.40269422),
    "margin:rotor_failure": (None, 0.234136, 0.053449067),
}


@pytest.mark.parametrize("point", range(3), ids=["fixed_wing", "quad", "coaxial_quad"])
def test_reference_point(point):
    kind, options, inputs = POINTS[point]
    sizing = kind(**options)
    problem = set_up(sizing, sizing.flight(), inputs=inputs)
    problem.run_model()  # which would warn of a broken constraint
    expected = {name: values[point] for name, values in EXPECTED.items() if values[point] is not None}
    assert {name: value(problem, f"data:{name}") for name in expected} == pytest.approx(expected, rel=1e-6)
    assert breakdown(problem) == pytest.approx(value(problem, MASS), rel=1e-12)
    if not inputs:  # a flight on its own flies this vehicle
        for variable in variables_of(sizing.flight())[0]:
            assert variable.default == pytest.approx(value(problem, variable.name), rel=1e-3), variable.name
