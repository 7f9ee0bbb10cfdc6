"""Running a problem, or one subsystem of it, as a function from one vector to another."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import numpy as np
import openmdao.api as om
from openmdao.core.system import System
from openmdao.solvers.solver import NonlinearSolver
from openmdao.vectors.vector import Vector

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.evaluation import _openmdao_internals as internals
from uav_mdo.evaluation.model._variables import ModelVariables, Packing, is_inside

_SINGLE_PASS = (type(None), om.NonlinearRunOnce)
_EXTRA_SOLVES = 5
_RESIDUAL_TOLERANCE = 1e-6
_NUMERICAL_COMPLAINTS = ("math domain", "expected a", "nan", "singular", "infs")


def is_failed_run(error: Exception) -> bool:
    """Whether the model gave up at this point, as opposed to having a fault that the user must see."""
    if isinstance(error, om.AnalysisError | ArithmeticError | np.linalg.LinAlgError):
        return True
    if type(error) not in (ValueError, RuntimeError):
        return False
    return any(f" {complaint}" in f" {error}".lower() for complaint in _NUMERICAL_COMPLAINTS)


def iterative_solvers(system: System) -> list[NonlinearSolver]:
    solvers = (member.nonlinear_solver for member in system.system_iter(include_self=True, recurse=True))
    return [solver for solver in solvers if solver is not None and "maxiter" in solver.options]


@contextmanager
def quiet_solvers(model: om.Group) -> Iterator[None]:
    """Thousands of runs must not each print that their solver converged."""
    solvers = []
    for system in model.system_iter(include_self=True, recurse=True):
        solvers += [system.nonlinear_solver, system.linear_solver, getattr(system.nonlinear_solver, "linesearch", None)]
    levels = [(solver, solver.options["iprint"]) for solver in solvers if solver and "iprint" in solver.options]
    try:
        for solver, level in levels:
            solver.options["iprint"] = -1 if level <= 1 else level  # 2 is never a default: the user asked for it
        yield
    finally:
        for solver, level in levels:
            solver.options["iprint"] = level


class ProblemRunner:
    """The whole model, from independent variables to outputs, each named by its source."""

    def __init__(self, variables: ModelVariables, inputs: Iterable[str], outputs: Iterable[str]) -> None:
        self.variables = variables
        self.inputs = Packing(variables, inputs)
        self.outputs = Packing(variables, outputs)
        self.has_derivatives = internals.has_total_derivatives(variables.problem)
        self._totals: internals.TotalJacobian | None = None
        self._attach(variables.problem.model)

    def _attach(self, system: System) -> None:
        self._system = system
        self._solvers = iterative_solvers(system)
        _, outputs, residuals = system.get_nonlinear_vectors()
        self._state, self._residuals = outputs.asarray(), residuals.asarray()
        self.path: str = system.pathname
        # Whether a run can depend on the one before it, through a first guess.
        self._has_memory = any(
            isinstance(member, om.ImplicitComponent) or type(member.nonlinear_solver) not in _SINGLE_PASS
            for member in system.system_iter(include_self=True, recurse=True)
        )

    @property
    def is_iterative(self) -> bool:
        return bool(self._solvers)

    def run(self, point: Floats) -> Floats:
        self._load(point)
        with self.running():
            return self._unload(point)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Run the model. Once read, the outputs of a failed run are put back, or the next would start from them."""
        before = self._state.copy() if self._has_memory else None
        try:
            with np.errstate(all="ignore"):
                self._solve()
            yield
        except BaseException:
            if before is not None:
                self._state[:] = before
            raise
        if before is not None and (spoilt := ~np.isfinite(self._state)).any():
            self._state[spoilt] = before[spoilt]

    @contextmanager
    def from_one_start(self, restore: bool) -> Iterator[Callable[[], None]]:
        """Gives a function that puts the solvers' first guesses back to what they are now."""
        start = self._state.copy() if self._has_memory else None

        def reset() -> None:
            if start is not None:
                self._state[:] = start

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

    def _load(self, point: Floats) -> None:
        self.inputs.write(point)

    def _unload(self, point: Floats) -> Floats:
        return self.outputs.read()

    def _solve(self) -> None:
        """By default OpenMDAO returns the last iterate of a solver that gave up, as if it were a solution."""
        for _ in range(1 + _EXTRA_SOLVES):
            self._system.run_solve_nonlinear()
            if not self._solvers:
                return
            if not np.isfinite(self._state).all():
                break
            if not any(map(internals.ran_out_of_iterations, self._solvers)) or self._is_solved():
                return
        if not self._is_solved():
            raise om.AnalysisError("a solver of the model did not converge")

    def _is_solved(self) -> bool:
        self._system.run_apply_nonlinear()
        return bool(np.all(np.abs(self._residuals) <= _RESIDUAL_TOLERANCE * np.maximum(1, np.abs(self._state))))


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
