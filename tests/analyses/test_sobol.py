"""Sobol' indices against closed forms."""

import numpy as np
import openmdao.api as om
import pytest
from scipy.special import ndtr

import uav_mdo as um
from problems import quadrotor_epistemic
from tests.analyses.epistemic_models import STANDARD, ishigami, model, sized_then_flown
from uav_mdo.vehicle.safety import BladeFatigue, MissionRisk

BOTH = pytest.mark.parametrize("method", ["chaos", "sampling"])


def covered(found, first, total):
    pairs = [(first, found.first_interval), (total, found.total_interval)]
    return [ends[name][0] - 1e-9 <= exact[name] <= ends[name][1] + 1e-9 for exact, ends in pairs for name in exact]


@pytest.mark.parametrize("method", ["auto", "chaos", "sampling"])
def test_ishigami(method):
    function, random, first, total = ishigami()
    found = um.sobol(function, random, "y", method=method)
    assert found.first == pytest.approx(first, abs=0.01)
    assert found.total == pytest.approx(total, abs=0.01)
    assert found.mean == pytest.approx(3.5, abs=0.01)
    assert found.converged
    assert all(covered(found, first, total))


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"samples": 256}, {"degree": 6}])
def test_intervals_cover_rough_estimates(options):
    function, random, first, total = ishigami()
    hits = [covered(um.sobol(function, random, "y", seed=seed, **options), first, total) for seed in range(40)]
    assert np.mean(hits, axis=0).min() >= 0.9


def test_a_step_is_sampled_and_its_expansion_flagged():
    step, random = model(y=lambda a, b: (a > 0) + 0.5 * b), {"a": STANDARD, "b": STANDARD}
    found = um.sobol(step, random, "y")
    assert found.method == "sampling"
    assert found.first == pytest.approx({"a": 0.5, "b": 0.5}, abs=0.01)
    poor = um.sobol(step, random, "y", degree=2)
    assert not poor.converged
    assert "poor fit" in poor.reason


def test_a_rare_event_is_not_taken_for_a_constant():
    found = um.sobol(model(y=lambda a, b: 1.0 * (a > 3.3) + 0 * b), {"a": STANDARD, "b": STANDARD}, "y")
    assert found.first == pytest.approx({"a": 1, "b": 0}, abs=0.01)


@BOTH
def test_a_constant_has_indices_of_zero(method):
    found = um.sobol(model(y=lambda a: 0.1 + 0 * a), {"a": STANDARD}, "y", method=method)
    assert (found.first, found.total, found.variance) == ({"a": 0}, {"a": 0}, 0)
    assert "constant" in found.reason


@BOTH
def test_a_large_mean_costs_no_accuracy(method):
    found = um.sobol(model(y=lambda a, b: 1e9 + a + 2 * b), {"a": STANDARD, "b": STANDARD}, "y", method=method)
    assert found.total == pytest.approx({"a": 0.2, "b": 0.8}, abs=0.005)


@BOTH
def test_correlated_inputs_need_a_group(method):
    function = model(y=lambda a, c, b: a + b + c)
    random = um.RandomInputs(dict.fromkeys("acb", STANDARD), correlation={("a", "b"): 0.5})
    with pytest.raises(um.InputError, match=r"'a' and 'b' are correlated.*groups="):
        um.sobol(function, random, "y", method=method)
    found = um.sobol(function, random, "y", method=method, groups={"pair": ["a", "b"]})
    assert found.first == pytest.approx({"pair": 0.75, "c": 0.25}, abs=0.005)


@pytest.mark.parametrize("options", [{"degree": 2}, {"samples": 512}])
def test_arrays_in_and_out_and_an_interval(options):
    comp = om.ExecComp("y = sum(x) + w * k", x=np.zeros(3), w=np.array([0.0, 3.0]), y=np.zeros(2))
    found = um.sobol(comp, {"k": um.Interval(-1, 1), "x": um.Normal(std=1)}, "y", **options)
    assert found.first["x"] == pytest.approx([1, 0.5], abs=0.02)
    assert found.total["k"] == pytest.approx([0, 0.5], abs=0.02)
    assert found.weighted_uniformly == ("k",)
    assert "weighted uniformly: k" in str(found)


def test_scope_and_inputs_and_the_problem_is_restored():
    problem, random = sized_then_flown(), {"load": um.Normal(cov=0.1), "extra": um.Normal(std=1)}
    found = um.sobol(problem, random, "left", degree=1, scope="flight", inputs={"load": 20})
    assert (found.mean, found.first["load"]) == pytest.approx((20, 0.8))
    assert problem.get_val("load") == 1


@pytest.mark.parametrize("method", ["auto", "chaos", "sampling"])
def test_failed_runs_stop_the_study(method):
    with pytest.raises(um.InputError, match=r"\d+ of \d+ runs of the model failed, the first at a = "):
        um.sobol(model(y=lambda a: np.sqrt(a + 1)), {"a": STANDARD}, "y", method=method)


def test_too_small_a_sample_is_flagged():
    function, random, _, _ = ishigami()
    assert "raise samples" in um.sobol(function, random, "y", samples=16).reason


def indices_of_pf():
    """Of Phi(-3 - 0.4 a - 0.2 b) for a and b uniform from -1 to 1, by Gauss's rule."""
    nodes, weights = np.polynomial.legendre.leggauss(30)
    weights = weights / 2
    pf = ndtr(-3 - 0.4 * nodes[:, None] - 0.2 * nodes)
    mean = weights @ pf @ weights
    variance = weights @ (pf - mean) ** 2 @ weights
    a, b = (weights @ (part - mean) ** 2 / variance for part in (pf @ weights, weights @ pf))
    return mean, {"a": a, "b": b}, {"a": 1 - b, "b": 1 - a}


@pytest.mark.parametrize(
    ("options", "tolerance"),
    [
        ({"pf_method": "form"}, 0.005),
        pytest.param({}, 0.02, marks=pytest.mark.slow),
        pytest.param({"pf_method": "form", "method": "sampling"}, 0.03, marks=pytest.mark.slow),
    ],
)
def test_indices_of_a_probability_of_failure(options, tolerance):
    margin = model(g=lambda a, b, u: 3 + 0.4 * a + 0.2 * b - u)
    random = {"a": um.Interval(-1, 1), "b": um.Uniform(-1, 1), "u": STANDARD}
    found = um.sobol(margin, random, um.Limit("g", lower=0), epistemic=["b"], **options)
    mean, first, total = indices_of_pf()
    assert found.converged
    assert found.mean == pytest.approx(mean, rel=tolerance)
    assert found.first == pytest.approx(first, abs=tolerance)
    assert found.total == pytest.approx(total, abs=tolerance)
    assert all(covered(found, first, total))


@pytest.mark.parametrize(
    ("output", "options", "message"),
    [
        (um.Limit("y", lower=0), {}, "give an Interval"),
        (um.Limit("y", lower=0), {"epistemic": ["z"]}, "'z' is not an uncertain input"),
        ("y", {"epistemic": ["a"]}, "limit's pf only"),
        ("y", {"method": "chaoss"}, "did you mean 'chaos'"),
        ("y", {"groups": {"a": ["b"]}}, "rename the group"),
        ("y", {"groups": {"p": ["a"], "q": ["a"]}}, "keep it in one"),
        ("yy", {}, "did you mean 'y'"),
        (["y"], {}, "one output"),
    ],
)
def test_bad_input(output, options, message):
    with pytest.raises(um.InputError, match=message):
        um.sobol(model(y=lambda a, b: a + b), {"a": STANDARD, "b": STANDARD}, output, **options)


@pytest.mark.slow
def test_quadrotor_study():
    indices, bounds = quadrotor_epistemic.main()
    assert indices.converged
    assert indices.mean == pytest.approx(2.3403e-3, rel=1e-3)
    assert indices.first["drag_bias"] > 0.9999
    assert indices.first["data:rotor:fatigue:shape"] == pytest.approx(9.1e-7, rel=0.5)
    assert (bounds.lower, bounds.upper) == pytest.approx((2.4906e-5, 1.06163e-2), rel=1e-3)


def test_fatigue_and_mission_risk():
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("fatigue", BladeFatigue(num_nodes=3), promotes=["*"])
    problem.model.add_subsystem("mission", MissionRisk(num_nodes=3), promotes=["*"])
    problem.setup()
    problem.set_val("data:rotor:blade_loading", 0.14 * np.array([0.369834, 1.0, 5.62341]))
    problem.set_val("data:rotor:fatigue:shape", [4.0, 8.0, 8.0])
    problem.set_val("data:risk:energy", [0.0, 1e-3, 0.5])
    problem.run_model()
    assert problem["data:risk:fatigue"] == pytest.approx([1.8708e-5, 1e-6, 1 - np.exp(-1)], rel=1e-4)
    assert problem["data:risk:mission"] == pytest.approx([1.8708e-5, 1.000999e-3, 1 - np.exp(-1) / 2], rel=1e-4)
