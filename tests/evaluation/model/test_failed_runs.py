"""What becomes of an error that a model raises, and what the verdict says of failed runs."""

import numpy as np
import openmdao.api as om
import pytest
from scipy.special import ndtr

import uav_mdo as um

RANDOM, LIMIT = {"x": um.Normal(std=0.1)}, um.Limit("g", lower=0, beta=2)


class TableError(Exception):
    pass


class Table(om.ExplicitComponent):
    """g = x - 0.7 + spare, tabulated between `lowest` and `highest`."""

    def __init__(self, lowest=0.4, highest=1.6, error=ValueError):
        super().__init__()
        self.ends, self.error = (lowest, highest), error

    def setup(self):
        self.add_input("x", 1.0)
        self.add_input("spare", 0.0)
        self.add_output("g")
        self.declare_partials("g", "*", val=1.0)

    def compute(self, inputs, outputs):
        if not self.ends[0] <= inputs["x"][0] <= self.ends[1]:
            raise self.error(f"off the table at {inputs['x'][0]:.6f}")
        outputs["g"] = inputs["x"] - 0.7 + inputs["spare"]


def design(table, **options):
    problem = om.Problem(driver=um.SORADriver(random=RANDOM, limits=[LIMIT], **options), reports=False)
    problem.model.add_subsystem("table", table, promotes=["*"])
    problem.model.add_design_var("spare", lower=-1, upper=1)
    problem.model.add_objective("spare")
    problem.setup().run_driver()
    return problem.driver.solution


@pytest.mark.parametrize(
    ("method", "error"), [("auto", ValueError), ("importance", TableError), ("directional", KeyError)]
)
@pytest.mark.slow
def test_an_error_far_out_is_a_failed_run_that_goes_unremarked(method, error):
    found = um.assess(Table(error=error), RANDOM, LIMIT, method, cov=0.1)
    assert found.pf == pytest.approx(ndtr(-3), rel=0.3)
    assert found.failed_runs > 0
    assert found.converged
    assert "off the table" not in found.reason


@pytest.mark.parametrize("method", ["form", "monte_carlo", "auto"])
@pytest.mark.parametrize("error", [ValueError, TableError])
def test_an_error_at_the_nominal_point_reaches_the_user(method, error):
    with pytest.raises(error, match=r"off the table at 1\.000000"):
        um.assess(Table(lowest=1.01, error=error), RANDOM, LIMIT, method, max_calls=500)


def test_an_error_at_the_first_design_reaches_the_user():
    with pytest.raises(TableError, match="off the table"):
        design(Table(lowest=1.01, error=TableError))


@pytest.mark.parametrize("method", ["form", "monte_carlo"])
def test_a_model_that_always_gives_up_has_no_converged_pf(method):
    found = um.assess(Table(lowest=9, error=om.AnalysisError), RANDOM, LIMIT, method, max_calls=200)
    assert not found.converged
    assert "off the table" in found.reason


def test_failed_runs_that_carry_weight_are_named_with_their_first_error():
    found = um.assess(Table(highest=1.1), RANDOM, LIMIT, "monte_carlo", samples=300)
    draws = 1 + 0.1 * np.random.default_rng(0).standard_normal(300)
    assert found.failed_runs == (draws > 1.1).sum()
    assert f"{found.failed_runs} runs failed" in found.reason
    assert "ValueError" in found.reason
    assert f"off the table at {draws[draws > 1.1][0]:.6f}" in found.reason


@pytest.mark.parametrize("method", ["auto", "frugal"])
def test_the_drivers_message_names_them_too(method):
    solution = design(Table(highest=1.24), verify_method=method, verify="check", verify_max_calls=3000)
    assert "off the table" in solution.message
    assert "off the table" in solution.limits["g"].reason


def beside_a_table(error, solver=None):
    model = om.Group()
    model.add_subsystem("table", Table(highest=1.1, error=error), promotes=["x"])
    model.add_subsystem("first", om.ExecComp("y = x + 0.5 * z", do_coloring=False), promotes=["*"])
    model.add_subsystem("second", om.ExecComp(f"z = {'y' if solver else '2.0'}", do_coloring=False), promotes=["*"])
    if solver:
        model.nonlinear_solver, model.linear_solver = solver, om.DirectSolver()
    else:
        model.set_order(["table", "second", "first"])
    return model


@pytest.mark.parametrize(
    ("solver", "upper"),
    [(None, 2.3), (om.NonlinearBlockGS(maxiter=60), 2.6), (om.NewtonSolver(solve_subsystems=True), 2.6)],
)
def test_component_that_nothing_needs_may_leave_its_domain(solver, upper, caplog):
    found = um.assess(beside_a_table(ValueError, solver), RANDOM, um.Limit("y", upper=upper), method="form")
    assert (found.beta, found.converged, found.failed_runs) == (pytest.approx(3), True, 0)
    assert caplog.text.count("need no output of 'table'") == 1


def test_component_that_nothing_needs_may_still_veto_a_point():
    found = um.assess(beside_a_table(om.AnalysisError), RANDOM, um.Limit("y", upper=2.3), method="form")
    assert found.beta == pytest.approx(1, abs=0.01)
