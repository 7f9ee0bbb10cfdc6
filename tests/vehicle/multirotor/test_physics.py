"""The multirotor at a given design, against published evaluations and independent solutions."""

import numpy as np
import openmdao.api as om
import pytest
from scipy.optimize import brentq

import uav_mdo as um
from tests.vehicle.models import CLOSURE, MASS, breakdown, run, set_up, value
from uav_mdo.safety import control_authority
from uav_mdo.vehicle._legs import read_legs
from uav_mdo.vehicle._result_warnings import result_warnings
from uav_mdo.vehicle.aerodynamics import Atmosphere, PropellerPerformance, PropellerSize
from uav_mdo.vehicle.aerodynamics._propeller_fits import Incidence
from uav_mdo.vehicle.safety import LossPerFlightHour

SOLIDITY = 0.3 / np.pi
POINT = {
    "data:sizing:mass_ratio": 2.8,
    "data:propeller:pitch_ratio": 0.36,
    "data:sizing:torque_ratio": 1.65,
    "data:sizing:battery_ratio": 0.92,
    **{f"data:sizing:{name}_ratio": 1.0 for name in ("propeller_speed", "voltage", "esc")},
}


@pytest.fixture(scope="module")
def evaluation():
    return run(um.MultirotorSizing(variant="paper"), inputs=POINT)


def test_masses_of_the_reference_evaluation(evaluation):
    masses = {
        "MTOW": 56.74674,
        "motors": 9.02985,
        "escs": 0.57425,
        "propellers": 1.4938,
        "arms": 0.40945,
        "body": 6.83939,
    }
    assert {part: value(evaluation, f"data:weight:{part}") for part in masses} == pytest.approx(masses, abs=1e-5)
    assert value(evaluation, "data:propeller:diameter") == pytest.approx(0.565687, abs=1e-6)
    assert value(evaluation, "data:airframe:span") == pytest.approx(3 * 0.565687, abs=1e-5)


@pytest.mark.parametrize(
    ("regime", "expected"),
    [
        ("takeoff", (73.2230, 78.5770, 2.33684, 25.6766, 1293.308)),
        ("hover", (45.7644, 62.1206, 1.46052, 19.9188, 633.275)),
        ("climb", (45.8853, 65.1541, 1.56335, 20.9212, 710.748)),
        ("cruise", (46.3245, 58.2678, 1.69678, 19.0141, 699.739)),
        ("failed_cruise", (86.0313, 79.4057, 3.15116, 26.7400, 1808.464)),
    ],
)
def test_regimes_of_the_reference_evaluation(evaluation, regime, expected):
    thrust, speed, torque, voltage, current = (
        value(evaluation, f"data:regime:{regime}:{name}")
        for name in ("thrust", "speed", "torque", "voltage", "current")
    )
    assert (thrust, speed / (2 * np.pi), torque, voltage, voltage * current) == pytest.approx(expected, rel=4e-6)


def test_propeller_coefficients():
    axial, oblique = Incidence(0.3, np.pi / 2, SOLIDITY), Incidence(0.3, 0.1, SOLIDITY)
    found = [
        c(np.float64(j)) for p, j in ((axial, 0.2), (oblique, 0.6)) for c in (p.thrust_coefficient, p.power_coefficient)
    ]
    assert found == pytest.approx([0.0602435, 0.0254732, 0.0874641, 0.0303286], abs=1e-7)


def test_the_advance_ratio_is_the_first_root_or_nan():
    generator = np.random.default_rng(1)
    pitch, angle = generator.uniform(0.3, 0.6, 3000), np.exp(generator.uniform(np.log(0.01), np.log(np.pi / 2), 3000))
    loading = 10 ** generator.uniform(-3, 2, 3000)
    propeller = Incidence(pitch, angle, SOLIDITY)
    with np.errstate(all="ignore"):
        found = propeller.advance_ratio(loading)
    grid = np.geomspace(1e-5, 0.999, 1500)[:, None] / propeller.inflow(1.0)
    short = propeller.thrust_coefficient(grid) < loading * grid**2
    first = np.where(short.any(axis=0), grid[short.argmax(axis=0), np.arange(3000)], np.nan)
    solved = np.isfinite(found)
    np.testing.assert_allclose(found[solved], first[solved], rtol=0.01)
    np.testing.assert_allclose(propeller.thrust_coefficient(found)[solved], (loading * found**2)[solved], rtol=1e-9)
    assert solved[propeller.inflow(first) < 0.9].all()
    assert not solved.all()


@pytest.mark.parametrize("speed", [1, 30, 120])
def test_the_cruise_angle_balances_drag(speed):
    problem = run(um.MultirotorSizing(), inputs={"data:mission:cruise_speed": speed})
    mass = value(problem, "data:weight:assumed")
    drag = 0.5 * 1.225 * 0.5 * speed**2 * (mass / 1.4) ** (2 / 3) / (mass * 9.80665)
    angle = brentq(lambda a: np.tan(a) - drag * (0.045 * np.sin(a) + 0.02 * np.cos(a)), 0, 1.57, xtol=1e-15)
    assert value(problem, "data:regime:cruise:disk_angle") == pytest.approx(angle, rel=1e-10)


@pytest.mark.parametrize(
    ("altitude", "celsius", "density"), [(0, 15, 1.225), (2000, 2, 1.0065), (5000, -17.5, 0.7361), (0, 35, 1.1455)]
)
def test_density_against_the_standard_atmosphere(altitude, celsius, density):
    inputs = {"data:environment:altitude": altitude, "data:environment:temperature": celsius + 273.15}
    assert value(run(Atmosphere(), inputs=inputs), "data:environment:air_density") == pytest.approx(density, abs=1e-4)


@pytest.mark.parametrize(
    ("layout", "minutes", "derating", "rate"),
    [
        ("quad", 19.9, 1, 1.1404e-4),
        ("hexa", 17.7, 1000, 1.4104e-1),
        ("coaxial_quad", 22.3, 10, 4.1361e-7),
        ("octo", 14.2, 1, 4.3961e-14),
        ("coaxial_hexa", 21.7, 100, 1.7444e-7),
    ],
)
def test_loss_per_flight_hour(layout, minutes, derating, rate):
    inputs = {"data:mission:flight_time": 60 * minutes, "data:safety:derating": derating}
    problem = run(LossPerFlightHour(layout=layout), inputs={**inputs, "data:safety:failure_rate:motor": 5e-6})
    assert value(problem, "data:safety:loss_per_flight_hour") == pytest.approx(rate, rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("tight", "limit"),
    [("voltage", "voltage"), ("esc", "esc_power"), ("torque", "torque"), ("propeller_speed", "propeller_speed")],
)
@pytest.mark.slow
def test_the_greatest_thrust_uses_up_the_tightest_rating(tight, limit):
    ratios = {"voltage": 3.0, "esc": 4.0, "torque": 4.0, "propeller_speed": 0.5}
    ratios[tight] = 0.95 if tight == "propeller_speed" else 1.1
    inputs = {f"data:sizing:{name}_ratio": ratio for name, ratio in ratios.items()}
    sized = run(um.MultirotorSizing(), inputs=inputs)
    reserve = value(sized, "data:safety:max_thrust") / value(sized, "data:regime:hover:thrust") / 1.5 - 1
    at_limit = run(um.MultirotorSizing(), inputs={**inputs, "data:safety:authority_margin": reserve})
    assert value(at_limit, f"data:constraint:authority:{limit}") == pytest.approx(0, abs=1e-10)


def test_the_authority_is_that_of_the_worst_failure_survived():
    sizing = um.MultirotorSizing(layout="coaxial_quad")
    problem = run(sizing)
    weight = value(problem, MASS) * 9.80665
    sizes = {
        "max_thrust": value(problem, "data:safety:max_thrust"),
        "arm_length": value(problem, "data:airframe:arm_length"),
        "torque_ratio": value(problem, "data:regime:hover:torque") / value(problem, "data:regime:hover:thrust"),
    }
    worst = min(
        control_authority("coaxial_quad", weight=weight, health=1.0 - np.isin(range(8), case.failed), **sizes).index
        for case in sizing.tolerance.cases
        if case.controllable
    )
    assert value(problem, "data:safety:control_authority") == pytest.approx(worst / weight)


@pytest.mark.parametrize(("layout", "growth"), [("coaxial_hexa", 1 / 0.85), ("hexa", 1.0)])
def test_coaxial_loss_acts_on_shared_arms_only(layout, growth):
    clean, lossy = (
        run(um.MultirotorSizing(layout=layout), inputs={"data:propeller:coaxial_loss": x}) for x in (0, 0.15)
    )
    for name, power in (("data:propeller:diameter", 0.5), ("data:regime:hover:torque", 1.5)):
        assert value(lossy, name) / value(clean, name) == pytest.approx(growth**power)


@pytest.mark.parametrize(
    ("options", "batteries", "channels"),
    [({}, 2, 3), ({"layout": "quad"}, 0, 0), ({"redundancy": {"batteries_needed": 2, "channels": 3}}, 0.5, 2)],
)
@pytest.mark.slow
def test_redundant_parts_add_their_mass(options, batteries, channels):
    inputs = {"data:battery:spare_size": 0.5, "data:avionics:channel_mass": 0.2}
    bare, laden = run(um.MultirotorSizing(**options)), run(um.MultirotorSizing(**options), inputs=inputs)
    added = batteries * 0.5 * value(bare, "data:weight:battery") + channels * 0.2
    assert value(laden, MASS) - value(bare, MASS) == pytest.approx(added)
    assert breakdown(laden) == pytest.approx(value(laden, MASS))


def test_legs_take_units_as_a_study_does():
    leg = {"type": "cruise", "distance": "25km", "speed": "45 mph", "headwind": "10 kt", "wind_factor": "50 %"}
    [read] = read_legs([leg])
    expected = {"distance": 25e3, "speed": 45 * 0.44704, "headwind": 18520 / 3600, "wind_factor": 0.5}
    assert {key: number.default for key, number in read.numbers.items()} == pytest.approx(expected, rel=1e-6)


def test_the_thrust_factor_scales_the_thrust_coefficient_in_every_regime():
    """A propeller that gives 0.8 of the fits' thrust works as a nominal one would under 1.25 times the load."""
    weak, loaded = set_up(PropellerPerformance()), set_up(PropellerPerformance())
    weak.set_val("data:propeller:thrust_factor", 0.8)
    regimes = [regime.name for regime in weak.model.group0.vehicle.regimes]
    for regime in regimes:
        loaded.set_val(f"data:regime:{regime}:thrust", value(weak, f"data:regime:{regime}:thrust") / 0.8)
    weak.run_model()
    loaded.run_model()
    for name in (f"data:regime:{regime}:{state}" for regime in regimes for state in ("speed", "torque")):
        assert value(weak, name) == pytest.approx(value(loaded, name), rel=1e-10)
    diameters = [
        value(run(PropellerSize(), inputs={"data:propeller:thrust_factor": factor}), "data:propeller:diameter")
        for factor in (0.81, 1)
    ]
    assert diameters[0] == pytest.approx(diameters[1] / 0.9)


def test_legs_add_up_with_their_winds():
    legs = [
        {"type": "climb", "height": "0.1 km", "speed": 5},
        {"type": "cruise", "distance": "6 km", "headwind": 1},
        {"type": "hover", "duration": "2 min", "headwind": 11},
        {"type": "cruise", "name": "back", "distance": 6000, "speed": "72 km/h", "wind_factor": -1},
        {"type": "descent", "height": 100, "speed": 2},
    ]
    problem = run(
        um.MultirotorSizing(legs=legs), inputs={"data:mission:headwind": 4, "data:mission:hover:duration": 90}
    )
    seconds = {"climb_leg": 20, "cruise": 6000 / 25, "hover_leg": 90, "back_leg": 6000 / 24, "hover": 50}
    energy = sum(value(problem, f"data:regime:{regime}:power") * time for regime, time in seconds.items())
    assert value(problem, "data:mission:flight_time") == pytest.approx(sum(seconds.values()))
    assert value(problem, "data:mission:energy", "J") == pytest.approx(energy)
    assert (value(problem, "data:mission:range"), value(problem, "data:mission:distance")) == (6000, 12000)
    drag = 0.5 * 1.225 * 0.5 * 15**2 * value(problem, "data:airframe:front_area")
    weight = value(problem, "data:weight:assumed") * 9.80665
    assert 12 * value(problem, "data:regime:hover_leg:thrust") == pytest.approx(np.hypot(weight, drag), rel=1e-12)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layout": "PPPP"}, "same way"),
        ({"layout": "coaxial_hexx"}, "did you mean 'coaxial_hexa'"),
        ({"variant": "papr"}, "did you mean 'paper'"),
        ({"max_failures": -1}, "max_failures"),
        ({"allocation": "best"}, "allocation"),
        ({"redundancy": {"batterys": 2}}, "did you mean 'batteries'"),
        ({"redundancy": {"batteries": 1, "batteries_needed": 2}}, "batteries_needed"),
        ({"redundancy": 2}, "give a mapping"),
        ({"legs": []}, "give a list of legs"),
        ({"legs": ["hover"]}, "leg 1 is 'hover'"),
        ({"legs": [{"type": "cruse", "distance": 1}]}, "did you mean 'cruise'"),
        ({"legs": [{"type": "cruise", "distanse": 1}]}, "did you mean 'distance'"),
        ({"legs": [{"type": "descent", "height": 10}]}, "has no 'speed'"),
        ({"legs": [{"type": "hover", "duration": -5}]}, "'data:mission:hover:duration' is -5 s"),
        ({"legs": [{"type": "hover", "duration": "5 kg"}]}, "give a number in s"),
        ({"legs": [{"type": "hover", "duration": "5 ticks"}]}, "give a number in s"),
        ({"legs": [{"type": "cruise", "distance": "1,500 m"}]}, "'data:mission:cruise:distance': the comma"),
        ({"legs": [{"type": "climb", "height": 5, "speed": 0}]}, "above 0"),
        ({"legs": [{"type": "hover", "name": "a b", "duration": 5}]}, "use letters"),
        ({"legs": [{"type": "hover", "name": "a", "duration": 5}] * 2}, "its own name"),
        ({"legs": [{"type": "hover", "duration": 0}]}, "no time at all"),
        ({"legs": [{"type": "cruise", "distance": 5, "speed": 10, "headwind": 12}]}, "makes no way"),
    ],
)
def test_impossible_options_are_refused(options, message):
    with pytest.raises(um.InputError, match=message):
        run(um.MultirotorSizing(**options))


def test_a_wind_that_stops_one_flight_gives_nan_there_alone():
    problem = run(um.MultirotorFlight(num_nodes=3), inputs={"data:mission:headwind": [0, 35, 5]})
    calm, stopped, slowed = problem["data:margin:energy"]
    assert np.isnan(stopped)
    assert slowed < 0 < calm


def test_a_rating_drawn_below_zero_is_not_safe():
    problem = run(um.MultirotorFlight(), inputs={"data:battery:usable_energy": -1, "data:motor:rated_torque": -1})
    assert np.isnan([problem["data:margin:energy"], problem["data:margin:torque"]]).all()


def test_a_flight_takes_the_layout_from_the_sizing():
    right, wrong = (
        run(um.MultirotorSizing(layout="octo"), um.MultirotorFlight(layout=layout)) for layout in ("octo", "quad")
    )
    for name in ("energy", "torque", "rotor_failure"):
        assert value(wrong, f"data:margin:{name}") == value(right, f"data:margin:{name}")


LOITER = [{"type": "cruise", "distance": "25 km"}, {"type": "hover", "duration": "15 min"}]


def reliability_of(flight):
    random = {"data:battery:energy_factor": um.LogNormal(cov=0.02)}
    return um.ReliabilityComp(model=flight, random=random, limits=[um.Limit("data:margin:energy", lower=0, pf=1e-3)])


@pytest.mark.parametrize("held", [lambda flight: flight, reliability_of])
def test_legs_given_to_the_sizing_alone_are_refused(held):
    sizing = um.MultirotorSizing(legs=LOITER)
    sizing.add_design_problem()
    problem = set_up(sizing, held(um.MultirotorFlight()), driver=um.SORADriver(verify="off"))
    with pytest.raises(um.InputError, match="give both the same 'legs'"):
        problem.run_driver()


def test_a_flight_that_differs_from_its_sizing_is_flagged():
    thin = om.IndepVarComp("data:environment:air_density", 1.1, units="kg/m**3")
    sizing = um.MultirotorSizing(atmosphere=thin)
    found = result_warnings(run(sizing, reliability_of(um.MultirotorFlight(legs=LOITER))))
    assert [text.split("'")[1] for text in found if "differ" in text] == ["atmosphere", "legs"]
    sizing = um.MultirotorSizing(atmosphere=thin, legs=LOITER)
    assert not [text for text in result_warnings(run(sizing, sizing.flight())) if "differ" in text]


def test_a_swapped_discipline_serves_sizing_and_flight():
    thin = om.IndepVarComp("data:environment:air_density", 1.1, units="kg/m**3")
    theirs, ours = um.MultirotorSizing(atmosphere=thin), um.MultirotorSizing()
    swapped = run(theirs, theirs.flight())
    plain = run(ours, ours.flight(), inputs={"data:environment:standard_density": 1.1})
    for name in (MASS, "data:margin:energy"):
        assert value(swapped, name) == pytest.approx(value(plain, name))


@pytest.mark.parametrize(
    ("inputs", "broken"),
    [({"data:mission:payload": 30}, CLOSURE), ({"data:mission:range": 5e4}, "data:constraint:energy")],
)
def test_a_run_without_an_optimiser_says_when_it_is_no_result(inputs, broken):
    problem = set_up(um.MultirotorSizing())
    defaults = {name: value(problem, name) for name in inputs}
    for _ in range(2):
        for name, default in defaults.items():
            problem[name] = default
        problem.run_model()
        for name, changed in inputs.items():
            problem[name] = changed
        with pytest.warns(om.SolverWarning, match="not the mass of a vehicle"):
            problem.run_model()
    assert broken in result_warnings(problem)[0]


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"data:propeller:pitch_ratio": 0.7}, "pitch ratio of 0.7"),
        ({"data:mission:climb_speed": 90, "data:airframe:drag_coefficient": 0}, "advance ratio in climb"),
        ({"data:sizing:propeller_speed_ratio": 0.55}, "span of"),
        ({"data:mission:payload": 60}, "mass of"),
        ({"data:sizing:torque_ratio": 1, "data:sizing:mass_ratio": 2.5}, "no control authority"),
    ],
)
@pytest.mark.slow
def test_results_outside_a_fit_or_the_regulation_are_flagged(inputs, words):
    assert any(words in warning for warning in result_warnings(run(um.MultirotorSizing(), inputs=inputs))[1:])


@pytest.mark.parametrize(("pitch", "is_flagged"), [(0.2996, False), (0.29, True)])
def test_a_pitch_that_rounds_to_the_end_of_the_fits_is_not_called_outside(pitch, is_flagged):
    warnings = result_warnings(run(um.MultirotorSizing(), inputs={"data:propeller:pitch_ratio": pitch}))
    assert any("pitch ratio" in warning for warning in warnings) == is_flagged
