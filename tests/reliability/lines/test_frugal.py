"""The line sampler against closed forms: what it gets right, what it costs, and when it declines."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from benchmarks.cases.function_margins import FunctionMargins
from benchmarks.cases.probability_cases import all_cases, averaged, either, tail, turned
from uav_mdo.reliability import Event, Question, estimate, estimate_by_lines
from uav_mdo.reliability.learning._pole import has_pole
from uav_mdo.reliability.lines._fit import Fit

CASES = {case.name: case for case in all_cases()}
ONE = Event((0,))


def with_gradients(function, dimension):
    steps = 1e-6 * np.eye(dimension)
    return FunctionMargins(function, dimension, lambda u: (function(u + steps) - function(u - steps)).T / 2e-6)


@pytest.mark.parametrize("gradients", [True, False])
@pytest.mark.parametrize(
    "name",
    [
        "plane, pf 1e-7",
        "saddle",
        "four branches",
        "distant local design point",
        "crash beside a limit",
        "lognormal load, normal strength",
        "any of three, in unlike units",
        "either of two pairs",
    ],
)
def test_known_probabilities_in_about_a_hundred_runs(name, gradients):
    case = CASES[name]
    margins = case.margins(gradients=gradients)
    result = estimate(margins, case.event, method="frugal", cov=0.02)
    assert (result.method, result.converged) == ("frugal", True)
    assert result.pf == pytest.approx(case.pf, rel=0.06)
    assert margins.calls < 250
    assert "regions found; method='auto'" in result.reason
    assert bool(result.failed_runs) == ("crash" in name)


def test_many_skewed_inputs_where_form_is_far_off():
    case = CASES["30 exponentials, upper tail"]
    margins = case.margins(gradients=True)
    result = estimate(margins, case.event, method="frugal", cov=0.02)
    assert result.pf == pytest.approx(case.pf, rel=0.06)
    assert tail(result.form_beta) < case.pf / 5
    assert margins.calls < 300


@pytest.mark.parametrize(
    ("name", "why"),
    [("thin band", "leaves"), ("outside a sphere, 10 inputs", "more than 12"), ("near speck, far plane", "line")],
)
def test_what_lines_do_not_suit_goes_to_auto(name, why):
    case = CASES[name]
    result = estimate(case.margins(gradients=True), case.event, method="frugal")
    assert result.method == "auto"
    assert why in result.reason.partition("'frugal' declined")[2]
    assert result.pf == pytest.approx(case.pf, rel=0.2)


def test_a_hidden_branch_on_one_of_many_axes_is_found():
    margins = with_gradients(lambda u: np.minimum(3 - u[:, 0], 5 * (3.2 - u[:, 27])), 40)
    assert estimate(margins, ONE, method="frugal").pf == pytest.approx(either(tail(3), tail(3.2)), rel=0.05)


@pytest.mark.parametrize("gradients", [True, False])
def test_a_step_that_few_lines_would_pass_behind_is_declined(gradients):
    def stepped(at):
        return (with_gradients if gradients else FunctionMargins)(lambda u: 3 - u[:, 0] - 2.0 * (u[:, 1] > at), 3)

    [near], [far] = (estimate_by_lines(stepped(at), [Question(ONE)], cov=0.02) for at in (2.5, 4.2))
    assert "steps down" in near.declined
    assert far.probability.pf == pytest.approx(tail(3), rel=0.06)


def test_a_smooth_margin_that_is_steepest_halfway_is_no_step():
    def reach(u):
        return np.hypot(u[:, 0] + 0.2, 0.9 * u[:, 1])

    margins = with_gradients(lambda u: 3.8 - reach(u) * np.exp(0.1 * u[:, 2]), 3)
    result = estimate(margins, ONE, method="frugal", cov=0.02)
    draws = np.random.default_rng(0).standard_normal((400_000, 2))
    assert result.method == "frugal"
    assert result.pf == pytest.approx(tail(10 * np.log(3.8 / reach(draws))).mean(), rel=0.1)


@pytest.mark.parametrize("seed", range(4))
def test_a_circle_is_not_taken_for_separate_branches(seed):
    margins = FunctionMargins(lambda u: 25 - (u**2).sum(axis=1), 2)
    result = estimate(margins, ONE, method="frugal", cov=0.02, seed=seed)
    assert result.pf == pytest.approx(np.exp(-12.5), rel=0.025)


def test_the_facets_of_a_ring_share_their_runs():
    margins = FunctionMargins(lambda u: 20 - ((u - [0.5, 0, 0, 0]) ** 2).sum(axis=1), 4)
    result = estimate(margins, ONE, method="frugal", cov=0.02)
    assert result.method == "frugal"
    assert result.pf == pytest.approx(stats.ncx2(4, 0.25).sf(20), rel=0.06)
    assert margins.calls < 500


@pytest.mark.parametrize("seed", range(3))
def test_a_crash_between_the_axes_is_counted(seed):
    margins = with_gradients(lambda u: np.where(u[:, 1] + u[:, 2] < -4.8, np.nan, 3 - u[:, 0]), 3)
    result = estimate(margins, ONE, method="frugal", seed=seed)
    assert result.pf == pytest.approx(either(tail(3), tail(4.8 / 2**0.5)), rel=0.1)


def test_probes_go_further_where_pf_is_far_under_forms():
    """The near region is a thin spike, so the plane beyond the first probes holds much of pf."""
    margins = with_gradients(
        lambda u: np.minimum(2.5 + 2 * (u[:, 1:] ** 2).sum(axis=1) - u[:, 0], 20 * (4 + u[:, 0])), 5
    )
    spike = averaged(lambda x: tail(2.5 + 2 * x), stats.chi2(4))
    assert estimate(margins, ONE, method="frugal").pf == pytest.approx(spike + tail(4), rel=0.15)
    assert tail(4) > 0.5 * spike


def test_events_that_fail_alike_share_their_lines():
    angles, distances = np.linspace(0, 0.15, 30), np.linspace(3, 3.3, 30)
    normals = np.array([np.cos(angles), np.sin(angles), 0 * angles])
    margins = with_gradients(lambda u: np.expm1(0.2 * (distances - u @ normals)), 3)
    answers = estimate_by_lines(margins, [Question(Event((k,))) for k in range(30)], cov=0.02)
    assert [answer.probability.pf for answer in answers] == pytest.approx(tail(distances), rel=0.03)
    assert margins.calls < 200


def test_a_slack_event_gets_a_bound_from_a_few_lines():
    margins = with_gradients(lambda u: 9 - u[:, 0], 3)
    [answer] = estimate_by_lines(margins, [Question(ONE, [(0, np.array([3.0, 0, 0]))], 1e-3)])
    assert answer.probability.converged
    assert answer.probability.pf == 0 < answer.probability.interval[1] < 2e-5
    assert margins.calls < 24


def test_a_limit_that_form_calls_slack_is_not_taken_for_it():
    case = CASES["concave paraboloid, 50 inputs"]
    result = estimate(case.margins(gradients=True), case.event, method="frugal", enough_below=case.pf)
    assert result.form_beta > result.beta + 2
    assert result.pf == pytest.approx(case.pf, rel=0.15)


def test_the_lines_give_the_gradient_of_the_true_index():
    """g = x0 + x1 u1^2 - u0, so FORM sees nothing of x1."""

    def index(x0, x1):
        return stats.norm.isf(averaged(lambda z: tail(x0 + x1 * z * z)))

    [answer] = estimate_by_lines(with_gradients(lambda u: 3 + 0.1 * u[:, 1] ** 2 - u[:, 0], 2), [Question(ONE)])
    gradient, errors = answer.index_gradient(lambda u: np.array([[1.0, u[1] ** 2]]), 60)
    exact = np.array([index(3.001, 0.1) - index(2.999, 0.1), index(3, 0.101) - index(3, 0.099)]) / 0.002
    assert gradient[0] == pytest.approx(exact[0], rel=0.02)
    assert abs(gradient[1] - exact[1]) < 3 * errors[1] < exact[1]


@pytest.mark.parametrize("budget", [1, 3, 9, 20, 30])
def test_a_spent_budget_is_kept_and_named(budget):
    margins = CASES["saddle"].margins(gradients=True)
    result = estimate(margins, ONE, method="frugal", max_calls=budget)
    assert margins.calls <= budget
    assert not result.converged
    assert "raise max_calls" in result.reason


def test_samples_fixes_the_number_of_lines():
    counts = []
    for lines in (30, 90):
        margins = with_gradients(lambda u: 3 - u[:, 0], 4)
        assert estimate(margins, ONE, method="frugal", samples=lines).pf == pytest.approx(ndtr(-3), rel=0.01)
        counts.append(margins.calls)
    assert counts[1] - counts[0] == pytest.approx(60, abs=3)  # a line that is drawn twice is run once


@pytest.mark.parametrize("dimension", [3, 25])
def test_the_fit_recovers_a_cubic_in_each_input(dimension):
    rng = np.random.default_rng(0)
    square, cube = 0.05 * rng.standard_normal(dimension), 0.004 * rng.standard_normal(dimension)
    axis = np.eye(dimension)[0]
    fit = Fit(0, 0 * axis, 0.0, -axis)
    x = rng.standard_normal((40, dimension))
    fit.learn(x, x**2 @ square + x**3 @ cube - x[:, 0], 2 * square * x + 3 * cube * x**2 - axis)
    direction = np.ones(dimension) / np.sqrt(dimension)
    feet = rng.standard_normal((5, dimension))
    direction = (axis + direction / 2) / np.linalg.norm(axis + direction / 2)
    y = feet + np.outer(fit.crossings(feet, direction, 0.0, 8.0)[0], direction)
    assert y**2 @ square + y**3 @ cube - y[:, 0] == pytest.approx(np.zeros(5), abs=0.02)


@pytest.mark.parametrize(
    ("margin", "expected"),
    [
        (lambda x: 2 - 1 / (1 - x / 4), True),
        (lambda x: np.where(x > 3, -1.0, 1.0), False),
        (lambda x: np.abs(x - 2) - 0.3, False),
        (lambda x: 20 - np.exp(x), False),
    ],
)
def test_a_pole_is_told_from_a_jump_a_band_and_a_heavy_tail(margin, expected):
    u = np.column_stack([np.linspace(-3, 6, 30), np.zeros(30)])
    assert has_pole(u, margin(u[:, 0])) == expected


@pytest.mark.slow
@pytest.mark.parametrize("gradients", [True, False])
def test_intervals_cover_the_truth(gradients):
    cases = [CASES[name] for name in ("convex parabola", "saddle", "four branches", "product of two", "Cauchy sum")]
    results = [
        (case.pf, estimate(case.margins(gradients=gradients), case.event, method="frugal", cov=0.02, seed=seed))
        for case in cases
        for seed in range(12)
    ]
    assert np.mean([result.interval[0] <= pf <= result.interval[1] for pf, result in results]) >= 0.9


@pytest.mark.slow
def test_the_surrogate_aims_the_lines_where_differences_are_dear():
    case = CASES["30 exponentials, upper tail"]
    margins = case.margins(gradients=False)
    margins.gradient = None  # no difference may be taken before the lines
    [answer] = estimate_by_lines(margins, [Question(ONE)])
    assert answer.probability.pf == pytest.approx(case.pf, rel=0.15)


def test_an_entry_whose_search_fails_is_not_given_a_bound():
    def margins(u):
        return np.column_stack([5 - u[:, 0], (1.5 - turned(u)).max(axis=1)])

    plane, corner = estimate_by_lines(with_gradients(margins, 5), [Question(Event((k,))) for k in range(2)])
    assert plane.probability.pf == pytest.approx(tail(5), rel=0.05)
    assert "no design point" in corner.declined


def test_far_from_its_aim_a_rough_estimate_will_do():
    case, calls = CASES["20 exponentials, lower tail"], []
    for aim in (case.pf, 30 * case.pf):
        margins = case.margins(gradients=False)
        [answer] = estimate_by_lines(margins, [Question(ONE, aim=aim)], cov=0.02)
        assert answer.probability.converged
        assert answer.probability.pf == pytest.approx(case.pf, rel=4 * answer.probability.cov)
        calls.append(margins.calls)
    assert calls[1] < 0.6 * calls[0]


def test_the_pool_narrows_to_where_the_failures_are():
    """A pool as wide as the inputs has so few failing lines here that its own error never falls to 2 %."""
    case = CASES["20 exponentials, lower tail"]
    margins = case.margins(gradients=True)
    [answer] = estimate_by_lines(margins, [Question(ONE)], cov=0.02)
    assert answer.probability.pf == pytest.approx(case.pf, rel=0.06)
    assert margins.calls < 300


@pytest.mark.parametrize("seed", range(4))
def test_every_region_is_tried_at_depth(seed):
    """The first lines may all go to the plane, which holds most of pf, and none to the band."""
    margins = with_gradients(lambda u: np.minimum(2.5 - u[:, 0], np.abs(u[:, 1] - 3.1) - 0.15), 2)
    [answer] = estimate_by_lines(
        margins, [Question(ONE, [(0, np.array([2.5, 0])), (0, np.array([0, 2.9]))])], seed=seed
    )
    assert "leaves" in answer.declined
