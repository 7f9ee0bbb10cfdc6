"""Each kind of analysis on a tie rod, whose stress is (load + wind) / area, against closed forms."""

import csv
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from scipy import stats

import uav_mdo as um
from tests.cli.shell import uav_mdo
from tests.report.reading import Page
from tests.study.analyses.examples import DESIGN, EXAMPLES, STUDY, analysed, written
from uav_mdo.evaluation.model._builder import ModelBuilder
from uav_mdo.files._yaml import parse_yaml
from uav_mdo.results import ANALYSIS_KINDS
from uav_mdo.study._run import plan_study
from uav_mdo.study.schema._source import read_source

PER_KN = 1e3 / 600e-6  # Pa
STRESS, STRENGTH = stats.norm(100 * PER_KN, 10 * PER_KN), stats.norm(225e6, 11.25e6)
Z = stats.norm.ppf(0.975)


def pf_at(wind=0.0, area=600.0):
    per_kn = 1e9 / area
    return stats.norm.sf((225e6 - (100 + wind) * per_kn) / np.hypot(11.25e6, 10 * per_kn))


def example(name):
    """The results of a documented example, once it has shown its figures on the page and in a notebook."""
    outcome = uav_mdo("run", written(EXAMPLES[name]), "--out", "out", "--json")
    assert outcome.status == 0, outcome.err
    page = Page(outcome.json)
    assert "could not be drawn" not in page.html
    assert "All entries" not in page.text["analyses"]
    for number, analysis in enumerate(outcome.json["analyses"], 1):
        assert analysis["converged"]
        assert um.plots.plot_analysis(outcome.json, number).axes[0].has_data()
        assert len(table(f"analysis_{number}_{analysis['kind']}")) > 0
    return [analysis["result"] for analysis in outcome.json["analyses"]], outcome.json, page


def table(name):
    with Path("out", f"{name}.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_every_kind_has_an_example_that_the_schema_passes():
    validator = jsonschema.Draft202012Validator(uav_mdo("schema").json)
    studies = [parse_yaml(text, "study")[0] for text in EXAMPLES.values()]
    for study in studies:
        validator.validate(study)
    assert {entry["kind"] for study in studies for entry in study["analyses"]} == set(ANALYSIS_KINDS)
    assert not validator.is_valid({"model": "a.B", "analyses": [{"kind": "qmu", "random": {"x": {"lwa": "normal"}}}]})


@pytest.mark.slow
def test_separable_and_active():
    (separable, active), results, page = example("assess")
    for analysis in results["analyses"]:
        assert analysis["limits"]["stress"]["pf"] == pytest.approx(pf_at(), rel=0.15)
    [split], estimate = separable["variance_split"], results["analyses"][0]["limits"]["stress"]
    variance = split["response"] / split["response_samples"] / split["response_share"]
    assert np.sqrt(variance) / estimate["pf"] == pytest.approx(estimate["cov"])
    n, m = split["plan"]["response_samples"], split["plan"]["capacity_samples"]
    variance = split["response"] / n + split["capacity"] / m + split["interaction"] / (n * m)
    assert np.sqrt(variance) / split["pf"] == pytest.approx(0.01, rel=0.01)
    assert [active["learning"][end]["runs"] for end in (0, -1)] == [8, results["analyses"][1]["calls"]]
    assert len(table("analysis_2_assess_learning")) == len(active["learning"])
    assert {"runs of the model", "capacities"} <= set(page.labels)


@pytest.mark.slow
def test_sobol_of_an_output_and_of_a_pf():
    (of_output, of_pf), _, page = example("sobol")
    shares = {row["input"]: row["first"] for row in of_output["indices"]}
    assert shares == pytest.approx({"load": 0.75, "wind": 0.25, "coupon": 0}, abs=1e-6)
    assert (of_output["std"], of_output["units"]) == (pytest.approx(np.sqrt(100 + 400 / 12) * PER_KN), "Pa")
    middles = (np.arange(200) + 0.5) / 200
    pf = pf_at(4 * middles[:, None], 595 + 10 * middles)
    assert of_pf["mean"] == pytest.approx(pf.mean(), rel=1e-3)
    assert of_pf["indices"][0]["first"] == pytest.approx(pf.mean(axis=1).var() / pf.var(), abs=0.005)
    assert "weighted uniformly: wind" in page.text["analyses"]
    assert float(table("analysis_1_sobol")[0]["total_interval_to"]) == pytest.approx(0.75)


def test_polynomial_chaos():
    [fit], _, _ = example("polynomial_chaos")
    mean = STRESS.mean() * (1 + 0.05**2)
    assert [fit["mean"], fit["std"]] == pytest.approx([mean, mean * np.sqrt(1.01 * 1.0025 - 1)], rel=1e-4)
    assert (fit["terms"], fit["samples"], len(fit["validation"])) == (20, 40, 20)


def test_screening_and_modes():
    (screening, modes), _, page = example("screening")
    assert (screening["dropped"], screening["groups"]) == (["coupon"], [["load", "area"]])
    assert screening["interactions"][0]["coefficient"] == pytest.approx(-0.05, abs=0.005)
    assert page.row("coupon")[1] == "dropped"
    variables = {row["name"]: row for row in modes["variables"]}
    assert [variables["area"][key] for key in ("mean", "scale")] == pytest.approx([600e-6, 30e-6], rel=0.02)
    assert np.divide(variables["area"]["weights"], variables["load"]["weights"]) == pytest.approx(-0.5, abs=0.02)


@pytest.mark.slow
def test_bounds_on_pf_and_on_quantiles():
    (bounds, box), results, _ = example("pf_bounds")
    [row] = bounds["bounds"]
    assert [row["lower"], row["upper"]] == pytest.approx([pf_at(-5), pf_at(2)], rel=1e-4)
    assert row["upper_at"] == {"wind": {"value": pytest.approx(2000), "units": "N"}}
    assert results["limits"]["stress"]["pf"] == row["upper"]
    for row in box["quantiles"]:
        expected = STRESS.ppf(row["level"]) + np.array([-5, 2]) * PER_KN
        assert [row["lower"], row["upper"]] == pytest.approx(expected, rel=1e-3)
    assert float(table("analysis_2_pbox")[0]["lower_at wind (N)"]) == pytest.approx(-5000)


def test_qmu_and_its_concern():
    [qmu], results, page = example("qmu")
    gates = {gate["gate"]: gate for gate in qmu["gates"]}
    high, reach = STRESS.ppf(0.975) + 2 * PER_KN, (10 * Z + 7) * PER_KN
    assert gates["fatigue:upper"]["ratio"] == pytest.approx((260e6 - high) / np.hypot(reach, 10e6), rel=2e-3)
    assert gates["strength:lower"]["margin"] == pytest.approx(STRENGTH.ppf(0.025) - 150e6, rel=2e-3)
    assert gates["stress:upper"]["uncertainty"] == pytest.approx(np.hypot(reach, Z * 11.25e6), rel=2e-3)
    assert (qmu["governing"], [gate["met"] for gate in gates.values()]) == ("stress:upper", [False, True, True])
    assert page.tone == "caution"
    assert "below 1" in page.text["verdict"]
    assert "below 1" in results["warnings"][0]


def test_quantile_bound_and_overload():
    (bound, overload), _, _ = example("quantile_bound")
    rank = int(stats.binom.ppf(0.05, 200, 0.1))  # the most that lie below the quantile with 95 % confidence
    assert bound["bound"] == {"value": bound["sample"][rank - 1]["value"], "units": "Pa"}
    assert STRENGTH.ppf(0.02) < bound["bound"]["value"] < STRENGTH.ppf(0.14)
    rod: dict = {}
    exec(Path("rod.py").read_text(), rod)
    random = {"load": um.Normal(std=10), "coupon": um.Normal(cov=0.05)}
    direct = um.overload(rod["rod"], random, "stress", {"strength": um.Normal(cov=0.05)})
    assert {row["basis"]: row["with_strength"] for row in overload["factors"]} == pytest.approx(direct.with_strength)
    assert overload["nominal"]["value"] == pytest.approx(STRESS.mean())


@pytest.mark.slow
def test_exceedance_is_never_called_a_failure():
    [found], results, page = example("exceedance")
    [row] = found["estimates"]
    assert (row["exceedance"], row["met"]) == (pytest.approx(STRESS.sf(195e6), rel=0.1), True)
    assert results["limits"] == {}
    printed = uav_mdo("run", "rod.yml").out + Path("out/analysis_1_exceedance.csv").read_text() + " ".join(page.labels)
    assert "fail" not in printed
    assert "pf" not in printed
    above = analysed("{kind: exceedance, output: stress, upper: 195 MPa, method: form}")
    assert "is above the 0.01 allowed" in Page(above).text["verdict"]


def test_codesign_gives_the_front_of_the_python_call():
    [found], _, page = example("codesign")
    joint = um.BoltedJoint(lines=1, stations=2)
    direct = um.codesign_tolerances(
        joint,
        {"hole": um.Tolerance(features=joint.offsets(), lower=0.02, upper=0.175, original_std=0.058)},
        um.Limit("data:joint:overload", upper=1.15),
        um.Inspection(output="data:joint:mismatch", lower=0.02, upper=0.35),
        um.CodesignOptions(basis="B", budgets=(0.01, 0.03, 0.1), strength=um.Normal(cov=0.05), samples=4096),
    )
    for row, point in zip(found["front"], direct.points, strict=True):
        width = row["tolerances"]["hole"]["value"]
        assert [width, row["acceptance"]["value"]] == pytest.approx(
            [1e-3 * point.tolerances["hole"], 1e-3 * point.acceptance], rel=0.02
        )
        assert row["part_cost"] == pytest.approx(2 * stats.norm.sf(width / 58e-6))
    assert page.row("1 %")[1].endswith(" mm")


def test_a_model_that_is_one_component_keeps_its_batches():
    model = plan_study(read_source(written(EXAMPLES["codesign"])), []).models.main
    assert ModelBuilder(model.make)(num_nodes=3, derivatives=False).get_val("data:joint:overload").shape == (3,)


def test_a_tolerance_with_no_inspection_takes_the_place_of_a_law():
    tolerances = "{t: {features: load, lower: 1 kN, upper: 0.1 MN, original_std: 10 kN}}"
    entry = f"{{kind: codesign, output: stress, upper: 180 MPa, basis: 10 %, tolerances: {tolerances}"
    results = analysed(entry + ", formulation: widest_tolerance, samples: 256}")
    [point] = results["analyses"][0]["result"]["front"]
    assert point["tolerances"]["t"]["value"] == pytest.approx(3 * 8e3 / stats.norm.ppf(0.9), rel=0.02)
    assert "take the place of the laws of load" in Page(results).text["analyses"]


NUMERIC = STUDY.replace("upper: strength", "upper: 225 MPa").replace("  coupon: {law: normal, cov: 5 %}\n", "") + DESIGN
WORST_LOAD = 100e3 + 10e3 * stats.norm.isf(1e-2)
POLICY = "kind: redesign, limit: stress, offsets: [1, 1.5, 2, 2], futures: 0"


@pytest.mark.parametrize("second", ["", "limit_model: rod.py:rod\n", "scope: pull\n"])
@pytest.mark.slow
def test_redesign_of_a_given_policy(second):
    error = "{std: 8e6 Pa, mean: 2 MPa, scales: {area: 1}}"
    results = analysed(f"{{{POLICY}, error: {error}, measured: 220 MPa}}", study=NUMERIC + second)
    found = results["analyses"][0]["result"]
    [policy] = found["policies"]
    assert policy["design"]["area"] == {"value": pytest.approx(WORST_LOAD / 215e6, rel=1e-4), "units": "m**2"}
    assert policy["objective"] == {"value": pytest.approx(2000 * WORST_LOAD / 215e6, rel=1e-4), "units": "kg"}
    assert policy["pass_band"] == pytest.approx([217e6 - 16e6, 217e6 + 12e6], rel=1e-4)
    assert found["conservative_point"]["load"]["value"] == pytest.approx(WORST_LOAD, rel=1e-4)
    assert (found["outcome"]["action"], found["outcome"]["z"]) == ("keep", pytest.approx(-3 / 8, rel=1e-3))
    if not second:  # a high stress is the unsafe side
        keep, safety, _ = (
            each.get_paths()[0].vertices[:, 0] for each in um.plots.plot_analysis(results).axes[0].collections
        )
        assert safety.min() == pytest.approx(keep.max())
        assert "keep the design" in Page(results).text["analyses"]


def test_redesign_holds_the_other_limits():
    study = NUMERIC.replace("limits:\n", "limits:\n  low: {output: stress, upper: 200 MPa, beta: 2}\n")
    results = analysed(
        "{kind: redesign, limit: stress, p_redesign: 0, futures: 0, error: {std: 1 MPa, scales: 1}}", study=study
    )
    [policy] = results["analyses"][0]["result"]["policies"]
    assert policy["design"]["area"]["value"] == pytest.approx(120e3 / 200e6, rel=1e-4)
    assert "never redesigned" in Page(results).text["analyses"]


def sagging(area, load):
    return 1000 * load / area * (1 + 0.05 * 600 / area)


@pytest.mark.parametrize("second", ["", "limit_model: rod.py:rod\n"])
def test_redesign_learns_the_error_from_a_model_or_from_runs(second):
    areas, loads = np.reshape(np.meshgrid([400, 500, 650, 900], [100, 130]), (2, -1))
    load = {"value": (1e3 * loads).tolist(), "units": "N"}
    runs = {"area": areas.tolist(), "load": load, "stress": sagging(areas, loads).tolist()}
    error = "{accurate: rod.py:rod, accurate_options: {sag: 0.05}}" if second else f"{{runs: {runs}}}"
    results = analysed(
        f"{{kind: redesign, limit: stress, p_redesign: 0, futures: 0, error: {error}}}", study=NUMERIC + second
    )
    area = results["analyses"][0]["result"]["policies"][0]["design"]["area"]["value"]
    assert sagging(1e6 * area, WORST_LOAD / 1e3) == pytest.approx(225, rel=0.01)


@pytest.mark.slow
def test_the_documented_redesign():
    [found], _, page = example("redesign")
    chosen, untested, rare = found["policies"]
    assert [each["p_redesign"] for each in found["policies"]] == pytest.approx([0.2, 0, 0.1])
    assert untested["predicted"] == pytest.approx(stats.norm.ppf(0.95) * 8e6, rel=1e-3)
    means = [each["expected_objective"]["value"] for each in (chosen, rare, untested)]
    assert means == sorted(means)
    assert (found["outcome"]["action"], found["check"]["futures"]) == ("safety", 40)
    assert "chance of a redesign (%)" in page.labels
