"""A feed-forward model run as a plain list of copies and `compute` calls.

On a large batch, OpenMDAO's indexed transfers and zeroed residuals cost as much as drawing the random numbers.
"""

import numpy as np
import openmdao.api as om

from uav_mdo._arrays import Floats
from uav_mdo.evaluation._openmdao_internals import flat_view, runs_by_compute_alone
from uav_mdo.evaluation.model._variables import ModelVariables, Variable


class StraightRun:
    """Use `of`, which gives None for a model that needs more of OpenMDAO than this."""

    def __init__(self, variables: ModelVariables, components: list[om.ExplicitComponent]) -> None:
        self._steps = []
        for component in components:
            inputs, outputs, _ = component.get_nonlinear_vectors()
            feeds = [
                _Copy(flat_view(inputs, name), variables, variables.feeding(name))
                for name in variables.continuous_inputs(component.pathname)
            ]
            self._steps.append((feeds, component.compute, inputs, outputs))

    @classmethod
    def of(cls, variables: ModelVariables) -> "StraightRun | None":
        model = variables.problem.model
        systems = list(model.system_iter(include_self=True, recurse=True))
        tables = (variables.inputs, variables.outputs)
        if not all(map(runs_by_compute_alone, systems)) or any(m["discrete"] for t in tables for m in t.values()):
            return None
        components = [system for system in systems if not isinstance(system, om.Group | om.IndepVarComp)]
        order = {component.pathname: number for number, component in enumerate(components)}
        for name in variables.inputs:
            feeder, fed = (order.get(variable.rpartition(".")[0], -1) for variable in (model.get_source(name), name))
            if feeder >= fed:
                return None
        return cls(variables, components)

    def __call__(self) -> None:
        with np.errstate(all="ignore"):
            for feeds, compute, inputs, outputs in self._steps:
                for feed in feeds:
                    feed()
                compute(inputs, outputs)


class _Copy:
    def __init__(self, target: Floats, variables: ModelVariables, feed: Variable) -> None:
        self._target, self._source, self._feed = target, variables.storage(feed.source), feed
        self._is_whole = np.array_equal(feed.indices, np.arange(self._source.size))
        self._converts = (feed.factor, feed.shift) != (1, 0)

    def __call__(self) -> None:
        taken = self._source if self._is_whole else self._source[self._feed.indices]
        self._target[:] = self._feed.from_source(taken) if self._converts else taken
