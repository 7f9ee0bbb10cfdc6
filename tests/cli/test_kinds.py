"""The two risks of running short of energy, and comparisons across kinds of vehicle."""

import csv
import json
from pathlib import Path

import numpy as np
import openmdao.api as om
import pytest
from scipy import stats

import uav_mdo as um
from tests.cli.shell import refusal, results_of, uav_mdo, write_study
from uav_mdo.study import plan_study
from uav_mdo.study._shipped import shipped_studies
from uav_mdo.study.comparing._kinds import entrants
from uav_mdo.study.schema._source import read_source

ENERGY, LANDING, STALL = (f"data:margin:{name}" for name in ("energy", "landing", "stall"))
KINDS = ["multirotor", "lift_cruise", "fixed_wing"]
PARCEL = shipped_studies()["parcel-delivery"].read_text(encoding="utf-8")
LAYOUTS = "[quad, hexa, octo, coaxial_quad, coaxial_hexa]"


def restated(study):
    found, warnings = entrants(plan_study(read_source(str(study)), []), KINDS, None)
    return {each.vehicle: each.source and each.source.data for each in found}, warnings


@pytest.mark.slow
def test_every_kind_gets_the_same_mission_pack_weather_and_target():
    form = (
        "size: {payload: 1 kg, range: 30 km, reserve: 25 %, wind: 3 m/s, payload_power: 10 W, pf: 0.02, max_span: 2 m}"
    )
    studies, warnings = restated(write_study(f"{form}\nrandom:\n  data:mission:headwind: {{std: 2}}\n", path="a.yml"))
    assert warnings == []
    for study in studies.values():
        assert study["model_options"]["calibration"] == "fleet"
        assert study["model_options"]["legs"] == studies["multirotor"]["model_options"]["legs"]
        assert (study["inputs"]["data:battery:reserve"], study["inputs"]["data:mission:headwind"]) == (0.25, "3 m/s")
        assert (study["random"]["data:mission:headwind"]["std"], study["limits"][ENERGY]["pf"]) == (2, 0.02)
    assert [studies[kind]["random"]["data:error:dry_mass"]["std"] for kind in KINDS] == [0.18, 0.25, 0.25]
    wing = studies["fixed_wing"]
    assert (wing["limits"][STALL]["pf"], wing["inputs"]["data:avionics:power"]) == (0.001, "25 W")
    assert wing["constraints"] == {"data:wing:span": {"upper": "2 m"}}


@pytest.mark.slow
def test_what_only_some_kinds_have_is_left_out_for_all_and_named():
    studies, warnings = restated("survey")
    assert all("data:aerodynamics:drag_factor" not in study["random"] for study in studies.values())
    assert "'data:aerodynamics:drag_factor'" in warnings[1]
    assert "fleet calibration" in warnings[0]
    assert STALL not in studies["multirotor"]["limits"]


def test_a_study_without_the_models_error_gives_none_to_other_kinds_and_a_fixed_wing_cannot_hover():
    studies, _ = restated("parcel-delivery")
    assert studies["fixed_wing"] is None
    assert not any(name.startswith("data:error:") for name in studies["lift_cruise"]["random"])
    assert studies["lift_cruise"]["limits"][STALL] == {"lower": 0, "pf_per_hour": 5e-9}
    assert studies["lift_cruise"]["inputs"]["data:battery:spare_size"] == "20 %"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["compare", "parcel-delivery", "--vehicles", "lift_cruse"], "lift_cruise"),
        (["compare", "parcel-delivery", "--vehicles", "fixed_wing"], "none of these kinds of vehicle can fly"),
        (["compare", "quadrotor", "--vehicles", "all"], "compared from one of"),
        (["size", "--vehicle", "fixed_wing", "--payload", "1kg", "--hover", "1min"], "a fixed wing cannot hover"),
        (
            ["size", "--vehicle", "fixed_wing", "--payload", "1kg", "--range", "9km", "--speed", "6m/s"],
            "stalls at 7.38",
        ),
        (["fly", "--vehicle", "fixed_wing", "--mass", "3kg", "--battery", "90Wh"], "--wing-span"),
        (["fly", "--mass", "3kg", "--battery", "90Wh", "--wing-span", "2m"], "multirotor has no use for this"),
        (
            [
                "fly",
                "--vehicle=fixed_wing",
                "--mass=7kg",
                "--battery=500Wh",
                "--wing-span=2.1m",
                "--wing-area=0.6",
                "--speed=9m/s",
            ],
            "below the stall speed of 12.5 m/s",
        ),
    ],
)
def test_refusals(arguments, words):
    assert words in refusal(*arguments)


@pytest.mark.slow
def test_a_winged_briefing_says_what_is_assumed_and_what_the_mission_lacks():
    flags = ["--vehicle=lift_cruise", "--payload=2kg", "--range=30km", "--deterministic"]
    briefing = results_of(*flags, command="size")["briefing"]
    assumed = {each["label"]: each for each in briefing["uncertainty"] if each["kind"] == "assumed"}
    assert {each["evidence"] for each in assumed.values()} == {"none: an assumption"}
    assert (assumed["Spar strength"]["std"], assumed["Spar strength"]["units"]) == (0.1, None)
    assert any("no vertical climb" in note for note in briefing["notes"])


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "mission"), [("fixed_wing", []), ("lift_cruise", ["--hover", "1min"])])
def test_a_sized_winged_vehicle_given_to_fly_returns_its_mission(kind, mission):
    shared = ["--vehicle", kind, "--range", "60km", *mission, "--json"]
    sized = uav_mdo("size", "--payload", "2kg", "--deterministic", *shared).json
    value = {name: each["value"] for name, each in (sized["inputs"] | sized["outputs"]).items()}
    mass = sized["briefing"]["figures"][0]
    assert mass["low"] < 0.85 * mass["value"]
    bought = {each["part"]: each["ratings"] for each in sized["briefing"]["shopping"]}
    assert bought["Battery"]["energy"]["value"] == pytest.approx(value["data:battery:energy"] / 3600, rel=0.01)
    sheet = {
        "mass": f"{mass['value']}kg",
        "battery": f"{value['data:battery:energy'] / 3600}Wh",
        "wing-span": f"{value['data:wing:span']}m",
        "wing-area": value["data:wing:area"],
        "speed": f"{value['data:mission:cruise_speed']}m/s",
    }
    flown = uav_mdo("fly", *(f"--{key}={each}" for key, each in sheet.items()), *shared).json
    assert abs(flown["outputs"][ENERGY]["value"]) < 0.04
    assert min(flown["briefing"]["power_curve"]["speed"]) > value["data:wing:stall_speed"]


@pytest.mark.slow
def test_parcel_delivery_has_a_layout_that_passes_and_its_two_risks_are_those_of_independent_flights():
    study = write_study(PARCEL, replace={LAYOUTS: "[hexa, coaxial_quad]"}, path="parcel.yml")
    passing, failing = results_of(study, command="compare")["ranking"]
    assert (passing["passed"], failing["passed"]) == (True, False)
    assert "single failure" in failing["reason"]
    assert passing["mass_band"]["low"] < passing["mass"]

    options = {"calibration": "fleet", "layout": "coaxial_quad", "max_failures": 1}
    sizing = um.MultirotorSizing(legs=read_source(str(study)).data["model_options"]["legs"], **options)
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("sizing", sizing, promotes=["*"])
    problem.model.add_subsystem("flight", sizing.flight(), promotes=["*"])
    problem.setup()
    for name, each in passing["design"].items():
        problem.set_val(name, each["value"], units=each["units"])
    problem["data:battery:health"], problem["data:battery:spare_size"] = 0.8, 0.2
    problem.run_model()
    # Energy goes as exp(scatter) times a cruise part over the ground speed and a fixed part: integrate over the wind.
    speed, winds = problem["data:mission:cruise_speed"].item(), np.linspace(-12, 12, 4801)
    cruise = problem["data:flight:regime:cruise:drain"].item() * 10e3 / 3600
    energy = problem["data:flight:mission:energy"].item() + cruise / (speed - winds) - cruise / speed
    landing = problem["data:flight:regime:hover:drain"].item() / 60
    full, hours = problem["data:battery:full_energy"].item(), passing["flight_time"] / 3600
    for risk, needed, held in (("early_landing_risk", energy, 0.8 * full), ("energy_risk", energy + landing, full)):
        pf = np.sum(stats.norm.sf(np.log(held / needed) / 0.025) * stats.norm.pdf(winds, scale=1.5)) * 0.005
        assert passing[risk] == pytest.approx(pf / hours, rel=0.2)


@pytest.mark.slow
def test_a_risk_per_flight_hour_leaves_out_the_error_of_a_design_never_flown():
    text = "size: {payload: 1 kg, range: 8 km, pf: 0.05}\nverify: off\ncompare: {layouts: [quad]}\n"
    [row] = results_of(write_study(text, path="short.yml"), command="compare")["ranking"]
    assert row["limits"][ENERGY]["pf"] == pytest.approx(0.05, rel=0.05)
    assert row["energy_risk"] < row["early_landing_risk"] < 0.05 / (row["flight_time"] / 3600) / 10


@pytest.mark.slow
def test_a_sweep_of_range_finds_where_a_wing_is_lighter():
    study = write_study("size: {payload: 2 kg, range: 10 km, hover: 1 min, deterministic: true}\n", path="kinds.yml")
    outcome = uav_mdo("sweep", study, "data:mission:range", "2,30km", "--vehicles", "all", "--out", "out", draw=True)
    assert outcome.status == 0
    points = json.loads(Path("out/results.json").read_text())["crossover"]["points"]
    near, far = ([each["mass"] for each in point["candidates"]] for point in points)
    assert (near[0] < near[1], far[0] < far[1], near[2]) == (True, False, None)
    for text in (outcome.out, Path("out/report.html").read_text(encoding="utf-8")):
        assert "not shown to win" in " ".join(text.split())
        assert "Kinds of vehicle for one mission" in text
    with Path("out/crossover.csv").open(encoding="utf-8-sig") as file:
        assert [row["wins"] for row in csv.DictReader(file)] == ["False"] * 6
