"""Failure that the first design point does not show: crashes, hidden branches, and margins that start flat."""

import numpy as np
import pytest
from scipy import stats

import uav_mdo as um
from benchmarks.cases.function_margins import FunctionMargins
from benchmarks.cases.probability_cases import averaged, diagonal, either, tail
from tests.reliability.lines.test_frugal import ONE, with_gradients
from uav_mdo.reliability import Event, Question, estimate_by_lines
from uav_mdo.uncertainty import StandardMap


def by_lines(margins, seed=0, **question):
    [answer] = estimate_by_lines(margins, [Question(ONE, **question)], cov=0.02, seed=seed)
    assert not answer.declined
    return answer


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("dimension", "weights"), [(8, [1, -1, 1]), (8, [1, 0.4]), (24, [1, 1]), (48, [-1])])
def test_a_crash_is_measured_at_whatever_slant_it_was_met(dimension, weights, seed):
    facing = np.array(weights) / np.linalg.norm(weights)

    def margin(u):
        return np.where(u[:, -len(facing) :] @ facing > 3, np.nan, 3.3 - diagonal(u[:, :4]))

    margins = with_gradients(margin, dimension)
    assert by_lines(margins, seed).probability.pf == pytest.approx(either(tail(3), tail(3.3)), rel=0.06)
    assert margins.calls < 400


def test_a_crash_is_followed_to_the_next_design_and_not_measured_again():
    def margins_with(edge):
        return with_gradients(lambda u: np.where(u[:, 4] + u[:, 5] > edge * 2**0.5, np.nan, 3 - u[:, 0]), 30)

    first, second = margins_with(3.0), margins_with(3.3)
    answer = by_lines(second, starts=[(0, 3 * np.eye(30)[0])], earlier=by_lines(first))
    assert answer.probability.pf == pytest.approx(either(tail(3), tail(3.3)), rel=0.06)
    assert second.calls < first.calls - 60


@pytest.mark.parametrize("seed", range(4))
def test_a_crash_at_the_extreme_of_one_correlated_input_is_counted(seed):
    """In a chain of correlated inputs, the last one's extreme lies far from every axis of u."""
    names = [f"x{k}" for k in range(10)]
    chain = {(names[i], names[k]): 0.87 ** (k - i) for k in range(1, 10) for i in range(1, k)}
    random = um.RandomInputs(dict.fromkeys(names, um.Normal(0, 1)), correlation=chain)
    laws = StandardMap.centred_on(random, dict.fromkeys(names, np.zeros(1)))
    margins = with_gradients(lambda u: np.where(laws.to_physical(u)[:, -1] < -3.5, np.nan, 3 - u[:, 0]), 10)
    margins.map = laws
    assert by_lines(margins, seed).probability.pf == pytest.approx(either(tail(3), tail(3.5)), rel=0.06)


@pytest.mark.parametrize("margins_of", [with_gradients, FunctionMargins])
def test_a_steep_branch_that_takes_several_inputs_is_found(margins_of):
    def margin(u):
        return np.minimum(3 - diagonal(u[:, :8]), 5 * (3 - (u[:, 8] - u[:, 13]) / 2**0.5))

    assert by_lines(margins_of(margin, 16)).probability.pf == pytest.approx(either(tail(3), tail(3)), rel=0.07)


@pytest.mark.parametrize("margins_of", [with_gradients, FunctionMargins])
def test_a_margin_that_is_flat_round_the_median_needs_no_other_method(margins_of):
    margins = margins_of(lambda u: 1 - np.maximum(diagonal(u) - 2, 0), 3)
    assert by_lines(margins).probability.pf == pytest.approx(tail(3), rel=0.04)
    assert margins.calls < 150


def test_an_output_of_pass_or_fail_takes_hundreds_of_runs():
    margins = FunctionMargins(lambda u: np.where(diagonal(u) > 3.5, -1.0, 1.0), 3)
    assert by_lines(margins).probability.pf == pytest.approx(tail(3.5), rel=0.06)
    assert margins.calls < 500


def test_a_sphere_with_derivatives_is_one_surface():
    margins = with_gradients(lambda u: 4 - np.linalg.norm(u + 1e-3, axis=1), 3)
    assert by_lines(margins).probability.pf == pytest.approx(stats.chi2.sf(16, 3), rel=0.06)


def test_a_steep_but_smooth_fall_is_no_step():
    margins = with_gradients(lambda u: 3 - u[:, 0] - 0.3 * (1 + np.tanh(2.5 * (u[:, 1] - 2))), 3)
    exact = averaged(lambda x: tail(3 - 0.3 * (1 + np.tanh(2.5 * (x - 2)))))
    assert by_lines(margins).probability.pf == pytest.approx(exact, rel=0.06)


@pytest.mark.parametrize("beside_a_plane", [False, True])
def test_a_flat_margin_whose_failure_no_probe_reaches_is_not_given_a_bound(beside_a_plane):
    for seed in range(3):
        margins = with_gradients(lambda u: np.column_stack([np.floor(2 * (3.2 - diagonal(u))), 3.5 - u[:, 0]]), 30)
        questions = [Question(Event((k,))) for k in range(1 + beside_a_plane)]
        stairs = estimate_by_lines(margins, questions, seed=seed)[0]
        assert stairs.declined or stairs.probability.pf == pytest.approx(tail(3.2), rel=0.15)
