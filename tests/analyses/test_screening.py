import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from tests.analyses.costly_models import group_of, standard

SEVEN = "y = x1 + 2*x2 - 1.5*x1*x2 + x3 - x4 + 0.5*x5 + 0.8*x3*x4 + 0.6*x4*x5 + 0.7*x6 + 0.001*x7"


def uniform(count):
    return {f"x{k}": um.Uniform(-1, 1) for k in range(1, count + 1)}


def test_screening_drops_an_input_and_splits_the_others():
    result = um.screen(om.ExecComp(SEVEN), uniform(7), "y", samples=200)
    assert result.converged
    assert (result.dropped, result.groups) == (("x7",), (("x1", "x2"), ("x3", "x4", "x5"), ("x6",)))
    assert result.linear == pytest.approx([0.5, 1, 0.5, -0.5, 0.25, 0.35, 0], abs=0.02)
    assert result.second_order[0, 1] == pytest.approx(-0.75 / 3**0.5, abs=0.02)
    assert result.r2 == pytest.approx(1)
    assert "group 3  x6" in str(result)


def test_an_even_effect_an_interval_and_a_second_output_keep_their_inputs():
    model = group_of(om.ExecComp("y = x[0] + x[1]**2 + 1e-9 * pressure", x=np.zeros(3)), "z = 1e-6 * gap")
    random = {"gap": um.Interval(0, 1), "x": um.Normal(std=1), "pressure": um.Normal(mean=5e9, std=1e9)}
    result = um.screen(model, random, ["y", "z"])
    assert (result.dropped, result.groups) == (("x[2]",), (("x[0]",), ("x[1]",), ("pressure",), ("gap",)))


def test_a_poor_fit_does_not_join_the_groups():
    result = um.screen(om.ExecComp("y = exp(x1) + sin(2 * x2) + x3 * x4"), uniform(4), "y")
    assert result.groups == (("x1",), ("x2",), ("x3", "x4"))


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("x1 * x2 * x3 + 0 * x4", "R2"),
        ("x1 + 0.7 * x2 * x3 * x4", "drop"),
        ("x1 + x2 + x3 + x4 + 1.5 * x1 * x2 * x3", "between"),
    ],
)
def test_screening_refuses_what_a_quadratic_cannot_see(formula, message):
    result = um.screen(om.ExecComp(f"y = {formula}"), uniform(4), "y", samples=256)
    assert (result.converged, result.dropped, len(result.groups)) == (False, (), 1)
    assert message in result.reason


@pytest.mark.parametrize(
    ("formula", "options", "message"),
    [
        ("a + b", {"samples": 10}, "at least 38"),
        ("a + b", {"threshold": 2}, "threshold"),
        ("0 * a * b", {}, "does not vary"),
        ("exp(900 * a) + b", {}, "runs of the model failed"),
    ],
)
def test_bad_input(formula, options, message):
    with pytest.raises(um.InputError, match=message):
        um.screen(om.ExecComp(f"y = {formula}"), standard("ab"), "y", **options)
