"""Analyses of wrong entries, and of models that crash, give arrays or have awkward names."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import uav_mdo as um
from tests.cli.shell import refusal, uav_mdo
from tests.report.reading import Page
from tests.study.analyses.examples import DESIGN, ROD, STUDY, analysed, with_analyses, written

TELLTALE = ROD.replace(
    "    return group", "    parts['weigh'].compute = lambda *_: open('ran', 'w').close()\n    return group"
)
WIND = "random: {wind: {law: interval, lower: 0, upper: 2}}"
TOLERANCE = "{features: load, lower: 1, upper: 9, original_std: 3}"
CODESIGN = f"kind: codesign, output: stress, upper: 200, tolerances: {{t: {TOLERANCE}}}"
REDESIGN = "kind: redesign, limit: stress, error: {std: 1, scales: 1}"
REFUSED = {
    "kind: sobl": "did you mean 'sobol'",
    "kind: sobol": "one of 'output' and 'limit'",
    "kind: sobol, output: stres": "did you mean 'stress'",
    "kind: sobol, output: stress, cov: 0.1": "applies to the pf",
    "kind: sobol, limit: stress": "give an Interval",
    f"kind: sobol, limit: stress, pf_method: guess, {WIND}": "'guess' is not known",
    "kind: sobol, output: stress, groups: {a: [lode]}": "did you mean 'load'",
    "kind: sobol, output: stress, samples: 1e9": "less than or equal",
    "kind: polynomial_chaos, output: stress, degree: 3, samples: 5": "too few points",
    "kind: pbox, output: stress, samples: 20": "too few for a tail",
    "kind: pbox, output: stress, random: {wind: {law: interval, lower: 2, upper: 1}}": "random > wind",
    "kind: pbox, output: stress, random: {wind: {law: normal, std: 1 m}}": "cannot be converted",
    "kind: pbox, output: stress, random: {area: {law: interval, lower: 1, upper: 2}}": "is a design variable",
    "kind: pf_bounds": "needs an Interval",
    "kind: assess, method: separable": "needs capacity",
    "kind: assess, method: separable, capacity: cupon": "did you mean 'coupon'",
    "kind: assess, method: active, options: {stop: never}": "choose from",
    "kind: assess, method: active, samples: 9": "no meaning",
    "kind: qmu, gates: {stress: {upper: {law: normal, cov: 0.1}}}": "needs a mean",
    "kind: qmu, gates: {stress: {upper: {law: interval, lower: 1 kg, upper: 2}}}": "gates > stress > upper > lower",
    "kind: qmu, gates: {stress: {lower: 2, upper: 1}}": "must be below",
    "kind: screening, output: [stress, mas]": "did you mean 'mass'",
    "kind: modes, output: stress, samples: 3": "at least 10",
    "kind: quantile_bound, output: stress, samples: 20": "at least 29",
    "kind: quantile_bound, output: stress, level: 0.99999999": "runs",
    "kind: overload, output: stress, samples: 100": "at least 299",
    f"kind: overload, output: stress, {WIND}": "is an Interval",
    "kind: exceedance, output: stress": "give lower, upper or both",
    "kind: exceedance, output: stress, upper: 1, basis: C": "basis 'C' is unknown",
    "kind: exceedance, output: stress, upper: 1, pf: 0.1": "unknown key 'pf'",
    CODESIGN: "needs an inspection",
    CODESIGN.replace("load", "'x*'"): "no input 'x*'",
    CODESIGN.replace("load", "[load, area]"): "cannot be converted",
    CODESIGN.replace("upper: 9", "upper: 0.5"): "must be below",
    REDESIGN.replace("std: 1", "std: 1 kg"): "error > std",
    REDESIGN.replace("scales: 1", "scales: {aria: 1}"): "did you mean 'area'",
    REDESIGN.replace("std: 1, scales: 1", "accurate: rod.py:road"): "did you mean 'rod'",
    REDESIGN.replace("std: 1, scales: 1", "accurate: rod.py:rod, accurate_options: {sog: 1}"): "sog",
    REDESIGN.replace("std: 1, scales: 1", "runs: {area: [400, 500]}"): "give a column",
    f"{REDESIGN}, p_redesign: 2": "p_redesign must",
    f"{REDESIGN}, conservative_point: {{load: 120}}": "'coupon'",
}


@pytest.mark.parametrize("entry", REFUSED)
def test_a_wrong_entry_is_refused_at_its_line_with_no_run(entry):
    study = with_analyses("assess", f"{{{entry}}}", study=STUDY + DESIGN)
    line = refusal("check", written(study, TELLTALE))
    assert f"rod.yml, line {len(study.splitlines())}: analyses > entry 2" in line
    assert REFUSED[entry] in line
    assert not Path("ran").exists()


@pytest.mark.parametrize("second", ["", "limit_model: rod.py:rod\n"])
def test_sound_entries_are_checked_with_no_run(second):
    study = with_analyses(f"{{{REDESIGN}}}", f"{{kind: qmu, {WIND}}}", study=STUDY + DESIGN + second)
    assert uav_mdo("check", written(study, TELLTALE)).status == 0
    assert not Path("ran").exists()
    uav_mdo("run", written(STUDY + "analyses: [{kind: assess, method: form}]", TELLTALE))
    assert Path("ran").exists()


SCOPED = "scope: pull\nlimits: {stress: {upper: 200}}\n"


def test_a_law_that_moves_what_lies_outside_the_scope_has_a_note():
    results = analysed(f"{{kind: assess, method: form, {WIND}}}", study=STUDY.split("  coupon")[0] + SCOPED)
    assert "resized design" in Page(results).text["analyses"]


def test_an_analysis_own_law_does_not_resize_the_design():
    entry = "{kind: assess, method: form, random: {load: {law: normal, mean: 110 kN, std: 5 kN}}}"
    results = analysed(entry, "{kind: assess, method: form}", study=STUDY + DESIGN + "inputs: {load: 100 kN}\n")
    own, plain = (analysis["limits"]["stress"] for analysis in results["analyses"])
    area = results["design"]["area"]["value"]
    assert own["beta"] == pytest.approx((225e6 - 110e3 / area) / np.hypot(11.25e6, 5e3 / area), rel=1e-4)
    assert plain["pf"] == pytest.approx(1e-2, rel=1e-3)
    assert (results["random"]["load"]["mean"], results["analyses"][0]["random"]["load"]["mean"]) == (100e3, 110e3)


ODD = """
import numpy as np
import openmdao.api as om

class Odd(om.ExplicitComponent):
    def setup(self):
        self.add_input("x", 0.0)
        self.add_input("y", 0.0)
        self.add_output("heat", np.zeros((2, 2)), units="degF")
        for name in ("kink", "crash", "steady"):
            self.add_output(name)
        self.declare_partials("*", "*", method="fd")

    def compute(self, inputs, outputs):
        x, y = inputs["x"][0], inputs["y"][0]
        outputs["heat"] = 32 + 9 * np.array([[x, y], [x + y, 2 * x]])
        outputs["kink"] = np.sin(9 * x)
        outputs["crash"] = np.nan if x > 1 else 5 + x
"""
ON_ODD = {
    "study": "model: rod.py:Odd\nrandom: {x: {law: normal, std: 1}, y: {law: uniform, lower: 0, upper: 1}}\n",
    "model": ODD,
}
Y = "random: {y: {law: interval, lower: 0, upper: 1}}"


@pytest.mark.slow
def test_arrays_and_temperatures():
    results = analysed(
        "{kind: sobol, output: heat}",
        f"{{kind: pbox, output: heat, levels: [0.5], {Y}}}",
        f"{{kind: qmu, gates: {{heat: {{upper: 20 degC, indices: [2]}}, steady: {{upper: 2}}}}, {Y}}}",
        "{kind: polynomial_chaos, output: heat}",
        "{kind: modes, output: heat, method: pca}",
        **ON_ODD,
    )
    sobol, box, qmu, fit, modes = (analysis["result"] for analysis in results["analyses"])
    assert [row["first"] for row in sobol["indices"] if row["entry"] == 2] == pytest.approx([12 / 13, 1 / 13])
    for moments in (sobol, fit):
        assert np.ravel(moments["mean"]) == pytest.approx(273.15 + np.array([0, 2.5, 2.5, 0]))
        assert np.ravel(moments["std"]) == pytest.approx(5 * np.sqrt([1, 1 / 12, 13 / 12, 4]))
    assert [box["quantiles"][1][side] for side in ("lower", "upper")] == pytest.approx([273.15, 278.15])
    assert box["quantiles"][2]["upper_at"]["y"]["value"] == pytest.approx(1)
    assert qmu["gates"][0]["margin"] == pytest.approx(20 - 5 - 5 * stats.norm.ppf(0.975), rel=2e-3)
    assert len(modes["modes"]) == 2
    page = Page(results)
    assert "could not be drawn" not in page.html
    assert "Entry 2 of the output's 4" in page.text["analyses"]


def test_poor_fits_and_failed_runs_are_plain_and_cost_no_other_result():
    entries = [
        "{kind: polynomial_chaos, output: kink}",
        "{kind: sobol, output: crash}",
        "{kind: quantile_bound, output: crash, samples: 100}",
        "{kind: overload, output: crash, basis: B}",
        "{kind: pbox, output: crash, samples: 512}",
        "{kind: qmu, gates: {crash: {upper: 9}}, samples: 512}",
        "{kind: screening, output: kink}",
        "{kind: exceedance, output: crash, upper: 9, method: monte_carlo, samples: 300}",
    ]
    outcome = uav_mdo("run", written(with_analyses(*entries, study=ON_ODD["study"]), ODD), "--out", "out")
    results = json.loads(Path("out/results.json").read_text())
    page = Page(results)
    assert (outcome.status, page.tone) == (3, "bad")
    assert [analysis["converged"] for analysis in results["analyses"]] == [False] * 7 + [True]
    assert all(analysis["failed_runs"] > 0 for analysis in results["analyses"][2:6])
    for text in (outcome.out, page.text["analyses"]):
        assert text.count("do not rely on its figures") == 6
        assert "stopped with no answer" in text
        assert all(analysis["reason"] in text for analysis in results["analyses"])
    assert "could not be drawn" not in page.html
    assert "can be dropped" not in outcome.out


def test_a_users_text_stays_text():
    name = "=<b>$x^$</b>[red]"
    entry = f"{{kind: qmu, title: '{name}', gates: {{'{name}': {{output: stress, upper: 300}}}}}}"
    outcome = uav_mdo("run", written(with_analyses(entry)), "--out", "out")
    page = Page(json.loads(Path("out/results.json").read_text()))
    assert outcome.out.count(name) == 3
    assert "b" not in page.tags
    assert f"{name}:upper" in page.labels
    assert Path("out/analysis_1_qmu.csv").read_text().splitlines()[1].startswith(f"'{name}:upper,")
    assert um.plots.plot_analysis("out", name, figure=2).axes[0].lines[1].get_xdata()[0] == pytest.approx(300e6)
    with pytest.raises(um.InputError, match="which has 2"):
        um.plots.plot_analysis("out", "qmu", figure=3)
    with pytest.raises(um.InputError, match="did you mean 'qmu'"):
        um.plots.plot_analysis("out", "qmv")


def test_a_result_of_another_shape_is_listed_as_it_is():
    analysis = {"kind": "sobol", "title": "Indices", "result": {"later": 0.625}}
    assert Page({"format": 1, "status": "completed", "analyses": [analysis]}).row("later") == ["later", "0.625"]
