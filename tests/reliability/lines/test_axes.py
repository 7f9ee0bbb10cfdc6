"""Sums of bounded or skewed inputs are planes in their physical values, and cost little more than a plane in u."""

from types import SimpleNamespace

import numpy as np
import openmdao.api as om
import pytest
from scipy import stats
from scipy.special import ndtr

import uav_mdo as um
from benchmarks.cases.function_margins import FunctionMargins
from benchmarks.cases.probability_cases import exponential
from uav_mdo.reliability import Event, estimate
from uav_mdo.reliability.lines._axes import Axes


def test_a_stack_of_uniform_tolerances():
    model = om.ExecComp("stack = sum(parts)", parts=np.full(12, 0.5), do_coloring=False)
    found = um.assess(model, {"parts": um.Uniform(0, 1)}, um.Limit("stack", upper=9), method="frugal", cov=0.02)
    assert found.pf == pytest.approx(stats.irwinhall(12).sf(9), rel=0.04)
    assert found.calls < 150


def test_many_skewed_inputs_with_no_derivatives():
    margins = FunctionMargins(lambda u: 75 - exponential(u).sum(axis=1), 50)
    margins.map = SimpleNamespace(to_physical=exponential)
    assert estimate(margins, Event((0,)), method="frugal", cov=0.02).pf == pytest.approx(stats.gamma.sf(75, 50), 0.05)
    assert margins.calls < 400


def test_axes_follow_the_laws_and_leave_straight_or_useless_ones_as_they_are():
    assert Axes.of(lambda u: 3 + 2 * u, 2) is None
    axes = Axes.of(lambda u: np.column_stack([ndtr(u[:, 0]), -(u[:, 1] ** 3), 0 * u[:, 2]]), 3)
    x, stretch = axes.centred_on(np.array([0.0, 1.0, 1.0])).at(np.full(3, 1.51))
    assert x == pytest.approx([(ndtr(1.51) - 0.5) / (ndtr(1) - 0.5), 0.51, 0.51], rel=1e-3)
    assert stretch == pytest.approx([stats.norm.pdf(1.51) / (ndtr(1) - 0.5), 1, 1], rel=0.03)
