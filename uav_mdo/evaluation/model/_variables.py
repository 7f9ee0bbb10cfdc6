"""Finding a model's variables by any of their names, and laying them out in one vector."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.evaluation._openmdao_internals import flat_view, is_discrete
from uav_mdo.evaluation._units import conversion


@dataclass(frozen=True)
class Variable:
    """A view of an output: its flat value is factor * source[indices] + shift."""

    source: str
    indices: Indices
    shape: tuple[int, ...]
    units: str | None
    factor: float = 1.0
    shift: float = 0.0

    def in_units(self, units: str | None, label: str) -> "Variable":
        factor, shift = conversion(self.units, units, label)
        return replace(self, units=units or self.units, factor=factor * self.factor, shift=factor * self.shift + shift)

    def entries(self, chosen: Indices) -> "Variable":
        return replace(self, indices=self.indices[chosen], shape=(len(chosen),))

    def from_source(self, values: Floats) -> Floats:
        return self.factor * values + self.shift

    def to_source(self, values: Floats) -> Floats:
        return (values - self.shift) / self.factor


class ModelVariables:
    """The variables of a problem whose set-up is finished."""

    def __init__(self, problem: om.Problem) -> None:
        self.problem = problem
        model = problem.model
        self.inputs, self.outputs = (
            model.get_io_metadata(kind, metadata_keys=["units", "shape", "tags", "desc"], return_rel_names=False)
            for kind in ("input", "output")
        )
        self._absolute: dict[str, str] = {}
        for table in (self.inputs, self.outputs):  # an output wins a name that it shares with inputs
            self._absolute.update({meta["prom_name"]: name for name, meta in reversed(table.items())})
        self._vector = model.get_nonlinear_vectors()[1]

    def find(self, name: str, label: str) -> Variable:
        """The variable of that promoted or absolute name, in the units that `get_val` gives it."""
        absolute = self._absolute.get(name, name)
        if absolute not in self.inputs and absolute not in self.outputs:
            raise InputError(f"{label}: the model has no variable '{name}'; {nearest_hint(name, self._absolute)}")
        if is_discrete(self.problem.model, self.problem.model.get_source(absolute)):
            raise InputError(f"{label}: '{name}' is discrete; only continuous variables can be used here")
        return self.whole(absolute) if absolute in self.outputs else self.feeding(absolute)

    def whole(self, source: str) -> Variable:
        meta = self.outputs[source]
        return Variable(source, np.arange(self.storage(source).size), tuple(meta["shape"]), meta["units"])

    def feeding(self, absolute_input: str) -> Variable:
        """An input as a view of its source. Numbering the source's entries shows which ones the connection takes."""
        meta = self.inputs[absolute_input]
        source = self.whole(self.problem.model.get_source(absolute_input))
        if source.units is not None:
            source = source.in_units(meta["units"], absolute_input)
        if source.indices.size == 1:
            return replace(source, indices=np.zeros(int(np.prod(meta["shape"])), np.intp), shape=tuple(meta["shape"]))
        storage = self.storage(source.source)
        kept = storage.copy()
        storage[:] = source.indices
        try:
            taken = source.to_source(np.array(self.problem.model.get_val(absolute_input)).ravel())
        finally:
            storage[:] = kept
        return replace(source, indices=np.rint(taken).astype(np.intp), shape=tuple(meta["shape"]))

    def storage(self, source: str) -> Floats:
        """The model's own flat array for an output: writing to it sets the value."""
        return flat_view(self._vector, source)

    def places(self, sources: Iterable[str]) -> Indices:
        """Where the entries of these outputs are in the model's whole vector of outputs. Discrete ones have none."""
        return np.concatenate([np.empty(0, np.intp), *(self._places[s] for s in sources if s in self._places)])

    @cached_property
    def _places(self) -> dict[str, Indices]:
        whole = self._vector.asarray()
        kept = whole.copy()
        whole[:] = np.arange(whole.size)
        try:
            return {name: self.storage(name).astype(np.intp) for name, m in self.outputs.items() if not m["discrete"]}
        finally:
            whole[:] = kept

    def read(self, variable: Variable) -> Floats:
        return variable.from_source(self.storage(variable.source)[variable.indices]).reshape(variable.shape)

    def write(self, variable: Variable, values: Floats) -> None:
        self.storage(variable.source)[variable.indices] = variable.to_source(np.ravel(values))

    def is_independent(self, source: str) -> bool:
        return "openmdao:indep_var" in self.outputs[source].get("tags", ())

    def require_independent(self, variable: Variable, label: str) -> None:
        if not self.is_independent(variable.source):
            raise InputError(
                f"{label} is computed by '{variable.source}', so a value given to it would be overwritten; "
                "use one of the inputs that it is computed from"
            )

    def continuous_inputs(self, path: str) -> dict[str, Any]:
        """Metadata, by absolute name, of the continuous inputs of the subsystem at `path`."""
        return {name: meta for name, meta in self.inputs.items() if is_inside(name, path) and not meta["discrete"]}


def is_inside(absolute_name: str, path: str) -> bool:
    return not path or absolute_name.startswith(f"{path}.")


def split_by_name(entries: Floats, variables: Mapping[str, Variable]) -> dict[str, Floats]:
    """A vector that holds these variables end to end, cut into their shapes."""
    ends = np.cumsum([variable.indices.size for variable in variables.values()], dtype=int)
    parts = zip(variables.items(), np.split(entries, ends), strict=False)
    return {name: part.reshape(variable.shape) for (name, variable), part in parts}


class Packing:
    """Whole outputs laid end to end in one vector."""

    def __init__(self, variables: ModelVariables, sources: Iterable[str]) -> None:
        self._storage = {source: variables.storage(source) for source in sources}
        ends = np.cumsum([0, *(storage.size for storage in self._storage.values())])
        self.slices = {source: slice(int(ends[k]), int(ends[k + 1])) for k, source in enumerate(self._storage)}
        self.size = int(ends[-1])

    def positions(self, variable: Variable) -> Indices:
        return self.slices[variable.source].start + variable.indices

    def read(self) -> Floats:
        return np.concatenate([np.empty(0), *self._storage.values()])

    def write(self, vector: Floats) -> None:
        for source, storage in self._storage.items():
            storage[:] = vector[self.slices[source]]


@dataclass(frozen=True)
class Selection:
    """Several variables as one affine view of a packed vector."""

    positions: Indices
    factor: Floats
    shift: Floats

    @classmethod
    def of(cls, variables: Iterable[Variable], packing: Packing) -> "Selection":
        listed = list(variables)
        sizes = [variable.indices.size for variable in listed]
        return cls(
            np.concatenate([np.empty(0, np.intp), *map(packing.positions, listed)]),
            np.repeat([variable.factor for variable in listed], sizes),
            np.repeat([variable.shift for variable in listed], sizes),
        )

    @cached_property
    def _converts(self) -> bool:
        return bool((self.factor != 1).any() or self.shift.any())

    def read(self, packed: Floats) -> Floats:
        taken = packed.T[self.positions].T  # by rows of the transpose, which a batch holds contiguously
        return self.factor * taken + self.shift if self._converts else taken

    def to_source(self, values: Floats) -> Floats:
        return (values - self.shift) / self.factor if self._converts else values
