"""The uses of OpenMDAO's private API by the test of a sound run. All others are in `_openmdao_internals`."""

import re
import sys
import threading
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.core.component import Component
from openmdao.core.system import System
from openmdao.solvers.solver import NonlinearSolver

from uav_mdo._arrays import Floats
from uav_mdo.evaluation._openmdao_internals import flat_view

_PRINTING_MODULES = [
    f"openmdao.solvers.{name}"
    for name in ("solver", "nonlinear.brent", "linear.scipy_iter_solver", "linear.petsc_ksp", "linesearch.backtracking")
]


def first_norm(solver: NonlinearSolver) -> float:
    """The norm of which the last solve took its rtol."""
    norm = float(np.real(getattr(solver, "_norm0", 0.0)))
    return norm if np.isfinite(norm) else 0.0


def forget_slopes(solver: NonlinearSolver) -> None:
    """Broyden's method carries its Jacobian from solve to solve, even one of NaN."""
    if isinstance(solver, om.BroydenSolver):
        solver._recompute_jacobian, solver.delta_xm, solver.delta_fxm = True, None, None


def solves_itself(component: Component) -> bool:
    return isinstance(component, om.ImplicitComponent) and bool(component._has_solve_nl)


def has_residuals(component: Component) -> bool:
    """An implicit component that solves itself need not define any."""
    method = getattr(component.apply_nonlinear, "__func__", None) if solves_itself(component) else None
    return method is not om.ImplicitComponent.apply_nonlinear


def inputs_by_output(component: Component) -> dict[str, set[str]]:
    """The names that each output reads, for those of OpenMDAO's own components that hold separate equations."""
    if type(component) is om.BalanceComp:
        keys = ("lhs_name", "rhs_name", "mult_name")
        return {state: {options[key] for key in keys} for state, options in component._state_vars.items()}
    if type(component) is not om.ExecComp:
        return {}
    sides = [[set(re.findall(r"[A-Za-z_]\w*", side)) for side in text.partition("=")[::2]] for text in component._exprs]
    read: dict[str, set[str]] = {}
    for left, right in sides:
        for output in left:
            read.setdefault(output, set()).update(left | right)
    return read if not any(read.keys() & right for _, right in sides) else {}


def discrete_input(component: Component, absolute_name: str) -> object:
    """As the component last saw it; `get_val` would look at its source."""
    return component._discrete_inputs[absolute_name.rpartition(".")[2]]


def submodel_of(component: om.SubmodelComp) -> tuple[om.Problem, dict[str, str], dict[str, str]]:
    """Its problem, and the component's name for each input and each output of that problem."""
    return component._subprob, component._submodel_inputs, component._submodel_outputs


def scales(model: om.Group) -> tuple[Floats, Floats]:
    """By what the solvers divide each entry of the outputs, and of the residuals."""
    vectors = [vector.asarray() for vector in model.get_nonlinear_vectors()[1:]]
    kept = [vector.copy() for vector in vectors]
    found = []
    try:
        for value in (0.0, 1.0):
            with model._scaled_context_all():
                for vector in vectors:
                    vector[:] = value
            found.append([vector.copy() for vector in vectors])
    finally:
        for vector, values in zip(vectors, kept, strict=True):
            vector[:] = values
    outputs, residuals = (np.abs(one - zero) for zero, one in zip(*found, strict=True))
    return outputs, residuals


def transfer(system: System) -> None:
    """Give every input in a system the present value of its source, if that is in the system too."""
    with system._scaled_context_all():
        for group in system.system_iter(include_self=True, recurse=True, typ=om.Group):
            group._transfer("nonlinear", "fwd")
            for child in group.system_iter(recurse=False) if group._conn_discrete_in2out else ():
                group._discrete_transfer(child.name)


def sweep(system: System, paths: Collection[str]) -> None:
    """Of the components at `paths`, run the explicit ones once in order, then find the residuals of the others."""

    def run(member: System) -> None:
        if isinstance(member, om.Group):
            for child in member.system_iter(recurse=False):
                member._transfer("nonlinear", "fwd", child.name)
                run(child)
        elif member.pathname in paths and isinstance(member, om.ExplicitComponent):
            member._solve_nonlinear()

    with system._scaled_context_all():
        run(system)
    transfer(system)
    for member in system.system_iter(include_self=True, recurse=True, typ=om.ImplicitComponent):
        if member.pathname in paths:
            member.run_apply_nonlinear()


@contextmanager
def muted(component: om.ExplicitComponent, outputs: Sequence[str]) -> Iterator[None]:
    """These outputs, by absolute name, are zero and have no slopes until the context ends."""
    compute, linearize = component._compute_wrapper, component._linearize

    def compute_muted() -> None:
        compute()
        for name in outputs:
            flat_view(component._outputs, name)[:] = 0.0

    def linearize_muted(*arguments: Any, **keywords: Any) -> None:
        linearize(*arguments, **keywords)
        for (of, wrt), meta in component._subjacs_info.items():
            if of in outputs and wrt != of and meta["val"] is not None:
                values = meta["val"] if isinstance(meta["val"], np.ndarray) else meta["val"].data
                values[~(np.abs(values) < 1e20)] = 0.0  # a complex step outside the domain gives about 1e40

    with _replaced([(component, "_compute_wrapper", compute_muted), (component, "_linearize", linearize_muted)]):
        yield


@contextmanager
def _replaced(methods: Sequence[tuple[System, str, Callable[..., None]]]) -> Iterator[None]:
    before = [vars(system).get(name) for system, name, _ in methods]
    for system, name, method in methods:
        setattr(system, name, method)
    try:
        yield
    finally:
        for (system, name, _), old in zip(methods, before, strict=True):
            if old is None:
                delattr(system, name)
            else:
                setattr(system, name, old)


@contextmanager
def excused(
    components: Sequence[om.ExplicitComponent], is_excused: Callable[[om.ExplicitComponent, Exception], bool]
) -> Iterator[None]:
    """Until the context ends, an error of one of these that `is_excused` only makes its outputs NaN."""

    def guarded(component: om.ExplicitComponent, name: str) -> Callable[..., None]:
        method = getattr(component, name)

        def call(*arguments: Any, **keywords: Any) -> None:
            try:
                method(*arguments, **keywords)
            except Exception as error:
                if not is_excused(component, error):
                    raise
                if name == "_compute_wrapper":
                    component._outputs.set_val(np.nan)

        return call

    names = ("_compute_wrapper", "_compute_partials_wrapper")
    with _replaced([(component, name, guarded(component, name)) for component in components for name in names]):
        yield


@contextmanager
def giving_up_quietly(system: System) -> Iterator[None]:
    """A singular or NaN Jacobian ends this system's solve, and not the run."""
    solve = system._solve_nonlinear

    def solve_or_give_up() -> None:
        with suppress(RuntimeError, np.linalg.LinAlgError):
            solve()

    with _replaced([(system, "_solve_nonlinear", solve_or_give_up)]):
        yield


class _SolversCannotPrint:
    """A context that hides `print` from OpenMDAO's solvers, which reaches those of any problem inside a component."""

    def __init__(self) -> None:
        self._lock, self._entered = threading.Lock(), 0

    def __enter__(self) -> None:
        with self._lock:
            self._entered += 1
            if self._entered == 1:
                self._namespaces = [vars(sys.modules[name]) for name in _PRINTING_MODULES if name in sys.modules]
                for namespace in self._namespaces:
                    namespace["print"] = _print_nothing

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._entered -= 1
            if not self._entered:
                for namespace in self._namespaces:
                    del namespace["print"]


def _print_nothing(*arguments: Any, **keywords: Any) -> None:
    pass


solvers_cannot_print = _SolversCannotPrint()
