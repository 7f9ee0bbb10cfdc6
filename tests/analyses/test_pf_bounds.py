import numpy as np
import pytest
from scipy.special import ndtr

import uav_mdo as um
from tests.analyses.epistemic_models import STANDARD, model

SAFE = um.Limit("g", lower=0)
UNIT = um.Interval(0, 1)


def curving():
    """FORM's index is lowest at a = 0, but the limit curves so much at a = 1 that pf is highest there."""
    return model(g=lambda a, u, v, w: 3 + 0.1 * a - u - 0.13 * a * (v**2 + w**2))


@pytest.mark.parametrize(("method", "tolerance"), [("form", 1e-3), pytest.param("auto", 0.15, marks=pytest.mark.slow)])
def test_bounds_on_pf_with_a_narrow_inner_peak(method, tolerance):
    margin = model(g=lambda a, b, u: 3.5 - np.exp(-(((a - 0.37) / 0.04) ** 2)) + 0.2 * b - u)
    found = um.pf_bounds(margin, {"a": UNIT, "b": UNIT, "u": STANDARD}, SAFE, method=method)
    assert (found.lower, found.upper) == pytest.approx(ndtr([-3.7, -2.5]), rel=tolerance)
    assert found.worst.worst_case == pytest.approx({"a": 0.37, "b": 0}, abs=0.005)
    assert found.converged


@pytest.mark.slow
def test_the_worst_case_where_form_points_the_wrong_way():
    nodes, weights = np.polynomial.laguerre.laggauss(60)
    random = {"a": UNIT, **dict.fromkeys("uvw", STANDARD)}
    assert um.assess(curving(), random, SAFE, method="form").worst_case == {"a": 0}
    found = um.assess(curving(), random, SAFE)
    assert found.worst_case["a"] > 0.95
    assert found.pf == pytest.approx(weights @ ndtr(-3.1 + 0.26 * nodes), rel=0.15)
    assert found.converged
    assert "worst case of a" in found.reason


@pytest.mark.parametrize("budget", [2, 50, 3000])
def test_a_budget_too_small_for_the_search_is_kept_and_owned_up_to(budget):
    found = um.pf_bounds(curving(), {"a": UNIT, **dict.fromkeys("uvw", STANDARD)}, SAFE, max_calls=budget)
    assert found.calls <= budget
    assert not found.converged
    assert "max_calls" in found.worst.reason


def test_intervals_alone_give_zero_or_one():
    found = um.pf_bounds(model(g=lambda a: (a - 0.3) ** 2 - 1e-5), {"a": UNIT}, SAFE)
    assert (found.lower, found.upper) == (0, 1)


def test_a_system_whose_members_have_opposite_worst_cases():
    margins = model(g=lambda a, u: 2 + a - u, h=lambda a, v: 3.2 - a - v)
    either = um.AnyOf(SAFE, um.Limit("h", lower=0))
    found = um.pf_bounds(margins, {"a": UNIT, "u": STANDARD, "v": STANDARD}, either, method="form")
    exact = [1 - ndtr(2.6) ** 2, 1 - ndtr(2) * ndtr(3.2)]
    assert (found.lower, found.upper) == pytest.approx(exact, rel=0.005)


def test_a_setting_at_which_the_model_fails_is_the_worst_case():
    margin, random = model(g=lambda a, u: 3 + np.sqrt(0.9 - a) - u), {"a": UNIT, "u": STANDARD}
    found = um.assess(margin, random, SAFE)
    assert found.pf == 1
    assert found.worst_case["a"] > 0.9
    assert found.failed_runs
    assert not um.assess(margin, random, SAFE, method="form").converged
