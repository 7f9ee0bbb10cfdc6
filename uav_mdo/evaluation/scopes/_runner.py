"""One subsystem of a problem, run in place."""

from collections.abc import Iterable

import numpy as np
import openmdao.api as om
from openmdao.core.system import System
from openmdao.vectors.vector import Vector

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.evaluation import _openmdao_internals as internals
from uav_mdo.evaluation.model._runners import ProblemRunner, iterative_solvers
from uav_mdo.evaluation.model._variables import ModelVariables, is_inside


class ScopeRunner(ProblemRunner):
    """One subsystem, run in place. Its inputs are all that feeds it, so that the rest of the model stays as it is.

    An output outside the scope is an input too, handed through unchanged.
    """

    def __init__(self, variables: ModelVariables, path: str, outputs: Iterable[str]) -> None:
        systems = {system.pathname: system for system in variables.problem.model.system_iter(recurse=True)}
        scope = systems[path]
        feeds = {name: variables.feeding(name) for name in variables.continuous_inputs(path)}
        self._feeds = {name: feed for name, feed in feeds.items() if not is_inside(feed.source, path)}
        outputs = list(outputs)
        self._own = [name for name in variables.outputs if is_inside(name, path) and _is_settable(variables, name)]
        self._handed_through = [source for source in outputs if not is_inside(source, path)]
        sources = [*(feed.source for feed in self._feeds.values()), *self._own, *self._handed_through]
        super().__init__(variables, sources, outputs)
        self._attach(scope)
        ancestors = [variables.problem.model, *(system for name, system in systems.items() if is_inside(path, name))]
        outer_solvers = iterative_solvers(variables.problem.model)
        self._may_need_outer_solver = any(system.nonlinear_solver in outer_solvers for system in ancestors)

    def _load(self, point: Floats) -> None:
        inputs = self._system.get_nonlinear_vectors()[0]
        for name, feed in self._feeds.items():
            internals.flat_view(inputs, name)[:] = feed.from_source(point[self.inputs.positions(feed)])
        for source in self._own:
            self.variables.storage(source)[:] = point[self.inputs.slices[source]]

    def _unload(self, point: Floats) -> Floats:
        values = self.outputs.read()
        for source in self._handed_through:
            values[self.outputs.slices[source]] = point[self.inputs.slices[source]]
        return values

    def _solve(self) -> None:
        super()._solve()
        if self._may_need_outer_solver and np.isfinite(self._state).all() and not self._is_solved():
            raise InputError(
                f"scope '{self.path}' holds a loop or an implicit component that only a solver outside it converges; "
                "give the scope its own nonlinear and linear solver, or widen it"
            )

    def jacobian(self) -> Floats:
        """By the scope's own linear solver: a total derivative would also count paths through the rest."""
        with internals.everything_relevant(self._system):
            self._system.run_linearize()
            return self._solve_for_jacobian()

    def _solve_for_jacobian(self) -> Floats:
        jacobian = np.zeros((self.outputs.size, self.inputs.size))
        if internals.can_solve_in_reverse(self.variables.problem) and self.outputs.size < self.inputs.size:
            for source in self.outputs.slices.keys() - self._handed_through:
                rows = jacobian[self.outputs.slices[source]]
                for entry, row in enumerate(rows):
                    self._adjoint_row(source, entry, row)
        else:
            for column, seed in enumerate(np.eye(self.inputs.size)):
                self._forward_column(seed, jacobian[:, column])
        for source in self._handed_through:
            rows_at, columns_at = self.outputs.slices[source], self.inputs.slices[source]
            jacobian[rows_at, columns_at] = np.eye(rows_at.stop - rows_at.start)
        return jacobian

    def _zeroed_linear_vectors(self) -> tuple[Vector, Vector, Vector]:
        vectors = self._system.get_linear_vectors()
        for vector in vectors:
            vector.set_val(0.0)
        return vectors

    def _adjoint_row(self, source: str, entry: int, row: Floats) -> None:
        d_inputs, d_outputs, d_residuals = self._zeroed_linear_vectors()
        internals.flat_view(d_outputs, source)[entry] = -1.0
        self._system.run_solve_linear("rev")
        for own in self._own:
            row[self.inputs.slices[own]] = internals.flat_view(d_residuals, own)
        d_inputs.set_val(0.0)
        d_outputs.set_val(0.0)
        self._system.run_apply_linear("rev")
        for name, feed in self._feeds.items():
            np.add.at(row, self.inputs.positions(feed), feed.factor * internals.flat_view(d_inputs, name))

    def _forward_column(self, seed: Floats, column: Floats) -> None:
        d_inputs, d_outputs, d_residuals = self._zeroed_linear_vectors()
        for name, feed in self._feeds.items():
            internals.flat_view(d_inputs, name)[:] = feed.factor * seed[self.inputs.positions(feed)]
        self._system.run_apply_linear("fwd")
        d_residuals *= -1.0
        for own in self._own:
            internals.flat_view(d_residuals, own)[:] = -seed[self.inputs.slices[own]]
        d_inputs.set_val(0.0)
        d_outputs.set_val(0.0)
        self._system.run_solve_linear("fwd")
        for source in self.outputs.slices.keys() - self._handed_through:
            column[self.outputs.slices[source]] = internals.flat_view(d_outputs, source)


def _is_settable(variables: ModelVariables, source: str) -> bool:
    return not variables.outputs[source]["discrete"] and variables.is_independent(source)


def find_subsystem(model: om.Group, path: str) -> System:
    systems = {system.pathname: system for system in model.system_iter(recurse=True)}
    systems.pop("_auto_ivc", None)
    if path not in systems:
        raise InputError(f"scope: the model has no subsystem '{path}'; {nearest_hint(path, systems)}")
    return systems[path]
