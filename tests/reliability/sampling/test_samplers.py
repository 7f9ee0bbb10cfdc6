"""The samplers against probabilities known from closed forms and quadrature."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from benchmarks.cases.function_margins import FunctionMargins
from benchmarks.cases.probability_cases import diagonal
from tests.reliability.limit_states import ONLY, SAMPLERS, assert_agrees, cases, plane, run
from uav_mdo.reliability._estimate import estimate
from uav_mdo.reliability._mixture import Gaussian, Mixture


@pytest.mark.parametrize("gradients", [True, False])
@pytest.mark.parametrize("name", cases())
@pytest.mark.slow
def test_auto_on_every_kind_of_problem(name, gradients):
    case = cases()[name]
    margins = case.margins(gradients=gradients)
    assert_agrees(estimate(margins, case.event, seed=int(gradients)), case.pf)
    assert margins.calls < 30_000


def test_auto_is_thrifty_on_a_smooth_limit():
    case = cases()["lognormal product"]
    margins = case.margins(gradients=True)
    result = estimate(margins, ONLY, cov=0.02)
    assert_agrees(result, case.pf)
    assert result.cov <= 0.02
    assert result.form_beta == pytest.approx(stats.norm.isf(case.pf), abs=1e-5)
    assert margins.calls < 8000


@pytest.mark.parametrize("beta", [8, 20])
def test_auto_reaches_far_tails(beta):
    assert_agrees(run(lambda u: beta - diagonal(u), 3, "auto"), ndtr(-beta))


def test_the_likeliest_region_comes_first_though_another_is_nearer():
    result = run(cases()["near speck, far plane"].g, 2, "auto")
    assert result.design_points[0] == pytest.approx([3.3, 0], abs=1e-3)
    assert result.form_beta < 2.6


@pytest.mark.slow
def test_auto_turns_to_subset_where_regions_are_countless():
    result = run(lambda u: 7.5 - np.ptp(u, axis=1), 30, "auto", cov=0.1)
    x = np.linspace(-9, 9, 2001)
    pf = 1 - np.trapezoid(30 * stats.norm.pdf(x) * (ndtr(x + 7.5) - ndtr(x)) ** 29, x)
    assert result.converged
    assert "subset" in result.reason
    assert abs(np.log(result.pf / pf)) < 4 * result.cov


def test_rays_are_weighted_by_chi_square_at_every_crossing():
    def shells(u):
        radius = np.linalg.norm(u, axis=1)
        return (radius - 3) * (radius - 4) * (5 - radius)

    tails = stats.chi.sf([3, 4, 5], 4)
    assert run(shells, 4, "directional").pf == pytest.approx(tails @ [1, -1, 1], rel=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_rays_are_not_biased_by_stretches_thinner_than_their_steps(sign):
    band = stats.chi.sf(1.45, 2) - stats.chi.sf(1.55, 2)
    result = run(lambda u: sign * (np.abs(np.linalg.norm(u, axis=1) - 1.5) - 0.05), 2, "directional", samples=10_000)
    assert min(result.pf, 1 - result.pf) == pytest.approx(band, rel=0.1)


def test_subset_notices_when_the_margin_leads_it_astray():
    result = run(
        lambda u: np.where(u[:, 0] > 3.9, -1.0, 5.5 - u[:, 1] + 3 * np.maximum(u[:, 0], 0)), 2, "subset", cov=0.2
    )
    assert not result.converged
    assert "missed a failure region" in result.reason


def test_a_mixture_draws_from_the_density_that_it_reports():
    rng = np.random.default_rng(0)
    axes = np.linalg.qr(rng.standard_normal((4, 2)))[0].T
    shaped = Gaussian(np.array([1.0, -2, 0, 3]), axes, np.array([0.3, 2.0]), 0.8)
    covariance = 0.64 * np.eye(4) + axes.T @ np.diag([0.09 - 0.64, 4 - 0.64]) @ axes
    mixture = Mixture([shaped, Gaussian.round(np.zeros(4), 1.5)], np.array([3.0, 1.0]))
    u = mixture.draw(rng, 100_000)
    normal = stats.multivariate_normal
    density = 0.75 * normal(shaped.mean, covariance).pdf(u) + 0.25 * normal(np.zeros(4), 2.25).pdf(u)
    assert np.allclose(mixture.log_ratio(u), np.log(density) - normal(np.zeros(4)).logpdf(u))
    moments = 0.75 * (covariance + np.outer(shaped.mean, shaped.mean)) + 0.25 * 2.25 * np.eye(4)
    assert u.T @ u / len(u) == pytest.approx(moments, abs=0.1)


def test_function_margins_count_differences_and_remember_points():
    margins = FunctionMargins(plane, 4)
    for _ in range(2):
        assert margins.gradient(np.ones(4)) == pytest.approx(np.full((1, 4), -0.5))
        assert margins.value(np.ones(4)) == pytest.approx([1.0])
    assert margins.calls == 1 + margins.gradient_cost == 5


COVERED = [(method, name) for method in SAMPLERS for name in ("least of three", "saddle")] + [
    ("auto", name)
    for name in ("four symmetric corners", "near speck, far plane", "greatest of five", "20 exponentials, lower tail")
]


@pytest.mark.slow
@pytest.mark.parametrize(("method", "name"), COVERED)
def test_intervals_cover_the_truth_over_200_seeds(method, name, record_property):
    case = cases()[name]
    results = [run(case.g, case.dimension, method, seed=seed) for seed in range(200)]
    coverage = np.mean([result.interval[0] <= case.pf <= result.interval[1] for result in results])
    record_property("coverage", float(coverage))
    assert coverage >= 0.9
    assert np.mean([result.pf for result in results]) == pytest.approx(case.pf, rel=0.02)
