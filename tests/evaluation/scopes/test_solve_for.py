"""Design variables that are solved again in every draw, and what is said where that is left unsaid."""

import numpy as np
import openmdao.api as om
import pytest
from scipy.stats import norm

import uav_mdo as um
from tests.evaluation.scopes.models import (
    PAYLOAD,
    STRESS,
    WEIGHT,
    add,
    battery_at,
    designed,
    mass_loop,
    outputs_and_slopes,
    trimmed,
)
from uav_mdo.analyses import evaluating

TRIM = {"lift": "trim"}


@pytest.mark.parametrize("scope", [None, ["balance", "spar"]])
def test_trim_follows_each_draw(scope):
    solution = designed(trimmed(lift=7.0), WEIGHT, STRESS, solve_for=TRIM, scope=scope, verify="check")
    assert solution.status == "optimal"
    assert solution.design == pytest.approx({"area": 2.6, "lift": 100})
    assert solution.limits["stress"].pf == pytest.approx(norm.sf(3), rel=0.15)
    assert "solve_for" not in solution.message
    assert "bounds" not in solution.message


def test_left_unsaid_it_is_named_and_the_design_is_unverified(caplog):
    solution = designed(trimmed(), WEIGHT, STRESS)
    assert solution.status == "unverified"
    for text in (solution.message, caplog.text):
        assert "The draws move the equality 'trim'" in text
        assert "solve_for={}" in text


def test_it_is_only_a_warning_if_the_active_limit_has_scatter():
    solution = designed(trimmed(), {**WEIGHT, "area": um.Normal(cov=0.01)}, STRESS)
    assert solution.status == "optimal"
    assert "equality 'trim'" in solution.message


@pytest.mark.parametrize(("limited", "status"), [("bending", "unverified"), ("stress", "optimal")])
def test_an_equality_left_out_of_solve_for_is_named_only_if_that_freezes_an_active_limit(limited, status):
    model = trimmed()
    add(model, "root", ["balanced = moment - lift", "bending = moment / area"], lift=100.0, area=2.5)
    model.add_design_var("moment")
    model.add_constraint("balanced", equals=0)
    solution = designed(model, WEIGHT, um.Limit(limited, upper=50, beta=3), solve_for=TRIM)
    assert (solution.status, "equality 'balanced'" in solution.message) == (status, status == "unverified")


def test_an_equality_with_no_slope_at_the_nominal_values_is_named_too():
    assert "equality 'trim'" in designed(trimmed("trim = lift - 100 - (weight - 100)**2"), WEIGHT, STRESS).message


@pytest.mark.parametrize(("random", "solve_for"), [(WEIGHT, {}), ({"lift": um.Normal(std=10)}, None)])
def test_nothing_is_said_if_none_is_meant_to_follow_or_only_the_design_scatters(random, solve_for, caplog):
    solution = designed(trimmed(), random, STRESS, solve_for=solve_for)
    assert solution.status == "optimal"
    assert "equality" not in solution.message + caplog.text


def test_an_analysis_warns_too_and_needs_no_trimmed_design(caplog):
    um.assess(trimmed(), WEIGHT, STRESS, "form")
    assert "equality 'trim'" in caplog.text
    um.assess(trimmed(), WEIGHT, STRESS, "monte_carlo", max_calls=20)
    assert "may move the equality 'trim'" in caplog.text
    caplog.clear()
    assert um.assess(trimmed(lift=3.0), WEIGHT, STRESS, "form", solve_for=TRIM).beta == pytest.approx(2.5)
    assert not caplog.text


def test_a_limit_may_be_on_the_variable_itself():
    found = um.assess(trimmed(), WEIGHT, um.Limit("lift", upper=120), "form", solve_for=TRIM)
    assert found.beta == pytest.approx(2)


def test_bounds_hold_at_nominal_values_and_the_verdict_tells_of_draws_beyond_them():
    solution = designed(trimmed(upper=110), WEIGHT, STRESS, solve_for=TRIM)
    assert solution.design["area"] == pytest.approx(2.6)
    assert "'lift' leaves its bounds in about 16 % of the draws" in solution.message


def solved_lift(trim, weights, derivatives=True, **design):
    problem = om.Problem(trimmed(trim, **design), reports=False).setup(derivatives=derivatives)
    with evaluating(problem, WEIGHT, [um.Limit("lift", lower=0)], solve_for=TRIM) as evaluator:
        return evaluator.values_at(np.array(weights, dtype=float)[:, None]).ravel(), evaluator.function.last_failure


@pytest.mark.filterwarnings("ignore:Constraints or objectives")
@pytest.mark.parametrize("derivatives", [True, False])
@pytest.mark.parametrize(
    ("trim", "root", "design"),
    [
        ("trim = arctan(lift - weight)", lambda w: w, {}),  # plain Newton diverges
        ("trim = 1e-9 * (lift**2 - 100 * weight)", lambda w: 10 * w**0.5, {"lift": 0.0, "lower": 0}),  # flat start
        ("trim = 1e9 * ((lift - weight + 1)**0.5 - 1)", lambda w: w, {}),  # no real slope at the nominal lift
        ("trim = exp(lift / 10) - exp(weight / 10)", lambda w: w, {}),
    ],
)
def test_hard_roots(trim, root, design, derivatives):
    weights = np.array([100, 40, 160, 100.0001, 99, 130])
    assert solved_lift(trim, weights, derivatives, **design)[0] == pytest.approx(root(weights), rel=1e-8)


@pytest.mark.parametrize("bounds", [{"lower": 0, "upper": 150}, {"lower": None, "upper": None}])
def test_beyond_a_stall_the_run_fails_and_the_next_is_on_the_nominal_branch(bounds):
    """The curve peaks at a weight of 120, and has another root far on the negative side."""
    weights = np.array([110, 119.9, 121, 125, 140, 200, 110, 60])
    trim = "trim = 1.2 * lift - 0.4 * lift**3 / 150**2 - weight"
    lifts, failure = solved_lift(trim, weights, **bounds)
    expected = [300 * np.sin(np.arcsin(weight / 120) / 3) if weight < 120 else np.nan for weight in weights]
    assert lifts == pytest.approx(expected, rel=1e-7, nan_ok=True)
    assert "solve_for found no value of 'lift' that meets 'trim'" in failure


@pytest.mark.slow
def test_a_draw_with_no_root_counts_as_a_failure():
    model = trimmed("trim = 110 * tanh(lift / 50) - weight", lower=None, upper=None)
    found = um.assess(model, WEIGHT, um.Limit("stress", upper=1e9), "monte_carlo", samples=200, solve_for=TRIM)
    assert found.pf == pytest.approx(norm.sf(1), abs=0.07)
    assert found.failed_runs == round(200 * found.pf)


def test_arrays_indices_aliases_units_and_scaling():
    model = om.Group()
    shape = {"val": np.ones(4), "units": "m"}
    add(model, "parts", "c = x**2 * 1 + x[0] * w", x=shape, c={**shape, "ref": 30.0}, w=np.ones(4))
    add(model, "other", "d = y - x[1] - x[3]", x={**shape, "units": "cm"})
    add(model, "sum", "g = sum(x) + y", x=shape)
    model.set_input_defaults("x", np.ones(4), units="m")
    model.add_design_var("x", indices=[1, 3], units="mm", lower=10, scaler=3)
    model.add_design_var("y", adder=4)
    model.add_constraint("c", indices=[1], equals=500, units="cm", ref=7, alias="first")
    model.add_constraint("c", indices=[3], equals=10, alias="second")
    model.add_constraint("c", indices=[0], equals=99, alias="nominal")
    model.add_constraint("d", equals=2, adder=1)
    solve_for = {"x": "first", "sum.y": ["other.d", "second"]}
    random, u = {"w": um.Normal(std=0.5)}, [1, -1, 0.5, 2]
    value, gradient, steps = outputs_and_slopes(model, random, um.Limit("g", lower=0), u, solve_for=solve_for)
    assert value == pytest.approx(2 + 101 * (4.5**0.5 + 8**0.5) + 2, rel=1e-9)
    assert gradient == pytest.approx(steps, rel=1e-5, abs=1e-6)


def trimmed_loop():
    model = om.Group()
    model.add_subsystem("vehicle", mass_loop("newton", implicit=True), promotes=["*"])
    add(model, "trim", ["excess = throttle**2 - mass", "spare = battery - 0.9 * throttle"], battery={"units": "kg"})
    model.add_design_var("throttle", lower=0.5, upper=9)
    model.add_constraint("excess", equals=0)
    return model


def test_with_hold_and_a_loop_the_design_has_its_closed_form():
    options = {"hold": "battery", "solve_for": {"throttle": "excess"}}
    solution = designed(trimmed_loop(), PAYLOAD, um.Limit("spare", lower=0, beta=3), **options)
    battery = max(np.roots([1, -0.9, -0.9 * 7.5]))  # battery**2 = 0.81 (7.5 + battery) / 0.9
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(battery, rel=1e-5))
    assert battery_at(solution.design["k"]) == pytest.approx(battery, rel=1e-5)


class NoPartials(om.ExplicitComponent):
    """It also has the noise of a loosely converged solver."""

    def setup(self):
        self.add_input("lift", 100.0)
        self.add_input("weight", 100.0)
        self.add_output("trim")

    def compute(self, inputs, outputs):
        lift, weight = inputs["lift"], inputs["weight"]
        outputs["trim"] = lift**2 / 100 - weight + 1e-6 * np.sin(1e9 * lift)


@pytest.mark.filterwarnings("ignore:Constraints or objectives")
def test_missing_partials_and_noise():
    model = om.Group()
    model.add_subsystem("balance", NoPartials(), promotes=["*"])
    model.add_design_var("lift")
    model.add_constraint("trim", equals=0)
    weights = np.linspace(60, 140, 21)
    with evaluating(model, WEIGHT, [um.Limit("lift", lower=0)], solve_for=TRIM) as evaluator:
        assert evaluator.values_at(weights[:, None]).ravel() == pytest.approx(10 * weights**0.5, rel=1e-6)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"solve_for": ["lift"]}, "each design variable with its equality"),
        ({"solve_for": {"lfit": "trim"}}, "no design variable 'lfit'; did you mean 'lift'"),
        ({"solve_for": {"lift": "stress"}}, "no equality 'stress'"),
        ({"solve_for": {"lift": "trim", "area": "trim"}}, "have 2 entries.*have 1 entry.*match in total"),
        ({"solve_for": {"area": "trim"}}, "none of its design variables reaches the equality 'trim'"),
        ({"solve_for": TRIM, "scope": "spar"}, "outside scope 'spar'; add 'balance'"),
        ({"solve_for": TRIM, "hold": "trim"}, "also in hold"),
        ({"solve_for": TRIM, "random": {"lift": um.Normal(std=1)}}, "also in solve_for"),
    ],
)
def test_refusals_come_before_any_run(keywords, message):
    model = trimmed()
    with pytest.raises(um.InputError, match=message):
        designed(model, **{"random": WEIGHT, "limit": STRESS, **keywords})
    assert model.iter_count == 0


def test_the_store_tells_two_targets_apart(tmp_path):
    for target in (0, 10, 0):
        model = om.Group()
        add(model, "balance", "trim = lift - weight")
        model.add_design_var("lift")
        model.add_constraint("trim", equals=target)
        limit, store = um.Limit("lift", upper=130), tmp_path / "runs.db"
        assert um.assess(model, WEIGHT, limit, "form", solve_for=TRIM, store=store).beta == pytest.approx(
            3 - target / 10
        )


@pytest.mark.slow
def test_workers_solve_too():
    options = {"hold": "battery", "solve_for": {"throttle": "excess"}, "method": "monte_carlo", "samples": 400}
    limit = um.Limit("throttle", upper=(6.5 + battery_at(0.3)) ** 0.5 / 0.9**0.5)
    here, there = (um.assess(trimmed_loop, PAYLOAD, limit, workers=workers, **options).pf for workers in (None, 2))
    assert here == there == pytest.approx(norm.sf(1), abs=0.05)


def test_a_constraint_with_equal_bounds_is_an_equality():
    def model():
        group = om.Group()
        add(group, "spar", ["trim = lift - weight", "stress = lift / area"], weight=100.0)
        group.add_design_var("area", lower=0.1, upper=10)
        group.add_design_var("lift", lower=1, upper=500)
        group.add_constraint("trim", lower=20, upper=20, ref=3)
        group.add_objective("area")
        return group

    assert designed(model(), WEIGHT, STRESS).status == "unverified"
    assert designed(model(), WEIGHT, STRESS, solve_for=TRIM).objective == pytest.approx(3)
