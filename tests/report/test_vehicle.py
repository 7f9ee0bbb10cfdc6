"""The drawing, the mission and the mass band, against the model's own outputs."""

import math
import re
import warnings
from functools import cache

import numpy as np
import openmdao.api as om
import pytest
from matplotlib.patches import Circle, Polygon

import uav_mdo as um
from tests.report.briefings import FLY, SIZE
from tests.report.reading import Page
from uav_mdo.report import summary_parts
from uav_mdo.report._svg import inline_svg
from uav_mdo.report.figures._mission import draw_charge, draw_power
from uav_mdo.report.figures._performance import draw_payload_range, draw_power_curve
from uav_mdo.report.figures._vehicle import draw_vehicle
from uav_mdo.results import complete_results, vehicle_of
from uav_mdo.study.record._describe import describe_model
from uav_mdo.vehicle import WingedPerformance, portrait

LEGS = [
    {"type": "climb", "height": 60},
    {"type": "cruise", "distance": 4000},
    {"type": "hover", "duration": 45},
    {"type": "cruise", "name": "back", "distance": 3000, "wind_factor": -1},
    {"type": "descent", "height": 60, "speed": 2},
]
MODELS = {
    "quadrotor": um.QuadrotorSizing,
    "reference": um.MultirotorSizing,
    "fleet": lambda: um.MultirotorSizing(calibration="fleet", layout="hexa", max_failures=0, legs=LEGS),
    "flown": lambda: um.MultirotorPerformance(legs=LEGS),
    "fixed wing": um.FixedWingSizing,
    "lift+cruise": lambda: um.LiftCruiseSizing(legs=LEGS),
    "flown wing": lambda: WingedPerformance(lift_rotors=True, legs=LEGS),
}


@cache
def results_of(name):
    problem = om.Problem(MODELS[name](), reports=False)
    problem.setup(derivatives=False)
    if name != "quadrotor":
        problem.set_val("data:mission:headwind", 2.0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", om.OpenMDAOWarning)  # the defaults are not an optimum
        problem.run_model()
    mass = {"name": "data:weight:MTOW", "value": problem.get_val("data:weight:MTOW").item(), "units": "kg"}
    found = {"status": "optimal", "objective": mass, "vehicle": portrait(problem.model)}
    return complete_results(describe_model(problem) | found)


def value(results, name):
    known = results["inputs"] | results["outputs"]
    return (known.get(f"data:{name}") or known[f"data:flight:{name}"])["value"]


def scale_bar(axes):
    """Its length as drawn, and the metres that it claims."""
    [words] = [text.get_text() for text in axes.texts if re.fullmatch(r"[\d.]+ c?m", text.get_text())]
    return np.ptp(axes.lines[-1].get_xdata()), float(words.split()[0]) / (100 if "cm" in words else 1)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.slow
def test_the_drawing_has_one_scale_and_its_bar_is_true(name):
    [axes] = draw_vehicle(vehicle_of(results_of(name))).axes
    origin, across, up = axes.transData.transform([(0, 0), (1, 0), (0, 1)])
    assert (across - origin)[0] == pytest.approx((up - origin)[1], rel=1e-9)
    drawn, claimed = scale_bar(axes)
    assert drawn == pytest.approx(claimed)
    for patch in axes.patches:
        assert all(axes.bbox.contains(*corner) for corner in patch.get_window_extent().get_points())


@pytest.mark.parametrize("name", ["reference", "fleet"])
def test_a_multirotor_is_drawn_with_the_sizes_of_its_results(name):
    results = results_of(name)
    [axes] = draw_vehicle(vehicle_of(results)).axes
    *rotors, envelope = [patch for patch in axes.patches if isinstance(patch, Circle)]
    assert len(rotors) == value(results, "layout:rotors")
    assert 2 * max(each.radius for each in rotors) == pytest.approx(value(results, "propeller:diameter"))
    assert max(math.hypot(*each.center) for each in rotors) == pytest.approx(value(results, "airframe:arm_length"))
    assert 2 * envelope.radius == pytest.approx(value(results, "airframe:span"))
    assert f"span {value(results, 'airframe:span'):.3g}\u00a0m" in [text.get_text() for text in axes.texts]


@pytest.mark.parametrize("name", ["fixed wing", "lift+cruise", "flown wing"])
def test_a_planform_has_the_span_and_areas_of_its_results(name):
    results = results_of(name)
    [axes] = draw_vehicle(vehicle_of(results)).axes
    wing, tail = (patch.get_xy().T for patch in axes.patches if isinstance(patch, Polygon))
    areas = [abs(x[:-1] @ y[1:] - y[:-1] @ x[1:]) / 2 for x, y in (wing, tail)]
    assert areas == pytest.approx([value(results, "wing:area"), value(results, "tail:horizontal_area")])
    assert np.ptp(wing[0]) == pytest.approx(value(results, "wing:span"))
    rotors = sum(isinstance(patch, Circle) for patch in axes.patches)
    assert rotors == {"fixed wing": 0, "lift+cruise": 8, "flown wing": 4}[name]


@pytest.mark.parametrize("name", MODELS)
def test_the_charge_curve_spends_the_missions_energy_and_the_power_bars_add_up_to_it(name):
    results = results_of(name)
    mission = vehicle_of(results).mission
    minutes, charge = draw_charge(mission).axes[0].lines[0].get_data()
    energy, usable = value(results, "mission:energy"), value(results, "battery:usable_energy")
    reserve = {"quadrotor": 0.3}.get(name, 0.2)
    assert charge[0] == 100
    assert charge[-1] == pytest.approx(100 * (1 - (1 - reserve) * energy / usable))
    assert mission.reserve_energy / mission.full_energy == pytest.approx(reserve)
    seconds = 60 + 50e3 / 45 if name == "quadrotor" else value(results, "mission:flight_time")
    assert 60 * minutes[-1] == pytest.approx(seconds)
    figure = draw_power(mission)
    watts = 1e3 if any("(kW)" in text.get_text() for text in figure.texts) else 1
    bars = figure.axes[0].patches
    assert sum(60 * bar.get_width() * watts * bar.get_height() for bar in bars) == pytest.approx(energy)


def test_a_lift_and_cruise_makes_a_transition_on_either_side_of_each_cruise():
    stages = [stage.name for stage in vehicle_of(results_of("lift+cruise")).mission.stages]
    assert " ".join(stages) == "climb transition cruise transition hover transition back transition descent"


def terminal(results):
    parts = summary_parts(results)
    return "\n".join(" ".join(map(str, row)) for part in parts for row in (part if type(part) is list else [part[:1]]))


def test_the_fleets_band_is_the_error_in_its_dry_mass():
    results = results_of("fleet")
    mass, dry = value(results, "weight:MTOW"), value(results, "weight:dry")
    low, high = (mass + dry * (math.exp(z * 0.18) - 1) for z in (-1.6449, 1.6449))
    assert f"90 % band: {low:.3g} to {high:.3g} kg" in terminal(results)


def test_a_winged_mass_never_stands_without_its_band():
    results = results_of("lift+cruise")
    band = results["vehicle"]["mass_band"]
    assert band["high"] is None
    words, page = f"90 % band: {band['low']:.3g} kg upwards; may not close", Page(results)
    assert words in terminal(results)
    assert page.text["verdict"].count(words) == 2  # in the sentence, and among the main figures
    assert words in page.row("Take-off mass")[1]
    assert words in page.row("Total")[1]


def test_our_variables_go_by_their_labels_and_a_users_by_their_names():
    results = results_of("quadrotor")
    own = {"data:weight:my_<b>": {"value": 0.25, "units": "kg"}}
    page = Page(results | {"mass_breakdown": results["mass_breakdown"] | own})
    assert "Take-off mass is 8.179 kg" in page.text["verdict"]
    assert page.row("Speed controllers")[0] == "Speed controllers data:weight:escs"
    assert page.row("Speed controllers")[1].endswith(" g")
    assert page.row("data:weight:my_<b>") == ["data:weight:my_<b>", "0.25 kg"]
    assert page.row("Mission energy")[1].endswith(" Wh")
    assert "Battery" in page.labels
    assert "b" not in page.tags[page.tags.index("main") :]


def test_the_page_gives_all_of_a_briefing():
    page = Page({"format": 1, "status": "optimal", "briefing": SIZE})
    assert "7.21 kg" in page.text["verdict"]
    assert page.row("Propellers") == ["Propellers", "4", "18 x 6.1 in"]
    assert page.row("Crash")[1].startswith("under 1 in 25,000")
    assumed = page.rows.index(page.row("Assumed scatter, not measured"))
    assert page.rows[assumed + 1] == ["Headwind w", "1.5 m/s", "none: an assumption"]
    assert page.row("A weighing") == ["A weighing", "6.8 kg", "-414 g"]


def test_a_band_with_no_upper_end_runs_off_the_chart():
    curve = {"speed": [0, 10, 20], "power": [120, 100, 300], "low": [100, 80, 200], "high": [150, 125, None]}
    [axes] = draw_power_curve(FLY | {"power_curve": curve}).axes
    assert axes.collections[0].get_paths()[0].vertices.max(axis=0).tolist() == [20, axes.get_ylim()[1]]
    assert list(draw_payload_range(FLY).axes[0].lines[0].get_ydata()) == [20, 10]


def test_a_vehicle_of_an_unknown_shape_is_left_out():
    vehicle = vehicle_of({"vehicle": {"kind": "airship", "wing": {"span": -1}}})
    assert inline_svg(lambda: draw_vehicle(vehicle), "figure") is None


def test_a_sweep_gives_each_mass_with_its_band():
    ends = {2e4: (4.0, 3.0, 6.0), 9e4: (9.0, 5.0, None)}
    points = [
        {"value": x, "status": "optimal", "objective": mass, "mass_band": {"mass": mass, "low": low, "high": high}}
        for x, (mass, low, high) in ends.items()
    ]
    sweep = {"name": "data:mission:range", "quantity": "input", "units": "m", "points": points}
    results = results_of("quadrotor") | {"kind": "sweep", "vehicle": None, "mass_breakdown": {}, "sweep": sweep}
    page = Page(results)
    assert page.row("20 km")[2] == "4 kg 90 % band: 3 to 6 kg"
    assert "9 kg at 90 km (90 % band: 5 kg upwards; may not close)" in page.text["verdict"]
    assert {"Range (km)", "90 % band; off the top, it may not close"} <= set(page.labels)
    assert "5 kg upwards; may not close" in terminal(complete_results(results))
