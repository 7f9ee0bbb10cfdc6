from types import SimpleNamespace

import numpy as np
import openmdao.api as om
import pytest
from scipy import integrate, stats
from scipy.special import ndtr

import uav_mdo as um
from benchmarks.cases import costly_sums
from problems import costly_heat, costly_truss
from tests.analyses.costly_models import LIMIT, PF, RANDOM, group_of, standard, two_sides
from uav_mdo.reliability._margins import Event
from uav_mdo.reliability.learning._active import expected_feasibility
from uav_mdo.reliability.learning._learning_space import SeparatedSpace
from uav_mdo.reliability.sampling._pairs import Sample

SAFE = um.Limit("g", lower=0)


def active(model, random=RANDOM, limit=LIMIT, **options):
    return um.assess(model, random, limit, method="active", **options)


def assert_learnt(result, pf):
    assert result.converged, result
    assert result.pf == pytest.approx(pf, rel=0.15)
    assert result.cov <= 0.05


def test_expected_feasibility_is_its_integral():
    z = np.array([-3, -0.4, 0, 1.7])
    exact = [integrate.quad(lambda g, at=at: (2 - abs(g)) * stats.norm.pdf(g - at), -2, 2, points=[0])[0] for at in z]
    assert expected_feasibility(z) == pytest.approx(exact)


def test_it_takes_no_gradients_and_repeats_with_its_seed():
    problem, runs = two_sides(has_partials=False)
    result = active(problem)
    assert_learnt(result, PF)
    assert runs["load"] == result.calls == result.learning[-1].runs < 30
    assert result.learning[-1].surrogate_variance <= result.learning[-1].sampling_variance
    assert active(problem).pf == result.pf


@pytest.mark.slow
@pytest.mark.parametrize("options", [{"stop": "u"}, {"stop": "eff"}, {"learning": "eff", "modes": 1}])
def test_the_classical_criteria(options):
    assert_learnt(active(om.ExecComp("g = 6 - a * b"), standard("ab"), SAFE, options=options), 3.68e-4)


@pytest.mark.parametrize(
    ("margin", "pf"),
    [("5.2 - a + 0 * b", ndtr(-5.2)), ("3.5 - abs(a) + 0 * b", 2 * ndtr(-3.5)), ("a + b - 1", ndtr(0.5**0.5))],
)
@pytest.mark.slow
def test_rare_split_and_common_failures(margin, pf):
    assert_learnt(active(om.ExecComp(f"g = {margin}"), standard("ab"), SAFE), pf)


@pytest.mark.slow
def test_a_system_and_an_array_learn_from_one_set_of_runs():
    model = om.ExecComp(
        "g = size * (3 - turn * a - b * (1 - abs(turn)))",
        g=np.ones(3),
        turn=np.array([1.0, -1, 0]),
        size=np.array([1, 1e6, 1e-6]),
    )
    assert_learnt(active(model, standard("ab"), um.AnyOf(SAFE)), 1 - (1 - 2 * ndtr(-3)) * (1 - ndtr(-3)))
    entries = active(model, standard("ab"), SAFE).entries
    for entry in entries:
        assert_learnt(entry, ndtr(-3))
    assert max(entry.calls for entry in entries[1:]) < entries[0].calls / 2


@pytest.mark.slow
def test_the_separable_variant_learns_only_the_response():
    problem, runs = two_sides()
    result = active(problem, capacity=["r"])
    assert_learnt(result, PF)
    assert runs["load"] == result.calls < 35 < 1000 < runs["strength"]


def test_a_pool_of_capacities_gives_its_tail_the_weight_that_was_drawn():
    """A heavy weight on a strong capacity is noise, which must not thin out the weak ones."""
    space = SeparatedSpace.__new__(SeparatedSpace)
    space.job = SimpleNamespace(event=Event((0,)))
    space._sort(Sample(np.array([[1.0], [2.0], [3.0], [4.0]]), np.array([0.4, 1.0, 1.0, 5.0])))
    assert space.known(stats.norm.ppf([[0.09], [0.11]])).ravel().tolist() == [1, 2]


@pytest.mark.slow
def test_the_separable_variant_on_a_limit_with_two_bounds():
    model = group_of("load = a + 0 * b", "strength = 4 + r", "floor = -4 + r")
    assert_learnt(
        active(model, standard("abr"), um.Limit("load", lower="floor", upper="strength"), capacity=["r"]), 2 * PF
    )


@pytest.mark.parametrize(
    "margin",
    ["1 + 0 * a * b", *(pytest.param(m, marks=pytest.mark.slow) for m in ("2 + sin(a) + 0 * b", "-2 - a**2 + 0 * b"))],
)
def test_a_limit_that_no_run_crossed_is_not_converged(margin):
    result = active(om.ExecComp(f"g = {margin}"), standard("ab"), SAFE, max_calls=30)
    assert not result.converged
    assert "guess" in result.reason
    assert result.interval == (0, 1)


@pytest.mark.slow
def test_a_second_way_to_fail_that_hides_until_it_is_near():
    model = om.ExecComp("g = minimum(3 - x[0], 4 * (3 + x[1]))", x=np.zeros(5))
    assert active(model, standard("x"), SAFE, cov=0.1).pf == pytest.approx(2 * ndtr(-3), rel=0.3)


def test_a_margin_that_falls_exponentially():
    model = om.ExecComp("g = exp(4.5) - exp(0.75 * sum(x))", x=np.zeros(4))
    assert_learnt(active(model, standard("x"), SAFE), ndtr(-3))


@pytest.mark.slow
def test_an_extrapolated_failure_is_not_believed():
    """The margin falls as a plane wherever the first runs lie, and levels off before it reaches zero."""
    model = om.ExecComp("g = maximum(3.5 - sum(x) / 10**0.5, 0.2)", x=np.zeros(10))
    assert not active(model, standard("x"), SAFE, max_calls=35).converged


def test_runs_that_fail_beyond_the_limit_do_no_harm():
    problem, _ = two_sides(breaks=lambda inputs: inputs["a"] + inputs["b"] > 9.01)
    result = active(problem, {name: RANDOM[name] for name in "ab"}, um.Limit("load", upper=9))
    assert_learnt(result, ndtr(-3))
    assert result.failed_runs > 0


@pytest.mark.slow
def test_runs_that_fail_elsewhere_count_as_failures():
    problem, _ = two_sides(breaks=lambda inputs: inputs["b"] < -2)
    result = active(problem, standard("ab"), um.Limit("load", upper=3 * 2**0.5), cov=0.15, max_calls=80)
    assert result.pf == pytest.approx(ndtr(-3) + ndtr(-2), rel=0.45)
    assert result.failed_runs > 0
    result = active(two_sides(breaks=lambda inputs: True)[0])
    assert not result.converged
    assert "worked" in result.reason


@pytest.mark.parametrize("budget", [1, 4, 9])
def test_a_spent_budget_gives_the_estimate_so_far(budget):
    problem, runs = two_sides()
    result = active(problem, max_calls=budget)
    assert not result.converged
    assert "max_calls" in result.reason
    assert runs["load"] == result.calls == budget
    assert budget < 9 or result.pf == pytest.approx(PF, rel=0.3)


def assert_within_allowance(result, pf, published):
    assert_learnt(result, pf)
    last = result.learning[-1]
    assert last.surrogate_variance <= last.sampling_variance
    assert last.runs - result.learning[0].runs <= 2 * published


@pytest.mark.slow
def test_the_sums():
    results = costly_sums.main()
    assert_within_allowance(results[40], 1.9814e-3, 32)
    assert_within_allowance(results[100], 1.7349e-3, 72)


@pytest.mark.slow
def test_the_truss():
    plain = active(costly_truss.build, costly_truss.random_inputs(), costly_truss.LIMIT)
    assert_within_allowance(plain, 1.98e-3, 51)
    assert_within_allowance(costly_truss.main()["active"], 1.98e-3, 51)


@pytest.mark.slow
def test_heat_conduction():
    assert_within_allowance(costly_heat.main(), 4.61e-2, 57)


def test_the_reference_models_at_their_means():
    for model, output, value, tolerance in [
        (costly_truss.Deflection(), "deflection", 0.077836, 1e-5),
        (costly_heat.Conduction(), "temperature", 4.553, 3e-3),
    ]:
        problem = om.Problem(group_of(model)).setup()
        problem.run_model()
        assert problem[output] == pytest.approx(value, rel=tolerance)
