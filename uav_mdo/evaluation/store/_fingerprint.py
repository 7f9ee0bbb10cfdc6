"""A digest of everything in a model that can change its outputs. When in doubt it differs, which costs only runs.

It holds nothing of uav_mdo itself, unless the model uses our code to compute, so stored runs outlast an upgrade.
"""

from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cache
from typing import Any

import openmdao.api as om
from openmdao.core.driver import Driver
from openmdao.core.system import System
from openmdao.solvers.solver import Solver
from openmdao.utils.indexer import Indexer

from uav_mdo.evaluation._openmdao_internals import finish_setup, functions_called, is_set_up, option_values
from uav_mdo.evaluation.model._runners import ProblemRunner
from uav_mdo.evaluation.model._variables import ModelVariables, is_inside
from uav_mdo.evaluation.store._digest import Digest
from uav_mdo.evaluation.store._first_values import FirstValues

# Raise this by hand when the same model at the same point would be stored otherwise: with other numbers, in another
# order, or as sound where it had failed or the reverse. Every user then pays for their runs again.
MEANING_OF_A_RUN = 2

_ONLY_PRINT = ("iprint", "debug_print", "print_bound_enforce", "disp", "print_results")
_INNER_SOLVERS = ("linear_solver", "linesearch", "precon")
_VARIABLE_SETTINGS = ("units", "shape", "lower", "upper", "ref", "ref0", "res_ref", "res_units", "surrogate")
# Where OpenMDAO keeps what it was told from outside a system's own code.
_DERIVATIVE_SETTINGS = ("_declared_partials_patterns", "_owns_approx_jac_meta")
_BEFORE_SET_UP = ("_static_", "_var_promotes", "_promotes_src_indices")
_EXEC_SCRATCH = ("_iodict", "_indict", "_viewdict", "_inarray", "_outarray", "_relcopy", "_out_slices", "_codes")
# Of a SubmodelComp: worked out from its problem, which is looked into.
_SUBMODEL_SCRATCH = ("indep_vars", "_sub_coloring_info", "_totjacinfo")


def fingerprint(runner: ProblemRunner, first_values: FirstValues) -> bytes:
    """The model's code, options, wiring, first guesses and fixed inputs, and what the runner takes and gives."""
    variables = runner.variables
    problem = variables.problem
    idle = [system.pathname for system in _systems(problem) if _is_idle(system, runner.outputs.slices)]

    def structure() -> bytes:
        return _ModelDigest(first_values).of_model(variables, idle)

    digest = _ModelDigest(first_values)
    digest.add(MEANING_OF_A_RUN, runner.path, list(runner.inputs.slices), list(runner.outputs.slices))
    digest.add(first_values.digest(problem, repr(idle), structure))
    for name, meta in variables.outputs.items():
        if meta["discrete"]:
            if variables.is_independent(name) or name.startswith("_auto_ivc."):
                digest.add(name, problem.get_val(name))
        elif variables.is_independent(name) and name not in runner.inputs.slices and not runner.path:
            digest.add(name, variables.storage(name))
    for name, meta in variables.inputs.items():
        if meta["discrete"] and runner.path:  # it may be computed outside the scope
            digest.add(name, problem.get_val(name))
    return digest.finish()


class _ModelDigest(Digest):
    """Also knows OpenMDAO's objects, wherever they are held: problems, systems, solvers and drivers."""

    def of_model(self, variables: ModelVariables, idle: Collection[str]) -> bytes:
        """Its driver, and what it is told to optimise, have no part in a run."""
        self._note(variables.problem)
        self._add_tree(variables, idle)
        self.add([variables.storage(name) for name in _guessed(variables)])
        return self.finish()

    def _add_item(self, item: Any) -> None:
        if isinstance(item, om.OptionsDictionary):
            self.add(option_values(item))
        elif isinstance(item, om.Problem):
            self._add_inner_problem(item)
        elif isinstance(item, System):
            self._add_system(item)
        elif isinstance(item, Solver | Driver):
            self._add_algorithm(item)
        elif isinstance(item, Indexer):
            self.add(str(item), getattr(item, "_arr", None))
        else:
            super()._add_item(item)

    def _add_tree(self, variables: ModelVariables, idle: Collection[str] = ()) -> None:
        systems = list(_systems(variables.problem))
        for system in systems:
            if system.pathname in idle:
                self._note(system)
        for system in systems:
            if system.pathname not in idle:
                self.add(system.pathname, system)
        for name in variables.continuous_inputs(""):
            feed = variables.feeding(name)
            self.add(name, feed.source, feed.indices, feed.factor, feed.shift)
        for name, meta in variables.inputs.items():
            self.add(variables.problem.model.get_source(name) if meta["discrete"] else None)
        for name, meta in variables.outputs.items():
            self.add(name, meta.get("units"), meta.get("shape"))

    def _add_inner_problem(self, problem: om.Problem) -> None:
        """A component may run it in any way, so all its values count, and its driver."""
        self.add(type(problem), problem.driver, problem.model_options)
        variables = None
        if is_set_up(problem):
            with suppress(Exception):  # the run will meet the same fault, if it gets there
                finish_setup(problem)
                variables = ModelVariables(problem)
        if variables is None:
            self.add(problem.model)
            return
        self._add_tree(variables)
        self.add(problem.model.get_design_vars(), problem.model.get_responses())
        guessed = set(_guessed(variables))
        for name, meta in variables.outputs.items():
            if meta["discrete"] or name in guessed or variables.is_independent(name):
                self.add(problem.get_val(name))

    def _add_system(self, system: System) -> None:
        kind, held = type(system), vars(system)
        self.add(kind, system.options, functions_called(system), system.nonlinear_solver, system.linear_solver)
        self.add([held.get(name) for name in _DERIVATIVE_SETTINGS])
        for name, meta in held.get("_var_rel2meta", {}).items():
            self.add(name, [meta.get(key) for key in _VARIABLE_SETTINGS])
        if not is_set_up(system):
            self.add({name: value for name, value in held.items() if name.startswith(_BEFORE_SET_UP)})
        if not _is_ours(kind):  # all that ours hold follows from their options
            scratch: Collection[str] = _EXEC_SCRATCH if isinstance(system, om.ExecComp) else ()
            scratch = _SUBMODEL_SCRATCH if isinstance(system, om.SubmodelComp) else scratch
            self._add_held(system, held, sorted(held.keys() - _system_bookkeeping() - set(scratch)))

    def _add_algorithm(self, item: Solver | Driver) -> None:
        kind, held = type(item), vars(item)
        self.add(kind, {name: value for name, value in option_values(item.options).items() if name not in _ONLY_PRINT})
        self.add([getattr(item, name, None) for name in (*_INNER_SOLVERS, "opt_settings")])
        if not _is_ours(kind):
            stock = next(base for base in kind.__mro__ if base.__module__.startswith("openmdao."))
            own = held.keys() - _attributes_of(stock)
            self._add_held(item, held, sorted(name for name in own if stock is not kind or callable(held[name])))


def _systems(problem: om.Problem) -> Iterator[System]:
    return problem.model.system_iter(include_self=True, recurse=True)


def _guessed(variables: ModelVariables) -> list[str]:
    """The outputs whose present values a solver starts from. They can decide which root it finds."""
    solved = [
        system.pathname
        for system in _systems(variables.problem)
        if isinstance(system, om.ImplicitComponent)
        or type(system.nonlinear_solver) not in (type(None), om.NonlinearRunOnce)
    ]
    computed = (name for name, meta in variables.outputs.items() if not meta["discrete"])
    return [n for n in computed if not variables.is_independent(n) and any(is_inside(n, path) for path in solved)]


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("uav_mdo.")


def _is_idle(system: System, wanted: Collection[str]) -> bool:
    """Whether it is ours and computes nothing: a group that only wraps, or a paused `ReliabilityComp`."""
    if not _is_ours(type(system)):
        return False
    is_paused = getattr(system, "_paused", False) and not any(is_inside(name, system.pathname) for name in wanted)
    return is_paused or getattr(system, "_only_wraps", False)


@cache
def _attributes_of(stock: type) -> frozenset[str]:
    try:
        return frozenset(vars(stock()))
    except Exception:  # it needs arguments
        return frozenset(vars(Solver())) | frozenset(vars(Driver()))


@cache
def _system_bookkeeping() -> frozenset[str]:
    """All else that a system holds is its own: tables read at set-up, an ExecComp's expressions."""
    problem = om.Problem(name="uav_mdo_bare", reports=False)
    bare = [problem.model.add_subsystem(kind.__name__, kind()) for kind in (om.ExplicitComponent, om.ImplicitComponent)]
    for component in bare:
        component.add_output("y")
    problem.setup()
    problem.final_setup()
    return frozenset(name for system in (problem.model, *bare) for name in vars(system))
