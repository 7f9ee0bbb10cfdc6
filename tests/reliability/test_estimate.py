"""What `estimate` promises whatever the method: budgets, seeds, sizes, progress and refusals."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr

from benchmarks.cases.function_margins import FunctionMargins
from tests.reliability.limit_states import EVERY_METHOD, ONLY, SAMPLERS, assert_agrees, cases, plane, run
from uav_mdo._errors import InputError
from uav_mdo.reliability._estimate import estimate
from uav_mdo.reliability._margins import BudgetSpentError, Event

SMALL_CASES = ["saddle", "pass or fail", "crash beside a limit", "either of two pairs", "staircase, 30 inputs"]


class HardLimited(FunctionMargins):
    limit = np.inf

    def values(self, u):
        if self.calls + len(u) > self.limit:
            raise BudgetSpentError
        return super().values(u)


@settings(max_examples=150)
@given(st.sampled_from(EVERY_METHOD), st.sampled_from(SMALL_CASES), st.floats(0, 4), st.booleans())
@pytest.mark.slow
def test_a_budget_is_kept_and_never_raises(method, name, decades, is_hard):
    case, budget = cases()[name], int(10**decades)
    margins = HardLimited(case.g, case.dimension)
    margins.calls = 1000
    margins.limit = 1000 + budget if is_hard else np.inf
    result = estimate(margins, case.event, method=method, max_calls=None if is_hard else budget)
    assert margins.calls <= 1000 + budget
    assert result.reason or result.converged
    if result.converged and method in SAMPLERS:
        assert_agrees(result, case.pf)


@pytest.mark.parametrize("method", SAMPLERS)
def test_a_spent_budget_gives_the_estimate_so_far(method):
    result = run(plane, 2, method, cov=0.001, max_calls=60_000)
    assert not result.converged
    assert "max_calls" in result.reason
    assert abs(np.log(result.pf / ndtr(-3))) < 4 * result.cov < 0.6


@pytest.mark.parametrize("method", SAMPLERS)
def test_the_seed_alone_decides_the_result(method):
    def in_parts(u):
        return np.concatenate([plane(part) for part in np.array_split(u, 3)])

    first = run(plane, 2, method, seed=7, cov=0.2)
    assert run(in_parts, 2, method, seed=np.random.SeedSequence(7), cov=0.2) == first
    assert run(plane, 2, method, seed=8, cov=0.2).pf != first.pf


def test_samples_are_drawn_exactly_in_bounded_batches_and_past_the_default_budget():
    sizes, failures = [], []

    def g(u):
        sizes.append(len(u))
        failures.append((plane(u) < 0).sum())
        return plane(u)

    result = run(g, 1, "monte_carlo", samples=1_200_003, cov=0.5)
    assert sum(sizes) == 1_200_003
    assert max(sizes) <= 32768
    assert result.pf == sum(failures) / sum(sizes)
    assert result.interval == pytest.approx(tuple(stats.binomtest(sum(failures), sum(sizes)).proportion_ci()))


@pytest.mark.parametrize("method", ["auto", "importance"])
def test_samples_set_the_size_of_the_final_stage(method):
    calls = []
    for samples in (777, 5000):
        margins = FunctionMargins(plane, 2)
        estimate(margins, ONLY, method=method, samples=samples)
        calls.append(margins.calls)
    assert calls[1] - calls[0] == 5000 - 777


@pytest.mark.parametrize("method", SAMPLERS)
def test_a_handful_of_samples_is_not_converged(method):
    assert not run(plane, 2, method, samples=3).converged


def test_failed_runs_are_counted_once_each():
    crashes = []

    def g(u):
        crashes.append((u[:, 0] > 2.5).sum())
        return np.where(u[:, 0] > 2.5, np.nan, 2 - u[:, 0])

    assert run(g, 1, "monte_carlo").failed_runs == sum(crashes) > 0


@pytest.mark.parametrize("method", SAMPLERS)
def test_progress_ends_at_the_final_cov(method):
    reports = []
    result = run(plane, 2, method, on_progress=lambda *report: reports.append(report))
    calls = [report[0] for report in reports]
    assert calls == sorted(calls)
    assert reports[-1][1] == result.cov


@pytest.mark.parametrize("limit", [1e-4, 1e-7])
@pytest.mark.parametrize(("g", "pf"), [(lambda u: plane(u) + 5, ndtr(-8)), (lambda u: np.ones(len(u)), 0.0)])
def test_a_slack_limit_is_cleared_in_2000_runs(g, pf, limit):
    margins = FunctionMargins(g, 2)
    result = estimate(margins, ONLY, enough_below=limit)
    assert result.converged
    assert pf < result.interval[1] < limit
    assert margins.calls <= 2000


@pytest.mark.parametrize(
    "name", ["distant local design point", "island, 6 inputs", "greatest of five", "pass or fail", "100 exponentials"]
)
def test_a_limit_that_is_not_slack_is_not_cleared(name):
    case = cases()[name]
    assert_agrees(estimate(case.margins(gradients=True), ONLY, enough_below=case.pf / 2), case.pf)


@pytest.mark.parametrize("method", ["monte_carlo", "subset", "directional"])
def test_every_sampler_stops_at_a_bound_that_is_enough(method):
    margins = FunctionMargins(lambda u: plane(u) + 2, 2)
    result = estimate(margins, ONLY, method=method, enough_below=1e-2)
    assert result.converged
    assert ndtr(-5) < result.interval[1] < 1e-2
    assert margins.calls < 50_000


def hidden_pocket(u):
    """A plane at beta 5, and a narrow pocket that holds nearly all of pf, and that no slope leads to."""
    return np.where((u[:, 0] < -2) & (np.abs(u[:, 1:] - 0.3).max(axis=1) < 0.07), -1.0, 5 - u[:, 0])


@pytest.mark.parametrize("method", ["auto", "importance"])
def test_a_start_reveals_a_region_that_nothing_leads_to(method):
    pocket = ndtr(-2) * (ndtr(0.37) - ndtr(0.23)) ** 2
    assert_agrees(run(hidden_pocket, 3, method, starts=[np.array([-2.1, 0.3, 0.3])]), pocket + ndtr(-5))


def test_form_doubts_a_design_point_that_is_further_than_a_failing_start():
    assert not run(hidden_pocket, 3, "form", starts=[np.array([-2.1, 0.3, 0.3])]).converged


@pytest.mark.parametrize(("margin", "pf"), [(1.0, 0.0), (-1.0, 1.0)])
def test_without_random_inputs_the_outcome_is_certain(margin, pf):
    result = run(lambda u: np.full(len(u), margin), 0, "auto")
    assert (result.pf, result.interval, result.converged) == (pf, (pf, pf), True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "montecarlo"}, "did you mean 'monte_carlo'"),
        ({"cov": 0}, "cov is 0"),
        ({"cov": float("nan")}, "cov is nan"),
        ({"cov": "5%"}, "cov is '5%'"),
        ({"max_calls": 0}, "max_calls"),
        ({"samples": 2.5}, "samples"),
        ({"samples": True}, "samples"),
        ({"seed": -1}, "seed"),
        ({"enough_below": 1}, "enough_below"),
        ({"starts": [np.zeros(3)]}, "points of 2"),
        ({"event": Event((0, Event(())))}, "at least one member"),
    ],
)
def test_bad_options_are_refused_before_any_run(options, words):
    margins = FunctionMargins(plane, 2)
    with pytest.raises(InputError, match=words):
        estimate(margins, **{"event": ONLY, **options})
    assert margins.calls == 0


def test_a_result_prints_its_doubt():
    assert "NOT CONVERGED: no failure was seen" in str(run(plane, 2, "monte_carlo", samples=10))
