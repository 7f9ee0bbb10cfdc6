"""Parts for a fixed wing and a lift+cruise, against every combination and against flights of the bill's own figures."""

from dataclasses import replace
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

import uav_mdo as um
from tests.vehicle.models import set_up
from tests.vehicle.variables_page import variables_of
from tests.vehicle.winged.test_design import scipy_distribution
from uav_mdo.study import source_of_flags
from uav_mdo.study._progress import Progress
from uav_mdo.study._run import plan_study
from uav_mdo.study._solving import solve
from uav_mdo.study.parts._choose import _lacking, chooser_for
from uav_mdo.study.parts._targets import Targets
from uav_mdo.vehicle import winged_distributions

pytestmark = pytest.mark.slow
RPM = np.pi / 30
MISSIONS = {
    "fixed_wing": {"vehicle": "fixed_wing", "payload": "2kg", "range": "60km"},
    "short_wing": {
        "vehicle": "fixed_wing",
        "payload": "2kg",
        "range": "60km",
        "max_span": "1.8m",
        "deterministic": True,
    },
    "lift_cruise": {
        "vehicle": "lift_cruise",
        "payload": "1kg",
        "range": "30km",
        "hover": "1min",
        "deterministic": True,
    },
}
SHOP = {
    "propellers": """Name,Size,Mass (g),Price
        P1,11x7,23,4
        P2,13x8,31,5
        P3,15x5,21,28
        P4,17x5.8,27,36""",
    "motors": """Name,Kv,Mass (g),Resistance (mohm),No-load current (A),Max current (A),Cells,Price
        M1,900,140,39,1.6,50,3-4S,40
        M2,550,218,31,1.5,55,4-6S,60
        M3,400,135,50,1.1,36,6S,90
        M4,600,150,48,1.2,40,4-6S,75""",
    "controllers": """Name,Current (A),Cells,Mass (g),Price
        C1,40,2-6S,26,19
        C2,70,3-6S,68,30""",
    "packs": """Name,Cells,Capacity (mAh),C,Mass (g),Price
        B1,4S,10000,25,940,80
        B2,6S,5000,45,755,60
        B3,6S,9000,10,900,150""",
}


@cache
def continuous(mission):
    _, problem, solution = solve(plan_study(source_of_flags("size", MISSIONS[mission]), []), Progress())
    return problem, {name: {"beta": each.beta, "form_beta": each.form_beta} for name, each in solution.limits.items()}


def chooser(mission, **other):
    for name, text in (SHOP | other).items():
        Path(f"{name}.csv").write_text(text.replace("\n        ", "\n"))
    plan = plan_study(source_of_flags("size", {**MISSIONS[mission], "parts": "."}), [])
    return chooser_for(plan, plan.parts, *continuous(mission))


def every_combination(search):
    """The offers in each place, the mass and the price of those that meet the constraints."""
    vehicles, offers = search.vehicles, search.offers()
    Targets(search.plan, vehicles, {}, is_drive_real=True)
    rows = np.indices([each.row.size for each in offers.values()]).reshape(len(offers), -1)

    def figure(place, key):
        return offers[place].figures[key][rows[list(offers).index(place)]]

    for place in (place for place in offers if "max_cells" in offers[place].figures):
        cells = figure("pack", "cells")
        rows = rows[:, (figure(place, "min_cells") <= cells) & (cells <= figure(place, "max_cells"))]
    inputs = vehicles.inputs(lambda place, key: (figure(place, key),) * 2, exact=True)
    mass = vehicles.closed_mass(inputs, np.full(rows.shape[1], 5.0))
    meets = vehicles.judge(inputs, mass, exact=True)[0]
    assert 10 < meets.sum() < meets.size / 2
    return rows.T[meets], mass[meets], sum(figure(place, "price") for place in offers)[meets]


@pytest.mark.parametrize("mission", ["short_wing", "lift_cruise"])
def test_the_best_and_the_runners_up_are_those_of_trying_every_combination(mission):
    search = chooser(mission)
    rows, mass, price = every_combination(search)
    telling = [kind != "controller" for kind in search.vehicles.places.values()]
    for by_price, order in ((False, mass.argsort()), (True, np.lexsort((mass, price.round(6))))):
        firsts = {}
        for each in order:
            firsts.setdefault(tuple(rows[each, telling]), each)
        wanted = list(firsts.values())[:6]
        found, bills = zip(*islice(replace(search, by_price=by_price).confirmed(), 6), strict=True)
        assert [list(each.offers.values()) for each in found] == rows[wanted].tolist()
        assert [bill["mass"] for bill in bills] == pytest.approx(mass[wanted], rel=1e-7)
        assert mission != "short_wing" or [bill["span"] for bill in bills] == pytest.approx([1.8] * 6)


def test_short_lists_that_hold_no_combination_are_made_longer(monkeypatch):
    search = chooser("lift_cruise")
    _, whole = next(search.confirmed())
    monkeypatch.setattr("uav_mdo.study.parts._choose._MOST_PAIRS", 1)
    monkeypatch.setattr("uav_mdo.study.parts._choose._SHORT_LISTS", (1, 12))
    assert next(search.confirmed())[1] == whole
    monkeypatch.setattr("uav_mdo.study.parts._choose._SHORT_LISTS", (1,))
    assert (next(search.confirmed(), None), search.is_complete) == (None, False)


def test_the_bill_flies_to_its_targets_within_its_ratings_in_an_ordinary_flight():
    search = chooser("fixed_wing")
    found, bill = next(search.confirmed())
    sized = search.vehicles.sizing.run(found.inputs)
    propeller, motor, _, pack = ({key: x["value"] for key, x in item["figures"].items()} for item in bill["items"])
    airframe = sum(sized[f"data:weight:{name}"] for name in ("wing", "tail", "fuselage", "systems", "avionics"))
    assert bill["mass"] == pytest.approx(2 + airframe + sum(item["quantity"] * item["mass"] for item in bill["items"]))
    options, draws = {"calibration": "fleet", "legs": search.plan.study.model_options["legs"]}, 100_000
    inputs = {each.name: sized[each.name] for each in variables_of(um.FixedWingFlight(**options))[0]}
    inputs |= {
        "data:cruise_drive:propeller:diameter": 0.0254 * propeller["diameter"],
        "data:cruise_drive:propeller:pitch_ratio": propeller["pitch"] / propeller["diameter"],
        "data:cruise_drive:motor:kv": RPM * motor["kv"],
        "data:cruise_drive:motor:resistance": motor["resistance"] / 1e3,
        "data:cruise_drive:motor:friction_torque": motor["no_load_current"] / (RPM * motor["kv"]),
        "data:battery:energy": bill["items"][3]["quantity"] * pack["cells"] * 3.7e-3 * pack["capacity"],
    }
    flights = set_up(um.FixedWingFlight(num_nodes=draws, **options), inputs=inputs, derivatives=False)
    generator = np.random.default_rng(5)
    for name, law in winged_distributions().items():
        flights[name] = [inputs[name].item(), *scipy_distribution(law, inputs[name]).rvs(draws - 1, generator)]
    flights.run_model()
    for name, limit in bill["limits"].items():
        pf = np.mean(~(flights[name] >= 0))
        assert pf < limit["target_pf"] + 3 * np.sqrt(limit["target_pf"] / draws)
        assert pf == pytest.approx(limit["pf"], abs=4 * np.sqrt(limit["pf"] / draws) + 0.06 * limit["pf"])
    for regime in ("launch", "wing_climb", "cruise"):
        amps, volts = (flights[f"data:flight:regime:{regime}:{name}"][0] for name in ("current", "voltage"))
        assert amps < min(motor["max_current"], bill["items"][2]["figures"]["current"]["value"] / 1.2)
        assert 1.05 * volts < 3.43 * pack["cells"]  # a cell at rest, with a fifth of its charge


def test_the_drive_that_lacks_a_part_is_named():
    flat = "Name,Size,Mass (g),Price\nP3,15x4,21,28\nP4,17x4.5,27,36"
    slow = "Name,Kv,Mass (g),Max current (A),Cells,Price\nM3,400,150,40,6S,90"
    search = chooser("lift_cruise", propellers=flat, motors=slow)
    assert next(search.confirmed(), None) is None
    ways = _lacking(search)
    assert ways
    assert all(place.startswith("cruise ") for way in ways for place in way["lacks"])
