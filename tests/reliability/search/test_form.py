"""The design-point search, FORM and SORM."""

import numpy as np
import openturns as ot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.special import ndtr

from benchmarks.cases.function_margins import FunctionMargins
from benchmarks.cases.probability_cases import averaged, turned
from tests.reliability.limit_states import ONLY, cases, plane, run
from uav_mdo.reliability._estimate import estimate
from uav_mdo.reliability._margins import BudgetSpentError, Event
from uav_mdo.reliability.search._most_probable_point import find_design_point


def search(g, dimension, start=None):
    return find_design_point(FunctionMargins(g, dimension), 0, start)


@settings(max_examples=40)
@given(st.integers(1, 12), st.floats(-6, 9), st.floats(-0.6, 0.6), st.integers(-9, 9))
def test_beta_of_a_plane_is_untouched_by_how_the_margin_is_written(dimension, beta, bend, decades):
    def g(u):
        distance = beta - turned(u)[:, 0]
        return 10.0**decades * (np.expm1(bend * distance) / bend if abs(bend) > 1e-3 else distance)

    point = search(g, dimension)
    assert point.converged
    assert point.beta == pytest.approx(beta, abs=1e-5)


@settings(max_examples=40)
@given(st.floats(1, 6), st.floats(-1, 3), st.floats(-1, 1))
def test_a_parabola_ends_at_a_local_minimum_of_distance(height, curvature, shift):
    def surface(x):
        return height + curvature * (x - shift) ** 2 / 2

    point = search(lambda u: surface(u[:, 0]) - u[:, 1], 2)
    nearby = optimize.minimize_scalar(lambda x: np.hypot(x, surface(x)), bounds=point.u[0] + np.array([-0.1, 0.1]))
    assert point.converged
    assert point.beta == pytest.approx(nearby.fun, abs=1e-4)


def test_a_saddle_is_left_among_many_inputs():
    def g(u):
        v = turned(u)
        return 3 - v[:, 0] - 0.25 * v[:, 1] ** 2 + 0.1 * (v[:, 2:] ** 2).sum(axis=1)

    assert search(g, 20).beta == pytest.approx(np.sqrt(8), abs=1e-5)


def test_a_plane_with_gradients_takes_four_runs_whatever_its_size():
    margins = FunctionMargins(plane, 100, lambda u: np.full(100, -0.1))
    assert find_design_point(margins, 0).beta == pytest.approx(3)
    assert margins.calls <= 4


def test_a_start_chooses_the_region_but_not_the_far_side_of_an_island():
    assert search(cases()["product of two"].g, 2, np.array([-1.0, -3.0])).u == pytest.approx([-2, -2], abs=1e-3)
    assert search(cases()["island"].g, 2, np.array([4.0, 2.7])).beta == pytest.approx(np.sqrt(13) - 0.5, abs=1e-5)


@pytest.mark.parametrize(
    ("g", "beta"),
    [
        (lambda u: np.ones(len(u)), np.inf),
        (lambda u: -np.ones(len(u)), -np.inf),
        (lambda u: (u[:, 0] - 1) ** 2, np.inf),
        (lambda u: np.exp(u[:, 0]), np.inf),
        (lambda u: np.full(len(u), np.nan), -np.inf),
    ],
)
def test_a_margin_that_never_changes_sign_has_no_design_point(g, beta):
    point = search(g, 2)
    assert (point.beta, point.converged) == (beta, False)
    assert point.reason


def test_a_corner_is_located_but_not_called_converged():
    point = search(cases()["greatest of five"].g, 5)
    assert not point.converged
    assert point.beta == pytest.approx(1.5 * np.sqrt(5), abs=0.01)


def test_a_spent_budget_is_not_mistaken_for_safety():
    def refuses(u):
        if u.any():
            raise BudgetSpentError
        return plane(u)

    point = search(refuses, 2)
    assert not point.converged
    assert np.isnan(point.beta)


@pytest.mark.parametrize(
    ("name", "regions"), [("distant local design point", 2), ("two sides, 100 inputs", 2), ("largest of 10", 10)]
)
def test_form_finds_every_plane_behind_one_margin(name, regions):
    case = cases()[name]
    result = estimate(case.margins(gradients=True), ONLY, method="form")
    assert result.converged
    assert result.pf == pytest.approx(case.pf, rel=1e-3)
    assert len(result.design_points) == regions
    assert np.linalg.norm(result.design_points[0]) == pytest.approx(result.beta)


def test_form_knows_a_failing_band_round_the_mean():
    result = run(lambda u: (u[:, 0] + 1) * (u[:, 0] - 0.5), 1, "form")
    assert result.pf == pytest.approx(ndtr(0.5) - ndtr(-1), rel=1e-5)


@pytest.mark.parametrize("name", ["thin band", "crash beside a limit", "pass or fail", "outside a sphere, 10 inputs"])
@pytest.mark.parametrize("method", ["form", "sorm"])
def test_shapes_that_planes_cannot_stand_for_are_not_converged(name, method):
    result = run(cases()[name].g, cases()[name].dimension, method)
    assert not result.converged
    assert result.reason


@pytest.mark.parametrize("name", ["any of three, in unlike units", "all of eight, correlated", "either of two pairs"])
def test_form_is_exact_for_systems_of_planes(name):
    case = cases()[name]
    result = estimate(case.margins(gradients=True), case.event, method="form")
    assert result.converged
    assert result.pf == pytest.approx(case.pf, rel=0.01)
    assert result.beta == pytest.approx(stats.norm.isf(result.pf))


def test_form_keeps_its_accuracy_on_a_rare_intersection():
    result = run(lambda u: 5 - np.sqrt(0.5) * (u[:, :1] + u[:, 1:]), 3, "form", Event((0, 1), "all"))
    assert result.pf == pytest.approx(averaged(lambda x: ndtr(x - np.sqrt(50)) ** 2), rel=2e-3)
    assert result.design_points[0] == pytest.approx(np.sqrt(50) / 3 * np.array([2, 1, 1]), abs=1e-3)


@pytest.mark.parametrize(("constant", "fails_on"), [(1.0, "any"), (-1.0, "all")])
def test_a_member_that_nothing_random_moves_drops_out(constant, fails_on):
    result = run(lambda u: np.column_stack([plane(u), np.full(len(u), constant)]), 2, "form", Event((0, 1), fails_on))
    assert result.converged
    assert result.beta == pytest.approx(3, abs=1e-5)


@pytest.mark.parametrize("gradients", [True, False])
def test_breitung_on_a_paraboloid_of_known_curvatures(gradients):
    curvatures = np.linspace(-0.1, 0.2, 14)

    def g(u):
        return 4 - turned(u)[:, 0] + turned(u)[:, 1:] ** 2 @ curvatures / 2

    def gradient(u):
        return turned(np.append(-1, curvatures * turned(u[None])[0, 1:])[None])

    result = estimate(FunctionMargins(g, 15, gradient if gradients else None), ONLY, method="sorm")
    assert result.sorm["breitung"] == pytest.approx(ndtr(-4) / np.sqrt(np.prod(1 + 4 * curvatures)), rel=1e-4)


def test_an_undefined_formula_is_left_out():
    result = run(lambda u: 3 - u[:, 1] - 0.14 * u[:, 0] ** 2, 2, "sorm")
    assert set(result.sorm) == {"breitung", "hohenbichler"}
    assert not result.converged
    assert "Tvedt" in result.reason


@pytest.mark.parametrize(
    "formula", ["1 - 4 * m / (5400 * y) - (p / (216 * y))^2", "y * 150 - p - m / 20", "y * 100 - p - m / 20"]
)
def test_form_and_sorm_against_openturns_on_correlated_non_normal_inputs(formula):
    correlation = ot.CorrelationMatrix(3)
    correlation[0, 1] = 0.5
    laws = [ot.GumbelMuSigma(450, 70), ot.WeibullMinMuSigma(2000, 400, 0), ot.LogNormalMuSigma(5, 0.5)]
    joint = ot.JointDistribution([law.getDistribution() for law in laws], ot.NormalCopula(correlation))
    function = ot.SymbolicFunction(["p", "m", "y"], [formula])
    solver = ot.AbdoRackwitz()
    solver.setStartingPoint(joint.getMean())
    solver.setMaximumIterationNumber(500)
    solver.setMaximumCallsNumber(10_000)
    for criterion in ("Absolute", "Relative", "Residual", "Constraint"):
        getattr(solver, f"setMaximum{criterion}Error")(1e-8)
    peer = ot.SORM(solver, ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(joint)), ot.Less(), 0))
    peer.run()
    expected = peer.getResult()

    in_standard_space = ot.ComposedFunction(function, joint.getInverseIsoProbabilisticTransformation())
    first, second = (run(lambda u: np.array(in_standard_space(u)), 3, method) for method in ("form", "sorm"))
    sign = -1 if expected.getIsStandardPointOriginInFailureSpace() else 1
    assert first.converged
    assert first.beta == pytest.approx(sign * expected.getHasoferReliabilityIndex(), abs=1e-5)
    assert first.design_points[0] == pytest.approx(np.array(expected.getStandardSpaceDesignPoint()), abs=1e-3)
    for name, pf in second.sorm.items():
        assert pf == pytest.approx(getattr(expected, f"getEventProbability{name.capitalize()}")(), rel=1e-3)
    assert len(second.sorm) == 3
