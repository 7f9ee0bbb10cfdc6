"""One subsystem run in place, on the values that its sources hold."""

from collections.abc import Iterable

import openmdao.api as om
from openmdao.core.system import System

from uav_mdo._arrays import Floats
from uav_mdo.evaluation import _openmdao_internals as internals
from uav_mdo.evaluation.model._runners import ProblemRunner
from uav_mdo.evaluation.model._variables import ModelVariables, is_inside


class Step(ProblemRunner):
    """`needed` are the sources that must be sound after a run."""

    def __init__(self, variables: ModelVariables, system: System, needed: Iterable[str]) -> None:
        super().__init__(variables, (), needed, system)
        model, inputs = variables.problem.model, system.get_nonlinear_vectors()[0]
        names = [name for name in variables.inputs if is_inside(name, self.path)]
        if isinstance(system, om.Group):  # a group makes its own transfers
            names = [name for name in names if not is_inside(model.get_source(name), self.path)]
        self._discrete = [name for name in names if variables.inputs[name]["discrete"]]
        feeds = {name: variables.feeding(name) for name in names if name not in self._discrete}
        self._feeds = [
            (internals.flat_view(inputs, name), variables.storage(feed.source), feed) for name, feed in feeds.items()
        ]

    def solve(self) -> None:
        self._take_inputs()
        super().solve()

    def find_residuals(self) -> None:
        self._take_inputs()
        self._system.run_apply_nonlinear()

    def residuals(self, source: str) -> Floats:
        return internals.flat_view(self._system.get_nonlinear_vectors()[2], source)

    def _take_inputs(self) -> None:
        for target, storage, feed in self._feeds:
            target[:] = feed.from_source(storage[feed.indices])
        for name in self._discrete:
            internals.transfer_discrete(self.variables.problem.model, name)
