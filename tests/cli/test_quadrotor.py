"""The main job, from the shell."""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.cli.shell import files_in, refusal, results_of, uav_mdo

MASS = "data:weight:MTOW"
ENERGY = "data:margin:energy"


@pytest.fixture(scope="module")
def main_job(tmp_path_factory):
    folder = tmp_path_factory.mktemp("main_job")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.delenv("OPENMDAO_REPORTS")
        outcome = uav_mdo("run", "quadrotor", draw=True)
    assert outcome.status == 0, outcome.err
    return outcome, folder, json.loads((folder / "results/quadrotor/results.json").read_text())


def test_the_shipped_study_reaches_the_reference_optimum(main_job):
    results = main_job[2]
    assert (results["format"], results["status"], results["warnings"]) == (1, "optimal", [])
    assert results["objective"] == {
        "name": MASS,
        "value": pytest.approx(6.58682, rel=1e-4),
        "units": "kg",
        "sense": "minimize",
    }
    assert [variable["value"] for variable in results["design"].values()] == pytest.approx(
        [0.15, 77.213, 0.327868], rel=1e-3
    )
    assert results["design"]["data:rotor:radius"]["at_bound"] == "lower"
    energy = results["limits"][ENERGY]
    assert (energy["target_pf"], energy["form_beta"]) == (1e-3, pytest.approx(3.09023, abs=1e-3))
    assert energy["interval"][0] < energy["pf"] < energy["interval"][1]
    assert energy["design_point"]["data:rotor:Cd0"]["value"] == pytest.approx(0.01987, rel=1e-3)
    assert list(energy["importance"].values()) == pytest.approx([0.7329, 0.2671], abs=1e-3)
    assert results["prices"]["beta"][ENERGY] == pytest.approx(0.80278, rel=2e-3)
    assert results["prices"]["scatter"]["data:rotor:Cd0"]["value"] == pytest.approx(8.2469, rel=2e-3)
    disk = results["limits"]["data:margin:disk_loading"]
    assert (disk["pf"], disk["beta"]) == (0, None)
    assert results["inputs"]["data:battery:specific_energy"] == {"value": 158 * 3600, "units": "J/kg"}


def test_both_mass_breakdowns_add_up(main_job):
    results = main_job[2]
    assert results["deterministic"]["objective"] == pytest.approx(4.90900, rel=1e-4)
    for parts, mass in ((results, results["objective"]["value"]), (results["deterministic"], 4.90900)):
        assert sum(part["value"] for part in parts["mass_breakdown"].values()) == pytest.approx(mass, rel=1e-4)


def test_the_picture_of_the_limit_state_follows_the_closed_form(main_job):
    limits = main_job[2]["limits"]
    picture = limits[ENERGY]["limit_state"]
    assert [name for name, limit in limits.items() if limit["limit_state"]] == [ENERGY]
    assert (picture["inputs"], picture["calls"]) == (["data:rotor:Cd0", "data:rotor:solidity"], 425)
    # Cruise energy is proportional to the product of the two, so the margin falls with it along a straight line.
    for points in (picture, picture["samples"]):
        product, margin = np.ravel(points["x"]) * np.ravel(points["y"]), np.ravel(points["g"])
        slope, intercept = np.polyfit(product, margin, 1)
        assert slope < 0
        assert -intercept / slope == pytest.approx(np.prod(picture["design_point"]), rel=1e-3)
    assert np.min(picture["x"]) < picture["design_point"][0] < np.max(picture["x"])


def test_cycles_give_no_index_that_is_only_extrapolated(main_job):
    """The deterministic design's indices are 0.116 and 10.7; its target points would suggest 0.95 and 21.8."""
    _, folder, results = main_job
    assert (results["deterministic"]["short_of_target"], results["deterministic"]["betas"]) == ([ENERGY], {})
    assert results["history"][-1]["betas"] == {ENERGY: pytest.approx(3.09023, abs=1e-3)}
    rows = csv.DictReader((folder / "results/quadrotor/history.csv").read_text().splitlines())
    assert [row["short of target"] for row in rows] == [ENERGY, "", ""]


def test_without_a_terminal_a_run_shows_only_the_short_table(main_job):
    outcome, *_ = main_job
    assert not re.search("cycle |checking ", outcome.err)
    for shown in ("optimal", "data:weight:battery", "1.00e-3", "Reliability costs 1.678 kg (34.2 %)"):
        assert shown in outcome.out
    assert not {"\x1b", "\r", "━"} & set(outcome.out + outcome.err)


def test_a_run_leaves_only_its_results(main_job):
    _, folder, results = main_job
    assert os.listdir(folder) == ["results"]
    assert sorted(os.listdir(folder / "results/quadrotor")) == [
        *(f"{name}.csv" for name in ("constraints", "design", "history", "inputs", "limits", "mass", "outputs")),
        "report.html",
        "results.json",
        "sensitivity.csv",
    ]
    with (folder / "results/quadrotor/limits.csv").open() as file:
        assert {row["limit"]: float(row["pf"]) for row in csv.DictReader(file)} == {
            name: limit["pf"] for name, limit in results["limits"].items()
        }


def test_every_run_has_its_report(main_job):
    page = (main_job[1] / "results/quadrotor/report.html").read_text("utf-8")
    assert ("Medical delivery quadrotor" in page, "<svg" in page, "could not be drawn" in page) == (True, True, False)


@pytest.mark.slow
def test_the_stored_study_repeats_the_run(main_job):
    Path("again.json").write_text(json.dumps(main_job[2]["study"]))
    outcome = uav_mdo("run", "again.json", "--json", "--out", "out")
    assert outcome.out == Path("out/results.json").read_text()
    assert outcome.json == main_job[2]


@pytest.mark.slow
def test_the_infeasible_row_names_its_limit_and_bound():
    outcome = uav_mdo("run", "quadrotor", "--set", "data:rotor:Cd0.cov=0.24", "--json")
    assert (outcome.status, outcome.json["status"]) == (3, "infeasible")
    for name in (ENERGY, "data:battery:extra_reserve", "0.35"):
        assert name in outcome.err.splitlines()[-1]


@pytest.mark.slow
def test_a_mission_that_no_design_can_fly():
    assert results_of("quadrotor", "--set", "data:mission:range=2000km", status=3)["status"] == "infeasible"


def test_a_sweep_gives_the_reference_rows():
    wider = ("--set", "data:battery:extra_reserve.upper=0.6", "--set", "verify=off")
    points = results_of("quadrotor", "data:rotor:Cd0.cov", "20%,24%", *wider, command="sweep")["sweep"]["points"]
    assert [point["value"] for point in points] == pytest.approx([0.2, 0.24])
    assert [point["objective"] for point in points] == pytest.approx([6.58682, 6.93772], rel=1e-4)


def test_a_given_design_is_sized_once_and_flown_many_times():
    given = {"data:rotor:radius": "0.15", "data:mission:cruise_speed": "77.2", "data:battery:extra_reserve": "0.328"}
    sets = [word for name, value in {**given, "optimize": "false"}.items() for word in ("--set", f"{name}={value}")]
    results = results_of("quadrotor", *sets)
    assert (results["kind"], results["status"]) == ("analysis", "completed")
    assert results["objective"]["value"] == pytest.approx(6.588192, rel=1e-4)
    assert results["limits"][ENERGY]["form_beta"] == pytest.approx(3.091935, abs=1e-3)


BAD_EDITS = [
    ("data:mission:payload", "data:mission:paylod", "line 5: inputs: .*did you mean 'data:mission:payload'"),
    ("2 kg", "2 m", "line 5: inputs > data:mission:payload: m cannot be converted to kg: give it in kg"),
    ("2 kg", "-2 kg", "line 5: inputs: 'data:mission:payload' is -2 kg: give a value at least 0"),
    ("2 kg", "1,500 kg", "line 5: .*ambiguous"),
    ("pf: 1e-3", "pf: 1.5", "line 16: .*'data:margin:energy'.*between 0 and 1"),
    ("lower: 0.15 m", "lower: 0.5 m", r"line 8: design > data:rotor:radius: lower \(0.5 m\) must be below upper"),
    ("lower: 0.15 m", "lower: 0 m", "line 8: .*'data:rotor:radius' is 0 m: give a value above 0"),
    ("lower: 0.15 m", "lower: 0,15 m", "line 8: .*with no comma"),
    ("start: 0.18 m", "start: 0.5 m", "line 8: .*outside the bounds"),
    ("data:mission:range", "data:mission:payload", "line 6: 'data:mission:payload' is given twice, first on line 5"),
    ("data:mission:range: 50 km", "data:weight:MTOW: 5 kg", "line 6: .*is computed"),
    ("data:mission:range: 50 km", "data:rotor:radius: 0.3 m", "line 6: .*but starts at 0.18 m"),
    ("minimize", "minimise", "line 11: .*did you mean 'minimize'"),
    ("QuadrotorSizing", "QuadrotorSising", "line 2: .*did you mean 'QuadrotorSizing'"),
    ("uav_mdo.QuadrotorSizing", "mine.py:Group", "line 2: .*there is no file mine.py"),
    ("lognormal, cov: 0.2", "lognormel, cov: 0.2", "line 13: .*did you mean 'lognormal'"),
    ("{law: lognormal, cov: 0.2}", "{data: drag.csv, column: Cd0}", "line 13: .*there is no file drag.csv"),
    ("data:rotor:Cd0", "data:weight:MTOW", "line 13: .*'data:weight:MTOW'"),
    ("data:rotor:Cd0: {", "data:rotor:radius: {mean: 0.2 m, ", "line 13: .*is a design variable"),
    ("data:rotor:Cd0: {", "data:mission:payload: {mean: 3 kg, ", "line 5: .*2 kg here, but its law has the mean 3 kg"),
    ("{lower: 0, pf: 1e-3}", "{lower: 0}", "line 16: .*add a target"),
    ("data:margin:energy", "data:margin:enrgy", "line 16: .*did you mean 'data:margin:energy'"),
]


@pytest.mark.parametrize(("old", "new", "message"), BAD_EDITS)
def test_bad_input_is_one_line_and_earlier_results_stay(old, new, message, main_job):
    uav_mdo("new", "quadrotor")
    study, folder = Path("quadrotor.yml"), main_job[1] / "results/quadrotor"
    study.write_text(study.read_text().replace(old, new))
    before = files_in(folder)
    assert re.match(f"error: quadrotor.yml, {message}", refusal("run", study, "--out", folder))
    assert files_in(folder) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["quadrotr"], "did you mean 'quadrotor'"),
        (["missing.yml"], "no study file or shipped study 'missing.yml'"),
        (["."], "is not a file"),
        (["quadrotor", "--set", "data:mission:payload"], "NAME=VALUE"),
        (["quadrotor", "--set", "payload=3kg"], "did you mean 'data:mission:payload'"),
        (["quadrotor", "--set", "data:mission:payload=-1kg"], "--set data:mission:payload=-1kg: .* at least 0"),
        (["quadrotor", "--set", "data:weight:MTOW=5kg"], "is computed"),
        (["quadrotor", "--set", "data:margin:energy=5"], "is computed"),
        (["quadrotor", "--set", "data:margin:energy.pf=0"], "--set data:margin:energy.pf=0: .*between 0 and 1"),
        (["quadrotor", "--set", "seed=1", "--set", "seed=2"], "set twice"),
        (["quadrotor", "--out", __file__], "is a file"),
    ],
)
def test_bad_arguments(arguments, message):
    assert re.search(message, refusal("run", *arguments))
    assert os.listdir() == []


def test_help_loads_neither_openmdao_nor_numpy():
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "uav_mdo.cli", "--help"], capture_output=True, text=True
    )
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in run.stderr.splitlines()}
    assert (run.returncode, "sweep" in run.stdout, "typer" in loaded) == (0, True, True)
    assert not loaded & {"openmdao", "numpy", "scipy", "openturns", "matplotlib", "pydantic"}
