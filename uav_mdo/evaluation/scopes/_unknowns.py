"""What a draw has to solve for beyond the model's own solvers, laid out in one vector."""

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo.evaluation.model._dependencies import owner
from uav_mdo.evaluation.model._variables import ModelVariables
from uav_mdo.evaluation.scopes._chain import Chain
from uav_mdo.evaluation.scopes._scope import ModelScope


class Unknowns:
    """The design variables of `solve_for`, then the torn outputs and the unsolved states, less their held entries.

    The residuals lie in the same order, with the equalities in place of the design variables.
    `fixed[source]` marks the entries that a run is given, of a source that has some.
    """

    def __init__(self, variables: ModelVariables, scope: ModelScope, chain: Chain) -> None:
        self._variables, self._systems = variables, chain.systems
        self.fixed = {source: np.full(self._size(source), chain.step_of(source) is None) for source in chain.given}
        for variable in (*scope.held.values(), *scope.designed):
            if variable.source in self.fixed:
                self.fixed[variable.source][variable.indices] = True
        self.states = [
            source
            for source, meta in variables.outputs.items()
            if owner(source) in chain.unsolved
            if not meta["discrete"]
        ]
        for variable in (each for each in scope.held.values() if each.source in self.states):
            self.fixed.setdefault(variable.source, np.zeros(self._size(variable.source), bool))[variable.indices] = True
        solved = scope.solved.values()
        loop = [(source, np.flatnonzero(~self.is_fixed(source))) for source in (*chain.torn, *self.states)]
        listed = [*((each.variable.source, each.variable.indices) for each in solved), *loop]
        self.parts = [(source, indices) for source, indices in listed if indices.size]
        sizes = [indices.size for _, indices in self.parts]
        self.size, self.designed = sum(sizes), sum(each.variable.indices.size for each in solved)
        self.places = np.split(np.arange(self.size), np.cumsum(sizes))[:-1]
        self.groups = np.repeat(np.arange(len(sizes)), sizes)
        self.lower, self.upper = (
            np.concatenate([[], *(getattr(each, end) for each in solved), *(self._bound(*part, end) for part in loop)])
            for end in ("lower", "upper")
        )
        width = self.upper - self.lower
        self.typical = np.where((width > 0) & (width < 1), width, 1.0)

    def is_fixed(self, source: str) -> np.ndarray:
        return self.fixed[source] if source in self.fixed else np.zeros(self._size(source), bool)

    def read(self) -> Floats:
        return np.concatenate([[], *(self._variables.storage(source)[indices] for source, indices in self.parts)])

    def write(self, values: Floats) -> None:
        for (source, indices), places in zip(self.parts, self.places, strict=True):
            self._variables.storage(source)[indices] = values[places]

    def _size(self, source: str) -> int:
        return self._variables.storage(source).size

    def _bound(self, source: str, indices: Indices, end: str) -> Floats:
        """A state's own bounds, which its Newton solver would keep to."""
        bound = None
        if source in self.states:
            system = self._systems[owner(source)]
            bound = system.get_io_metadata("output", metadata_keys=[end], return_rel_names=False)[source][end]
        bound = (-np.inf if end == "lower" else np.inf) if bound is None else bound
        return np.broadcast_to(np.ravel(bound), self._size(source))[indices].astype(float)
