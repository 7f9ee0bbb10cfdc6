"""What a result says beside its pf: where failure is likeliest, and whether an approximation holds."""

import numpy as np
import openmdao.api as om
import pytest
from scipy.special import ndtr

import uav_mdo as um
from benchmarks.cases.function_margins import FunctionMargins
from benchmarks.cases.probability_cases import averaged, diagonal, either, tail
from tests.reliability.limit_states import ONLY, assert_agrees, cases, run
from uav_mdo.reliability._estimate import estimate
from uav_mdo.reliability._margins import Event
from uav_mdo.reliability.search._most_probable_point import find_design_point


@pytest.mark.parametrize("method", ["auto", "importance"])
@pytest.mark.parametrize(("far", "near", "dimension"), [(3, 1, 2), (5, 2.5, 2), (5.5, 3, 12)])
def test_the_design_point_is_that_of_the_main_region_though_the_margin_leads_elsewhere(method, far, near, dimension):
    axes = np.eye(dimension)
    result = run(lambda u: np.minimum(0.1 * (far - u[:, 0]), near - u[:, 1]), dimension, method, starts=[far * axes[0]])
    assert_agrees(result, either(tail(far), tail(near)))
    assert result.design_points[0] == pytest.approx(near * axes[1], abs=1e-3)
    assert result.form_beta == pytest.approx(near, abs=1e-4)


def test_importance_factors_of_a_model_belong_to_the_main_region():
    model = om.ExecComp("g = minimum(0.3 - 0.1 * u, 1 - v)")
    random = {name: um.Normal(mean=0, std=1) for name in "uv"}
    result = um.assess(model, random, um.Limit("g", lower=0))
    assert result.design_point == pytest.approx({"u": 0, "v": 1}, abs=1e-3)
    assert result.importance == pytest.approx({"u": 0, "v": 1}, abs=1e-3)


def test_a_corner_is_reported_as_a_rough_design_point():
    result = run(cases()["greatest of five"].g, 5, "auto")
    assert np.linalg.norm(result.design_points[0]) == pytest.approx(1.5 * np.sqrt(5), abs=0.05)
    assert result.form_beta is None
    assert "not smooth" in result.reason


@pytest.mark.parametrize(
    "surface",
    [
        lambda x: 4 + np.sin(5 * x),
        lambda x: 3 + 0.3 * np.sin(4 * x),
        lambda x: 2 + 256 * x**4,
        lambda x: 2.5 + 1.5 * x**4,
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_sorm_is_not_converged_where_the_curvature_misleads(surface, sign):
    result = run(lambda u: sign * (surface(u[:, 0]) - u[:, 1]), 2, "sorm")
    rarer = min(result.pf, 1 - result.pf)
    assert abs(np.log(rarer / averaged(lambda x: tail(surface(x))))) > np.log(1.5)
    assert not result.converged


@pytest.mark.parametrize("curvature", [-0.05, 0.3, 4.0])
@pytest.mark.parametrize("sign", [1, -1])
def test_sorm_stays_converged_on_a_true_paraboloid(curvature, sign):
    result = run(lambda u: sign * np.expm1(0.3 * (3 + curvature * u[:, 0] ** 2 / 2 - u[:, 1])), 4, "sorm")
    assert result.converged
    assert min(result.pf, 1 - result.pf) == pytest.approx(averaged(lambda x: tail(3 + curvature * x * x / 2)), rel=0.03)


def test_form_warns_of_a_bend_in_one_direction_of_many():
    result = run(lambda u: 3 + 2 * u[:, 0] ** 2 - diagonal(u[:, 1:]), 12, "form")
    assert "far from flat" in result.reason


def test_members_that_bend_before_they_meet_are_noticed():
    def g(u):
        return np.column_stack([2 - u[:, 0], 2 - u[:, 1] + 0.5 * np.maximum(u[:, 0] - 1, 0) ** 3])

    first, second = (run(g, 2, method, Event((0, 1), "all")) for method in ("form", "sorm"))
    assert second.pf > 3 * averaged(lambda x: (x > 2) * tail(2 + 0.5 * (x - 1) ** 3))
    assert "far from flat" in first.reason
    assert not second.converged


def test_a_plateau_with_an_absurd_gradient_is_no_design_point():
    def gradient(u):
        return np.array([-1e9 if u[0] > 1.2 else -0.25])

    point = find_design_point(FunctionMargins(lambda u: np.maximum(1 - u[:, 0], -0.2), 1, gradient), 0)
    assert point.converged
    assert point.beta == pytest.approx(1)


def test_a_failing_origin_among_many_inputs_does_not_waste_runs():
    case = cases()["paraboloid round a failing mean"]
    margins = case.margins(gradients=False)
    assert_agrees(estimate(margins, ONLY), case.pf)
    assert margins.calls < 17_000


def test_form_keeps_the_nearest_index_beside_the_probability_of_every_region():
    result = run(lambda u: np.minimum(3 - u[:, 0], 3.2 + u[:, 0]), 2, "form")
    assert result.beta == pytest.approx(3, abs=1e-5)
    assert result.pf == pytest.approx(ndtr(-3) + ndtr(-3.2), rel=1e-3)
    assert "beta is that of the nearest" in result.reason
