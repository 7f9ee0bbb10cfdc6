"""Every analysis takes `scope`, `hold` and `solve_for`, from Python and from a study file."""

import inspect

import openmdao.api as om
import pytest

import uav_mdo as um
from tests.analyses.test_redesign import BIAS, FIXED
from tests.evaluation.scopes.models import add
from tests.study.analyses.examples import analysed, uav_mdo, written

WHO_SEES = {"hold": "size", "solve_for": {"lift": "trim"}}
RANDOM, LIMIT = {"load": um.Normal(5, 1)}, um.Limit("margin", lower=0, beta=3)
MODEL = """\
import openmdao.api as om


def rod():
    group = om.Group()
    parts = {"sizing": "size = k * load", "balance": "trim = lift - load", "spar": "margin = size - lift"}
    for name, equation in parts.items():
        group.add_subsystem(name, om.ExecComp(equation), promotes=["*"])
    return group
"""
STUDY = """\
model: rod.py:rod
design: {k: {lower: 1, upper: 3}, lift: {lower: 0, upper: 20}}
minimize: size
constraints: {trim: {equals: 0}}
random: {load: {law: normal, mean: 5, std: 1}}
limits: {margin: {lower: 0, beta: 3}}
verify: off
"""


def model():
    """Sized for 8, and trimmed: the margin is 8 - load."""
    group = om.Group()
    add(group, "sizing", "size = k * load", k=1.6)
    add(group, "balance", "trim = lift - load")
    add(group, "spar", "margin = size - lift")
    group.add_design_var("k", lower=1, upper=3)
    group.add_design_var("lift", lower=0, upper=20)
    group.add_constraint("trim", equals=0)
    group.add_objective("size")
    return group


def test_each_function_that_takes_a_scope_takes_the_others():
    functions = [getattr(um, name) for name in um.__all__ if inspect.isfunction(getattr(um, name))]
    scoped = [names for names in (inspect.signature(each).parameters for each in functions) if "scope" in names]
    assert len(scoped) >= 11
    assert all("hold" in names and "solve_for" in names for names in scoped)


def test_polynomial_chaos():
    chaos = um.polynomial_chaos(model, RANDOM, "margin", degree=1, **WHO_SEES)
    assert (chaos.mean, chaos.std) == pytest.approx((3, 1))


@pytest.mark.slow
def test_a_cheap_capacity_is_still_run_alone():
    group = model()
    add(group, "material", "strength = quality * size")
    random = {**RANDOM, "quality": um.Normal(1, 0.125)}
    limit = um.Limit("load_borne", upper="strength")
    add(group, "bearing", "load_borne = lift")
    found = um.assess(group, random, limit, "separable", samples=200, capacity=["quality"], **WHO_SEES)
    assert found.calls < 300
    assert found.pf == pytest.approx(0.01695, abs=4 * found.cov * found.pf)


@pytest.mark.slow
def test_plan_redesign():
    plan = um.plan_redesign(model, RANDOM, LIMIT, BIAS, FIXED, **WHO_SEES)
    assert plan.policy.design == pytest.approx({"k": 8.35 / 5, "lift": 5}, rel=1e-5)


@pytest.mark.parametrize("keys", ["hold: size\n", "scope: [balance, spar]\n"])
def test_a_study_and_its_analyses(keys):
    results = analysed("{kind: assess, method: form}", study=STUDY + keys + "solve_for: {lift: trim}\n", model=MODEL)
    assert (results["status"], results["objective"]["value"]) == ("optimal", pytest.approx(8))
    assert results["analyses"][0]["limits"]["margin"]["beta"] == pytest.approx(3, abs=1e-4)
    assert results["warnings"] == []


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("hold: [sise]", "did you mean 'size'"),
        ("hold: 3", "hold"),
        ("scope: []", "empty list"),
        ("solve_for: {lift: trum}", "did you mean 'trim'"),
        ("solve_for: [lift]", "solve_for"),
    ],
)
def test_check_refuses_bad_keys_at_their_line(keys, message):
    outcome = uav_mdo("check", written(f"{STUDY}{keys}\n", MODEL))
    assert outcome.status == 2
    assert "line 8" in outcome.err
    assert "hold: hold" not in outcome.err
    assert message in outcome.err
