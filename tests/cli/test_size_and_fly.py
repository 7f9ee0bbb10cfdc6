"""`size` and `fly` through the command line, against each other and against sampling done here."""

import re
from pathlib import Path

import numpy as np
import openmdao.api as om
import pytest
from scipy.stats import norm

import uav_mdo as um
from tests.cli.shell import results_of, uav_mdo

MAVIC = ("--mass=0.895kg", "--battery=77Wh", "--propeller=9.4in")
PARCEL = ("--payload=2kg", "--range=15km", "--hover=2min")
LEGS = [{"type": "cruise", "distance": 15e3}, {"type": "hover", "duration": 120}]
MASS = "data:weight:MTOW"


def size(*flags, status=0):
    return results_of(*flags, command="size", status=status)


def fly(*flags):
    return results_of(*flags, command="fly")


def value(results, name):
    return {**results["inputs"], **results["outputs"]}[name]["value"]


def figure(results, name):
    return next(each for each in results["briefing"]["figures"] if each["name"].endswith(name))


def sampled(make, results, draws, left_out=()):
    """The group run in plain OpenMDAO, on the vehicle of `results`, with draws made here."""
    problem = om.Problem(make(num_nodes=draws), reports=False).setup()
    problem.final_setup()
    for name, quantity in {**results["inputs"], **results["outputs"]}.items():
        try:
            is_free = problem.model.get_source(name).startswith("_auto_ivc")
        except (KeyError, RuntimeError):
            continue
        if is_free:
            problem.set_val(name, quantity["value"], units=quantity["units"])
    generator = np.random.default_rng(1)
    for name in sorted(results["random"].keys() - {*left_out}):
        problem.set_val(name, generator.normal(0, results["random"][name]["std"], draws))
    problem.run_model()
    return problem


def assert_share(failed, pf, error):
    assert failed.mean() == pytest.approx(pf, abs=4 * np.hypot(np.sqrt(pf / failed.size), error))


def test_fly_gives_bands_and_curves_and_saves_a_study_that_run_repeats():
    results = fly(*MAVIC, "--speed=14m/s", "--set", "data:error:energy.std=0.1", "--save=mavic.yml")
    assert all(value(results, f"data:performance:{name}") > 0 for name in ("best_time", "best_range", "flight_time"))
    assert value(results, "data:performance:range") == pytest.approx(
        14 * value(results, "data:performance:flight_time")
    )
    hover, spread = figure(results, "hover_time"), np.exp(norm.ppf(0.95) * np.hypot(0.1, 0.025))
    assert [hover["low"], hover["high"]] == pytest.approx([hover["value"] / spread, hover["value"] * spread], rel=2e-3)
    curve, chart = results["briefing"]["power_curve"], results["briefing"]["payload_range"]
    assert curve["power"][0] == pytest.approx(value(results, "data:performance:hover_power"))
    assert min(curve["power"]) < curve["power"][0] < curve["power"][-1]
    assert chart["range"][0] == pytest.approx(value(results, "data:performance:best_range"))
    assert np.all(np.diff(chart["range"]) < 0)
    assert results_of("mavic.yml") == results


@pytest.mark.parametrize(
    ("mission", "output", "wanted"),
    [
        ("--hover=20min", "hover_time", 1200),
        pytest.param("--range=15km", "range", 15e3, marks=pytest.mark.slow),
    ],
)
def test_what_size_says_to_buy_flies_the_mission(mission, output, wanted):
    sized = size("--payload=2kg", mission, "--deterministic")
    propellers, motors, _, battery = (each["ratings"] for each in sized["briefing"]["shopping"])
    bought = [
        f"--mass={sized['objective']['value']}kg",
        f"--battery={battery['capacity']['value']}mAh {battery['cells']['value']:.0f}S",
        f"--propeller={propellers['diameter']['value']}x{propellers['pitch']['value']}in",
        f"--kv={motors['kv']['value']}",
    ]
    speed = [f"--speed={value(sized, 'data:mission:cruise_speed')}m/s"] if output == "range" else []
    assert value(fly(*bought, *speed), f"data:performance:{output}") == pytest.approx(wanted, rel=0.02)
    assert 0.4 < sized["briefing"]["risks"][0]["pf"] < 0.7  # with no margin, it is as likely to fall short as not


@pytest.mark.slow
def test_a_small_vehicle_flies_its_mission_from_what_was_printed():
    printed = " ".join(uav_mdo("size", "--payload=0", "--hover=9min", "--reserve=5%", "--deterministic").out.split())
    mass, energy, diameter = (
        re.search(pattern, printed)[1] for pattern in (r"Take-off mass (\S+) kg", r"\((\S+) Wh\)", r"(\S+) x \S+ in")
    )
    flown = fly(f"--mass={mass}kg", f"--battery={energy}Wh", f"--propeller={diameter}in", "--reserve=5%")
    assert value(flown, "data:performance:hover_time") == pytest.approx(540, rel=0.02)
    assert "The reserve is 0.5 min of hover. A landing takes 60 s, so running short may well be a crash" in printed
    assert "With no payload" in printed
    assert "may outlast" not in printed


@pytest.mark.slow
def test_a_pack_that_is_sized_by_its_power_is_said_to_be():
    results = size("--payload=2kg", "--hover=1min", "--wind=13m/s", "--deterministic")
    assert value(results, "data:constraint:energy") > 0.2
    assert any("may outlast the mission" in note for note in results["briefing"]["notes"])
    assert any("wind above 12 m/s" in warning for warning in results["warnings"])


@pytest.mark.slow
def test_a_light_pack_is_pointed_out_with_a_flag_that_makes_it_heavier():
    mission = ("--payload=2kg", "--hover=35min", "--deterministic")
    printed = " ".join(uav_mdo("size", *mission).out.split())
    heavier = size(*mission, *re.search(r"--set \S+", printed)[0].split())
    assert value(heavier, "data:battery:energy") / value(heavier, "data:weight:battery") == pytest.approx(170 * 3600)
    assert not any("--set" in note for note in heavier["briefing"]["notes"])


@pytest.mark.slow
def test_a_real_motor_with_little_throttle_left_warns():
    [warning] = fly("--mass=4.5kg", "--battery=6000mAh 4S", "--propeller=10x4.5in", "--kv=920")["warnings"]
    assert "little thrust to steer with" in warning


@pytest.mark.slow
def test_a_measured_hover_time_moves_and_narrows_the_band():
    hover = figure(fly(*MAVIC, "--measured-hover=30min"), "hover_time")
    assert hover["value"] == pytest.approx(1800)
    assert hover["high"] / 1800 == pytest.approx(np.exp(norm.ppf(0.95) * np.hypot(0.08, 0.025)), rel=2e-3)


@pytest.mark.slow
def test_a_size_outside_the_data_is_said_to_be():
    [warning] = fly("--mass=300kg", "--battery=15kWh", "--propeller=55in", "--layout=octo")["warnings"]
    assert "take-off mass of 300 kg is outside the data" in warning


@pytest.mark.slow
def test_the_bands_and_the_chance_of_finishing_agree_with_sampling():
    results = fly(*MAVIC, "--range=15km", "--hover=2min", "--speed=13m/s")
    results["inputs"]["data:mission:thrust_to_weight"]["value"] = 5.0

    def make(**options):
        return um.MultirotorPerformance(legs=LEGS, **options)

    calm = sampled(make, results, 6000, ["data:mission:headwind"])
    for name in ("hover_time", "best_time", "best_range", "range", "power"):
        band = figure(results, f":{name}")
        ends = np.quantile(calm.get_val(band["name"]), [0.05, 0.95])
        assert [band["low"], band["high"]] == pytest.approx(ends, rel=0.05), name
    failed = ~(sampled(make, results, 6000).get_val("data:margin:energy") >= 0)
    assert_share(
        failed, 1 - figure(results, "finishing")["value"], results["limits"]["data:margin:energy"]["cov"] * 0.2
    )


@pytest.mark.slow
def test_the_sized_vehicles_risks_band_and_worth_of_tests():
    results = size(*PARCEL)
    briefing = results["briefing"]
    flown = sampled(
        lambda **more: um.MultirotorFlight(calibration="fleet", layout="quad", max_failures=0, legs=LEGS, **more),
        results,
        60_000,
    )
    early, crash = (~(flown.get_val(f"data:margin:{name}") >= 0) for name in ("energy", "landing"))
    assert 0.035 < early.mean() < 0.05
    for failed, risk in zip((early, crash), briefing["risks"], strict=False):
        assert_share(failed, risk["pf"], np.ptp(risk["interval"]) / 4)
    band = figure(results, MASS)
    built = flown.get_val("data:flight:weight:MTOW")
    assert [band["low"], band["high"]] == pytest.approx(np.quantile(built, [0.05, 0.95]), rel=5e-3)
    # Both without the check, whose noise would be a large share of so small a change.
    unchecked = (*PARCEL, "--set=verify=off")
    before = size(*unchecked)
    after = size(*unchecked, "--set=data:error:energy.std=0.08", "--set=data:error:dry_mass.std=1e-6")
    won = after["objective"]["value"] - before["objective"]["value"]
    assert before["briefing"]["tests"][-1]["change"] == pytest.approx(won, rel=0.15)
    assert briefing["tests"][-1]["change"] == pytest.approx(won, rel=0.3)


@pytest.mark.slow
def test_a_layout_that_cannot_survive_the_failures_is_infeasible():
    outcome = uav_mdo("size", *PARCEL, "--layout=quad", "--failures=1", "--deterministic")
    assert outcome.status == 3
    assert "take the layout coaxial_quad" in outcome.err
    assert "what to buy" not in outcome.out


def as_flags(mission):
    return [
        f"--{key}={amount:.6g}{units}" for (key, amount), units in zip(mission.items(), ("kg", "m", "s"), strict=True)
    ]


def eased_missions(mission, results):
    keys = {"data:mission:payload": "payload", "data:mission:range": "range", "data:mission:hover:duration": "hover"}
    ways = results["briefing"]["would_close"]
    assert ways, results["message"]
    changes = [{keys[way["name"]]: way["value"]} for way in ways]
    if ways[0]["remark"]:
        return [mission | {key: amount for change in changes for key, amount in change.items()}]
    return [mission | change for change in changes]


@pytest.mark.slow
@pytest.mark.parametrize("limit", ["--max-span=10m", "--max-span=0.5m"])
def test_what_is_said_to_close_does(limit):
    mission = {"payload": 2, "range": 60e3 if limit.endswith("10m") else 15e3, "hover": 0}
    results = size(*as_flags(mission), limit, status=3)
    assert results["status"] == "infeasible"
    for eased, way in zip(eased_missions(mission, results), results["briefing"]["would_close"], strict=False):
        mass = value(size(*as_flags(eased), limit), MASS)
        assert way["mass"] == pytest.approx(mass, rel=0.01)
        assert f"a vehicle of {way['mass']:.3g} kg" in results["message"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_ordinary_missions_give_plausible_vehicles_and_more_never_weighs_less(seed):
    generator = np.random.default_rng(seed)
    payload = (0.0, generator.uniform(0.2, 4), generator.uniform(4, 20), generator.uniform(20, 40))[seed]
    mission = {"payload": payload, "range": generator.uniform(2e3, 20e3), "hover": generator.uniform(0, 480)}
    layout = f"--layout={generator.choice(['quad', 'hexa', 'coaxial_quad'])}"
    results = uav_mdo("size", *as_flags(mission), layout, "--json").json
    if results["status"] == "infeasible":
        mission = eased_missions(mission, results)[0]
        results = size(*as_flags(mission), layout)
    assert results["status"] == "optimal"
    mass, diameter = value(results, MASS), value(results, "data:propeller:diameter")
    usual = (
        0.586 * mass**0.872
        if mass < 2
        else 0.39 + 0.228 * mass + 1.1 * value(results, "data:layout:rotors") * diameter**2
    )
    assert 0.65 < value(results, "data:weight:dry") / usual < 1.5  # of real vehicles' dry mass
    assert 25 < value(results, "data:propeller:disk_loading") <= 250.01
    assert 0.08 < value(results, "data:weight:battery") / mass < 0.55
    more = [mission | {"payload": 1.1 * payload + 0.1}, mission | {"range": 1.1 * mission["range"]}]
    asked = [*map(as_flags, more), [*as_flags(mission), "--pf=0.03"]][seed % 3]
    harder = uav_mdo("size", *asked, layout, "--json").json
    assert harder["status"] == "infeasible" or value(harder, MASS) > mass


@pytest.mark.slow
def test_a_deterministic_study_is_not_told_that_its_scatter_is_idle():
    Path("plain.yml").write_text("size: {payload: 2 kg, range: 10 km, deterministic: true}\n")
    outcome = uav_mdo("sweep", "plain.yml", "data:mission:payload", "1,2kg")
    assert outcome.status == 0
    assert "no effect" not in outcome.err + outcome.out
