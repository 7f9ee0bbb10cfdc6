"""A margin of size - load with an unknown bias, for which every step of a plan has a closed form."""

import numpy as np
import openmdao.api as om
import pytest
from scipy.stats import norm

import uav_mdo as um

RANDOM = {"load": um.Normal(mean=5, std=1)}
LIMIT = um.Limit("margin", lower=0, beta=3)
BIAS = um.ModelError(std=0.5, scales={})
FIXED = {"offsets": (0.7, 0.9, 2.0, 3.0), "futures": 0}


class Margin(om.ExplicitComponent):
    def initialize(self):
        self.options.declare("error", default=lambda size, load: 0.0)

    def setup(self):
        self.add_input("size", 9.0)
        self.add_input("load", 5.0)
        self.add_output("margin")
        self.declare_partials("margin", "*", method="cs")

    def compute(self, inputs, outputs):
        outputs["margin"] = inputs["size"] - inputs["load"] + self.options["error"](inputs["size"], inputs["load"])


def model(upper=15.0, part=None, objective=True, **options):
    group = om.Group()
    group.add_subsystem("sizing", om.ExecComp(["size = x", "room = 20 - x"], x=9.0), promotes=["*"])
    group.add_subsystem("flight", part or Margin(**options), promotes=["*"])
    group.add_design_var("x", lower=2.0, upper=upper)
    if objective:
        group.add_objective("size")
    return group


def plan_of(group=None, error=BIAS, random=RANDOM, limit=LIMIT, scope=None, inputs=None, **options):
    return um.plan_redesign(group or model(), random, limit, error, {**FIXED, **options}, scope=scope, inputs=inputs)


def expected_size(initial, lower, upper):
    """A kept design has 8 + 0.5 * initial, and a redesign 8 - 0.5 * z."""
    return 8 + 0.5 * (initial * (norm.cdf(upper) - norm.cdf(-lower)) + norm.pdf(lower) - norm.pdf(upper))


def in_a_component(*limits):
    return um.ReliabilityComp(model=Margin(), random=RANDOM, limits=list(limits))


@pytest.mark.parametrize(
    "arguments",
    [dict, lambda: {"scope": "flight"}, lambda: {"group": model(part=in_a_component(LIMIT))}],
    ids=["whole", "scope", "component"],
)
def test_closed_form(arguments):
    plan = plan_of(**arguments())
    assert plan.converged
    assert plan.conservative_point == {"load": pytest.approx(8)}
    assert plan.policy.design == {"x": pytest.approx(8.35)}
    assert plan.policy.pass_band == pytest.approx((-0.1, 1.35))
    assert plan.policy.expected_objective == pytest.approx(expected_size(0.7, 0.9, 2.0), abs=1e-5)
    assert "keep it if the test gives -0.1 to 1.35" in str(plan)


@pytest.mark.slow
def test_best_offsets_against_a_scan():
    policy = plan_of(offsets=None).policy
    safety = np.linspace(1e-3, 0.199, 2000)
    best = expected_size(norm.isf(0.05 + safety), norm.isf(safety), norm.isf(0.2 - safety)).min()
    assert policy.expected_objective == pytest.approx(best, abs=1e-3)
    assert (policy.p_redesign, policy.p_negative_margin) == pytest.approx((0.2, 0.05))


def test_two_level_check_is_exact_for_an_error_that_the_random_inputs_do_not_move():
    check = plan_of(error=um.ModelError(std=0.5, scales={"x": 0.5}), futures=100).check
    kept = ~check.redesigned
    assert check.betas == pytest.approx(3 + check.margins, abs=1e-5)
    assert check.margins[kept] == pytest.approx(0.5 * (0.7 + check.z[kept]), abs=1e-5)
    assert check.p_missed == check.p_negative_margin
    assert check.confirms


def test_a_maximised_objective_an_upper_limit_and_a_known_mean():
    group = model(objective=False)
    group.add_subsystem("excess", om.ExecComp("excess = 10 - margin"), promotes=["*"])
    group.add_objective("room", scaler=-1)
    error = um.ModelError(std=0.5, scales={}, mean=0.25)
    plan = plan_of(group, error, limit=um.Limit("excess", upper=10, beta=3), measured=11)
    assert plan.policy.expected_objective == pytest.approx(20 - 0.25 - expected_size(0.7, 0.9, 2.0), abs=1e-5)
    assert plan.policy.pass_band == pytest.approx((8.65, 10.1))
    assert (plan.outcome.action, plan.outcome.design["x"]) == ("safety", pytest.approx(9.6, abs=1e-5))


def test_a_law_on_the_design_variable_moves_with_it():
    plan = plan_of(random={**RANDOM, "x": um.Normal(std=1)})
    assert plan.policy.design["x"] == pytest.approx(5 + 3 * 2**0.5 + 0.35)
    assert plan.conservative_point["x"] == pytest.approx(plan.policy.design["x"] - 3 / 2**0.5, abs=1e-3)


def test_ordinary_constraints_and_other_components_hold():
    group = model(part=in_a_component(LIMIT))
    second = in_a_component(um.Limit("margin", lower=1, beta=3, name="spare"))
    group.add_subsystem("second", second, promotes=["*"])
    plan = plan_of(group, scope="flight", offsets=None, p_redesign=0)
    assert plan.policy.design["x"] == pytest.approx(9)


def test_a_problem_is_left_as_it_was():
    problem = om.Problem(model()).setup()
    problem.run_model()
    assert plan_of(problem).converged
    assert (problem["x"], problem["load"], problem["margin"]) == (9, 5, 4)


def test_a_redesign_with_no_solution_is_not_averaged_over():
    plan = plan_of(model(upper=9.0), measured=-0.9, futures=100)
    assert not plan.converged
    assert plan.policy.p_no_solution == pytest.approx(norm.cdf(-2), rel=1e-4)
    assert np.isnan(plan.policy.expected_objective)
    assert "a redesign has no solution if the test ends worse than -0.65" in plan.reason
    assert plan.outcome.action == "no_solution"
    assert plan.check.unsolved == np.sum(plan.check.z < -2) > 0


def test_a_tolerated_chance_of_no_solution_is_reported():
    plan = plan_of(model(upper=9.0), p_no_solution=0.03)
    assert plan.converged
    assert plan.policy.after_safety == pytest.approx(8 + 0.5 * norm.expect(lb=0.9, ub=2, conditional=True), abs=1e-5)
    assert "no solution with a chance of 0.023" in plan.notes[0]


@pytest.mark.parametrize(("upper", "message"), [(7.5, "even with no allowance"), (8.2, "no initial design was found")])
def test_no_design(upper, message):
    plan = plan_of(model(upper=upper))
    assert not plan.converged
    assert message in plan.reason
    assert str(plan).startswith("NOT CONVERGED")


def wavy(size, load):
    return 0.3 * np.sin(size / 3) - 0.02 * load


def test_a_table_of_runs_gives_the_same_plan_as_the_model_that_made_it():
    x, load = np.array([[2, 2, 15, 15], [2, 8, 2, 8]], dtype=float)
    kernel = {"std": 0.3, "scales": 0.8}
    table = {"x": x, "load": load, "margin": x - load + wavy(x, load)}
    from_model = plan_of(error={"accurate": model(error=wavy), "points": "corners", **kernel})
    from_table = plan_of(error={"runs": table, **kernel})
    assert from_table.policy.expected_objective == pytest.approx(from_model.policy.expected_objective, abs=1e-6)


def test_many_accurate_runs_lead_to_the_accurate_optimum():
    plan = plan_of(error={"accurate": model(error=wavy)})
    size = plan.policy.design["x"]
    assert plan.error.runs == 20
    assert size - 8 + wavy(size, 8) == pytest.approx(0, abs=2e-3)


def crashing(size, load):
    if size.real > 12:
        raise om.AnalysisError("the mesh folded")
    return wavy(size, load)


def test_failed_runs_are_listed(caplog):
    plan = plan_of(error={"accurate": model(error=crashing), "points": 16})
    failed = plan.error.failed_runs
    assert len(failed) + plan.error.runs == 16
    assert all(run["inputs"]["x"] > 12 and "the mesh folded" in run["reason"] for run in failed)
    assert f"{len(failed)} of the 16 runs" in plan.notes[0]
    assert plan.notes[0] in caplog.text


@pytest.mark.slow
def test_a_cheap_model_that_fails_bounds_the_redesign():
    plan = plan_of(model(error=lambda size, load: np.where(size.real > 9, np.nan, 0.0)))
    assert not plan.converged
    assert any("the cheap model failed at" in note for note in plan.notes)


TABLE = {"x": [3, 9, 14], "load": [4, 5, 7], "margin": [-1.1, 4.2, 7.0]}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (
            {"error": {"accurate": model(error=crashing), "points": "corners"}},
            "at least 5 runs, but has 2 after 2 failed",
        ),
        ({"error": {"accurate": model()}}, "is 0 in every run"),
        ({"error": {"accurate": om.ExecComp("y = z")}}, "the accurate model: .*no variable 'x'"),
        ({"error": {}}, "give accurate or runs"),
        ({"error": {"scales": 1}}, "give std"),
        ({"error": {"std": -1, "scales": 1}}, "std must be above 0"),
        ({"error": {"std": 1, "scales": {"loads": 1}}}, "did you mean 'load'"),
        ({"error": {"runs": {**TABLE, "load": [4, 5]}}}, "one value for each run"),
        ({"error": {"runs": {"x": [1], "margin": [1]}}}, "give a column for 'load'"),
        ({"error": {"runs": {**TABLE, "x": [3, 3, 14]}, "scales": {"x": 1}}}, "two runs have the same values"),
        (
            {"error": {"runs": TABLE}, "random": {"load": um.Uniform(4.5, 8)}},
            "run 1: 'load' is 4.0, which its law never",
        ),
        ({"group": model(upper=None)}, "'x': give lower and upper"),
        ({"group": model(objective=False)}, "one objective"),
        ({"group": model(part=in_a_component(LIMIT, um.Limit("margin", upper=9, beta=1, name="b")))}, "'b' .* be lost"),
        ({"limit": um.Limit("margin", lower=0)}, "with a target"),
        ({"limit": um.Limit("margin", lower=0, upper=9, beta=3)}, "give one bound"),
        ({"random": {"load": um.Interval(1, 2)}}, "is an Interval"),
        ({"inputs": {"load": 6}}, "leave one of the two out"),
        ({"random": {"x": um.Normal(mean=9, std=1)}}, "is a design variable"),
        ({"offsets": (1, -1, 2, 3)}, "four numbers from 0 to 4"),
        ({"p_redesign": 20}, "p_redesign must be 0, or lie"),
        ({"future": 10}, "did you mean 'futures'"),
        ({"conservative_point": {}}, "give a value for the random input 'load'"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(um.InputError, match=message):
        plan_of(**arguments)


def test_entries_of_an_array_in_other_units_with_an_equality():
    def build(bias):
        group = om.Group()
        lengths = {"val": np.array([0.04, 0.02, 0.04]), "units": "m"}
        equations = [f"margin = 100 * sum(parts) - load + {bias}", "total = sum(parts)", "uneven = parts[0] - parts[2]"]
        group.add_subsystem("sum", om.ExecComp(equations, parts=lengths, do_coloring=False), promotes=["*"])
        group.add_design_var("parts", indices=[0, 2], lower=1, upper=6, units="cm")
        group.add_constraint("uneven", equals=0.01)
        group.add_objective("total")
        return group

    error = {"accurate": build("10 * parts[0]"), "points": 24}
    plan = plan_of(build(0), error, offsets=None, p_redesign=0)
    first = 7 / 2.1  # 1.1 first + 2 + (first - 1) = 8
    assert plan.policy.design["parts"] == pytest.approx([first, first - 1], abs=2e-3)
    assert list(plan.error.scales) == ["parts[0]", "parts[2]", "load"]
