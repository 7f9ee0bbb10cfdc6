from collections import Counter

import numpy as np
import openmdao.api as om
import pytest
from scipy.special import ndtr

import uav_mdo as um
from problems import costly_plate, costly_truss
from tests.analyses.costly_models import LIMIT, PF, RANDOM, Counted, assert_sampled, group_of, standard, two_sides

pytestmark = pytest.mark.filterwarnings("error:.*each draw of the capacity")
SHARED = "each draw of the capacity"


def separable(model, random=RANDOM, limit=LIMIT, capacity=("r",), **options):
    return um.assess(model, random, limit, method="separable", capacity=capacity, **options)


def test_a_capacity_draw_costs_no_run_of_the_response():
    problem, runs = two_sides()
    problem.run_model()
    runs.clear()
    result = separable(problem)
    assert_sampled(result, PF)
    assert result.cov <= 0.05
    assert runs["load"] == result.calls < 300
    assert runs["strength"] >= result.split.capacity_samples > 5 * result.calls
    assert result.form_beta == pytest.approx(4 / np.sqrt(2), abs=1e-4)
    assert (problem["load"], problem["strength"]) == (2, 1)
    assert "capacities" in str(result)


def test_the_truss_takes_at_most_250_runs():
    result = separable(costly_truss.build, costly_truss.random_inputs(), costly_truss.LIMIT, ["clearance"])
    assert_sampled(result, 1.98e-3)
    assert result.calls <= 250
    assert result.form_beta == pytest.approx(3.172, abs=1e-3)


def without_derivatives(model):
    return om.Problem(model).setup(derivatives=False)


def test_the_truss_takes_at_most_250_runs_without_derivatives():
    problem = without_derivatives(costly_truss.build())
    result = separable(problem, costly_truss.random_inputs(), um.Limit("deflection", upper="allowable"), ["clearance"])
    assert_sampled(result, 1.98e-3)
    assert result.calls <= 250


@pytest.mark.parametrize("load", ["abs(sum(x) / 3 + 0.001)", "maximum(x[0] + 0.001, x[1])"])
def test_a_second_region_is_found_without_derivatives(load):
    model = group_of(om.ExecComp(f"load = {load}", x=np.zeros(9)), "strength = 3 + 0.2 * r")
    assert_sampled(separable(without_derivatives(model), standard("xr"), cov=0.08), 2 * ndtr(-3 / np.sqrt(1.04)))


def test_the_capacity_may_be_a_random_input_itself():
    problem, runs = two_sides()
    result = separable(problem, limit=um.Limit("load", upper="r"), cov=0.1)
    assert_sampled(result, PF)
    assert runs["load"] == runs["strength"] == result.calls


def test_the_plate_needs_fewer_runs_with_the_pressure_in_the_capacity():
    costlier, cheaper = costly_plate.main().values()
    for result in (costlier, cheaper):
        assert_sampled(result, 6.24e-3)
        assert result.form_beta == pytest.approx(2.484, abs=1e-3)
    assert cheaper.calls < costlier.calls / 3


@pytest.mark.slow
@pytest.mark.parametrize(("mean", "pf"), [(0.095, 9.6e-2), (0.105, 1.76e-2), (0.124, 1.94e-4), (0.132, 1.94e-5)])
def test_the_truss_at_other_clearances(mean, pf):
    random = costly_truss.random_inputs(mean)
    assert_sampled(separable(costly_truss.build, random, costly_truss.LIMIT, ["clearance"], cov=0.02), pf)


def test_fixed_sizes_without_a_shift():
    result = separable(two_sides()[0], samples=1500, options={"shift": False, "capacity_samples": 4000})
    assert_sampled(result, PF)
    assert (result.split.response_samples, result.split.capacity_samples, result.split.shifted) == (1500, 4000, False)
    assert result.calls < 1510


@pytest.mark.parametrize("margin", ["r - a - b", "r / (a + b) - 1", "1 - (a + b) / r"])
def test_one_component_for_both_sides_warns_and_counts_every_run(margin):
    with pytest.warns(om.OpenMDAOWarning, match=SHARED):
        result = separable(om.ExecComp(f"g = {margin}"), limit=um.Limit("g", lower=0))
    assert_sampled(result, PF)
    assert result.calls > result.split.response_samples + result.split.capacity_samples


@pytest.mark.parametrize("load", ["a + b + 0.1 * r * a**2", "a + b + maximum(9 - r, 0) * maximum(a - 4.5, 0)"])
def test_sides_that_meet_in_value_are_refused(load):
    with pytest.warns(om.OpenMDAOWarning, match=SHARED), pytest.raises(um.InputError, match=r"does not split.*'r'"):
        separable(group_of(f"load = {load}", "strength = r"))


def test_correlation_is_allowed_only_within_a_side():
    assert_sampled(separable(two_sides()[0], um.RandomInputs(RANDOM, {("a", "b"): 0.5})), ndtr(-4 / np.sqrt(2.48)))
    with pytest.raises(um.InputError, match="'a' and 'r' are correlated"):
        separable(two_sides()[0], um.RandomInputs(RANDOM, {("a", "r"): 0.5}))


@pytest.mark.filterwarnings("ignore:The following groups have a nonlinear solver")
def test_a_capacity_with_a_loop_units_and_a_fixed_feeder_is_still_cheap():
    runs = Counter()
    loop = group_of("half = 0.25 * (r + doubled) + offset", "doubled = 2 * half")
    loop.nonlinear_solver, loop.linear_solver = om.NewtonSolver(solve_subsystems=False), om.DirectSolver()
    in_metres = om.ExecComp("metres = doubled", metres={"units": "m"})
    model = group_of(Counted("load", "ab", runs), "offset = 0 * unused", loop, in_metres)
    model.add_subsystem("rule", om.ExecComp("strength = mm / 1000", mm={"units": "mm"}), promotes_outputs=["*"])
    model.connect("metres", "rule.mm")
    result = separable(om.Problem(model).setup(), options={"capacity_samples": 300}, cov=0.15)
    assert_sampled(result, PF)
    assert runs["load"] == result.calls < 200


def test_only_the_scope_sees_the_draws():
    runs = Counter()
    model = group_of("sized = 0.1 * r", group_of(Counted("load", "ab", runs), "strength = r + sized"))
    result = separable(om.Problem(model).setup(), scope="part1")
    assert_sampled(result, ndtr(-5 / np.sqrt(2)))
    assert runs["load"] <= result.calls + 1


def test_both_failure_regions_are_counted():
    model = group_of("load = abs(a) + 0 * b", "strength = 4.5 + r")
    assert_sampled(separable(model, standard("abr")), 2 * ndtr(-4.5 / np.sqrt(2)))


def test_a_system_of_limits():
    model = group_of("load = a", "other = b", "strength = 4 + r", "second = 4 + q")
    limit = um.AnyOf(LIMIT, um.Limit("other", upper="second"))
    assert_sampled(separable(model, standard("abrq"), limit, ["r", "q"], cov=0.07), 1 - (1 - PF) ** 2)


@pytest.mark.slow
def test_failed_runs_count_as_failures():
    result = separable(two_sides(breaks=lambda inputs: inputs["a"] < 4 - 2 * 0.6)[0], cov=0.1)
    assert_sampled(result, ndtr(-2) + PF)
    assert result.failed_runs > 0
    result = separable(two_sides(breaks=lambda inputs: True)[0])
    assert not result.converged
    assert "median" in result.reason


@pytest.mark.parametrize("budget", [1, 5, 30, 90])
def test_a_spent_budget_is_kept_and_said(budget):
    problem, runs = two_sides()
    result = separable(problem, max_calls=budget)
    assert not result.converged
    assert "max_calls" in result.reason
    assert runs["load"] == result.calls <= budget
    assert result.interval[0] <= PF <= result.interval[1]
    assert budget < 90 or result.pf == pytest.approx(PF, rel=0.5)


def test_no_failure_gives_zero_and_a_bound():
    result = separable(group_of("load = sin(a + b)", "strength = 3 + sin(r)"))
    assert (result.pf, result.converged) == (0, False)
    assert 0 < result.interval[1] < 0.003
    assert result.calls < 2500


def test_intervals_are_taken_at_their_worst():
    result = separable(two_sides()[0], {**RANDOM, "b": um.Interval(1, 2.5)})
    assert_sampled(result, ndtr(-3.5 / np.sqrt(1.36)))
    assert result.worst_case == {"b": 2.5}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "separable"}, "needs capacity"),
        ({"method": "separble"}, "did you mean 'separable'"),
        ({"method": "separable", "capacity": ["rr"]}, "did you mean 'r'"),
        ({"method": "separable", "capacity": ["a", "b", "r"]}, "every random input"),
        ({"method": "separable", "capacity": 3}, "list of the names"),
        ({"method": "form", "capacity": ["r"]}, "only by the methods"),
        ({"method": "separable", "capacity": "r", "options": {"shifts": False}}, "did you mean 'shift'"),
        ({"method": "active", "options": {"stop": "never"}}, "choose from"),
        ({"method": "active", "options": {"modes": 0}}, "at least 1"),
        ({"method": "active", "samples": 100}, "max_calls"),
        ({"method": "active", "cov": 5}, "cov"),
    ],
)
def test_bad_arguments_cost_no_run(arguments, message):
    problem, runs = two_sides()
    with pytest.raises(um.InputError, match=message):
        um.assess(problem, RANDOM, LIMIT, **arguments)
    assert not runs


@pytest.mark.slow
@pytest.mark.parametrize(("method", "capacity"), [("separable", ["r"]), ("active", None)])
def test_the_driver_checks_its_design_by_a_costly_method(method, capacity):
    runs = Counter()
    problem = om.Problem(group_of(Counted("load", "ab", runs), "strength = r + extra", "cost = extra"))
    problem.model.add_design_var("extra", lower=-5, upper=5)
    problem.model.add_objective("cost")
    limits = [um.Limit("load", upper="strength", beta=3), um.Limit("strength", lower=4, beta=3)]
    problem.driver = um.SORADriver(random=RANDOM, limits=limits, verify_method=method, capacity=capacity)
    assert problem.setup().run_driver().success
    assert problem["extra"] == pytest.approx(3 * np.sqrt(2) - 4, abs=1e-3)
    checked = problem.driver.solution.limits["load"]
    assert checked.method == method
    assert checked.pf == pytest.approx(ndtr(-3), rel=0.07)
    assert runs["load"] < {"separable": 2000, "active": 100}[method]
