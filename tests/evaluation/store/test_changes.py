"""What can change a model's outputs changes its fingerprint, and what cannot does not."""

import functools
import logging
import multiprocessing
import types
from collections import defaultdict, deque
from pathlib import Path

import numpy as np
import openmdao.api as om
import pytest
from scipy.sparse import csc_matrix
from scipy.sparse.linalg import splu

import uav_mdo as um
from uav_mdo.evaluation import ModelBuilder, ModelVariables, ProblemRunner, Store
from uav_mdo.evaluation.store import _fingerprint
from uav_mdo.evaluation.store._first_values import FirstValues

RANDOM, LIMIT = {"x": um.Normal(mean=1, std=0.1)}, um.Limit("y", upper=1.3)


def key(model):
    problem = ModelBuilder(lambda: model).problem
    sources = ([problem.model.get_source(name)] for name in "xy")
    return _fingerprint.fingerprint(ProblemRunner(ModelVariables(problem), *sources), FirstValues())


def problem_with(part):
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("part", part, promotes=["*"])
    return problem


class Calls(om.ExplicitComponent):
    def __init__(self, held):
        super().__init__()
        self.held = held

    def setup(self):
        self.add_input("x")
        self.add_output("y")


class Damped(om.NewtonSolver):
    def __init__(self, damping):
        super().__init__(solve_subsystems=False)
        self.damping = damping


def submodel(formula="y = a * x", a=1.0):
    inner = problem_with(om.ExecComp(formula))
    inner.model.set_input_defaults("a", a)
    return om.SubmodelComp(problem=inner, inputs=["x"], outputs=["y"])


def inner_problem(a=1.0, upper=1.0, tol=1e-6):
    inner = problem_with(om.ExecComp("y = a * x"))
    inner.driver = om.ScipyOptimizeDriver(tol=tol)
    inner.model.add_design_var("x", upper=upper)
    inner.model.add_objective("y")
    inner.setup().set_val("a", a)
    return Calls(inner)


def root(change=lambda group: None, guess=1.0, **balance):
    group = om.Group()
    group.add_subsystem("square", om.ExecComp("left = y**2"), promotes=["*"])
    group.add_subsystem("root", om.BalanceComp("y", lhs_name="left", rhs_name="x", **balance), promotes=["*"])
    group.nonlinear_solver, group.linear_solver = om.NewtonSolver(solve_subsystems=False), om.ScipyKrylov()
    change(group)
    problem = om.Problem(group, reports=False).setup()
    problem.set_val("y", guess)
    return problem


def setting(path, value):
    *owners, name = path.split(".")
    return root(lambda group: setattr(functools.reduce(getattr, owners, group), name, value))


def surrogate(kind=om.ResponseSurface, slope=1.0):
    comp = om.MetaModelUnStructuredComp()
    comp.add_input("x", training_data=np.arange(5.0))
    comp.add_output("y", training_data=slope * np.arange(5.0), surrogate=kind())
    return comp


def differenced(step):
    comp = Calls(None)
    comp.declare_partials("*", "*", method="fd", step=step)
    return comp


def discrete(value):
    comp = Calls(None)
    comp.add_discrete_input("bars", 0)
    problem = problem_with(comp).setup()
    problem.set_val("bars", value)
    return problem


def written(source, **names):
    exec(source, names)
    return Calls(names["f"])


def module(**names):
    made = types.ModuleType("tables")
    vars(made).update(names)
    return made


def wrapping(k):
    return Calls(functools.wraps(np.mean)(lambda x: k * np.mean(x)))


def cached_table(k):
    Path("table.txt").write_text(str(k))
    table = functools.cache(lambda: np.loadtxt("table.txt"))
    table()
    return Calls(table)


CHANGES = {
    "inner formula": lambda k: submodel(f"y = {k} * a * x"),
    "inner default": lambda k: submodel(a=k),
    "inner value": lambda k: inner_problem(a=k),
    "inner bound": lambda k: inner_problem(upper=k),
    "inner driver": lambda k: inner_problem(tol=1e-6 * k),
    "inner problem not set up": lambda k: Calls(problem_with(om.IndepVarComp("a", k))),
    "line search": lambda k: setting("nonlinear_solver.linesearch", om.ArmijoGoldsteinLS(maxiter=k)),
    "Newton's linear solver": lambda k: setting("nonlinear_solver.linear_solver", om.LinearBlockGS(maxiter=k)),
    "preconditioner": lambda k: setting("linear_solver.precon", om.LinearBlockGS(maxiter=k)),
    "own solver": lambda k: setting("nonlinear_solver", Damped(k)),
    "guess function": lambda k: setting("guess_nonlinear", lambda *_: k),
    "balance's guess function": lambda k: root(guess_func=lambda *_: k),
    "first guess": lambda k: root(guess=3 - 2 * k),
    "bound of a state": lambda k: root(upper=5 * k),
    "scaling": lambda k: root(lambda group: group.set_output_solver_options("root.y", res_ref=k)),
    "training data": lambda k: surrogate(slope=k),
    "kind of surrogate": lambda k: surrogate((om.ResponseSurface, om.NearestNeighbor)[k - 1]),
    "difference step": lambda k: differenced(1e-6 * k),
    "discrete input": discrete,
    "inner discrete input": lambda k: Calls(discrete(k)),
    "generated code": lambda k: written(f"def f(x): return {k} * x"),
    "keyword": lambda k: written(f"def f(x): return g(a{k}=x)"),
    "eval": lambda k: written("def f(x): return eval('K * x')", K=k),
    "module's constant": lambda k: written("def f(): return tables.K", tables=module(K=k)),
    "module's any constant": lambda k: written("def f(n): return getattr(tables, n)", tables=module(K=k)),
    "wrapper of a library's function": wrapping,
    "deep data": lambda k: Calls(functools.reduce(lambda inner, _: [inner], range(200), k)),
    "code in a container": lambda k: Calls(deque([lambda: k])),
    "default of a mapping": lambda k: Calls(defaultdict(lambda: k)),
    "factors of a matrix": lambda k: Calls(splu(csc_matrix([[float(k)]]))),
    "universal function": lambda k: Calls(np.frompyfunc(lambda x: k * x, 1, 1)),
    "mask": lambda k: Calls(np.ma.array([1.0], mask=[k > 1], fill_value=1.0)),
    "table that was read once and cached": cached_table,
}
NO_CHANGES = {
    "printing": lambda k: setting("nonlinear_solver.linesearch", om.ArmijoGoldsteinLS(iprint=k, debug_print=k > 1)),
    "design variable": lambda k: root(lambda group: group.add_design_var("x", upper=k)),
    "recorder": lambda k: root(lambda group: group.add_recorder(om.SqliteRecorder(f"{k}.sql", record_viewer_data=0))),
    "comments": lambda k: written(("def f(x): return 2 * x", "\ndef f(x):\n 'Twice.'\n # so\n return 2 * x")[k - 1]),
    "unused constant": lambda k: written("def f(x): return tables.K * x.L", tables=module(K=1, L=k), L=k),
}


@pytest.mark.parametrize("build", CHANGES.values(), ids=CHANGES)
def test_change_is_seen(build):
    assert key(build(1)) == key(build(1)) != key(build(2))


@pytest.mark.parametrize("build", NO_CHANGES.values(), ids=NO_CHANGES)
def test_what_changes_no_output_is_not_seen(build):
    assert key(build(1)) == key(build(2))


def test_runs_of_another_meaning_are_not_served(monkeypatch):
    before = key(submodel())
    monkeypatch.setattr(_fingerprint, "MEANING_OF_A_RUN", _fingerprint.MEANING_OF_A_RUN + 1)
    assert key(submodel()) != before


def test_inner_problem_is_served_until_it_changes_and_the_log_counts_the_runs(caplog):
    caplog.set_level(logging.INFO, "uav_mdo.evaluation.store")
    problem = problem_with(submodel()).setup()
    first, again = (um.assess(problem, RANDOM, LIMIT, "form", store="runs.db") for _ in range(2))
    changed = um.assess(submodel(a=1.2), RANDOM, LIMIT, "form", store="runs.db")
    assert [first.beta, again.beta, changed.beta] == pytest.approx([3, 3, 0.1 / 0.12])
    assert caplog.messages[:2] == [
        f"The store served 0 runs, and gained {first.calls}.",
        f"The store served {first.calls} runs, and gained 0.",
    ]


def open_each(barrier):
    for number in range(100):
        barrier.wait(20)
        with Store(f"{number}.db") as store:
            store.runs_of(b"model").put(b"key", np.ones(1), "", ())


@pytest.mark.slow
def test_two_processes_open_a_new_store_at_once():
    context = multiprocessing.get_context("spawn")
    barrier = context.Barrier(2)
    both = [context.Process(target=open_each, args=(barrier,)) for _ in range(2)]
    for step in ("start", "join"):
        for process in both:
            getattr(process, step)()
    assert [process.exitcode for process in both] == [0, 0]
