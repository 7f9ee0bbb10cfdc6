"""Running a problem as a function from one vector to another."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import numpy as np
import openmdao.api as om
from openmdao.core.system import System

from uav_mdo._arrays import Floats
from uav_mdo.evaluation import _openmdao_internals as internals
from uav_mdo.evaluation.model._soundness import Soundness, remember
from uav_mdo.evaluation.model._variables import ModelVariables, Packing

_NUMERICAL_COMPLAINTS = ("math domain", "expected a", "nan", "singular", "infs")


def is_failed_run(error: Exception) -> bool:
    """Whether the model plainly gave up at this point. Any other error may be a fault that the user must see."""
    if isinstance(error, om.AnalysisError | ArithmeticError | np.linalg.LinAlgError):
        return True
    if type(error) not in (ValueError, RuntimeError):
        return False
    return any(f" {complaint}" in f" {error}".lower() for complaint in _NUMERICAL_COMPLAINTS)


class ProblemRunner:
    """The whole model, from independent variables to outputs, each named by its source."""

    def __init__(
        self, variables: ModelVariables, inputs: Iterable[str], outputs: Iterable[str], system: System | None = None
    ) -> None:
        """`system` is the part that is run, if not the whole model."""
        self.variables = variables
        self.inputs = Packing(variables, inputs)
        self.outputs = Packing(variables, outputs)
        self.has_derivatives = internals.has_total_derivatives(variables.problem)
        self._totals: internals.TotalJacobian | None = None
        self._system = system = system or variables.problem.model
        self.path: str = system.pathname
        self._soundness = Soundness(variables, system, self.outputs.slices)
        self._state, self._has_memory = system.get_nonlinear_vectors()[1].asarray(), bool(self._soundness.memory)

    @property
    def is_iterative(self) -> bool:
        return self._soundness.is_iterative

    def run(self, point: Floats) -> Floats:
        start = self._soundness.before_loading()
        self.inputs.write(point)
        self._soundness.solve(start)
        return self.outputs.read()

    def refuse_missing_inputs(self, point: Floats) -> None:
        """Before the first run, a NaN in `point` is a value that the user has left out."""
        kept = self.inputs.read()
        try:
            self.inputs.write(point)
            self._soundness.check_inputs()
        finally:
            self.inputs.write(kept)

    def solve(self) -> None:
        """Run at the inputs that the model holds."""
        self._soundness.solve()

    @contextmanager
    def from_one_start(self, restore: bool) -> Iterator[Callable[[], None]]:
        """Gives a function that puts the solvers' first guesses back to what they are now."""
        reset = remember(self._soundness.memory or [self._state] * self._has_memory)
        try:
            yield reset
        finally:
            if restore:
                reset()

    def jacobian(self) -> Floats:
        """At the point last run."""
        if self._totals is None:
            self._totals = internals.TotalJacobian(
                self.variables.problem, list(self.outputs.slices), list(self.inputs.slices)
            )
        return self._totals()
