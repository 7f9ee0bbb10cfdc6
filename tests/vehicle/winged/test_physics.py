"""The winged groups: derivatives, batches, missions, refusals and swapped disciplines."""

import copy
import pickle
import warnings

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from tests.vehicle.models import MASS, run, set_up, value
from tests.vehicle.test_components import assert_partials_match_differences, scattered
from tests.vehicle.variables_page import variables_of
from uav_mdo.vehicle import WingedPerformance
from uav_mdo.vehicle._aircraft import SURVEY

ENERGY, TIME, SPEED = "data:mission:energy", "data:mission:flight_time", "data:mission:cruise_speed"
ON_THE_WING = [
    {"type": "wing_climb", "height": 80, "speed": 2},
    {"type": "cruise", "distance": 9000, "headwind": 2},
    {"type": "loiter", "duration": 300, "speed": 18},
    {"type": "cruise", "name": "back", "distance": 9000, "speed": 24, "wind_factor": -1},
    {"type": "descent", "height": 80, "speed": 2},
]
# In a light wind the hover leg would tie with still hover, and a difference would step over the kink between them.
TWO_RUNS = [{"type": "climb", "height": 30}, *ON_THE_WING[:2], {"type": "hover", "duration": 60, "headwind": 10}]
TWO_RUNS += ON_THE_WING[2:]
VEHICLES = [
    (um.FixedWingSizing, ON_THE_WING),
    pytest.param(um.LiftCruiseSizing, TWO_RUNS, marks=pytest.mark.slow),
]
pytestmark = pytest.mark.filterwarnings(
    "ignore::openmdao.utils.om_warnings.SolverWarning",
    r"ignore:\s*Component .* has zero derivatives",
    "ignore:Constraints or objectives .* cannot be impacted",
)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "legs"), VEHICLES)
def test_partials_inside_the_groups(kind, legs):
    sizing = kind(legs=legs)
    assert_partials_match_differences(run(sizing, sizing.flight(), inputs=scattered(kind(legs=legs), 1)))


@pytest.mark.slow
@pytest.mark.parametrize("kind", [um.FixedWingSizing, um.LiftCruiseSizing])
def test_partials_with_the_real_pack(kind):
    sizing = kind(calibration="fleet")
    inputs = {"data:battery:specific_energy": 210.0, "data:environment:temperature": 280.0}
    assert_partials_match_differences(run(sizing, sizing.flight(), inputs=inputs))


@pytest.mark.slow
def test_partials_of_an_existing_aircraft():
    inputs = scattered(WingedPerformance(lift_rotors=True, legs=TWO_RUNS), 1) | {
        "data:performance:speed": 22.0,
        "data:propeller:given_diameter": 0.4,
        "data:cruise_drive:propeller:given_diameter": 0.33,
    }
    assert_partials_match_differences(run(WingedPerformance(lift_rotors=True, legs=TWO_RUNS), inputs=inputs))


@pytest.mark.parametrize("flight", [um.FixedWingFlight, um.LiftCruiseFlight])
def test_wild_draws_spoil_only_their_own_node(flight):
    inputs, outputs = variables_of(flight())
    inputs = [each for each in inputs if each.name != "data:layout:lift_rotors"]
    draws = {each.name: np.full(len(inputs) + 1, each.default) for each in inputs}
    for node, each in enumerate(inputs, start=1):
        draws[each.name][node] = -each.default
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        batch = run(flight(num_nodes=len(inputs) + 1), inputs=draws, derivatives=False)
    single = run(flight())
    for output in outputs:
        assert batch[output.name][0] == pytest.approx(value(single, output.name), rel=1e-10)
    nodes = {each.name: node for node, each in enumerate(inputs, start=1)}
    for name, margin in [("wing:spar_strength", "gust"), ("wing:max_lift_coefficient", "stall")]:
        assert np.isnan(batch[f"data:margin:{margin}"][nodes[f"data:{name}"]])


def test_legs_of_their_own_speed_and_two_runs_on_the_wing():
    sizing = um.LiftCruiseSizing(legs=TWO_RUNS)
    problem = run(sizing, sizing.flight(), inputs={"data:mission:headwind": 3})
    power = {
        name: value(problem, f"data:regime:{name}:power")
        for name in ("climb", "wing_climb_leg", "cruise", "hover_leg", "loiter_leg", "back_leg", "hover", "launch")
    }
    stall = np.sqrt(2 * 145 / (1.225 * 1.2))
    transition = 1.2 * stall / (0.5 * 0.4 * 9.80665)
    times = {"climb": 10, "wing_climb_leg": 40, "cruise": 9000 / 15, "hover_leg": 60, "loiter_leg": 300}
    times |= {"back_leg": 9000 / 27, "hover": 40 + 4 * transition}
    joules = sum((power[name] + 15) * time for name, time in times.items()) + 2 * transition * power["launch"]
    assert value(problem, TIME) == pytest.approx(sum(times.values()))
    assert value(problem, ENERGY) == pytest.approx(joules / 3600)
    assert value(problem, "data:constraint:loiter_leg:airspeed") == pytest.approx(1 - 1.2 * stall / 18)
    flown = value(problem, "data:flight:wing:stall_speed")
    assert value(problem, "data:margin:stall") == pytest.approx(1 - flown / (18 * np.sqrt(np.cos(np.pi / 6))))
    gusts = [value(problem, f"data:regime:{name}:load_factor") - 1 for name in ("cruise", "back_leg")]
    assert gusts[1] / gusts[0] == pytest.approx(24 / 20)


def test_the_model_errors_act_on_the_flight_of_the_fixed_vehicle():
    sizing = um.FixedWingSizing(num_nodes=3)
    errors = {"data:error:energy": np.log([1, 1.2, 1]), "data:error:dry_mass": np.log([1, 1, 1.3])}
    problem = run(sizing, um.FixedWingFlight(num_nodes=3), inputs=errors)
    mass, energy = problem["data:flight:weight:MTOW"], problem["data:flight:mission:energy"]
    assert problem[MASS] == pytest.approx(mass[0])
    assert mass[2] - mass[0] == pytest.approx(0.3 * (mass[0] - 2 - 1.6))
    assert energy[1] == pytest.approx(1.2 * energy[0])
    assert problem["data:margin:stall"][2] < problem["data:margin:stall"][0]


@pytest.mark.parametrize(
    ("groups", "inputs", "cause"),
    [
        ([um.FixedWingSizing(legs=TWO_RUNS)], {}, "leg 4 is a hover, which a fixed wing cannot fly"),
        ([um.FixedWingSizing()], {SPEED: 12}, "is 12 m/s, below the stall speed of 14 m/s"),
        ([um.FixedWingSizing(legs=ON_THE_WING)], {"data:mission:loiter:speed": 9}, "leg 3: .* below the stall speed"),
        ([um.FixedWingSizing()], {"data:mission:headwind": 25}, "makes no way"),
        ([um.FixedWingSizing()], {"data:cruise_drive:propeller:pitch_ratio": -1}, "'data:cruise_drive:propeller:pitch"),
        ([um.LiftCruiseSizing(layout="hexa")], {}, "give quad or coaxial_quad"),
        ([um.FixedWingSizing(legs=SURVEY[:2]), um.FixedWingFlight()], {}, "would fly another mission"),
        ([um.FixedWingFlight()], {"data:layout:lift_rotors": 1}, "cannot fly as each other"),
        ([um.MultirotorSizing(legs=ON_THE_WING)], {}, "unknown type 'wing_climb'"),
    ],
)
def test_refusals(groups, inputs, cause):
    with pytest.raises(um.InputError, match=cause):
        run(*groups, inputs=inputs)


class LighterWing(om.ExplicitComponent):
    def setup(self):
        self.add_input("data:wing:area", units="m**2")
        self.add_output("data:weight:wing", units="g")
        self.add_output("data:wing:spar_modulus", 1e-6, units="m**3")

    def compute(self, inputs, outputs):
        outputs["data:weight:wing"] = 500 * inputs["data:wing:area"]


def test_a_swapped_discipline_survives_copies_and_enters_the_mass_band():
    sizing = pickle.loads(pickle.dumps(copy.deepcopy(um.FixedWingSizing(wing=LighterWing))))
    problem = run(sizing)
    assert value(problem, MASS) == pytest.approx(6.1307423 - 0.55619843 + 0.5 * value(problem, "data:wing:area"))
    band = sizing.mass_band()
    assert band.low < band.mass == value(problem, MASS) < band.high


def test_every_input_of_a_sizing_is_checked():
    problem = set_up(um.LiftCruiseSizing())
    for variable in variables_of(um.LiftCruiseSizing())[0]:
        problem[variable.name] = np.nan
        with pytest.raises(um.InputError, match=f"'{variable.name}' is"):
            problem.run_model()
        problem[variable.name] = variable.default
