"""The equations of a system that a run may leave unsolved, and their residuals after it.

An explicit component that has just run on final inputs needs no test, so a feed-forward model has none of these.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import openmdao.api as om
from openmdao.core.system import System
from openmdao.solvers.solver import NonlinearSolver

from uav_mdo._arrays import Floats, Indices, oblique
from uav_mdo.evaluation import _solver_internals as internals
from uav_mdo.evaluation._openmdao_internals import flat_view
from uav_mdo.evaluation.model._dependencies import Dependencies, owner
from uav_mdo.evaluation.model._solvers import iterates, leaves_residuals, measures_change
from uav_mdo.evaluation.model._variables import ModelVariables, is_inside

_NUDGE = 1e-6
_SMALLEST = 1e-6  # of an output's `ref`: the size of one that is zero


@dataclass(frozen=True)
class Loop:
    """An iterative solver: its `entries` among the equations, and where the outputs are that feed it from outside."""

    system: System
    entries: Indices
    sources: Indices

    @property
    def solver(self) -> NonlinearSolver:
        return self.system.nonlinear_solver


class Equations:
    """One entry for each number of each needed output that is implicit, under a solver, or fed from further on.

    `at` gives their places in `state`, the whole problem's outputs.
    """

    def __init__(self, variables: ModelVariables, system: System, wanted: Iterable[str]) -> None:
        self.variables, self.system = variables, system
        self.needs = needs = Dependencies(variables, system, wanted)
        self.vectors = [vector.asarray() for vector in variables.problem.model.get_nonlinear_vectors()]
        _, self.state, self._residuals = self.vectors
        solving = [member for member in system.system_iter(include_self=True, recurse=True) if iterates(member)]
        # For each component, the systems that iterate on it, outermost first.
        self.above = {path: [s for s in solving if is_inside(f"{path}.", s.pathname)] for path in needs.components}
        self.outermost = list({id(above[0]): above[0] for above in self.above.values() if above}.values())
        self.open_feedback = [name for name in needs.source if name in needs.inputs and self._is_open(name)]
        self.read_early: list[str] = []  # those of them whose value has changed since, in the last run
        fed_back = {owner(name) for name in self.open_feedback}
        self.names = [
            name
            for path, component in needs.components.items()
            if internals.has_residuals(component) and (self._is_implicit(path) or self.above[path] or path in fed_back)
            for name in needs.outputs_of[path]
            if name in needs.outputs and not variables.outputs[name]["discrete"]
        ]
        self._sizes = [variables.storage(name).size for name in self.names]
        self.at = variables.places(self.names)
        self.implicit = self.flags(self._is_implicit(owner(name)) for name in self.names)
        self.loops = [self._loop(member) for member in solving]
        self._to_evaluate = self._components_to_evaluate()
        self._by_change = [s for s in self.outermost if not leaves_residuals(s.nonlinear_solver)]
        refs, res_refs = internals.scales(variables.problem.model) if self.names else (self.state, self.state)
        self._smallest, self.res_ref = _SMALLEST * refs[self.at], res_refs[self.at]

    def flags(self, by_name: Iterable[object]) -> np.ndarray:
        """From one flag for each of `names` to one for each entry."""
        return np.repeat(np.array([bool(flag) for flag in by_name], dtype=bool), self._sizes)

    def name_of(self, entry: int) -> str:
        return self.names[np.searchsorted(np.cumsum(self._sizes), entry, side="right")]

    def sizes(self) -> Floats:
        return np.maximum(np.abs(self.state[self.at]), self._smallest)

    def left_by_solvers(self) -> Floats:
        return np.abs(self._residuals[self.at])

    def evaluate(self) -> Floats:
        """The size of each residual. The model is left with true ones, on which its differenced partials rely."""
        if self._to_evaluate or self.open_feedback:
            state = self.state.copy()
            read = [self._input(name) for name in self.open_feedback]
            internals.transfer(self.system)
            pairs = zip(self.open_feedback, read, strict=True)
            self.read_early = [name for name, old in pairs if not _is_same(old, self._input(name))]
            late = {owner(name): self.needs.components[owner(name)] for name in self.read_early}
            self._zero_changes()
            for component in filter(internals.has_residuals, {**self._to_evaluate, **late}.values()):
                component.run_apply_nonlinear()
            self.state[:] = state  # an explicit component subtracts its residual, which rounds
        else:
            self._zero_changes()
        return self.left_by_solvers()

    def sensitivities(self, entries: np.ndarray) -> Floats:
        """What each residual would be if the states were wrong by their own size; 0 where that is not measured.

        A balance may not read its own state, so the nudge is carried through the explicit components round it.
        """
        paths = {owner(name) for name in np.repeat(np.array(self.names, object), self._sizes)[entries]}
        tops = ((self.above[path] or [self.needs.components[path]])[0] for path in sorted(paths))
        systems = list({id(top): top for top in tops}.values())
        nudge = _NUDGE * self.sizes() * oblique(self.at.size)
        nudge *= self.flags(any(is_inside(name, top.pathname) for top in systems) for name in self.names)
        try:
            found = np.abs(self._swept(systems, nudge) - self._swept(systems, 0 * nudge)) / _NUDGE
        except Exception:  # the nudge has left the model's domain
            return np.zeros(self.at.size)
        return np.where(np.isfinite(found) & (nudge > 0), found, 0.0)

    def spoilt_and_unneeded(self) -> list[str]:
        """The explicit outputs under a solver that are not finite, and that nothing wanted depends on."""
        return [
            name
            for path, names in self.needs.outputs_of.items()
            if self.above[path] and not self._is_implicit(path)
            for name in names
            if name not in self.needs.outputs and not np.isfinite(self.state[self.variables.places([name])]).all()
        ]

    def _swept(self, systems: Sequence[System], nudge: Floats) -> Floats:
        kept = [vector.copy() for vector in self.vectors]
        paths = {owner(name) for name in self.names}
        try:
            self.state[self.at] += nudge
            for system in systems:
                internals.sweep(system, paths)
            return np.where(self.implicit, self._residuals[self.at], self.state[self.at])
        finally:
            for vector, values in zip(self.vectors, kept, strict=True):
                vector[:] = values

    def _zero_changes(self) -> None:
        for system in self._by_change:
            system.get_nonlinear_vectors()[2].set_val(0.0)

    def _input(self, name: str) -> object:
        if self.variables.inputs[name]["discrete"]:
            return internals.discrete_input(self.needs.components[owner(name)], name)
        return flat_view(self.variables.problem.model.get_nonlinear_vectors()[0], name).copy()

    def _is_implicit(self, path: str) -> bool:
        return isinstance(self.needs.components[path], om.ImplicitComponent)

    def _is_open(self, name: str) -> bool:
        """Whether an input is fed from further on with no solver round both ends."""
        above = self.above[owner(name)]
        return self.needs.is_feedback(name) and not (above and is_inside(self.needs.source[name], above[0].pathname))

    def _loop(self, system: System) -> Loop:
        path = system.pathname
        feeds = {source for name, source in self.needs.source.items() if is_inside(name, path)}
        outside = [source for source in feeds if not (is_inside(source, path) and self.needs.is_computed(source))]
        entries = np.flatnonzero(self.flags(is_inside(name, path) for name in self.names))
        return Loop(system, entries, self.variables.places(outside))

    def _components_to_evaluate(self) -> dict[str, System]:
        """Those whose residuals no solver has just evaluated, less those that Gauss-Seidel only ran twice alike.

        What follows a loop is evaluated too, since Gauss-Seidel swallows a component's errors after its first sweep.
        """
        chosen: dict[str, System] = {}
        needs = self.needs
        for path in dict.fromkeys(map(owner, self.names)):
            solvers = [system.nonlinear_solver for system in self.above[path]]
            if solvers and leaves_residuals(solvers[0]):
                continue
            reads = [name for name in needs.inputs_of[path] if name in needs.inputs]
            is_exact = all(measures_change(s) and not s.options["use_aitken"] and s.options["maxiter"] for s in solvers)
            moves = any(needs.is_feedback(name) or self._follows(path, name, chosen) for name in reads)
            if self._is_implicit(path) or (solvers and (moves or not is_exact)):
                chosen[path] = needs.components[path]
        return chosen

    def _follows(self, path: str, name: str, moving: Iterable[str]) -> bool:
        feeder = owner(self.needs.source[name])
        return feeder in moving and self.above[feeder][:1] == self.above[path][:1]


def _is_same(old: object, new: object) -> bool:
    if isinstance(old, np.ndarray) and isinstance(new, np.ndarray) and old.dtype == float and old.shape == new.shape:
        return bool(np.allclose(old, new, rtol=1e-13, atol=0))
    return old is new or bool(np.array_equal(np.asarray(old, object), np.asarray(new, object)))
