import numpy as np
import openmdao.api as om
import pytest
from scipy.special import ndtr, ndtri

import uav_mdo as um
from tests.analyses.epistemic_models import STANDARD, model
from uav_mdo.epistemic._interval_search import BoxSearch

UNIT = um.Interval(0, 1)


@pytest.mark.parametrize("method", ["auto", "chaos", "sampling"])
def test_unknown_mean_and_scatter_with_an_inner_extreme(method):
    function = model(y=lambda a, s, u: 10 * (a - 0.3) ** 2 + s * u)
    random = {"a": UNIT, "s": um.Interval(1, 2), "u": STANDARD}
    box = um.pbox(function, random, "y", levels=[0.05, 0.3, 0.9], method=method)
    z = ndtri(box.levels)
    assert box.lower == pytest.approx(np.minimum(z, 2 * z), abs=0.005)
    assert box.upper == pytest.approx(4.9 + np.maximum(z, 2 * z), abs=0.005)
    assert box.lower_at["a"] == pytest.approx(0.3, abs=0.01)
    assert box.upper_at["s"] == pytest.approx([1, 1, 2], abs=0.01)
    assert box.converged


def test_a_sampled_box_lies_inside_the_optimised_one_and_says_so():
    function = model(y=lambda a, b, u: 50 * ((a - 0.3) ** 2 + (b - 0.6) ** 2) + u)
    random = {"a": UNIT, "b": UNIT, "u": STANDARD}
    sampled, searched = (um.pbox(function, random, "y", search=search) for search in ("sampling", "optimisation"))
    assert np.all(searched.lower < sampled.lower)
    assert sampled.upper == pytest.approx(searched.upper)
    assert np.all(np.diff([searched.lower, searched.upper]) > 0)
    assert "may be wider" in sampled.reason


def test_without_intervals_or_without_laws():
    function = model(y=lambda a: np.exp(a))
    box = um.pbox(function, {"a": um.Normal(mean=0, std=0.5)}, "y")
    assert np.array_equal(box.lower, box.upper)
    assert box.lower == pytest.approx(np.exp(0.5 * ndtri(box.levels)), rel=0.005)
    box = um.pbox(function, {"a": UNIT}, "y", levels=[0.1, 0.9])
    assert [*box.lower, *box.upper] == pytest.approx([1, 1, np.e, np.e])


def test_arrays_and_units():
    comp = om.ExecComp("y = x + u", x={"shape": 2, "units": "m"}, y={"shape": 2, "units": "m"}, u={"units": "m"})
    box = um.pbox(comp, {"x": um.Interval([0, 5], [1, 7]), "u": STANDARD}, "y", levels=0.5, units="cm", degree=1)
    assert np.vstack([box.lower, box.upper]) == pytest.approx(np.array([[0, 500], [100, 700]]), abs=0.1)
    assert box.upper_at["x"][0, 1, 1] == 7


def test_a_cliff_in_a_tail_is_not_smoothed_over():
    box = um.pbox(model(y=lambda a, u: a + u + 10 * (u > 1.85)), {"a": UNIT, "u": STANDARD}, "y", levels=0.975)
    assert box.method == "sampling"
    assert box.upper == pytest.approx(12.96, abs=0.01)


def test_failed_runs_widen_the_box_until_it_has_no_bound():
    def box(edge):
        function = model(y=lambda u: np.where(np.abs(u) < edge, np.nan, u))
        return um.pbox(function, {"u": STANDARD}, "y", levels=[0.1, 0.9])

    few, lost = box(0.05), 2 * ndtr(0.05) - 1
    assert few.converged
    assert few.failed_runs >= 4096 * lost - 2
    assert "ranked as the worst" in few.reason
    assert (few.lower[0], few.upper[1]) == pytest.approx(ndtri([0.1 - lost, 0.9 + lost]), abs=0.01)
    assert not box(1.0).converged


@pytest.mark.parametrize(
    ("options", "message"),
    [({"levels": [0, 0.5]}, "strictly between"), ({"samples": 100}, "at least 400"), ({"search": "x"}, "search")],
)
def test_bad_options(options, message):
    with pytest.raises(um.InputError, match=message):
        um.pbox(model(y=lambda u: u), {"u": STANDARD}, "y", **options)


def test_a_reversed_interval():
    with pytest.raises(um.InputError, match=r"'a'.*lower \(2.0\) must be below upper \(1.0\)"):
        um.pbox(model(y=lambda a: a), {"a": {"law": "interval", "lower": 2, "upper": 1}}, "y")


def test_the_box_search_follows_an_oblique_kink():
    search = BoxSearch(lambda x: 3 * np.abs(x[:, 0] - x[:, 1]) + (x.sum(axis=1) - 0.4) ** 2)
    search.descend(np.array([0.7, 0.7]))
    assert search.lowest()[0] == pytest.approx([0.2, 0.2], abs=0.01)
