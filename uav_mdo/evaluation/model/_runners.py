"""Running a problem, or one subsystem of it, as a function from one vector to another."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

import numpy as np
import openmdao.api as om
from openmdao.core.system import System
from openmdao.solvers.solver import NonlinearSolver

from uav_mdo._arrays import Floats
from uav_mdo.evaluation import _openmdao_internals as internals
from uav_mdo.evaluation.model._variables import ModelVariables, Packing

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
