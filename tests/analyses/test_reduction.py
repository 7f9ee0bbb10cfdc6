import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from tests.analyses.costly_models import group_of, standard
from uav_mdo import find_modes, screen

SEVEN = "y = x1 + 2*x2 - 1.5*x1*x2 + x3 - x4 + 0.5*x5 + 0.8*x3*x4 + 0.6*x4*x5 + 0.7*x6 + 0.001*x7"


def uniform(count):
    return {f"x{k}": um.Uniform(-1, 1) for k in range(1, count + 1)}


def test_screening_drops_an_input_and_splits_the_others():
    result = screen(om.ExecComp(SEVEN), uniform(7), "y", samples=200)
    assert result.converged
    assert (result.dropped, result.groups) == (("x7",), (("x1", "x2"), ("x3", "x4", "x5"), ("x6",)))
    assert result.linear == pytest.approx([0.5, 1, 0.5, -0.5, 0.25, 0.35, 0], abs=0.02)
    assert result.second_order[0, 1] == pytest.approx(-0.75 / 3**0.5, abs=0.02)
    assert result.r2 == pytest.approx(1)
    assert "group 3  x6" in str(result)


def test_an_even_effect_an_interval_and_a_second_output_keep_their_inputs():
    model = group_of(om.ExecComp("y = x[0] + x[1]**2 + 1e-9 * pressure", x=np.zeros(3)), "z = 1e-6 * gap")
    random = {"gap": um.Interval(0, 1), "x": um.Normal(std=1), "pressure": um.Normal(mean=5e9, std=1e9)}
    result = screen(model, random, ["y", "z"])
    assert (result.dropped, result.groups) == (("x[2]",), (("x[0]",), ("x[1]",), ("pressure",), ("gap",)))


def test_a_poor_fit_does_not_join_the_groups():
    result = screen(om.ExecComp("y = exp(x1) + sin(2 * x2) + x3 * x4"), uniform(4), "y")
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
    result = screen(om.ExecComp(f"y = {formula}"), uniform(4), "y", samples=256)
    assert (result.converged, result.dropped, len(result.groups)) == (False, (), 1)
    assert message in result.reason


def test_pls_finds_the_one_direction_that_matters():
    model = om.ExecComp("y = 5 + x[0] - x[1] - x[2] + x[3]", x=np.zeros(8))
    result = find_modes(model, {"x": um.Uniform(-0.2, 0.2)}, "y")
    assert result.converged
    assert result.modes * np.sign(result.modes[0, 0]) == pytest.approx(
        np.array([[0.5, -0.5, -0.5, 0.5, 0, 0, 0, 0]]), abs=0.02
    )
    assert result.explained[0] > 0.99
    assert (result.modes[0, :4] @ [0.5, -0.5, -0.5, 0.5]) ** 2 > 0.999
    assert result.drift[0] < 0.1
    assert "x[3]" in str(result)
    assert "x[4]" not in str(result)


def test_pca_finds_the_patterns_of_an_array():
    first, second = np.array([1.0, 1, 1, 1]) / 2, np.array([3.0, 1, -1, -3]) / 20**0.5
    model = om.ExecComp("y = 7 + 2 * a * first + b * second", y=np.ones(4), first=first, second=second)
    result = find_modes(model, standard("ab"), "y", method="pca")
    assert np.abs(result.modes) == pytest.approx(np.abs([first, second]), abs=0.02)
    assert result.explained[:2] == pytest.approx([0.8, 1], abs=0.01)
    assert result.names == ("y[0]", "y[1]", "y[2]", "y[3]")


def test_pca_standardises_outputs_whose_units_differ():
    model = om.ExecComp(["force = 1e6 * a", "gap = 1e-3 * b"], force={"units": "N"}, gap={"units": "m"})
    assert len(find_modes(model, standard("ab"), ["force", "gap"], method="pca").modes) == 2


def test_pls_says_when_the_model_is_not_linear():
    result = find_modes(om.ExecComp("y = a + b**2"), standard("ab"), "y")
    assert not result.converged
    assert result.explained.max() == pytest.approx(1 / 3, abs=0.07)


@pytest.mark.parametrize(
    ("function", "formula", "options", "message"),
    [
        (screen, "a + b", {"samples": 10}, "at least 38"),
        (screen, "a + b", {"threshold": 2}, "threshold"),
        (screen, "0 * a * b", {}, "does not vary"),
        (screen, "exp(900 * a) + b", {}, "runs of the model failed"),
        (find_modes, "a + b", {"method": "pcs"}, "did you mean"),
        (find_modes, "a + b", {"explain": 99}, "explain"),
    ],
)
def test_bad_input(function, formula, options, message):
    with pytest.raises(um.InputError, match=message):
        function(om.ExecComp(f"y = {formula}"), standard("ab"), "y", **options)
