"""The cheap side of a model: the components that the capacity's inputs reach, run without the others."""

import copy
from collections.abc import Iterable, Mapping

import numpy as np
import openmdao.api as om
from openmdao.core.component import Component

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.evaluation._evaluator import Evaluator
from uav_mdo.evaluation._model_function import ModelFunction
from uav_mdo.evaluation.model._runners import ProblemRunner
from uav_mdo.evaluation.model._solvers import iterates
from uav_mdo.evaluation.model._variables import ModelVariables, is_inside
from uav_mdo.evaluation.scopes._chain import closure
from uav_mdo.evaluation.scopes._runner import ScopeRunner
from uav_mdo.evaluation.scopes._step import Step
from uav_mdo.reliability import Capacity


def capacity_of(evaluator: Evaluator, names: Iterable[str]) -> Capacity:
    """The capacity that the random inputs `names` make up, with its cheap runs if the model's graph allows them."""
    names = [name for name in names if name in evaluator.laws]
    for first, second in evaluator.random.correlation:
        if (first in names) != (second in names):
            raise InputError(
                f"capacity: '{first}' and '{second}' are correlated, so they cannot be on different sides; "
                "name both in capacity=, or neither"
            )
    entries = np.arange(evaluator.dimension)
    chosen = np.sort(np.concatenate([entries[:0], *(entries[evaluator.map.slices[name]] for name in names)]))
    label = ", ".join(f"'{name}'" for name in names)
    graph = _Graph(evaluator.function.runner)
    cheap = graph.reached_from(evaluator.drawn[name].source for name in names)
    costly = graph.reached_from(evaluator.drawn[name].source for name in evaluator.laws if name not in names)
    units = list(dict.fromkeys(graph.unit_of(path) for path in graph.order if path in cheap))
    shared = [path for path in graph.order if path in costly and graph.lies_in(path, units)]
    if not shared and "" not in units and not graph.has_discrete_link(cheap) and _can_run_alone(evaluator, units):
        return Capacity(chosen, label, _CheapRuns(evaluator, units))
    what = f"'{shared[0]}' must be run for both sides" if shared else "the capacity's components cannot be run alone"
    om.issue_warning(
        f"{what}, so each draw of the capacity ({label}) costs a run of the model, and is counted. To avoid that, "
        "compute the capacity in a component of its own, and write um.Limit('response', upper='capacity')."
    )
    return Capacity(chosen, label)


def _can_run_alone(evaluator: Evaluator, units: list[str]) -> bool:
    """Not if they have a part in what the scope holds or solves."""
    runner = evaluator.function.runner
    if not isinstance(runner, ScopeRunner):
        return True
    limited = map(runner.variables.whole, evaluator.columns.sources)
    is_partly_given = any(runner.chain.step_of(source) is not None for source in runner.inputs.slices)
    return not (is_partly_given or any(map(runner.scope.solves, limited))) and all(map(runner.can_run_alone, units))


class _Graph:
    """The components between a runner's inputs and its outputs."""

    def __init__(self, runner: ProblemRunner) -> None:
        variables, self._model = runner.variables, runner.variables.problem.model
        self._systems = {system.pathname: system for system in self._model.system_iter(include_self=True)}
        self._variables = variables
        self._sources: dict[str, set[str]] = {}
        for name in variables.inputs:
            self._sources.setdefault(_owner(name), set()).add(self._model.get_source(name))
        self._given = set(runner.inputs.slices)
        needed = closure(self._owners(runner.outputs.slices), self._feeders)
        self.order = [path for path in self._systems if path in needed]
        self._fed: dict[str, set[str]] = {path: set() for path in needed}
        for path in needed:
            for feeder in self._feeders(path):
                self._fed[feeder].add(path)

    def reached_from(self, sources: Iterable[str]) -> set[str]:
        starts = set(sources)
        return closure({path for path in self.order if starts & self._sources.get(path, set())}, self._fed.__getitem__)

    def unit_of(self, path: str) -> str:
        """The smallest system that can be run to give this component's outputs: itself, or the group that solves it."""
        system = self._systems[path]
        loop = closure(self._fed[path], self._fed.__getitem__) & closure(self._feeders(path), self._feeders)
        if not loop and (isinstance(system, om.ExplicitComponent) or _solves_itself(system)):
            return path
        while path and not (iterates(self._systems[path]) and all(is_inside(member, path) for member in loop)):
            path = _owner(path)
        return path

    @staticmethod
    def lies_in(path: str, units: list[str]) -> bool:
        return any(path == unit or is_inside(path, unit) for unit in units)

    def has_discrete_link(self, paths: set[str]) -> bool:
        sources = set().union(*(self._sources[path] for path in paths))
        return any(self._variables.outputs[source]["discrete"] and _owner(source) in paths for source in sources)

    def _feeders(self, path: str) -> set[str]:
        return self._owners(self._sources.get(path, ()))

    def _owners(self, sources: Iterable[str]) -> set[str]:
        return {_owner(source) for source in sources if source not in self._given}


def _owner(name: str) -> str:
    return name.rpartition(".")[0]


def _solves_itself(component: Component) -> bool:
    return iterates(component) or type(component).solve_nonlinear is not om.ImplicitComponent.solve_nonlinear


class _PartialRunner(ProblemRunner):
    """Runs only some subsystems, in order. The outputs of the others stay as they are."""

    def __init__(self, variables: ModelVariables, inputs: Mapping, outputs: Mapping, paths: Iterable[str]) -> None:
        super().__init__(variables, inputs, outputs)
        systems = {system.pathname: system for system in variables.problem.model.system_iter()}
        self._units = [Step(variables, systems[path], ()) for path in paths]

    def run(self, point: Floats) -> Floats:
        self.inputs.write(point)
        for unit in self._units:
            unit.solve()
        return self.outputs.read()


class _CheapRuns:
    """The margins with the response held at one run, that of the medians."""

    def __init__(self, evaluator: Evaluator, paths: list[str]) -> None:
        self._whole, runner = evaluator, evaluator.function.runner
        partial = _PartialRunner(runner.variables, runner.inputs.slices, runner.outputs.slices, paths)
        self._view = copy.copy(evaluator)
        self._view.function = ModelFunction(partial, stored=False)
        self._vectors = [vector.asarray() for vector in runner.variables.problem.model.get_nonlinear_vectors()]
        self._at_medians: list[Floats] = []

    def __call__(self, u: Floats) -> Floats:
        if not self._at_medians:
            self._whole.leave_at(np.zeros(self._whole.dimension))
            self._at_medians = [vector.copy() for vector in self._vectors]
        before = [vector.copy() for vector in self._vectors]
        self._put(self._at_medians)
        try:
            return self._view.values(u)
        finally:
            self._put(before)
            self._whole.function.forget()  # a component may keep, for its derivatives, what it last computed

    def _put(self, values: list[Floats]) -> None:
        for vector, kept in zip(self._vectors, values, strict=True):
            vector[:] = kept
