"""A run is sound or it has failed, by the model's own residuals."""

import numpy as np
import openmdao.api as om
import pytest

import uav_mdo as um
from uav_mdo.evaluation import ModelBuilder, ModelVariables, ProblemRunner

pytestmark = pytest.mark.filterwarnings(
    "ignore::openmdao.utils.om_warnings.SolverWarning", "ignore:The top level group"
)


class Root(om.ImplicitComponent):
    """k (y**2 - a) = 0, which has no root where a < 0."""

    def __init__(self, k=1.0, **keywords):
        super().__init__()
        self.k, self.keywords = k, {"val": 1.0, **keywords}

    def setup(self):
        self.add_input("a", 1.0)
        self.add_output("y", **self.keywords)
        self.declare_partials("y", ["a", "y"], method="cs")

    def apply_nonlinear(self, inputs, outputs, residuals):
        residuals["y"] = self.k * (outputs["y"] ** 2 - inputs["a"])


class Logarithm(Root):
    def apply_nonlinear(self, inputs, outputs, residuals):
        residuals["y"] = np.log(outputs["y"]) - inputs["a"]


class Formula(om.ExplicitComponent):
    """One output of named inputs, which counts its calls."""

    def __init__(self, output, function, default=1.0, **inputs):
        super().__init__()
        self.output, self.function, self.default, self.defaults, self.calls = output, function, default, inputs, 0

    def setup(self):
        for name, value in self.defaults.items():
            self.add_input(name, value)
        self.add_output(self.output, self.default)
        self.declare_partials("*", "*", method="fd")

    def compute(self, inputs, outputs):
        self.calls += 1
        if (value := self.function(*(inputs[name] for name in self.defaults))) is not None:
            outputs[self.output] = value


def equations(*texts, **keywords):
    return om.ExecComp(list(texts), do_coloring=False, **keywords)


def group(*members, solver=None):
    made = om.Group()
    for number, member in enumerate(members):
        made.add_subsystem(f"part{number}", member, promotes=["*"])
    if solver is not None:
        made.nonlinear_solver, made.linear_solver = solver, om.DirectSolver()
    return made


def newton(**options):
    return om.NewtonSolver(**{"solve_subsystems": False, "maxiter": 20, **options})


def loop():
    """y = 2 a."""
    return Formula("y", lambda a, z: a + z, a=1.0, z=1.0), Formula("z", lambda y: 0.5 * y, y=1.0)


def runs(model, *points, output="y"):
    """The output at each value of `a` in turn; NaN for a failed run."""
    variables = ModelVariables(ModelBuilder(lambda: model).problem)
    runner = ProblemRunner(variables, *([variables.find(name, "test").source] for name in ("a", output)))
    found = []
    for point in points:
        try:
            found.append(runner.run(np.array([point], dtype=float)).item())
        except (om.AnalysisError, RuntimeError):  # the second is a singular Jacobian
            found.append(np.nan)
    return found


def near(*values, rel=1e-6):
    return pytest.approx(list(values), rel=rel, nan_ok=True)


def assess(model, std=0.1, method="form", **keywords):
    return um.assess(lambda: model, {"a": um.Normal(mean=1, std=std)}, um.Limit("y", upper=2.6), method, **keywords)


@pytest.mark.parametrize("solver", [None, om.NonlinearBlockGS, om.NonlinearBlockJac])
def test_a_state_that_no_solver_moves_is_refused_with_the_mend(solver):
    with pytest.raises(um.InputError, match=r"'part0' is an implicit component.*'part0.y'.*NewtonSolver"):
        assess(group(Root(val=3.0), solver=solver and solver()))


def test_a_problem_that_happens_to_hold_the_solution_is_refused_too():
    with pytest.raises(um.InputError, match="NewtonSolver"):
        assess(group(Root()))


def test_a_design_is_refused_at_its_first_run():
    problem = om.Problem(group(*(members := loop())), reports=False)
    problem.model.add_design_var("a", lower=0.1, upper=2)
    problem.model.add_objective("y")
    problem.driver = um.SORADriver()
    problem.setup().set_val("a", 2)
    with pytest.raises(um.InputError, match=r"'part0.z' is read before 'part1.z'.*NonlinearBlockGS"):
        problem.run_driver()
    assert members[1].calls == 1


@pytest.mark.parametrize("inner_solver", [None, om.NonlinearBlockGS, newton])
def test_a_wrong_order_is_refused_even_if_each_part_has_a_solver(inner_solver):
    late = group(equations("y = 2 * b"), solver=inner_solver and inner_solver())
    with pytest.raises(um.InputError, match=r"put 'part1' before 'part0.part0'"):
        assess(group(late, equations("b = a")))


def test_an_order_that_openmdao_mends_is_accepted():
    model = group(equations("y = 2 * b"), equations("b = a"))
    model.options["auto_order"] = True
    assert assess(model).beta == pytest.approx(3)


def test_feedback_that_changes_nothing_needed_is_accepted():
    first = equations("y = 2 * a * gain", "note = later")
    assert assess(group(first, equations("later = y"), om.IndepVarComp("gain", 1.0))).beta == pytest.approx(3)


class Gear(om.ExplicitComponent):
    def setup(self):
        self.add_input("a")
        self.add_discrete_output("gear", 1)

    def compute(self, inputs, outputs, discrete_inputs, discrete_outputs):
        discrete_outputs["gear"] = 1 + int(inputs["a"][0] > 2)


class Geared(om.ExplicitComponent):
    def setup(self):
        self.add_input("a")
        self.add_discrete_input("gear", 1)
        self.add_output("y")

    def compute(self, inputs, outputs, discrete_inputs, discrete_outputs):
        outputs["y"] = inputs["a"] * discrete_inputs["gear"]


def test_discrete_connections_are_followed():
    assert runs(group(Gear(), Geared()), 1, 3) == near(1, 6)
    assert runs(group(Geared(), Gear(), solver=om.NonlinearBlockGS()), 1, 3) == near(1, 6)
    with pytest.raises(um.InputError, match=r"'part0\.gear' is read before"):
        runs(group(Geared(), Gear()), 1, 3)


def test_newton_that_stops_on_a_nan_residual_has_failed_and_spoils_no_later_run():
    assert runs(group(Logarithm(), solver=newton()), -2, 0.5) == near(np.nan, np.exp(0.5))


@pytest.mark.parametrize("options", [{}, {"stall_limit": 3}, {"maxiter": 3}])
@pytest.mark.parametrize(("k", "res_ref"), [(1, 1), (1e-7, 1e-7), (1e11, 1e11), (1e11, 1), (1e-12, 1), (1, 1e12)])
def test_the_scale_of_a_residual_changes_no_outcome(k, res_ref, options):
    model = group(Root(k, res_ref=res_ref, lower=0.01), solver=newton(**options))
    assert runs(model, 2, -1, 3) == near(2**0.5, np.nan, 3**0.5, rel=2e-4)


def test_a_solver_is_held_to_its_own_tolerance_and_no_tighter():
    members = loop()
    assert runs(group(*members, solver=om.NonlinearBlockGS(atol=1e-4, maxiter=99)), 3) == near(6, rel=1e-4)
    assert members[0].calls < 20


@pytest.mark.parametrize("solver", [newton, om.BroydenSolver, om.NonlinearBlockGS])
def test_a_step_under_atol_still_moves_the_solution(solver):
    solver = solver(atol=1e-4, maxiter=99)
    _, second = runs(group(*loop(), solver=solver), 0.5, 0.5 + 1e-6)
    assert second == pytest.approx(1 + 2e-6, abs=2e-8)


def test_a_balance_of_large_forces_passes_at_round_off():
    balance = om.BalanceComp("y", lhs_name="net", normalize=False)
    model = group(equations("net = 1e9 * (y**3 + 0.1 * y) - 1e9 * a"), balance, solver=newton(rtol=1e-30))
    points = np.linspace(1, 2, 7)
    found = np.array(runs(model, *points))
    assert found**3 + 0.1 * found == pytest.approx(points)


def test_a_run_that_fails_from_a_far_warm_start_is_tried_from_the_first_guess():
    assert runs(group(Logarithm(), solver=newton()), 5, 0.5) == near(np.exp(5), np.exp(0.5))


def test_an_inner_solver_that_fails_is_seen_under_an_outer_one():
    model = group(group(Root(lower=0.01), solver=newton()), solver=om.NonlinearBlockGS())
    assert runs(model, 4, -1, 9) == near(2, np.nan, 3)


def test_an_error_that_gauss_seidel_swallows_is_a_failed_run():
    def limited(y):
        if y > 5:
            raise om.AnalysisError("out of range")
        return 0.5 * y

    model = group(loop()[0], Formula("z", limited, y=1.0), solver=om.NonlinearBlockGS(maxiter=99))
    assert runs(model, 2, 2.7) == near(4, np.nan)


class SolvesItself(Root):
    def solve_nonlinear(self, inputs, outputs):
        outputs["y"] = np.sqrt(np.abs(inputs["a"])) * (1 + 1e-6)


class HasNoResiduals(om.ImplicitComponent):
    def setup(self):
        self.add_input("a")
        self.add_output("y")

    def solve_nonlinear(self, inputs, outputs):
        outputs["y"] = 2 * inputs["a"]


@pytest.mark.parametrize("k", [1, 1e11])
def test_a_component_that_solves_itself_is_judged_by_its_residual(k):
    assert runs(group(SolvesItself(k)), 4, -4, 9) == near(2, np.nan, 3, rel=1e-5)
    assert runs(group(HasNoResiduals()), 4) == near(8)


def submodel(model):
    return om.SubmodelComp(problem=om.Problem(model, reports=False), inputs=["a"], outputs=["y"])


def test_the_problem_in_a_submodel_is_judged_and_restored():
    assert runs(group(submodel(group(Logarithm(), solver=newton()))), -2, 0.5) == near(np.nan, np.exp(0.5))
    with pytest.raises(um.InputError, match=r"NewtonSolver.*in the SubmodelComp 'part0'"):
        runs(group(submodel(group(Root()))), 4)
    with pytest.raises(um.InputError, match=r"NaN for the value of 'k' \(in the SubmodelComp 'part0'"):
        runs(group(submodel(group(equations("y = k * a", k=np.nan)))), 4)


@pytest.mark.parametrize("solver", [newton, om.BroydenSolver, om.NonlinearBlockGS, om.NonlinearBlockJac])
@pytest.mark.parametrize("strict", [False, True])
def test_a_nan_that_nothing_needs_fails_no_run(solver, strict):
    note = equations("note = (3 - y)**0.5")
    model = group(*loop(), note, solver=solver(maxiter=99, err_on_non_converge=strict))
    assert runs(model, 1, 2, 1.2) == near(2, 4, 2.4)


@pytest.mark.parametrize("solver", [None, newton])
def test_a_state_that_nothing_needs_fails_no_run(solver):
    unneeded = group(Root(), solver=solver and solver(err_on_non_converge=True))
    assert runs(group(unneeded, equations("w = 2 * a")), -1, output="w") == near(-2)


@pytest.mark.parametrize("solver", [newton, om.NonlinearBlockGS])
def test_a_nan_default_on_an_output_spoils_no_run(solver):
    members = loop()
    members[0].default = members[1].default = np.nan
    assert runs(group(*members, solver=solver(maxiter=99)), 1, 2) == near(2, 4)


def test_a_nan_default_that_is_never_overwritten_is_no_result():
    unwritten = Formula("b", lambda a: a if a > 2 else None, default=np.nan, a=1.0)
    assert runs(group(unwritten, equations("y = 2 * b"), solver=om.NonlinearBlockGS()), 1, 3) == near(np.nan, 6)


def test_differenced_partials_are_right_after_gauss_seidel():
    variables = ModelVariables(ModelBuilder(group(*loop(), solver=om.NonlinearBlockGS(atol=1e-5, maxiter=99))).problem)
    runner = ProblemRunner(variables, [variables.find("a", "test").source], ["part0.y"])
    runner.run(np.array([3.0]))
    assert runner.jacobian().item() == pytest.approx(2, rel=1e-5)


def test_a_nan_input_is_refused_by_name_even_where_the_output_hides_it():
    with pytest.raises(um.InputError, match="NaN for the value of 'floor'"):
        assess(group(Formula("y", lambda a, floor: np.fmax(2 * a, floor), a=1.0, floor=np.nan)))
    with pytest.raises(um.InputError, match="NaN for the value of 'b'"):
        um.assess(equations("y = a + b", b=np.nan), {"a": um.Normal(std=1)}, um.Limit("y", upper=3), "monte_carlo")


def test_a_nan_input_that_is_drawn_or_unneeded_is_accepted():
    assert assess(equations("y = 2 * a", "note = b", a=np.nan, b=np.nan)).beta == pytest.approx(3)


@pytest.mark.parametrize("own_source", [False, True])
def test_a_restart_cache_does_not_overwrite_a_draw(own_source):
    solver = newton(err_on_non_converge=True, restart_from_successful=True)
    model = group(*[om.IndepVarComp("a", 1.0)] * own_source, Root(), solver=solver)
    assert runs(group(model) if own_source else model, 4, -1, 9) == near(2, np.nan, 3)
    assert solver.options["restart_from_successful"]
    assert solver.options["err_on_non_converge"]


@pytest.mark.parametrize("solver", [None, om.NonlinearBlockGS, newton])
def test_the_test_adds_no_call_to_an_explicit_model(solver):
    def calls(run):
        member = Formula("y", lambda a: 2 * a, a=1.0)
        run(group(member, solver=solver and solver(iprint=-1)))
        return member.calls

    def by_openmdao(model):
        problem = om.Problem(model, reports=False).setup()
        for point in (2, 3, 4):
            problem["a"] = point
            problem.run_model()

    assert calls(lambda model: runs(model, 2, 3, 4)) == calls(by_openmdao)


class Batched(om.Group):
    def initialize(self):
        self.options.declare("num_nodes", default=1)

    def setup(self):
        ones = np.ones(self.options["num_nodes"])
        square = om.ExecComp("square = y**2", shape=ones.size, has_diag_partials=True)
        balance = om.BalanceComp("y", val=ones, lhs_name="square", rhs_name="a", rhs_val=ones, lower=0.01)
        self.add_subsystem("square", square, promotes=["*"])
        self.add_subsystem("balance", balance, promotes=["*"])
        self.nonlinear_solver, self.linear_solver = newton(maxiter=12), om.DirectSolver()


def test_a_batch_fails_only_its_unsolvable_points():
    random, keywords = {"a": um.Normal(mean=1, std=0.6)}, {"method": "monte_carlo", "samples": 36}
    found = um.assess(Batched, random, um.Limit("y", upper=9), **keywords)
    negative = um.assess(equations("y = a"), random, um.Limit("y", lower=0), **keywords)
    assert found.failed_runs == round(36 * negative.pf) > 0


class BuildsAProblem(om.ExplicitComponent):
    def setup(self):
        self.add_input("a")
        self.add_output("y")
        self.declare_partials("y", "a", method="fd")

    def compute(self, inputs, outputs):
        problem = om.Problem(group(*loop(), solver=newton(iprint=2)), reports=False).setup()
        problem["a"] = inputs["a"]
        problem.run_model()
        outputs["y"] = problem["y"]


def test_solvers_are_silent_in_our_runs_and_print_again_after(capsys):
    solver = newton(iprint=2, debug_print=True)
    solver.linesearch, solver.linear_solver = om.ArmijoGoldsteinLS(iprint=2), om.ScipyKrylov(iprint=2)
    problem = om.Problem(group(*loop(), solver=solver), reports=False).setup()
    for model in (problem, BuildsAProblem(), submodel(group(*loop(), solver=om.NonlinearBlockGS(maxiter=50)))):
        assert assess(model).beta == pytest.approx(3, rel=1e-4)
    assert capsys.readouterr().out == ""
    problem.run_model()
    assert "NL: Newton 1" in capsys.readouterr().out
    assert [each.options["iprint"] for each in (solver, solver.linesearch, solver.linear_solver)] == [2, 2, 2]


@pytest.mark.parametrize("wrapped", [lambda inner: inner, lambda inner: group(submodel(inner))])
def test_a_run_near_a_stall_does_not_leave_later_ones_on_another_root(wrapped):
    trim = om.BalanceComp("y", val=0.3, lhs_name="lift", rhs_name="a", normalize=False)
    model = wrapped(group(equations("lift = sin(y)"), trim, solver=newton(maxiter=30)))
    needs = [0.3, 0.99999, 0.5, 0.9999, 0.1]
    assert runs(model, *needs) == pytest.approx(np.arcsin(needs), rel=1e-5)
