import numpy as np
import pytest
from scipy.stats import norm

from benchmarks.cases.function_margins import FunctionMargins
from uav_mdo.reliability.search._requirement import Requirement, series_index
from uav_mdo.reliability.search._target_point import find_target_point


def test_limit_on_which_fixed_point_iteration_swings_for_ever():
    def margin(u):
        x1, x2 = (np.array([4.55811, 1.96450]) + 0.3 * u).T
        y = 0.9063 * x1 + 0.4226 * x2 - 6
        return (1 - y**2 - y**3 + 0.6 * y**4 - (0.4226 * x1 - 0.9063 * x2))[:, None]

    point = find_target_point(FunctionMargins(margin, 2), 0, 3.0)
    assert point.converged
    assert point.u == pytest.approx([2.372, -1.836], abs=3e-3)
    assert point.value == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_random_quadratic_against_its_secular_equation(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 30)
    slopes, bends = rng.normal(size=size), rng.uniform(-0.1, 0.5, size)
    shifts = np.geomspace(1e-6, 100, 400_000)[:, None] - min(bends.min(), 0)
    candidates = -slopes / (bends + shifts)
    exact = candidates[np.abs(np.linalg.norm(candidates, axis=1) - 3).argmin()]

    def margin(u):
        return (u @ slopes + u**2 @ bends / 2)[:, None]

    point = find_target_point(FunctionMargins(margin, size), 0, 3.0, tolerance=1e-5)
    assert point.converged
    assert point.value == pytest.approx(margin(exact[None])[0, 0], rel=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_series_index_and_its_derivative(seed):
    betas = np.random.default_rng(seed).uniform(0.5, 6, 3)
    index, weights = series_index(betas)
    assert norm.sf(index) == pytest.approx(norm.sf(betas).sum())
    assert weights == pytest.approx(
        [(series_index(betas + step)[0] - index) / 1e-7 for step in 1e-7 * np.eye(3)], abs=1e-5
    )


def test_margin_left_is_a_quantile_of_the_worse_of_two_bounds():
    requirement = Requirement((0, 1), norm.isf(1e-3))
    requirement.search(FunctionMargins(lambda u: np.hstack([5 - u, 5.2 + u]), 1), 1e-8)
    left = requirement.share_out()[0]
    assert norm.sf(5 - left) + norm.sf(5.2 - left) == pytest.approx(1e-3, rel=1e-6)
