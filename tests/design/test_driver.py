import copy

import numpy as np
import openmdao.api as om
import pytest
from scipy import integrate, optimize
from scipy.stats import chi2, norm

import uav_mdo as um
from tests.evaluation.models import Function, equations, problem_of, solved

STANDARD = um.Normal(mean=0, std=1)
SAFE = um.Limit("g", lower=0, beta=3)


def smallest_d(formula, random, limit=SAFE, bounds=(0, 50, 10), more=(), **options):
    driver = um.SORADriver(random=random, limits=[limit], **options)
    return problem_of(equations("f = d", f"g = {formula}", *more), {"d": bounds}, driver=driver)


def test_units_and_scaling_of_a_design_variable():
    prob = om.Problem(reports=False)
    metres = {"units": "m"}
    prob.model.add_subsystem("part", equations("g = x - S", x=metres, S=metres, g=metres), promotes=["*"])
    prob.model.add_design_var("x", units="cm", lower=50, upper=500, ref0=50, ref=300)
    prob.model.add_objective("x")
    prob.driver = um.SORADriver(random={"S": um.Normal(mean=1000, std=100, units="mm")}, limits=[SAFE], verify="off")
    prob.setup()
    solution = solved(prob)
    assert prob.get_val("x")[0] == pytest.approx(1.3, rel=1e-7)
    assert solution.design["x"] == pytest.approx(130, rel=1e-7)
    assert solution.prices.scatter["S"] == pytest.approx(3e-3, rel=1e-5)


def test_ordinary_constraints_with_units_indices_aliases_and_a_maximum():
    prob = om.Problem(reports=False)
    vector = {"shape": 3, "units": "m"}
    prob.model.add_subsystem(
        "part", equations("f = sum(x)", "y = 2 * x", "g = 9 - x[2] - u", x=vector, y=vector), promotes=["*"]
    )
    prob.model.add_design_var("x", lower=0, upper=20)
    prob.model.add_constraint("y", indices=[0], equals=300, units="cm", ref=7)
    prob.model.add_constraint("y", indices=[1], lower=1, upper=5, scaler=2, adder=1, alias="second")
    prob.model.add_objective("f", scaler=-1)
    prob.driver = um.SORADriver(random={"u": STANDARD}, limits=[SAFE], verify="off")
    prob.setup()
    solution = solved(prob)
    assert prob.get_val("x") == pytest.approx([1.5, 2.5, 6])
    assert solution.objective == pytest.approx(10)
    assert solution.prices.beta["g"] == pytest.approx(-1)


@pytest.mark.parametrize("size", [1e-9, 1, 1e9])
@pytest.mark.parametrize("bounded", [True, False])
def test_badly_scaled_problem(size, bounded):
    part = equations(f"f = 1e7 + ((a / {size})**2 + 1e-6 * b**2) * 1e5", f"g = (a / {size} + b / 1000 - 2 - u) * 1e-8")
    design = (
        {"a": (0, 100 * size, 7 * size), "b": (-1e6, 1e6, 100)}
        if bounded
        else {"a": (None, None, 7 * size), "b": (None, None, 100)}
    )
    solution = solved(
        problem_of(part, design, driver=um.SORADriver(random={"u": STANDARD}, limits=[SAFE], verify="off"))
    )
    assert solution.status == "optimal"
    assert [solution.design["a"] / size, solution.design["b"]] == pytest.approx([2.5, 2500], rel=1e-3)


def test_optimum_that_no_constraint_touches():
    solution = solved(
        problem_of(equations("f = 100 * (y - x**2)**2 + (1 - x)**2"), {"x": (-5, 5, -1.2), "y": (-5, 5, 1)})
    )
    assert solution.status == "optimal"
    assert list(solution.design.values()) == pytest.approx([1, 1], abs=2e-3)


@pytest.mark.filterwarnings("ignore:(overflow|invalid value) encountered")  # the design runs away
def test_unbounded_problem_is_not_called_optimal():
    assert solved(problem_of(equations("f = x"), {"x": (None, None, 1)})).status == "not_converged"


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (um.Normal(std=0.5), 5.5),
        (um.Normal(cov=0.1), 4 / 0.7),
        (um.LogNormal(cov=0.2), 4 * np.exp(3 * np.log(1.04) ** 0.5) * 1.04**0.5),
    ],
)
def test_random_design_variable(law, expected):
    solution = solved(smallest_d("d - 4", {"d": law}, verify="off"))
    assert solution.objective == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("pf", [0.5, 0.9, 1e-12])
@pytest.mark.slow
def test_targets_on_either_side_of_a_half(pf):
    solution = solved(smallest_d("d - 5 - u", {"u": STANDARD}, um.Limit("g", lower=0, pf=pf)))
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(5 + norm.isf(pf), rel=1e-6))


def test_two_bounds_share_one_target():
    limit = um.Limit("g", lower=-3.5, upper=3.5, pf=1e-3)
    solution = solved(smallest_d("d + u", {"u": STANDARD}, limit, bounds=(-5, 5, 0), verify="off"))
    exact = optimize.brentq(lambda d: norm.cdf(-3.5 - d) + norm.sf(3.5 - d) - 1e-3, -1, 0)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(exact, abs=1e-4))
    assert solution.limits["g"].pf == pytest.approx(1e-3, rel=1e-3)


def test_risk_of_a_system_is_shared_at_least_cost():
    part = equations("f = a + 10 * b", "g1 = a - u1", "g2 = 1e6 * (b - u2)")
    mission = um.AnyOf(um.Limit("g1", lower=0), um.Limit("g2", lower=0), pf=1e-3, name="mission")
    driver = um.SORADriver(random={"u1": STANDARD, "u2": STANDARD}, limits=[mission])
    solution = solved(problem_of(part, {"a": (0, 9, 1), "b": (0, 9, 1)}, driver=driver))

    def cost(pf):
        return optimize.minimize_scalar(
            lambda share: norm.isf(share * pf) + 10 * norm.isf((1 - share) * pf), bounds=(0.001, 0.999)
        ).fun

    assert (solution.status, solution.objective) == ("optimal", pytest.approx(cost(1e-3), rel=1e-5))
    price = (cost(norm.sf(norm.isf(1e-3) + 0.01)) - cost(norm.sf(norm.isf(1e-3) - 0.01))) / 0.02
    assert solution.prices.beta["mission"] == pytest.approx(price, rel=1e-2)


def test_array_limit_holds_for_each_entry():
    three = {"shape": 3}
    part = equations("f = sum(d)", "g = d - u", d=three, u=three, g=three)
    random = {"u": um.Normal(mean=[1, 2, 3], std=[0.1, 0.2, 0.3])}
    driver = um.SORADriver(random=random, limits=[um.Limit("g", lower=[0, 1], indices=[0, 2], beta=3)], verify="off")
    solution = solved(problem_of(part, {"d": (0.5, 9, 1)}, driver=driver))
    assert solution.design["d"] == pytest.approx([1.3, 0.5, 4.9])
    assert [entry.beta for entry in solution.limits["g"].entries] == pytest.approx([3, 3], abs=1e-5)
    assert solution.prices.scatter["u"] == pytest.approx([3, 0, 3], abs=1e-5)


def curved_pf(d, curvature):
    return integrate.quad(lambda u: norm.pdf(u) * norm.sf(d - curvature * u**2), -9, 9)[0]


@pytest.mark.parametrize("curvature", [0.13, -0.6])
@pytest.mark.slow
def test_form_off_by_two_is_corrected_in_either_direction(curvature):
    def solve(verify):
        return solved(smallest_d(f"d - v - {curvature} * u**2", {"u": STANDARD, "v": STANDARD}, verify=verify))

    target = norm.sf(3)
    assert abs(np.log(curved_pf(solve("off").objective, curvature) / target)) > np.log(1.8)
    checked, corrected = solve("check"), solve("correct")
    assert (checked.objective, checked.status) == (pytest.approx(3), "unverified" if curvature > 0 else "optimal")
    assert corrected.status == "optimal"
    assert curved_pf(corrected.objective, curvature) == pytest.approx(target, rel=0.15)


@pytest.mark.parametrize("seed", range(5))
def test_noise_never_moves_a_design(seed):
    solution = solved(smallest_d("d - u - v", {"u": STANDARD, "v": STANDARD}, seed=seed))
    assert solution.objective == solved(smallest_d("d - u - v", {"u": STANDARD, "v": STANDARD}, verify="off")).objective


def test_search_does_not_stay_on_a_saddle():
    solution = solved(smallest_d("d - v - 0.25 * u**2", {"u": STANDARD, "v": STANDARD}, verify="off"))
    assert solution.objective == pytest.approx(3.25, rel=1e-5)


@pytest.mark.slow
def test_failure_all_round_the_origin():
    random = dict.fromkeys("uvw", STANDARD)
    solution = solved(smallest_d("d - u**2 - v**2 - w**2", random))
    assert solution.status == "optimal"
    assert chi2.sf(solution.objective, 3) == pytest.approx(norm.sf(3), rel=0.15)


@pytest.mark.slow
def test_region_that_only_sampling_finds_is_designed_for():
    part = equations("f = a + b", "g = minimum(a - 0.1 * u, 1 + b - 1.0 * v)")
    driver = um.SORADriver(random={"u": STANDARD, "v": STANDARD}, limits=[SAFE])
    solution = solved(problem_of(part, {"a": (0, 9, 1), "b": (0, 9, 1)}, driver=driver))
    assert solution.status == "optimal"
    assert norm.sf(10 * solution.design["a"]) + norm.sf(1 + solution.design["b"]) == pytest.approx(norm.sf(3), rel=0.15)


def test_budget_too_small_to_decide_is_unverified():
    solution = solved(smallest_d("d - u - v", {"u": STANDARD, "v": STANDARD}, verify_max_calls=40))
    assert solution.status == "unverified"
    assert "could not decide" in solution.message


@pytest.mark.slow
def test_step_that_no_gradient_shows_is_not_called_optimal():
    part = Function(
        function=lambda d, u: np.where(u > d, -1.0, 1.0), gradient=lambda d, u: {}, defaults={"d": 1, "u": 0}
    )
    driver = um.SORADriver(random={"u": STANDARD}, limits=[SAFE])
    solution = solved(problem_of(part, {"d": (1, 9, 1)}, objective="d", driver=driver))
    assert solution.status != "optimal" or norm.sf(solution.objective) < 1.15 * norm.sf(3)


def test_active_limit_with_no_scatter_is_safe():
    driver = um.SORADriver(random={"u": STANDARD}, limits=[SAFE, um.Limit("h", upper=1 / 3, pf=1e-4)])
    prob = problem_of(
        equations("f = a + b", "g = a - u", "h = 1 / b**2"), {"a": (0, 9, 1), "b": (0.1, 9, 1)}, driver=driver
    )
    solution = solved(prob)
    assert (solution.status, solution.limits["h"].pf, solution.limits["h"].active) == ("optimal", 0, True)
    assert 1 / 3 - 1e-6 < prob.get_val("h")[0] <= 1 / 3


def test_model_with_no_derivatives():
    runs = []
    part = Function(function=lambda d, u: d**2 - 6 - u, defaults={"d": 1, "u": 0}, runs=runs)
    prob = problem_of(part, {"d": (0, 9, 1)}, "d", um.SORADriver(random={"u": STANDARD}, limits=[SAFE], verify="off"))
    with pytest.warns(om.DerivativesWarning, match="finite differences"):
        solution = solved(prob)
    assert (solution.status, solution.objective, solution.calls) == ("optimal", pytest.approx(3, rel=1e-5), len(runs))


def test_start_where_the_model_fails_and_target_point_outside_its_domain():
    def gradient(d, u):
        return dict.fromkeys("du", 0.5 / np.sqrt(d - 4 + u))

    part = Function(function=lambda d, u: np.sqrt(d - 4 + u) - 0.5, gradient=gradient, defaults={"d": 1, "u": 0})
    driver = um.SORADriver(random={"u": STANDARD}, limits=[SAFE], verify="off")
    solution = solved(problem_of(part, {"d": (0, 20, 1)}, "d", driver))
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(7.25, rel=1e-6))


def test_model_that_runs_nowhere():
    def refuse(d, u):
        raise om.AnalysisError("the mesh folded")

    driver = um.SORADriver(random={"u": STANDARD}, limits=[SAFE])
    solution = solved(problem_of(Function(function=refuse, defaults={"d": 1, "u": 0}), {"d": (0, 9, 1)}, "d", driver))
    assert solution.status == "infeasible"
    assert "the mesh folded" in solution.message


def test_conflicting_constraint_is_named():
    prob = om.Problem(reports=False, driver=um.SORADriver(random={"u": STANDARD}, limits=[SAFE]))
    prob.model.add_subsystem("part", equations("g = d - u", "span = 2 * d"), promotes=["*"])
    prob.model.add_design_var("d", lower=0, upper=9)
    prob.model.add_objective("d")
    prob.model.add_constraint("span", upper=4)
    prob.setup()
    solution = solved(prob)
    assert solution.status == "infeasible"
    assert "'g'" in solution.message
    assert "'span'" in solution.message


@pytest.mark.parametrize(
    ("formula", "expected", "worst"),
    [("d - u - 2 * bias", 7, 2), ("d - u - 1 + (bias - 0.3)**2", 4, 0.3), ("d - u - bias**2", 7, 2)],
)
def test_interval_is_taken_at_its_worst(formula, expected, worst):
    solution = solved(smallest_d(formula, {"u": STANDARD, "bias": um.Interval(-1, 2)}))
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(expected, rel=1e-4))
    assert solution.limits["g"].worst_case["bias"] == pytest.approx(worst, abs=0.02)
    assert "worst case" in solution.limits["g"].reason


def test_worst_case_that_changes_sides_with_the_design():
    part = equations("f = a - 0.1 * b", "g = a - u - bias * b")
    driver = um.SORADriver(random={"u": STANDARD, "bias": um.Interval(-1, 2)}, limits=[SAFE], verify="off")
    solution = solved(problem_of(part, {"a": (-50, 50, 1), "b": (-5, 5, 1)}, driver=driver))
    assert list(solution.design.values()) == pytest.approx([3, 0], abs=1e-4)


def test_intervals_alone():
    solution = solved(smallest_d("d - bias", {"bias": um.Interval(1, 2)}, um.Limit("g", lower=0)))
    assert (solution.status, solution.objective, solution.limits["g"].pf) == ("optimal", pytest.approx(2), 0)


def test_scope_that_feeds_the_sizing_back():
    """The battery is sized from the flight's own nominal need, and must not be resized for each draw."""
    prob = om.Problem(reports=False)
    model = prob.model
    model.add_subsystem("flight", equations("need = drag * mass"), promotes=["*"])
    model.add_subsystem("sizing", equations("mass = 1 + 0.1 * factor * need", "store = factor * need"), promotes=["*"])
    model.nonlinear_solver, model.linear_solver = om.NewtonSolver(solve_subsystems=False), om.DirectSolver()
    model.add_design_var("factor", lower=1, upper=4)
    model.add_objective("mass")
    limit = um.Limit("need", upper="store", beta=3)
    prob.driver = um.SORADriver(random={"drag": um.Normal(cov=0.1)}, limits=[limit], scope="flight", verify="off")
    prob.setup()
    assert solved(prob).objective == pytest.approx(1 / 0.87, rel=1e-6)


@pytest.mark.parametrize("stop", [KeyboardInterrupt, SystemExit])
def test_problem_is_back_at_nominal_values_after_an_interruption(stop):
    def interrupted(d, u):
        if u > 1:
            raise stop
        return d - u

    part = Function(function=interrupted, gradient=lambda d, u: {"d": 1, "u": -1}, defaults={"d": 1, "u": 0.25})
    prob = problem_of(part, {"d": (0, 9, 5)}, "d", um.SORADriver(random={"u": um.Normal(std=1)}, limits=[SAFE]))
    with pytest.raises(stop):
        prob.run_driver()
    assert (prob.get_val("u")[0], prob.get_val("d")[0], prob.driver.solution) == (0.25, 5, None)


def test_a_copied_driver_keeps_its_laws_and_a_second_run_repeats_the_first():
    driver = copy.deepcopy(
        um.SORADriver(random={"u": {"law": "Normal", "mean": 0, "std": 1}}, limits={"g": {"lower": 0, "beta": 2}})
    )
    prob = problem_of(equations("f = d", "g = d - u"), {"d": (0, 9, 5)}, driver=driver)
    assert [solved(prob).objective for _ in range(2)] == pytest.approx([2, 2])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"random": {"d": um.Normal(mean=3, std=1)}}, "'d' is a design variable"),
        ({"random": {"uu": STANDARD}}, "did you mean 'u'"),
        ({"random": {"g": um.Normal(std=1)}}, r"'g' is computed by 'part\.g'"),
        ({"random": {"u": um.Normal(std=1, units="kg")}}, "units 'kg' do not fit"),
        ({"random": {"u": um.Normal(std=[1, 2])}}, "shape"),
        ({"limits": [um.Limit("g", lower=0)]}, "has no target"),
        ({"limits": [SAFE, SAFE]}, "two limits are named 'g'"),
        ({"limits": [um.AllOf(SAFE, pf=0.1)]}, "AllOf"),
        ({"limits": []}, "no limits"),
        ({"scope": "prat"}, "did you mean 'part'"),
        ({"verify": "yes"}, "choose from"),
        ({"seed": -1}, "whole number"),
    ],
)
def test_bad_input(options, words):
    def run():
        driver = um.SORADriver(**{"random": {"u": STANDARD}, "limits": [SAFE], **options})
        problem_of(equations("f = d", "g = d - u"), {"d": (0, 9, 5)}, driver=driver).run_driver()

    with pytest.raises(um.InputError, match=words):
        run()


@pytest.mark.parametrize(
    ("formula", "law", "bounds", "expected"),
    [
        ("2e8 - u / d", um.Normal(mean=100, cov=0.1), (1e-8, None, 1), 6.5e-7),
        ("2e8 - u / d", um.Normal(mean=10, cov=0.1), (1e-8, 1, 1), 6.5e-8),
        ("50 - u / d", um.Normal(mean=0, std=10), (0, 10, 1), 0.6),
        ("minimum(2, u) * d - 2", um.Normal(mean=2.5, std=0.5), (0.1, 50, 1), 2),
        ("2 - maximum(8 - u, 0)**2 / d", um.Normal(mean=10, std=2), (0.1, 50, 1), 8),
    ],
)
@pytest.mark.slow
def test_optimum_far_below_the_start_and_limits_flat_at_the_mean(formula, law, bounds, expected):
    solution = solved(smallest_d(formula, {"u": law}, bounds=bounds, verify="off"))
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(expected, rel=1e-5, abs=0))


@pytest.mark.slow
def test_design_beyond_a_pole_is_not_called_optimal():
    random = {"P": um.Gumbel(mean=1, cov=0.15), "E": um.LogNormal(mean=1, cov=0.05)}
    clear, across = (
        solved(smallest_d("1 - 0.1 * P / (1 - P / (E * d))", random, bounds=(lower, 10, 5), verify="off"))
        for lower in (2, 1.1)
    )
    assert (clear.status, clear.limits["g"].beta) == ("optimal", pytest.approx(3, abs=1e-3))
    assert across.status != "optimal" or across.objective == pytest.approx(clear.objective, rel=1e-4)


@pytest.mark.parametrize(
    ("objective", "start", "upper", "expected"),
    [("x + 5 / x + y + 3 / y", 1, 8, 2 * 5**0.5 + 2 * 3**0.5), ("-x * y", 0, 4.3, -4)],
)
def test_interior_optimum_and_start_on_a_saddle(objective, start, upper, expected):
    driver = um.SORADriver(random={"x": um.Normal(std=0.1)}, limits=[um.Limit("g", upper=upper, beta=3)], verify="off")
    design = dict.fromkeys("xy", (0.1 * start, 9, start))
    solution = solved(problem_of(equations(f"f = {objective}", "g = x + y"), design, driver=driver))
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(expected, rel=1e-6))


def test_concave_limit_whose_target_point_swings():
    part = equations("f = (x + 2)**2 + (y + 2)**2 - 2 * x * y", "g = exp(0.8 * x - 1.2) + exp(0.7 * y - 0.6) - 5")
    driver = um.SORADriver(random=dict.fromkeys("xy", um.Normal(std=0.8)), limits=[SAFE], verify="off")
    solution = solved(problem_of(part, dict.fromkeys("xy", (0, 10, 5)), driver=driver))
    angles = np.linspace(0, 2 * np.pi, 20_000)

    def worst(d):
        return (
            np.min(
                np.exp(0.8 * (d[0] + 2.4 * np.cos(angles)) - 1.2) + np.exp(0.7 * (d[1] + 2.4 * np.sin(angles)) - 0.6)
            )
            - 5
        )

    best = optimize.minimize(
        lambda d: ((d + 2) ** 2).sum() - 2 * d.prod(), [5, 5], constraints={"type": "ineq", "fun": worst}
    )
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(best.fun, rel=1e-4))


@pytest.mark.slow
def test_slack_limits_share_their_runs_and_a_hidden_failure_among_them_is_still_found():
    def solve(last):
        part = equations("f = d", "g = d - u", "h = 20 - v", "i = 30 + u + v", f"j = {last}")
        limits = [SAFE, *(um.Limit(name, lower=0, beta=3) for name in "hij")]
        driver = um.SORADriver(random={"u": STANDARD, "v": STANDARD}, limits=limits, verify="check")
        return solved(problem_of(part, {"d": (0, 9, 5)}, driver=driver))

    clear, hidden = solve("40 - u"), solve("minimum(4 - 0.1 * u, 20 * (2.5 + v))")
    assert clear.status == "optimal"
    assert [clear.limits[name].beta for name in "hij"] == pytest.approx([20, 30 / 2**0.5, 40], rel=1e-4)
    assert sum(clear.limits[name].calls for name in "hij") < 2500
    assert (hidden.status, hidden.limits["j"].pf) == ("unverified", pytest.approx(norm.sf(2.5), rel=0.1))
