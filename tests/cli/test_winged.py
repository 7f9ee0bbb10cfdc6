"""The shipped survey, and what a study file of a winged vehicle is refused for."""

import json
from pathlib import Path

import pytest
from ruamel.yaml import YAML

import uav_mdo as um
from tests.cli.shell import refusal, uav_mdo, write_study
from uav_mdo.study._shipped import shipped_studies
from uav_mdo.vehicle import assumed_winged_scatter, winged_model_error

TEXT = shipped_studies()["survey"].read_text(encoding="utf-8")
DESCENT, PAYLOAD = "{type: descent, height: 120 m, speed: 2 m/s}", "data:mission:payload: 2 kg"


def test_the_survey_has_the_usual_design_variables_and_distributions():
    study = YAML(typ="safe").load(TEXT)
    bounds = {name: {k: float(str(v).split()[0]) for k, v in ends.items()} for name, ends in study["design"].items()}
    assert bounds == um.FixedWingSizing().design_variables()
    assert study["random"] == winged_model_error() | assumed_winged_scatter(lift_rotors=False)


@pytest.mark.slow
def test_the_survey_is_optimal_with_no_warning():
    assert uav_mdo("run", "survey", "--out", "out").status == 0
    results = json.loads(Path("out/results.json").read_text(encoding="utf-8"))
    assert (results["status"], results["warnings"]) == ("optimal", [])
    assert results["objective"]["value"] == pytest.approx(6.19, abs=0.03)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (DESCENT, "{type: hover, duration: 1 min}", "a hover, which a fixed wing cannot fly"),
        (DESCENT, "{type: loiter, duration: 1 min, speed: 6 m/s}", "below the stall speed"),
        (PAYLOAD, "data:mission:cruise_speed: 6 m/s", "below the stall speed"),
    ],
)
def test_a_refusal_names_its_cause_and_its_line(old, new, cause):
    text = TEXT.replace(old, new).replace("  data:mission:cruise_speed: {lower: 10 m/s, upper: 40 m/s}\n", "")
    message = refusal("run", write_study(text))
    assert cause in message
    assert f"line {text[: text.index(new)].count(chr(10)) + 1}" in message
