"""The choice of parts, against trying every combination in an ordinary OpenMDAO problem."""

import csv
import json
import shutil
import warnings
from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from benchmarks.cases.made_up_parts import write_catalogues
from tests.cli.shell import refusal, uav_mdo
from uav_mdo.study import source_of_flags
from uav_mdo.study._progress import Progress
from uav_mdo.study._run import plan_study
from uav_mdo.study._solving import solve
from uav_mdo.study.parts._choose import chooser_for
from uav_mdo.study.parts._offers import unrivalled
from uav_mdo.study.parts._search import Search
from uav_mdo.study.parts._targets import Targets
from uav_mdo.vehicle import BuiltFromParts, fleet_distributions

EXAMPLE = Path(__file__).parents[3] / "problems" / "made_up_parts"
KINDS = ("propeller", "motor", "controller", "pack")
SIZE = ("size", "--payload", "2kg", "--range", "10km", "--deterministic")
MISSIONS = {
    "cruise": {"payload": "2kg", "range": "12km", "hover": "2min", "deterministic": True},
    "sprint": {"payload": "3kg", "hover": "3min", "layout": "coaxial_quad", "failures": 1, "deterministic": True},
    "reliable": {"payload": "1.5kg", "range": "10km", "hover": "2min"},
}
RPM = np.pi / 30


@cache
def continuous(mission):
    _, problem, solution = solve(plan_study(source_of_flags("size", MISSIONS[mission]), []), Progress())
    return problem, {name: {"beta": each.beta, "form_beta": each.form_beta} for name, each in solution.limits.items()}


def chooser(mission):
    """For the catalogues in the working folder."""
    plan = plan_study(source_of_flags("size", {**MISSIONS[mission], "parts": "."}), [])
    return chooser_for(plan, plan.parts, *continuous(mission))


def run_at(group, inputs, problem=None):
    problem = problem or om.Problem(group, reports=False).setup()
    for name, value in inputs.items():
        problem.set_val(name, value)
    with warnings.catch_warnings(action="ignore"):
        problem.run_model()
    return problem


def every_combination(mission):
    """Those that meet the constraints: their rows and packs, mass and price, and the problem that holds them all."""
    tables = [np.genfromtxt(f"{kind}s.csv", delimiter=",", skip_header=1)[:, 1:] for kind in KINDS]
    rows = np.indices([*map(len, tables), 4]).reshape(5, -1)
    propeller, motor, esc, pack = (table[row].T for table, row in zip(tables, rows, strict=False))
    fits = (motor[6] <= pack[0]) & (pack[0] <= motor[7]) & (esc[1] <= pack[0]) & (pack[0] <= esc[2])
    rows, propeller, motor, esc, pack = (each[:, fits] for each in (rows, propeller, motor, esc, pack))
    optimum, packs = continuous(mission)[0], rows[4] + 1
    sizing = optimum.model.sizing if mission == "reliable" else optimum.model
    rotors, kv, energy = optimum["data:layout:rotors"], motor[0] * RPM, packs * pack[0] * 3.7e-3 * pack[1]
    peak = (motor[4] - motor[3]) / kv
    inputs = {
        "data:mission:payload": optimum["data:mission:payload"],
        **({"data:mission:cruise_speed": optimum["data:mission:cruise_speed"]} if mission != "sprint" else {}),
        "data:propeller:given_diameter": propeller[0] * 0.0254,
        "data:propeller:given_pitch": propeller[1] * 0.0254,
        "data:part:weight:propellers": rotors * propeller[2] / 1e3,
        "data:part:motor:kv": kv,
        "data:part:weight:motors": rotors * motor[1] / 1e3,
        "data:part:motor:copper_loss": motor[2] * kv**2,
        "data:part:motor:friction_torque": motor[3] / kv,
        "data:part:motor:peak_torque": peak,
        "data:part:motor:rated_torque": peak * 2.32 / 2.81714286,
        "data:part:motor:max_power": motor[5],
        "data:part:esc:rated_current": esc[0],
        "data:part:weight:escs": rotors * esc[3] / 1e3,
        "data:battery:given_cells": pack[0],
        "data:battery:max_rate": np.minimum(pack[2], 25),
        "data:battery:specific_energy": energy / (packs * pack[3] / 1e3),
    }
    options = {name: sizing.options[name] for name in ("calibration", "layout", "max_failures", "legs")}
    problem, mass = run_at(BuiltFromParts(**options, num_nodes=kv.size), inputs), np.ones(kv.size)
    for _ in range(20):
        base = inputs["data:mission:payload"] + 0.25
        run_at(None, {"data:sizing:mass_ratio": mass / base, "data:sizing:energy_ratio": energy / mass}, problem)
        mass = problem["data:weight:MTOW"].copy()
    margins = problem.model.get_io_metadata("output", includes="data:constraint:*").values()
    meets = np.all([problem[each["prom_name"]] >= 0 for each in margins], axis=0)
    price = rotors * (propeller[3] + motor[8] + esc[4]) + packs * pack[4]
    return np.flatnonzero(meets), np.vstack([rows[:4], packs]).T, mass, price, problem


def rows_of(bill):
    return [*(item["line"] - 2 for item in bill["items"]), bill["items"][3]["quantity"]]


@pytest.mark.parametrize(
    ("mission", "seed"),
    [
        ("cruise", 0),
        *((name, seed) for name in ("cruise", "sprint") for seed in range(1, 3)),
    ],
)
@pytest.mark.slow
def test_the_best_and_the_runners_up_are_those_of_trying_every_combination(mission, seed):
    write_catalogues(Path(), 8, seed, spread=0.4)
    meets, rows, mass, price, _ = every_combination(mission)
    assert 0 < meets.size < len(rows) / 2
    for by_price, order in ((False, mass[meets].argsort()), (True, np.lexsort((mass[meets], price[meets].round(6))))):
        firsts = {}
        for each in meets[order]:
            firsts.setdefault(tuple(np.delete(rows[each], 2)), each)
        wanted = list(firsts.values())[:10]
        bills = [bill for _, bill in islice(replace(chooser(mission), by_price=by_price).confirmed(), 10)]
        assert list(map(rows_of, bills)) == rows[wanted].tolist()
        assert [bill["mass"] for bill in bills] == pytest.approx(mass[wanted], rel=1e-7)
        assert [bill["price"] for bill in bills] == pytest.approx(price[wanted])


@pytest.mark.slow
def test_with_a_target_the_choice_is_that_of_sampling_every_combination():
    write_catalogues(Path(), 8, 0, spread=0.4)
    meets, rows, mass, price, sized = every_combination("reliable")
    search, draws = chooser("reliable"), 20_000
    target, rng = search.plan.design_limits[0].pf, np.random.default_rng(99)
    errors = {name: law["std"] * rng.standard_normal(draws) for name, law in fleet_distributions().items()}
    options = {name: sized.model.options[name] for name in ("calibration", "layout", "max_failures", "legs")}
    flight = run_at(um.MultirotorFlight(**options, num_nodes=draws), errors)
    shared = search.vehicles.flight.inputs.keys() & {*search.vehicles.sizing.outputs, *search.vehicles.sizing.inputs}

    @cache
    def pf(each):
        run_at(None, {name: sized[name][each] for name in shared - errors.keys()}, flight)
        return np.mean(~(flight["data:margin:energy"] >= 0))

    error = np.sqrt(target / draws + (0.02 * target) ** 2)
    meets = meets[sized["data:constraint:energy"][meets] > 0.1]  # with less, the error in energy alone gives pf 0.19
    for by_price, score in ((False, mass), (True, price + 1e-6 * mass)):
        _, bill = next(replace(search, by_price=by_price).confirmed())
        chosen = rows.tolist().index(rows_of(bill))
        assert pf(chosen) < target + 3 * error
        assert bill["limits"]["data:margin:energy"]["pf"] == pytest.approx(pf(chosen), abs=4 * error)
        # At 95 % confidence, a combination must be 3.3 % under the target.
        assert all(pf(each) > 0.967 * target - 3 * error for each in meets[score[meets] < score[chosen] - 1e-7])


@pytest.mark.parametrize("listed", [("motor",), ("pack",), ("propeller", "controller")])
@pytest.mark.slow
def test_pruning_loses_nothing_with_kinds_left_continuous(listed, monkeypatch):
    monkeypatch.setattr("uav_mdo.study.parts._offers._DIAMETERS", 1.1 ** np.arange(-4, 4))
    monkeypatch.setattr("uav_mdo.study.parts._offers._ENERGIES", 1.1 ** np.arange(-4, 8))
    write_catalogues(Path(), 6, 3, spread=0.4)
    whole = chooser("cruise")
    part = replace(whole, catalogues={kind: whole.catalogues[kind] for kind in listed})
    vehicles, offers = part.vehicles, part.offers()
    Targets(part.plan, vehicles, {}, is_drive_real=False)
    rows = dict(zip(KINDS, np.indices([offers[kind].row.size for kind in KINDS]).reshape(4, -1), strict=True))

    def figure(kind, key):
        return offers[kind].figures[key][rows[kind]]

    inputs = vehicles.inputs(lambda kind, key: (figure(kind, key),) * 2, exact=True)
    mass = vehicles.closed_mass(inputs, np.ones(rows["pack"].size))
    meets = vehicles.judge(inputs, mass, exact=True)[0]
    for kind in ("motor", "controller"):
        meets &= np.clip(figure("pack", "cells"), figure(kind, "min_cells"), figure(kind, "max_cells")) == figure(
            "pack", "cells"
        )
    assert meets.sum() > 5
    found = [each.mass for each in islice(Search(vehicles, offers), 40)]
    assert found == pytest.approx(np.sort(mass[meets])[:40], rel=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("by_price", [False, True])
def test_leaving_out_beaten_packs_and_controllers_changes_no_choice(by_price, monkeypatch):
    write_catalogues(Path(), 60, 4, spread=0.4)
    search = replace(chooser("cruise"), by_price=by_price)
    packs = search.offers()["pack"]
    assert unrivalled(packs, by_price=False).row.size < packs.row.size
    bills = [bill for _, bill in islice(search.confirmed(), 4)]
    monkeypatch.setattr("uav_mdo.study.parts._offers._RIVALS", 10**6)
    assert list(map(rows_of, bills)) == [rows_of(bill) for _, bill in islice(search.confirmed(), 4)]


@pytest.mark.slow
def test_with_no_catalogue_the_search_returns_the_continuous_optimum():
    write_catalogues(Path(), 3, 0)
    found, _ = next(replace(chooser("cruise"), catalogues={}, by_price=False).confirmed())
    assert found.mass == pytest.approx(continuous("cruise")[0]["data:weight:MTOW"].item(), rel=2e-3)


def test_the_chosen_vehicle_takes_the_same_energy_and_throttle_when_flown():
    shutil.copytree(EXAMPLE, ".", dirs_exist_ok=True)
    search = chooser("cruise")
    found, bill = next(search.confirmed())
    sized = search.vehicles.sizing.run(found.inputs)
    propeller, motor, _, pack = (
        {key: each["value"] for key, each in item["figures"].items()} for item in bill["items"]
    )
    volts = 3.6 if "Li-ion" in bill["items"][3]["name"] else 3.7
    inputs = {
        "data:weight:MTOW": bill["mass"],
        "data:battery:energy": bill["items"][3]["quantity"] * pack["cells"] * volts * pack["capacity"] / 1e3,
        "data:battery:cell:nominal_voltage": volts,
        "data:battery:given_cells": pack["cells"],
        "data:propeller:diameter": propeller["diameter"] * 0.0254,
        "data:propeller:given_pitch": propeller["pitch"] * 0.0254,
        "data:motor:given_kv": motor["kv"],
        "data:motor:given_resistance": motor["resistance"] / 1e3,
        "data:motor:given_no_load_current": motor["no_load_current"],
        "data:mission:cruise_speed": sized["data:mission:cruise_speed"],
    }
    flown = run_at(um.MultirotorPerformance(layout="quad", legs=search.plan.study.model_options["legs"]), inputs)
    assert flown["data:flight:mission:energy"] == pytest.approx(sized["data:mission:energy"], rel=1e-6)
    assert flown["data:performance:hover_throttle"] == pytest.approx(bill["hover_throttle"], rel=1e-6)


@pytest.mark.slow
def test_the_bill_is_in_the_terminal_the_page_and_the_files_with_names_as_text(words_only):
    shutil.copytree(EXAMPLE, "shop")
    name, motors = "=<b>[red]M", Path("shop/motors.csv")
    motors.write_text(motors.read_text().replace("\nMade-up", f"\n{name}"))
    outcome = uav_mdo(*SIZE, "--parts", "shop", "--lightest", "--out", "out", "--save", "kept/study.yml", draw=True)
    assert outcome.status == 0, outcome.err
    parts = json.loads(Path("out/results.json").read_text())["parts"]
    best, page = parts["choices"][0], Path("out/report.html").read_text(encoding="utf-8")
    assert (parts["minimize"], len(parts["choices"])) == ("mass", 4)
    assert sum(each["value"] for each in parts["mass_breakdown"].values()) == pytest.approx(best["mass"])
    assert best["items"][1]["name"] in outcome.out
    assert "=&lt;b&gt;[red]M" in page
    assert name not in page
    with Path("out/bill_of_materials.csv").open() as file:
        assert [row["name"] for row in csv.DictReader(file)][1] == f"'{best['items'][1]['name']}"
    assert uav_mdo("check", "kept/study.yml").status == 0


@pytest.mark.slow
def test_the_lacking_part_is_named_with_a_rating_that_would_do():
    shutil.copytree(EXAMPLE, "shop")
    controllers = Path("shop/controllers.csv")
    controllers.write_text("Name,Current (A),Cells,Mass (g)\nWeak,5,2-12S,4\n")
    outcome = uav_mdo(*SIZE, "--parts", "shop", "--json")
    assert (outcome.status, outcome.json["status"]) == (3, "infeasible")
    [way] = outcome.json["parts"]["lacking"]
    item = way["items"][2]
    amps, cells = (item["needs"][key]["value"] for key in ("current", "cells"))
    assert f"They lack a controller ({amps:.3g} A, {cells:.0f}S, about" in outcome.json["message"]
    with controllers.open("a") as file:
        file.write(f"Strong,{amps * 1.001},{cells:.0f}S,{1e3 * item['mass']}\n")
    best = uav_mdo(*SIZE, "--parts", "shop", "--json").json["parts"]["choices"][0]
    assert (best["items"][2]["name"], best["mass"]) == ("Strong", pytest.approx(way["mass"]))


@pytest.mark.slow
def test_a_study_s_own_constraints_hold():
    bounds = {"data:battery:energy": 310, "data:propeller:diameter": 0.52}
    study = {
        "size": MISSIONS["cruise"] | {"range": "8km"},
        "parts": {"catalogue": str(EXAMPLE), "max_parallel": 2, "minimize": "mass"},
        "constraints": {name: {"upper": bound} for name, bound in bounds.items()},
    }
    Path("study.yml").write_text(json.dumps(study))
    parts = uav_mdo("run", "study.yml", "--json").json["parts"]
    assert parts["outputs"]["data:propeller:diameter"]["value"] <= 0.52
    for choice in parts["choices"]:
        pack = choice["items"][3]
        assert pack["quantity"] <= 2
        assert pack["needs"]["cells"]["value"] * 3.7e-3 * pack["needs"]["capacity"]["value"] <= 310


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("MultirotorSizing", "calibration: fleet"),
        ("FixedWingSizing", "calibration: fleet"),
        ("QuadrotorSizing", "need"),
    ],
)
def test_other_models_are_refused(model, cause):
    Path("study.yml").write_text(f"model: uav_mdo.{model}\nparts: {json.dumps(str(EXAMPLE))}\n")
    line = refusal("check", "study.yml")
    assert "line 2" in line
    assert cause in line
