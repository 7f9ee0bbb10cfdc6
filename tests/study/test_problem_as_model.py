"""A study whose model is a function that returns a problem."""

from pathlib import Path

import pytest

from tests.cli.shell import refusal, results_of

MODEL = """
import openmdao.api as om
import uav_mdo as um

class Gain(om.ExplicitComponent):
    def initialize(self):
        self.options.declare("density", default=1.0)

    def setup(self):
        self.add_input("area", 1.0)
        self.add_discrete_input("bars", 1)
        self.add_output("mass")
        self.declare_partials("*", "*", method="cs")

    def compute(self, inputs, outputs, discrete_inputs, _):
        outputs["mass"] = discrete_inputs["bars"] * self.options["density"] * inputs["area"]

def service():
    return om.ExecComp("stress = load / area")

def build(least=0.1, driven=False):
    problem = om.Problem(reports=False)
    model = problem.model
    model.add_subsystem("weigh", Gain(), promotes=["*"])
    model.add_subsystem("service", service(), promotes=["*"])
    roots = model.add_subsystem("roots", om.Group())
    roots.add_subsystem("square", om.ExecComp("left = y**2"), promotes=["*"])
    roots.add_subsystem("root", om.BalanceComp("y", lhs_name="left", rhs_val=4.0), promotes=["*"])
    roots.nonlinear_solver, roots.linear_solver = om.NewtonSolver(solve_subsystems=False), om.DirectSolver()
    model.add_subsystem("spare", om.ExecComp("room = area"), promotes=["*"])
    model.add_design_var("area", lower=0.05, upper=5)
    model.add_constraint("room", lower=least)
    model.add_objective("mass")
    problem.model_options["weigh"] = {"density": 2.0}
    if driven:
        problem.driver = um.SORADriver(random={"load": um.Normal(std=10)}, limits=[um.Limit("stress", upper=1, beta=3)])
    problem.setup()
    problem.set_val("load", 100.0)
    problem.set_val("roots.y", -1.0)
    return problem
"""
RELIABLE = "random: {load: {law: normal, std: 10}}\nlimits: {stress: {upper: 250, beta: 3}}\nverify: off\n"


def study(text):
    Path("bar.py").write_text(MODEL)
    Path("bar.yml").write_text(f"model: bar.py:build\n{text}\n")
    return "bar.yml"


@pytest.mark.parametrize(
    ("keys", "area"),
    [
        ("", 130 / 250),
        ("inputs: {bars: 3}", 3 * 130 / 250),
        ("scope: service\ninputs: {load: 200}", 230 / 250),
        ("limit_model: bar.py:service", 130 / 250),
        ("model_options: {least: 3}", 3),
    ],
)
def test_its_declarations_values_options_and_guesses_are_kept(keys, area):
    results = results_of(study(RELIABLE + keys))
    assert results["objective"]["value"] == pytest.approx(2 * area, rel=1e-4)
    assert results["outputs"]["roots.y"]["value"] == pytest.approx(-2)


def test_analyses_see_the_design():
    results = results_of(study(RELIABLE + "analyses: [{kind: assess, method: form}]"))
    assert results["analyses"][0]["limits"]["stress"]["beta"] == pytest.approx(3, abs=1e-3)


@pytest.mark.slow
def test_workers_build_it_too():
    results = results_of(study(RELIABLE.replace("off", "check")), "--workers", 2, "--resume")
    assert results["limits"]["stress"]["beta"] == pytest.approx(3, abs=0.03)


def test_the_limits_of_its_own_driver_are_not_dropped_in_silence():
    assert "copy that driver's random and limits" in refusal("run", study("model_options: {driven: true}"))


def test_it_is_no_limit_model():
    assert "name a part of 'model' in 'scope'" in refusal("run", study(RELIABLE + "limit_model: bar.py:build"))
