"""Indices and aliases in a study file."""

from pathlib import Path

import pytest

from tests.cli.shell import refusal, results_of, uav_mdo

MODEL = """
import numpy as np
import openmdao.api as om

def pull():
    return om.ExecComp(
        "force = (load + 2 * load[1]) / area", load={"val": np.array([10.0, 20.0]), "units": "kN"},
        force={"shape": 2, "units": "kN"}, do_coloring=False,
    )

def build():
    group = om.Group()
    group.add_subsystem("pull", pull(), promotes=["*"])
    group.add_constraint("force", indices=[0], upper=1e9, units="N", alias="first")
    return group
"""
DESIGN = "design: {area: {lower: 0.1, upper: 9}}\nminimize: area\nverify: off\n"
LOAD = 'random: {"load[1]": {law: normal, std: 2 kN}}\n'
LIMIT = 'limits: {"force[0]": {upper: 31 kN, beta: 3}}\n'


def study(text):
    Path("bar.py").write_text(MODEL)
    Path("bar.yml").write_text(f"model: bar.py:build\n{text}\n")
    return "bar.yml"


@pytest.mark.parametrize(
    ("keys", "area"),
    [
        (LOAD + LIMIT, 2),
        (LOAD + "limits: {first: {upper: 31000, beta: 3}}", 2),
        (LOAD + LIMIT + 'inputs: {"load[0]": 41000 N, load: [0, 20]}', 3),
        (LOAD.replace("std", "mean: 35.5, std") + LIMIT + "limit_model: bar.py:pull", 3),
    ],
)
def test_design(keys, area):
    results = results_of(study(DESIGN + keys))
    [limit] = results["limits"].values()
    assert results["objective"]["value"] == pytest.approx(area, rel=1e-4)
    assert limit["condition"].endswith("<= 31000 N")


def test_analyses():
    own = '{"load[0]": {law: normal, mean: 13 kN, std: 3 kN}}'
    analyses = f'analyses: [{{kind: assess, method: form, random: {own}}}, {{kind: sobol, output: "force[1]"}}]'
    name = study(f"{LOAD}{LIMIT}inputs: {{area: 2}}\n{analyses}")
    assert uav_mdo("check", name).status == 0
    assessed, sobol = results_of(name, "--out", "bar")["analyses"]
    assert assessed["limits"]["force[0]"]["beta"] == pytest.approx(9 / 5)
    assert assessed["limits"]["force[0]"]["design_point"]["load[1]"]["value"] == pytest.approx(22880)
    assert sobol["converged"]


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (LOAD.replace("[1]", "[2]") + LIMIT, "does not fit 'load', whose shape is (2,)"),
        ('constraints: {"force[0]": {upper: 1}}', "give 'indices'"),
        ('design: {"load[0]": {lower: 0}}\nminimize: area', "add_design_var with indices"),
    ],
)
def test_refusals(keys, said):
    assert said in refusal("check", study(keys))
