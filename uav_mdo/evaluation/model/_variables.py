"""Finding a model's variables by any of their names, and laying them out in one vector."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.evaluation._openmdao_internals import ModelUnits, aliased_responses, default_units, flat_view, is_discrete
from uav_mdo.evaluation._units import conversion, factor_and_offset, read_units
from uav_mdo.evaluation.model._names import option_hint, split_index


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
        """`units` are read as typed text, unless they are `ModelUnits`."""
        if units is None or (units == self.units and type(units) is type(self.units)):
            return self
        own = self.units if self.units is None or isinstance(self.units, ModelUnits) else read_units(self.units)
        if isinstance(units, ModelUnits):
            try:
                factor, offset = factor_and_offset(own, units)
            except (TypeError, ValueError):
                raise InputError(f"{label}: units '{units}' do not fit '{self.units or 'a pure number'}'") from None
            shift = offset * factor
        elif units == own:
            return self
        else:
            factor, shift = conversion(own, units, label)
        return replace(self, units=units, factor=factor * self.factor, shift=factor * self.shift + shift)

    def entries(self, chosen: Indices) -> "Variable":
        return replace(self, indices=self.indices[chosen], shape=(len(chosen),))

    def indexed(self, index: Any) -> "Variable":
        """The part that NumPy's `index` takes of the variable in its shape."""
        taken = np.atleast_1d(self.indices.reshape(self.shape)[index])
        return replace(self, indices=taken.ravel(), shape=taken.shape)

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
        """What `get_val` gives for a promoted or absolute name, or a driver for an alias. An index may follow."""
        if (variable := self._named(name, label)) is not None:
            return variable
        base, index = split_index(name)
        if index is None or (variable := self._named(base, label)) is None:
            if hint := option_hint(self.problem.model, base):
                raise InputError(f"{label}: {hint}")
            raise InputError(f"{label}: the model has no variable '{base}'; {nearest_hint(base, self._absolute)}")
        with suppress(IndexError, ValueError):
            if (part := variable.indexed(index)).indices.size:
                return part
        raise InputError(f"{label}: the index in '{name}' does not fit '{base}', whose shape is {variable.shape}")

    def whole(self, source: str) -> Variable:
        meta = self.outputs[source]
        units = ModelUnits.of(meta["units"])
        return Variable(source, np.arange(self.storage(source).size), tuple(meta["shape"]), units)

    def feeding(self, absolute_input: str) -> Variable:
        """An input as a view of its source."""
        meta = self.inputs[absolute_input]
        source = self.whole(self.problem.model.get_source(absolute_input))
        if source.units is not None:
            source = source.in_units(ModelUnits.of(meta["units"]), absolute_input)
        if source.indices.size == 1:
            return replace(source, indices=np.zeros(int(np.prod(meta["shape"])), np.intp), shape=tuple(meta["shape"]))
        return replace(self._taken(source, absolute_input), shape=tuple(meta["shape"]))

    def _named(self, name: str, label: str) -> Variable | None:
        model, absolute = self.problem.model, self._absolute.get(name, name)
        if absolute not in self.inputs and absolute not in self.outputs:
            if (alias := aliased_responses(self.problem).get(name)) is None:
                return None
            variable = self.whole(alias.source).in_units(alias.units, label)
            return variable if alias.indices is None else variable.entries(alias.indices)
        if is_discrete(model, model.get_source(absolute)):
            raise InputError(f"{label}: '{name}' is discrete; only continuous variables can be used here")
        if absolute in self.outputs:
            return self.whole(absolute)
        return self.feeding(absolute) if absolute == name else self._promoted_input(name, absolute, label)

    def _promoted_input(self, name: str, first: str, label: str) -> Variable:
        """One that is connected. Its units and entries may be those of none of the inputs that it stands for."""
        model = self.problem.model
        source = self.whole(model.get_source(first))
        try:
            zero, one = (self._shown(name, source.source, value).flat[0] for value in (0.0, 1.0))
        except (RuntimeError, ValueError):
            raise InputError(
                f"{label}: the inputs promoted as '{name}' differ in units or shape, so the name is ambiguous; "
                f"call set_input_defaults('{name}', ...), or name its source '{source.source}'"
            ) from None
        leaves = [meta["units"] for meta in self.inputs.values() if meta["prom_name"] == name]
        for units in filter(None, [default_units(model, name), *leaves]) if source.units else ():
            view = source.in_units(ModelUnits(units), label)
            if np.allclose([view.shift, view.shift + view.factor], [zero, one], rtol=1e-9, atol=0):
                return self._taken(view, name)
        if not np.allclose([zero, one], [0, 1], rtol=0, atol=1e-12):
            raise InputError(f"{label}: the units of '{name}' are not clear; name its source '{source.source}'")
        return self._taken(source, name)

    def _taken(self, source: Variable, name: str) -> Variable:
        """Numbering the source's entries shows which of them `name` takes."""
        taken = source.to_source(self._shown(name, source.source, source.indices))
        return replace(source, indices=np.rint(taken).astype(np.intp).ravel(), shape=taken.shape)

    def _shown(self, name: str, source: str, values: float | Indices) -> Floats:
        """What `get_val` gives for `name` while its source has these values."""
        storage = self.storage(source)
        kept = storage.copy()
        storage[:] = values
        try:
            return np.array(self.problem.model.get_val(name), dtype=float)
        finally:
            storage[:] = kept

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
