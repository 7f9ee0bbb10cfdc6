import contextlib
import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

from tests.cli.shell import BAR, BAR_MODEL, refusal, results_of, uav_mdo, write_study
from uav_mdo.files._yaml import parse_yaml
from uav_mdo.study._shipped import shipped_studies

DOCUMENTED = re.findall(
    r"```yaml\n(.*?)```", (Path(__file__).parents[2] / "docs/how-to/study-files.md").read_text("utf-8"), re.S
)


@pytest.mark.parametrize("name", shipped_studies())
@pytest.mark.slow
def test_new_copies_a_valid_study_and_never_overwrites(name):
    assert uav_mdo("new", name, "mes études/a b.yml").status == 0
    assert uav_mdo("check", "mes études/a b.yml").status == 0
    Path("mine.yml").write_text("mine")
    assert "exists" in refusal("new", name, "mine.yml")
    assert Path("mine.yml").read_text() == "mine"


def test_new_suggests_the_nearest_name():
    assert "did you mean 'quadrotor'" in refusal("new", "quadrotr")


@pytest.mark.parametrize("text", DOCUMENTED, ids=range(len(DOCUMENTED)))
@pytest.mark.slow
def test_the_documented_studies_run(text):
    assert uav_mdo("run", write_study(text), "--set", "verify=off").status == 0


def test_check_runs_nothing_and_writes_nothing():
    model = BAR_MODEL + "\n\nom.ExecComp = type('Never', (om.ExecComp,), {'compute': lambda *_: 1 / 0})\n"
    model = model.replace(
        "import openmdao.api as om", "import types, openmdao.api\nom = types.SimpleNamespace(**vars(openmdao.api))"
    )
    outcome = uav_mdo("check", write_study(model=model))
    assert (outcome.status, "bar.yml is valid" in outcome.out) == (0, True)
    assert sorted(os.listdir()) == ["bar.py", "bar.yml"]


@pytest.mark.parametrize("model", ["quadrotor", "uav_mdo.QuadrotorSizing"])
def test_variables_lists_units_defaults_and_ranges(model):
    assert re.search(r"data:mission:payload +2 +kg +at least 0 +Payload", uav_mdo("variables", model).out)
    listed = results_of(model, command="variables")
    assert listed["inputs"]["data:mission:range"]["default"] == 50e3
    assert listed["outputs"]["data:weight:MTOW"]["units"] == "kg"


def test_variables_of_a_model_file():
    write_study()
    assert list(results_of("bar.py:Bar", command="variables")["inputs"]) == ["area", "load", "stress", "wind"]
    assert "did you mean 'Bar'" in refusal("variables", "bar.py:Baar")


def test_the_schema_passes_studies_and_catches_a_typo():
    validator = jsonschema.Draft202012Validator(uav_mdo("schema").json)
    validator.check_schema(validator.schema)
    for text in (BAR, *DOCUMENTED, *(path.read_text() for path in shipped_studies().values())):
        validator.validate(parse_yaml(text, "study")[0])
    for typo in (BAR.replace("lower", "lowr"), BAR + "analyses: [{kind: assess, method: guess}]"):
        assert not validator.is_valid(parse_yaml(typo, "study")[0])


@pytest.mark.parametrize(
    ("name", "values", "si_values", "masses"),
    [
        ("stress", ["100", "50", "400 MPa"], [1e8, 5e7, 4e8], [2.6, None, 0.65]),
        ("wind", ["-30", "10kN"], [-3e4, 1e4], [1.0, 1.4]),
        ("load.cov", ["0.1:0.2:2"], [0.1, 0.2], [1.3, 1.6]),
        ("load.std", ["20kN"], [2e4], [1.6]),
        ("demand.pf", ["0.5,0.0227501319"], [0.5, 0.0227501319], [1.0, 1.2]),
    ],
)
def test_a_sweep_follows_the_closed_form(name, values, si_values, masses):
    results = results_of(write_study(), name, *values, command="sweep")
    points = results["sweep"]["points"]
    assert [point["value"] for point in points] == pytest.approx(si_values)
    assert [point["objective"] for point in points] == [mass and pytest.approx(mass, rel=1e-5) for mass in masses]
    with open("results/bar-sweep/sweep.csv") as file:
        assert [row["status"] for row in csv.DictReader(file)] == [
            "optimal" if mass else "infeasible" for mass in masses
        ]


def test_each_point_of_a_sweep_starts_from_the_first_optimum(monkeypatch):
    from uav_mdo.study import _sweep

    starts, run_plan = [], _sweep.run_plan
    monkeypatch.setattr(
        _sweep, "run_plan", lambda plan, *a, **k: starts.append(plan.values["area"][0]) or run_plan(plan, *a, **k)
    )
    uav_mdo("sweep", write_study(), "stress", "100,50,400,200")
    assert starts == pytest.approx([500, 1300, 1300, 1300], rel=1e-5)


def test_a_sweep_holds_a_design_variable():
    results = results_of(
        write_study(add="analyses: [{kind: assess, method: form}]"), "area", "600, 700", command="sweep"
    )
    assert [point["limits"]["demand"]["beta"] for point in results["sweep"]["points"]] == pytest.approx(
        [2, 4], abs=1e-4
    )
    assert "holds it" in results["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["demand.pf", "0.1,2"], "sweep demand.pf at 2.0: .*between 0 and 1"),
        (["mass", "1,2"], "is computed"),
        (["seed", "1,2"], "name an input"),
        (["load.cv", "1,2"], "did you mean 'load.cov'"),
        (["load", "1:2:5000"], "limit of 1,000"),
        (["load", "1", "--jsn"], "did you mean '--json'"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_point_runs(arguments, message):
    assert re.search(message, refusal("sweep", write_study(), *arguments))


def test_a_title_stays_text_in_the_terminal_and_in_cells():
    title = "[bold red]x[/] [/nope] :smile: \x1b[2J\u202e"
    name = "=1+1;@SUM(A1)"
    study = write_study(replace={"Tie bar": json.dumps(title), "demand: {": f'"{name}": {{output: demand, '})
    outcome = uav_mdo("run", study)
    assert "[bold red]x[/] [/nope] :smile: \\x1b[2J\\u202e: optimal" in outcome.out
    assert json.loads(Path("results/bar/results.json").read_text())["title"] == title
    with open("results/bar/limits.csv") as file:
        assert next(csv.DictReader(file))["limit"] == "'=1+1;'@SUM(A1)"
    assert "\x1b" not in refusal("run", write_study(add='"\\e[2J\\nkey": 1'))


def test_what_a_model_prints_stays_off_standard_output(capfd):
    outcome = uav_mdo(
        "run", write_study(model=BAR_MODEL + "\nprint('hello')\nimport os\nos.write(1, b'low')"), "--json"
    )
    assert (outcome.json["status"], "hello" in outcome.err, tuple(capfd.readouterr())) == ("optimal", True, ("", "low"))


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar():
    import pty

    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "uav_mdo.cli", "sweep", write_study(), "stress", "100,200", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=theirs, env={**os.environ, "TERM": "xterm"}) as run:
        os.close(theirs)
        shown = b""
        with open(ours, "rb", buffering=0) as terminal, contextlib.suppress(OSError):
            while chunk := terminal.read(4096):
                shown += chunk
        assert json.load(run.stdout)["status"] == "completed"
    assert b"50%" in shown
