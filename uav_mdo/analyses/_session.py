"""The evaluator of an analysis, from a user's model in any of its forms."""

import logging
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol, TypeAlias

import numpy as np
import openmdao.api as om
from openmdao.core.system import System

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.design import ReliabilityComp, reliability_comps
from uav_mdo.evaluation import (
    Declared,
    Evaluator,
    ModelBuilder,
    ModelVariables,
    Names,
    ProblemRunner,
    Scope,
    ScopeRunner,
    SolveFor,
    StorePath,
    Variable,
    borrowed,
    declared_design,
    declared_equalities,
    declared_variable,
    equality_warning,
    find_random,
    find_subsystem,
    is_failed_run,
    moved_by_draws,
    scope_warnings,
    set_own_means,
    using,
    wants_workers,
)
from uav_mdo.reliability import BudgetSpentError
from uav_mdo.uncertainty import AnyLimit, RandomInputs, finite_numbers, spread_over

_log = logging.getLogger(__name__)
_RARE = 1e-3

Model: TypeAlias = om.Problem | System | Callable[[], om.Problem | System]


class Executor(Protocol):
    """What a concurrent.futures executor and a Dask client have in common."""

    @property
    def submit(self) -> Callable[..., Any]: ...


@dataclass(frozen=True)
class Session:
    """How an analysis runs its model: the keywords that all analyses share, which `assess` describes."""

    inputs: Mapping[str, Any] | None = None
    scope: Names | None = None
    hold: Names | None = None
    solve_for: SolveFor | None = None
    batch: bool = True
    workers: int | None = None
    executor: Executor | None = None
    store: StorePath | None = None
    warns: bool = True  # of what the draws move, which costs runs

    @property
    def who_sees(self) -> Scope:
        return Scope.of(self.scope, self.hold, self.solve_for)

    @contextmanager
    def evaluating(self, model: Model, random: RandomInputs, limits: Sequence[AnyLimit]) -> Iterator[Evaluator]:
        """The evaluator of any analysis, for a model in any of the forms that users may give it."""
        builder = ModelBuilder(model, batch=self.batch)
        problem = builder.problem
        variables = ModelVariables(problem)
        comps = reliability_comps(problem.model)
        try:
            with using(self.workers, self.executor, self.store), borrowed(problem):
                for comp in comps:
                    comp._paused = True
                given = _set_inputs(variables, self.inputs or {})
                wrapper = _wrapping_comp(problem, comps, self)
                if wrapper is not None:
                    with borrowed(wrapper._builder.problem):
                        yield _of_wrapped_group(wrapper, variables, random, limits, given, self.batch)
                    return
                _set_means(variables, random, find_random(variables, random), given)
                sources = [variable.source for variable, _ in given.values()]
                if wants_workers(self.workers, self.executor) and not builder.can_copy:
                    raise InputError(
                        "workers cannot copy a set-up problem; pass its group, or a function that builds it"
                    )
                copies = builder if builder.can_copy else None
                watched, designed = _declared(variables) if self.solve_for is None and limits else ([], [])
                make = partial(Evaluator, variables, random, limits, watched=watched, designed=designed)
                evaluator = make(scope=self.who_sees, inputs=sources, builder=copies)
                if evaluator.scope:
                    _solve_nominal(evaluator)
                    _run_nominal(variables, evaluator.function.inputs.slices)
                    evaluator.base = evaluator.function.inputs.read()
                evaluator.check_scatter()
                yield evaluator
                if self.warns:
                    warn_of_draws(evaluator)
        finally:
            for comp in comps:
                comp._paused = False


def evaluating(
    model: Model, random: RandomInputs, limits: Sequence[AnyLimit], **keywords: Any
) -> AbstractContextManager[Evaluator]:
    """For a caller that holds the fields of a `Session` as keywords, as the public functions take them."""
    return Session(**keywords).evaluating(model, random, limits)


def warn_of_draws(evaluator: Evaluator) -> None:
    """After the analysis, with whatever is left of its budget."""
    try:
        found = [equality_warning(moved_by_draws(evaluator)), *scope_warnings(evaluator, _RARE)]
    except BudgetSpentError:
        found = [equality_warning(evaluator.watched, is_shown=False)]
    for warning in filter(None, found):
        _log.warning("%s", warning)


def _declared(variables: ModelVariables) -> tuple[list[Declared], list[Variable]]:
    """The model's equalities, and, if it has any, its design variables."""
    equalities = declared_equalities(variables.problem.model)
    design = declared_design(variables.problem.model) if equalities else {}
    return list(equalities.values()), [declared_variable(variables, declared) for declared in design.values()]


def _set_inputs(variables: ModelVariables, inputs: Mapping[str, Any]) -> dict[str, tuple[Variable, Floats]]:
    """Each value is in the variable's units, or is a pair (value, units)."""
    given = {}
    for name, entry in inputs.items():
        label = f"input '{name}'"
        value, units = (
            entry if isinstance(entry, tuple) and len(entry) == 2 and isinstance(entry[1], str) else (entry, None)
        )
        variable = variables.find(name, "inputs").in_units(units, label)
        variables.require_independent(variable, label)
        variables.write(variable, spread_over(finite_numbers(value, label), variable.shape, label))
        given[name] = (variable, variables.read(variable))
    return given


def _set_means(
    variables: ModelVariables,
    random: RandomInputs,
    drawn: Mapping[str, Variable],
    given: Mapping[str, tuple[Variable, Floats]],
) -> None:
    set_own_means(variables, random, drawn)
    for name, (variable, value) in given.items():
        if not np.allclose(variables.read(variable), value, rtol=1e-9, atol=0):
            raise InputError(
                f"input '{name}' is set to {value.ravel()}, but its law has the mean "
                f"{variables.read(variable).ravel()}; leave one of the two out"
            )


def _wrapping_comp(problem: om.Problem, comps: list[ReliabilityComp], session: Session) -> ReliabilityComp | None:
    scope = session.who_sees
    if session.scope is not None:
        named = [find_subsystem(problem.model, path) for path in scope.systems]
        comps = [system for system in named if isinstance(system, ReliabilityComp) and len(named) == 1]
    if comps and (scope.hold or scope.solve_for):
        raise InputError(
            f"hold and solve_for cannot act inside the ReliabilityComp '{comps[0].pathname}'; "
            "pass its group as the model, or give scope='' for the model round it"
        )
    if len(comps) > 1:
        paths = ", ".join(repr(comp.pathname) for comp in comps)
        raise InputError(f"the model has several ReliabilityComps; choose one with scope=: {paths}")
    return comps[0] if comps else None


def _of_wrapped_group(
    comp: ReliabilityComp,
    outer: ModelVariables,
    random: RandomInputs,
    limits: Sequence[AnyLimit],
    given: Mapping[str, tuple[Variable, Floats]],
    batch: bool,
) -> Evaluator:
    """The rest of the model is run once, at nominal values; then only the component's group sees the draws."""
    links = comp._links(outer)
    evaluator = comp._new_evaluator(random, list(limits), batch=batch)
    fed = {name: links[inner.source] for name, inner in evaluator.drawn.items() if inner.source in links}
    in_law_units = {name: variable.in_units(random[name].units, name) for name, variable in fed.items()}
    _set_means(outer, random, in_law_units, given)
    _run_nominal(outer, [variable.source for variable in links.values()])
    evaluator.take_base(links, outer)
    evaluator.check_scatter()
    return evaluator


def _solve_nominal(evaluator: Evaluator) -> None:
    """The design may be given without the values of `solve_for`, which the nominal values of the rest depend on."""
    variables, solved = evaluator.function.runner.variables, evaluator.scope.solved.values()
    if solved:
        whole = replace(evaluator.scope, systems=(), held={})
        runner = ScopeRunner(variables, whole, (), [each.variable.source for each in solved])
        with _refusing_failure():
            runner.outputs.write(runner.run(runner.inputs.read()))


def _run_nominal(variables: ModelVariables, needed: Iterable[str]) -> None:
    """What lies outside the scope is held at this run's values, so the run must be sound."""
    runner = ProblemRunner(variables, (), needed)
    with _refusing_failure():
        runner.run(runner.inputs.read())


@contextmanager
def _refusing_failure() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("error", om.SolverWarning)
        try:
            yield
        except Exception as error:
            if not (is_failed_run(error) or isinstance(error, om.SolverWarning)):
                raise
            raise InputError(f"the model does not run at its nominal values: {error}") from error
