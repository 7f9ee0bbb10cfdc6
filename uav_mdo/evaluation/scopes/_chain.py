"""From a model's connections: which systems a draw must run, in which order, and which loops they leave open."""

import copy
from collections.abc import Callable, Iterable, Iterator

import networkx as nx
import openmdao.api as om
from openmdao.core.component import Component
from openmdao.core.system import System

from uav_mdo._errors import InputError
from uav_mdo.evaluation.model._dependencies import owner
from uav_mdo.evaluation.model._variables import ModelVariables, is_inside
from uav_mdo.evaluation.scopes._scope import ModelScope


class Chain:
    """The work of one draw, from the `drawn` sources to the `wanted` ones.

    `steps` are the paths of the systems to run, each as large as can be run whole by its own solvers. `components`
    are those of their components that are needed, and `given` the sources that these take from elsewhere. Left to
    solve are the `torn` sources, which a step takes before they are computed, and the outputs of the `unsolved`
    implicit components.
    """

    def __init__(
        self, variables: ModelVariables, scope: ModelScope, drawn: Iterable[str], wanted: Iterable[str]
    ) -> None:
        self._variables, self._scope = variables, scope
        self._distrusted: set[str] = set()
        model = variables.problem.model
        self.systems: dict[str, System] = {each.pathname: each for each in model.system_iter(include_self=True)}
        self._place = {path: number for number, path in enumerate(self.systems)}
        self.sources: dict[str, list[str]] = {
            path: [] for path, system in self.systems.items() if isinstance(system, Component)
        }
        for name in variables.inputs:
            self.sources[owner(name)].append(model.get_source(name))
        held = {variable.source for variable in scope.held.values()}
        self._cut = {source for source in held if scope.holds(variables.whole(source))}
        self._to_split = {path for source in held for path in _ancestors(owner(source))} | self._with_open_loops()
        self._step_of = self._all_steps()

        solved = [each.variable.source for each in scope.solved.values()]
        wanted = [*wanted, *(each.variable.source for each in scope.equalities.values())]
        self._keep_steps_that_see({*drawn, *solved})
        needed = self.upstream(wanted)
        self.components = [path for path in self.sources if path in needed]
        taken = [*(source for path in self.components for source in self.sources[path]), *wanted, *drawn, *solved]
        partly = held | {variable.source for variable in scope.designed}
        given = (source for source in taken if source in partly or not self._is_computed(source))
        self.given = [source for source in dict.fromkeys(given) if not variables.outputs[source]["discrete"]]
        self._check_pairs()
        for loop in self._order():
            self._require_solver(loop)

    def by_residuals(self) -> "Chain | None":
        """The same work, trusting no `solve_nonlinear` that has lost the Newton solver above it; None if none has.

        Under such a solver, that method need only set some of the states, or guess them.
        """
        distrusted = set()
        for path in self.components:
            solving = [group for group in _ancestors(path) if _converges(self.systems[group], True)]
            has_lost_it = solving and self._step_of[path] not in _ancestors(solving[0])
            if has_lost_it and path not in self.unsolved and _overrides(self.systems[path], "apply_nonlinear"):
                distrusted.add(path)
        if not distrusted:
            return None
        other = copy.copy(self)
        other._distrusted = self._distrusted | distrusted
        other._to_split = self._to_split | {group for path in distrusted for group in _ancestors(path)}
        other._step_of = {path: step for path, step in other._all_steps().items() if path in self._step_of}
        other._order()
        return other

    def upstream(self, sources: Iterable[str]) -> set[str]:
        """The components that are run to give these sources."""
        return closure(self._owners(sources), lambda path: self._owners(self.sources[path]))

    def taken_by(self, source: str) -> set[str]:
        """The source, and all that it is computed from in a draw."""
        return {source, *(each for path in self.upstream([source]) for each in self.sources[path])}

    def step_of(self, source: str) -> str | None:
        return self._step_of[owner(source)] if self._is_computed(source) else None

    def _is_computed(self, source: str) -> bool:
        return owner(source) in self._step_of and source not in self._cut and not self._variables.is_independent(source)

    def _owners(self, sources: Iterable[str]) -> set[str]:
        return {owner(source) for source in sources if self._is_computed(source)}

    def _all_steps(self) -> dict[str, str]:
        """The step of each component in the scope."""
        members = {step: self.systems[step].system_iter(include_self=True, typ=Component) for step in self._split("")}
        return {each.pathname: step for step, components in members.items() for each in components}

    def _split(self, path: str) -> Iterator[str]:
        system = self.systems[path]
        if self._scope.contains(path) and (path in self.sources or path not in self._to_split):
            yield path
        elif isinstance(system, om.Group):
            for member in system.system_iter(recurse=False):
                yield from self._split(member.pathname)

    def _with_open_loops(self) -> set[str]:
        """The groups that hold a loop or a state which only a solver further out converges."""
        found = set()
        for path, sources in self.sources.items():
            fed_back = {owner(s) for s in sources if not self._variables.is_independent(s)}
            loops = [(_common(path, other), False) for other in fed_back if self._place[other] >= self._place[path]]
            for innermost, is_state in [*loops, *([(owner(path), True)] if self._is_unsolved(path) else [])]:
                for group in _ancestors(innermost):
                    if _converges(self.systems[group], is_state):
                        break
                    found.add(group)
        return found

    def _is_unsolved(self, path: str) -> bool:
        system = self.systems[path]
        if not isinstance(system, om.ImplicitComponent) or _converges(system, True):
            return False
        return path in self._distrusted or not _overrides(system, "solve_nonlinear")

    def _keep_steps_that_see(self, moving: set[str]) -> None:
        """The others' outputs are nominal values, like those outside the scope. Only a discrete one cannot be given."""
        takers: dict[str, set[str]] = {}
        starts = {self._step_of.get(owner(name)) for name, meta in self._variables.outputs.items() if meta["discrete"]}
        for path, step in self._step_of.items():
            for source in self.sources[path]:
                if source in moving:
                    starts.add(step)
                if (giver := self.step_of(source)) is not None:
                    takers.setdefault(giver, set()).add(step)
        kept = closure({step for step in starts if step is not None}, lambda step: takers.get(step, set()))
        self._step_of = {path: step for path, step in self._step_of.items() if step in kept}

    def _check_pairs(self) -> None:
        scope, feeding = self._scope, set()
        solved = {each.variable.source for each in scope.solved.values()}
        for name, equality in scope.equalities.items():
            taken = self.taken_by(equality.variable.source)
            if not taken & solved:
                raise InputError(f"solve_for: none of its design variables reaches the equality '{name}'{self._within}")
            feeding |= taken
        for name, each in scope.solved.items():
            if each.variable.source not in feeding:
                raise InputError(f"solve_for: '{name}' reaches none of its equalities{self._within}")

    @property
    def _within(self) -> str:
        held = ", past the outputs in hold" if self._scope.held else ""
        return f" within {self._scope.label}{held}"

    def _order(self) -> list[list[str]]:
        """Gives the steps of each loop, and each step with a state, that is left to solve."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self._step_of[path] for path in self.components)
        links = [
            (source, giver, step)
            for path in self.components
            for source in self.sources[path]
            if (giver := self.step_of(source)) is not None
            if giver != (step := self._step_of[path]) or step == path
        ]
        graph.add_edges_from((giver, step) for _, giver, step in links)
        condensed = nx.condensation(graph)
        loops = {node: sorted(members, key=self._place.__getitem__) for node, members in condensed.nodes("members")}
        nodes = list(nx.lexicographical_topological_sort(condensed, key=lambda node: self._place[loops[node][0]]))
        self.steps = [step for node in nodes for step in loops[node]]
        self.turn = {step: number for number, step in enumerate(self.steps)}
        with_held = {owner(variable.source) for variable in self._scope.held.values()}
        self.unsolved = [
            step
            for step in self.steps
            if self._is_unsolved(step) or (step in with_held and _overrides(self.systems[step], "apply_nonlinear"))
        ]
        late = (source for source, giver, step in links if self.turn[giver] >= self.turn[step])
        continuous = (source for source in late if not self._variables.outputs[source]["discrete"])
        self.torn = [source for source in dict.fromkeys(continuous) if owner(source) not in self.unsolved]
        return [x for x in loops.values() if len(x) > 1 or graph.has_edge(x[0], x[0]) or self._is_unsolved(x[0])]

    def _require_solver(self, loop: list[str]) -> None:
        """A loop among the systems named is ours to close. One within a system is that system's."""
        has_state = any(map(self._is_unsolved, loop))
        innermost = loop[0] if len(loop) == 1 else _common(*loop)
        for path in self._scope.systems:
            groups = [group for group in _ancestors(innermost) if group == path or is_inside(group, path)]
            if groups and not any(_converges(self.systems[group], has_state) for group in groups):
                members = ", ".join(f"'{step}'" for step in loop[:4]) + (", ..." if len(loop) > 4 else "")
                raise InputError(
                    f"scope '{path}' holds a loop or an implicit component ({members}) that only a solver outside it "
                    "converges; give the scope its own nonlinear and linear solver, or, if the loop sizes the "
                    "vehicle, cut it by naming what is sized in hold"
                )


def _overrides(system: System, method: str) -> bool:
    is_implicit = isinstance(system, om.ImplicitComponent)
    return is_implicit and getattr(getattr(system, method), "__func__", None) is not getattr(
        om.ImplicitComponent, method
    )


def _converges(system: System, is_state: bool) -> bool:
    """Whether its solver iterates. One that only runs its members again and again finds no state."""
    solver = system.nonlinear_solver
    if solver is None or "maxiter" not in solver.options:
        return False
    return not (is_state and isinstance(solver, om.NonlinearBlockGS | om.NonlinearBlockJac))


def _ancestors(path: str) -> list[str]:
    """From the system itself up to the root."""
    return [path, *_ancestors(owner(path))] if path else [""]


def _common(*paths: str) -> str:
    """The innermost group that holds them all."""
    return next(group for group in _ancestors(owner(paths[0])) if all(is_inside(path, group) for path in paths))


def closure(starts: set[str], neighbours: Callable[[str], set[str]]) -> set[str]:
    found, waiting = set(starts), list(starts)
    while waiting:
        new = neighbours(waiting.pop()) - found
        found |= new
        waiting.extend(new)
    return found
