"""Each part of the study format, on a tie bar whose answers are known in closed form."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from tests.cli.shell import BAR, BAR_MODEL, refusal, results_of, uav_mdo, write_study

NO_SCATTER = {"random:\n  load: {law: normal, std: 10 kN}\n": "", ", beta: 3": ""}
NO_DESIGN = {"design:\n  area: {lower: 100 mm**2, upper: 20 cm**2}\nminimize: mass\n": "  area: 6 cm**2\n"}
WIND = {"limits:": "  wind: {law: normal, std: 10 kN}\nlimits:"}


def design_of(**edits):
    results = results_of(write_study(**edits))
    assert results["status"] == "optimal"
    return results


def test_results_are_in_si_units_whatever_the_model_uses():
    results = design_of()
    assert (results["objective"]["value"], results["objective"]["units"]) == (pytest.approx(1.3), "kg")
    area = results["design"]["area"]
    assert [area[key] for key in ("value", "lower", "upper")] == pytest.approx([650e-6, 100e-6, 2000e-6])
    assert results["limits"]["demand"]["design_point"]["load"] == {"value": pytest.approx(130e3), "units": "N"}
    assert [results["random"]["load"][key] for key in ("law", "mean", "std", "units")] == ["normal", 100e3, 10e3, "N"]
    assert results["prices"]["beta"]["demand"] == pytest.approx(0.1, rel=1e-4)
    assert results["prices"]["scatter"]["load"] == {
        "value": pytest.approx(3e-5, rel=1e-4),
        "measure": "std",
        "per_units": "N",
    }
    assert results["deterministic"]["mass_breakdown"]["mass"]["value"] == pytest.approx(1.0)
    assert results["history"][-1]["design"]["area"] == pytest.approx(650e-6)
    assert results["limits"]["demand"]["limit_state"] is None


@pytest.mark.parametrize(
    ("edits", "mass"),
    [
        ({"replace": NO_SCATTER}, 1.0),
        ({"replace": {"beta: 3": "pf: 2.27501319 %"}}, 1.2),
        ({"replace": {"normal, std: 10 kN": "Normal, mean: 0.2 MN, cov: 10 %"}}, 2.6),
        ({"replace": {"normal, std: 10 kN": "uniform, lower: 0, upper: 0.1, units: MN", "beta: 3": "pf: 0.1"}}, 0.9),
        ({"replace": {"load: {law: normal, std: 10 kN}": "area: {law: normal, std: 0.1 cm**2}"}}, 1.06),
        ({"replace": WIND, "add": "correlation: [[load, wind, -0.5]]"}, 1.3),
        ({"replace": WIND}, 1 + 0.3 * 2**0.5),
        ({"add": "scope: pull"}, 1.3),
        ({"add": "format: 1\nconstraints: {strength: {lower: 0.15 MN}}"}, 1.5),
        ({"add": "constraints: {mass: {equals: 1.7 kg}}"}, 1.7),
        ({"model": BAR_MODEL + '        self.add_constraint("strength", lower=160)\n'}, 1.6),
        (
            {
                "model": BAR_MODEL + '        self.add_constraint("strength", lower=160)\n',
                "add": "constraints: {strength: {lower: 170}}",
            },
            1.7,
        ),
        ({"add": "limit_model: bar.py:Bar"}, 1.3),
        ({"add": "scope: pull\nconstraints: {mass: {upper: 2 kg}}"}, 1.3),
        ({"replace": {"limits:": "  wind: {law: interval, lower: -10 kN, upper: 20 kN}\nlimits:"}}, 1.5),
        (
            {"replace": {"bar.py:Bar": "bar.py:make"}, "model": BAR_MODEL + "\ndef make():\n    return Bar(bars=2)\n"},
            2.6,
        ),
        (
            {
                "replace": {
                    "demand: {upper: strength, ": "all: {any_of: {demand: {upper: strength}, mass: {upper: 9 kg}}, "
                }
            },
            1.3,
        ),
    ],
)
def test_the_least_mass(edits, mass):
    assert design_of(**edits)["objective"]["value"] == pytest.approx(mass, rel=1e-4)


def test_maximize():
    edits = {"minimize: mass": "maximize: load", "  area: {lower: 100 mm**2, upper: 20 cm**2}": "  load: {upper: 1 MN}"}
    objective = design_of(replace=edits)["objective"]
    assert (objective["value"], objective["sense"]) == (pytest.approx(70e3), "maximize")


def test_a_model_that_already_optimises():
    declared = '        self.add_design_var("area", lower=1, upper=20, units="cm**2", ref=7)\n'
    declared += '        self.add_objective("mass")\n'
    results = design_of(replace={next(iter(NO_DESIGN)): ""}, model=BAR_MODEL + declared)
    assert [results["design"]["area"][key] for key in ("value", "upper")] == pytest.approx([650e-6, 2000e-6])


def test_arrays():
    edits = {"  stress": "  load: [100 kN, 0.2 MN, 50 kN]\n  stress", "beta: 3": "beta: 3, indices: [0, -2]"}
    results = design_of(replace=edits, add="model_options: {bars: 3}")
    assert results["design"]["area"]["value"] == pytest.approx([650e-6, 1150e-6, 100e-6], rel=1e-4)
    assert "area[1],0.0011" in Path("results/bar/design.csv").read_text()


def test_a_single_random_input_gives_a_curve_of_the_margin():
    picture = design_of(replace={"off": "check"})["limits"]["demand"]["limit_state"]
    assert (picture["inputs"], picture["y"], picture["design_point"]) == (["load"], None, [pytest.approx(130e3)])
    assert picture["g"][0] == pytest.approx([130 - load / 1e3 for load in picture["x"][0]], abs=1e-2)


def test_setting_a_design_variable_says_that_it_is_only_the_start():
    results = results_of(write_study(), "--set", "area=9 cm**2")
    assert results["warnings"] == ["'area' is a design variable, so the value given is only where the search starts."]


def test_analyses_run_at_the_final_design():
    analyses = "analyses: [{kind: assess, method: form}, {kind: assess, title: Both, method: form, limits: [both]}]"
    both = "  both: {all_of: {demand: {upper: strength}, high: {output: demand, upper: 140 kN}}}\nverify"
    first, second = design_of(replace={"verify": both}, add=analyses)["analyses"]
    assert first["limits"]["demand"]["beta"] == pytest.approx(3, abs=1e-4)
    assert (second["title"], second["limits"]["both"]["beta"]) == ("Both", pytest.approx(4, abs=1e-2))
    assert Path("results/bar/analysis_2_assess.csv").exists()


def test_a_given_design_is_assessed_and_its_misses_are_shown():
    study = write_study(
        replace=NO_DESIGN, add="constraints: {mass: {upper: 1 kg}}\nanalyses: [{kind: assess, method: form}]"
    )
    assert uav_mdo("run", study).out.count("missed") == 2
    results = results_of(study, status=3)
    assert (results["status"], results["limits"]["demand"]["pf"]) == (
        "infeasible",
        pytest.approx(stats.norm.sf(2), rel=1e-4),
    )


def test_an_analysis_that_spends_its_budget_is_no_success():
    study = write_study(replace=NO_DESIGN, add="analyses: [{kind: assess, method: monte_carlo, max_calls: 50}]")
    assert results_of(study, status=3)["status"] == "not_converged"


@pytest.mark.slow
def test_the_seed_decides_the_samples():
    study = write_study(replace=NO_DESIGN, add="analyses: [{kind: assess, method: importance, samples: 1e2}]")
    pfs = [results_of(study, "--set", f"seed={seed}")["limits"]["demand"]["pf"] for seed in (1, 1, 2)]
    assert pfs[0] == pfs[1] != pfs[2]


@pytest.mark.parametrize(
    ("law", "beta"),
    [
        ("std: 9 degF", 2),
        ("std: 5, units: degC", 2),
        ("mean: 20 degC, std: 5", 2),
        ("mean: 68 °F, std: 5 degC", 2),
        ("mean: 20 degC, cov: 10 %", 5),
    ],
)
def test_temperatures(law, beta):
    Path("heat.yml").write_text(
        "model: openmdao.api.ExecComp\nmodel_options: {exprs: hot = air + 10, units: K}\ninputs: {air: 20 degC}\n"
        f"random: {{air: {{law: normal, {law}}}}}\nlimits: {{hot: {{upper: 40 degC}}}}\n"
        "analyses: [{kind: assess, method: form}]",
        encoding="utf-8",
    )
    limit = results_of("heat.yml")["limits"]["hot"]
    assert (limit["beta"], limit["design_point"]["air"]["value"]) == pytest.approx((beta, 303.15), rel=1e-5)


def test_a_law_from_measurements():
    loads = stats.lognorm(0.3, scale=90e3).ppf((np.arange(500) + 0.5) / 500)
    study = write_study(replace={"law: normal, std: 10 kN": "data: essais été.csv, column: load"}, path="a b/é.yml")
    Path("a b/essais été.csv").write_text(
        "test;load (N)\n" + "".join(f"T;{load:.1f}\n".replace(".", ",") for load in loads)
    )
    results = results_of(study)
    fit = results["random"]["load"]["fit"]
    assert (fit["law"], fit["sample_size"], min(fit["bic"], key=fit["bic"].get)) == ("lognormal", 500, "lognormal")
    assert results["objective"]["value"] == pytest.approx(
        np.exp(np.log(loads).mean() + 3 * np.log(loads).std()) / 1e5, rel=1e-4
    )
    assert results["inputs"]["load"]["value"] == pytest.approx(loads.mean(), rel=1e-3)
    assert "fitted to 500 values" in uav_mdo("run", study).out


def test_doubts_about_measurements_are_said():
    Path("few.csv").write_text("load\n90\n95\nn/a\n100\n105\n110\n")
    warnings = design_of(replace={"std: 10 kN": "data: few.csv, column: load"})["warnings"]
    assert [re.search("taken to be in kN|1 row|5 values", warning)[0] for warning in warnings] == [
        "taken to be in kN",
        "1 row",
        "5 values",
    ]


@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8-sig", "\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1252", "\r\n"), ("utf-8", "\r")],
)
def test_a_study_in_any_encoding_gives_the_same_results(encoding, line_end):
    text = BAR.replace("Tie bar", "Tirant à 20 °C, 5 €").replace("mm**2", "mm²")
    clean = results_of(write_study(text))
    Path("bar.yml").write_bytes(text.replace("\n", line_end).encode(encoding))
    assert results_of("bar.yml") == clean


def test_spaces_that_do_not_break_are_spaces():
    assert design_of(replace={" ": "\u00a0"})["title"] == "Tie bar"


@pytest.mark.parametrize("title", ["Стержень".encode("cp1251"), "é".encode() + b"\xe9"])
def test_another_code_page_is_not_guessed(title):
    write_study().write_bytes(BAR.encode().replace(b"Tie bar", title))
    assert "bar.yml, line 1: this is neither UTF-8 nor Windows-1252" in refusal("run", "bar.yml")


def test_anchors_and_merges():
    edits = {"load: {": "load: &gust {", "limits:": "  wind: {<<: *gust, std: 20 kN}\nlimits:", "Tie bar": "1.10"}
    results = design_of(replace=edits)
    assert (results["title"], results["objective"]["value"]) == ("1.10", pytest.approx(1 + 0.3 * 5**0.5, rel=1e-4))


ALIAS_BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12))
DEEP_ALIASES = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}]\n" for n in range(2000))


@pytest.mark.parametrize(
    ("add", "message"),
    [
        pytest.param("#" * 1_000_000, "larger than the limit of 1 MB", id="size"),
        pytest.param("a: " + "[" * 5000, "line 13: .*limit of 32 levels", id="nesting"),
        pytest.param(ALIAS_BOMB, "limit of 100,000 values", id="aliases"),
        pytest.param(DEEP_ALIASES, "limit of 32 levels", id="nested aliases"),
        ("a: &a [*a]", r"line 13: the alias \*a has no anchor"),
        ("a: !!python/name:os.getcwd", "line 13: tags"),
        ("---\nmodel: b", "line 13: a second document"),
        ("constraints:\n\tmass: {upper: 1}", "line 14: .*spaces, not tabs"),
        ("seed: [1\nbatch: true", "line 13: this is not valid YAML"),
        ("seed: \x07", r"line 13: remove the control character U\+0007"),
        ("format: 2", "line 13: .*reads format 1"),
        ("seed: -1", "line 13: seed: .*greater than or equal to 0"),
        ("maximize: mass", "one objective"),
        ("scope: pul", "line 13: .*did you mean 'pull'"),
        ("model_options: {bar: 2}", "line 13: .*did you mean 'bars'"),
        ("model_options: {bars: two}", "line 13: .*int"),
        ("constraints: {mass: {upper: , lower: 1}}", "line 13: constraints > mass > upper: give a value"),
        ("constraints: {mass: {upper: 1, equals: 1}}", "or else equals"),
        ("constraints: {mass: {upper: [1, 2]}}", "has shape"),
        ("constraints: {mass: {upper: 1, indices: [1]}}", "has no entry 1"),
        ("correlation: [[load, wnd, 0.5]]", "line 13: .*'wnd' is not a random input"),
        ("correlation: [[load, 0.5]]", r"like \[a, b, 0.5\]"),
        ("analyses: [asses]", "line 13: .*did you mean 'assess'"),
        ("analyses:\n- kind: assess\n  sample: 5", "line 15: .*did you mean 'samples'"),
        ("analyses: [{kind: assess, limits: [demnd]}]", "did you mean 'demand'"),
    ],
)
def test_studies_that_are_refused(add, message):
    assert re.match(f"error: bar.yml.*{message}", refusal("check", write_study(add=add)))


FAULTY = """
class Faulty(om.ExplicitComponent):
    def setup(self):
        self.add_output("y")

    def compute(self, inputs, outputs):
        outputs["y"] = {}["lift"]

class WithFault(Bar):
    def setup(self):
        super().setup()
        self.add_subsystem("faulty", Faulty())
"""


@pytest.mark.parametrize(
    ("model", "marker", "cause"),
    [
        (BAR_MODEL + "def broken(:\n", "def broken", "SyntaxError"),
        ("import not_installed\n", "import", "ModuleNotFoundError"),
        (BAR_MODEL + "raise SystemExit(0)\n", "raise", "SystemExit"),
        (BAR_MODEL.replace('"weigh", mass', '"weigh", mas'), '"weigh"', "NameError"),
        (BAR_MODEL + FAULTY + "Bar = WithFault\n", '["lift"]', "KeyError"),
    ],
    ids=["syntax", "import", "exit", "setup", "compute"],
)
def test_an_error_in_the_users_model_names_its_file_and_line(model, marker, cause):
    line = 1 + model[: model.index(marker)].count("\n")
    assert refusal("run", write_study(model=model)).startswith(f"error: bar.py, line {line}: the model raised {cause}")


def test_a_model_that_openmdao_refuses():
    model = BAR_MODEL + '        self.connect("nothing", "load")\n'
    assert re.search("line 2: model: .*nothing", refusal("run", write_study(model=model)))
