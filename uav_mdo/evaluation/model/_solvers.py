"""A model's solvers: which there are, and the settings that they have during our runs."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import openmdao.api as om
from openmdao.core.system import System
from openmdao.solvers.solver import NonlinearSolver, Solver

from uav_mdo.evaluation._solver_internals import solvers_cannot_print

Settings = Iterable[tuple[Solver, Mapping[str, Any]]]


def iterates(system: System) -> bool:
    return system.nonlinear_solver is not None and "maxiter" in system.nonlinear_solver.options


def measures_change(solver: NonlinearSolver) -> bool:
    """Gauss-Seidel takes the change of the outputs in one sweep for their residuals, unless it is told otherwise."""
    return isinstance(solver, om.NonlinearBlockGS) and not solver.options["use_apply_nonlinear"]


def leaves_residuals(solver: NonlinearSolver) -> bool:
    """Whether the last thing that a solver does is to evaluate the residuals of its whole system."""
    kinds = (om.NewtonSolver, om.BroydenSolver, om.NonlinearBlockJac, om.NonlinearBlockGS)
    return type(solver) in kinds and not measures_change(solver) and solver.options["maxiter"] > 0


def moves_states(solver: NonlinearSolver) -> bool:
    """The block solvers only run the components again, which leaves an implicit one where it is."""
    return not isinstance(solver, om.NonlinearBlockGS | om.NonlinearBlockJac)


@contextmanager
def with_options(settings: Settings) -> Iterator[None]:
    """Each solver has these values, of the options that it knows, until the context ends."""
    changed = []
    try:
        for solver, values in settings:
            for name, value in values.items():
                if name in solver.options and solver.options[name] != value:
                    changed.append((solver, name, solver.options[name]))
                    solver.options[name] = value
        yield
    finally:
        for solver, name, value in reversed(changed):
            solver.options[name] = value


@contextmanager
def quiet_solvers(model: om.Group) -> Iterator[None]:
    """Thousands of runs must not each print that their solver converged. A user's own solver class heeds `iprint`."""
    solvers = []
    for system in model.system_iter(include_self=True, recurse=True):
        helpers = (getattr(system.nonlinear_solver, name, None) for name in ("linesearch", "linear_solver"))
        solvers += [system.nonlinear_solver, system.linear_solver, *helpers]
    with solvers_cannot_print, with_options((solver, {"iprint": -1}) for solver in solvers if solver):
        yield
