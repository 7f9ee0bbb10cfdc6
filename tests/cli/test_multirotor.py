"""The shipped multirotor studies, and the comparison of layouts."""

import csv
import json
import pickle
from pathlib import Path

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from tests.cli.shell import refusal, results_of, uav_mdo, write_study
from uav_mdo.study._shipped import shipped_studies
from uav_mdo.study.comparing._compare import size_candidate
from uav_mdo.study.schema._source import read_source

ENERGY = "data:margin:energy"
RELIABLE = "organ-transport-reliable"


def copy_of(name, replace=(), add=""):
    return write_study(shipped_studies()[name].read_text(encoding="utf-8"), replace=replace, add=add, path="mine.yml")


def short_hop(layouts, target, add=""):
    """The reliable study on a mission short enough for any target, with only its energy limit."""
    text = shipped_studies()[RELIABLE].read_text(encoding="utf-8").partition("limits:")[0]
    text += f"limits:\n  {ENERGY}: {{lower: 0, pf_per_hour: {target}}}\ncompare:\n  layouts: {layouts}\n{add}"
    return write_study(text, replace={"25 km": "8 km", "12.5 km": "4 km", "20 kg": "5 kg"}, path="hop.yml")


@pytest.mark.parametrize(("name", "mass"), [("organ-transport", 57.283), ("matrice600", 15.423)])
@pytest.mark.slow
def test_the_published_vehicles(name, mass):
    results = results_of(name)
    assert results["objective"]["value"] == pytest.approx(mass, abs=1e-3)
    assert results["warnings"] == []
    layout = results["layout"]
    assert layout["mass"] == results["objective"]["value"]
    assert results["outputs"]["data:safety:loss_per_flight_hour"] == {"value": layout["hardware_risk"], "units": None}
    assert 2 * np.hypot(*layout["positions"][0]) + layout["rotor_diameter"] == pytest.approx(layout["span"])


@pytest.mark.slow
def test_a_vehicle_beyond_the_regulation_says_so_everywhere():
    study = copy_of("organ-transport", {"layout: coaxial_hexa": "layout: quad"})
    outcome = uav_mdo("run", study, "--set", "data:mission:payload=28kg", "--out", "out", draw=True)
    results = json.loads(Path("out/results.json").read_text())
    assert results["layout"]["span"] > 3
    [warning] = [each for each in results["warnings"] if "outside the scope of the EASA objectives" in each]
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert warning in outcome.err
    assert warning in page
    assert "From above, to scale." in page


def test_a_design_beyond_the_fits_says_so():
    design = results_of(
        copy_of("organ-transport", {"lower: 0.3, upper: 0.6": "lower: 0.65, upper: 0.7"}),
        "--set=data:mission:payload=2",
    )
    assert any("pitch ratio of 0.65 is outside" in warning for warning in design["warnings"])


def test_the_longest_range_at_the_published_mass_is_the_published_range():
    changes = {"minimize: data:weight:MTOW": "  data:mission:range: {lower: 1 km, upper: 200 km, start: 10 km}"}
    add = "maximize: data:mission:range\nconstraints:\n  data:weight:MTOW: {upper: 57.283 kg}\n"
    results = results_of(copy_of("organ-transport", changes, add))
    assert results["objective"]["value"] == pytest.approx(25e3, rel=1e-3)


def test_the_flight_takes_the_legs_of_the_sizing():
    listed = results_of(copy_of(RELIABLE, {"name: diversion": "name: detour"}), command="variables")
    assert "data:mission:detour:distance" in listed["inputs"]
    assert "data:mission:diversion:distance" not in listed["inputs"]


@pytest.mark.slow
def test_without_scatter_no_layout_passes_and_one_that_cannot_close_is_a_row():
    study = copy_of("organ-transport", add="compare: {layouts: [octo, quad, coaxial_hexa]}\n")
    outcome = uav_mdo("compare", study, "--out", "out", draw=True)
    assert outcome.status == 0
    hexa, quad, octo = json.loads(Path("out/results.json").read_text())["ranking"]
    assert [row["mass"] for row in (hexa, quad)] == pytest.approx([57.283, 69.630], rel=1e-4)
    assert [row["sizing_factor"] for row in (hexa, quad, octo)] == pytest.approx([13 / 7, 1, 8**0.5])
    assert quad["hardware_risk"] == pytest.approx(9.8038e-5, rel=1e-4)
    assert (hexa["hardware_passed"], hexa["passed"], hexa["energy_risk"]) == (True, None, None)
    assert quad["passed"] is False
    assert "single failure" in quad["reason"]
    assert (octo["status"], octo["mass"], octo["design"]) == ("infeasible", None, {})
    with Path("out/ranking.csv").open(encoding="utf-8-sig") as file:
        assert [row["verdict"] for row in csv.DictReader(file)] == ["not judged", "fails", "cannot close"]
    for text in (outcome.out, Path("out/report.html").read_text(encoding="utf-8")):
        assert "None of the 3 layouts compared is shown to meet" in text
        assert "cannot close" in text
        assert "no certification" in text


def test_sizing_a_candidate_can_be_sent_to_a_worker():
    source = read_source("organ-transport").with_value(("model_options", "layout"), "coaxial_quad")
    work, arguments = pickle.loads(pickle.dumps((size_candidate, (source, "coaxial quad", True))))
    layout = json.loads(json.dumps(work(*arguments)))["layout"]
    assert layout["mass"] == pytest.approx(55.655, rel=1e-4)
    assert layout["passed"] is False  # the paper's vehicle cannot deliver its failure thrust
    assert "no control after some failures" in layout["reason"]


@pytest.mark.slow
def test_sound_hardware_does_not_pass_a_vehicle_that_runs_out_of_energy():
    [row] = results_of(short_hop("[coaxial_quad]", 1e-4), command="compare")["ranking"]
    assert (row["hardware_passed"], row["passed"]) == (True, False)
    assert row["energy_risk"] == pytest.approx(1e-4, rel=0.1)
    assert "running out of energy alone" in row["reason"]


@pytest.mark.parametrize(
    ("layouts", "words"),
    [
        ("[quad, quod]", "entry 2"),
        ("[quad, PNPN]", "earlier layout"),
        ("[PPPP]", "mine.yml, line"),
        ("[]", "at least 1"),
    ],
)
def test_bad_candidates_are_refused(layouts, words):
    study = copy_of("organ-transport", add=f"compare: {{layouts: {layouts}}}\n")
    assert words in refusal("compare", study)


def test_only_a_multirotor_can_be_compared():
    assert "no rotor layout to compare" in refusal("compare", write_study())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "add", "passed", "words"),
    [
        (5e-8, "", True, "all causes together"),
        (9.9e-8, "", False, "limit of 1e-7"),
        (1e-4, "  energy_severity: major\n", True, "which the study rates as major"),
        (5e-8, "verify: off\n", None, "sampling has not confirmed"),
    ],
)
def test_the_verdict_counts_every_cause(target, add, passed, words):
    """At 9.9e-8 the energy is within the limit alone, but not beside hardware rated four times worse."""
    derating = f"--set=data:safety:derating={4 if passed is False else 1}"
    [row] = results_of(short_hop("[coaxial_quad]", target, add), derating, command="compare")["ranking"]
    assert (row["hardware_passed"], row["passed"]) == (True, passed)
    assert words in row["reason"]


@pytest.mark.slow
def test_the_reliable_design_meets_its_target_per_hour_in_independent_flights():
    results = results_of(RELIABLE)
    values = {**results["inputs"], **results["outputs"]}
    count, generator = 20_000, np.random.default_rng(1)
    flights = om.Problem(um.MultirotorFlight(num_nodes=count), reports=False)
    flights.setup(derivatives=False)
    for name in {meta["prom_name"] for meta in flights.model.get_io_metadata("input").values()} & values.keys():
        flights.set_val(name, values[name]["value"], units=values[name]["units"])
    laws = {"battery:energy_factor": (1, 0.025), "airframe:drag_coefficient": (0.5, 0.08)}
    laws["propeller:efficiency_factor"] = (1, 0.02)
    failures = 0
    for _ in range(20):
        for name, (mean, cov) in laws.items():
            variance = np.log1p(cov**2)
            flights[f"data:{name}"] = mean * generator.lognormal(-variance / 2, variance**0.5, count)
        flights["data:mission:headwind"] = generator.standard_normal(count)
        flights.run_model()
        failures += np.sum(~(flights[ENERGY] >= 0))
    hours = values["data:mission:flight_time"]["value"] / 3600
    assert results["limits"][ENERGY]["target_pf"] == pytest.approx(3e-3 * hours, rel=0.01)
    assert failures / (20 * count * hours) == pytest.approx(3e-3, rel=0.2)  # 420 failures: four standard errors


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "payload"),
    [("organ-transport", 1), ("organ-transport", 35), ("matrice600", 1), ("matrice600", 10), (RELIABLE, 1)],
)
def test_other_payloads_solve_from_the_default_start(name, payload):
    results = results_of(name, f"--set=data:mission:payload={payload}")
    assert results["mass_breakdown"]["data:weight:payload"]["value"] == payload
    assert results["outputs"]["data:margin:mass_closure"]["value"] == pytest.approx(0, abs=1e-5)


@pytest.mark.slow
def test_the_five_layouts_under_uncertainty():
    ranking = results_of(RELIABLE, command="compare")["ranking"]
    assert [(row["label"], row["status"], row["hardware_passed"]) for row in ranking] == [
        ("coaxial hexa", "optimal", True),
        ("coaxial quad", "optimal", True),
        ("quad", "optimal", False),
        ("hexa", "infeasible", None),
        ("octo", "infeasible", None),
    ]
    assert not any(row["passed"] for row in ranking)
    assert [row["energy_risk"] for row in ranking[:3]] == pytest.approx([3e-3] * 3, rel=0.1)
