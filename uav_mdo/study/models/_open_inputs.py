"""Inputs that must be settled before a model is set up: discrete ones, and those that their value gives a shape."""

from collections.abc import Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo._errors import InputError
from uav_mdo.files import Element, quoted, read_amount, read_elements, written_units
from uav_mdo.study.schema._source import Source
from uav_mdo.study.schema._study import Study

_HOLDER = "study_discrete_inputs"


@dataclass(frozen=True)
class Settled:
    """`shapes` holds the shape and units of each input that takes them from its value."""

    shapes: Mapping[str, tuple[tuple[int, ...], str | None]] = field(default_factory=dict)
    discrete: Mapping[str, Any] = field(default_factory=dict)

    def applied_to(self, group: om.Group) -> om.Group:
        for name, (shape, units) in self.shapes.items():
            group.set_input_defaults(name, units=units, src_shape=shape)  # a val here would override set_val
        if self.discrete:  # set_input_defaults takes no discrete number
            holder = group.add_subsystem(_HOLDER, om.IndepVarComp())
            for number, (name, value) in enumerate(self.discrete.items()):
                holder.add_discrete_output(f"value_{number}", value)
                group.connect(f"{_HOLDER}.value_{number}", name)
        return group


@dataclass
class GivenValues:
    """What a study gives its inputs. `inherited` are the main model's values, which its limit model takes."""

    source: Source
    study: Study
    input_file: Path | None
    inherited: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def _elements(self) -> dict[str, Element]:
        with self.source.at("input_file"):
            return read_elements(self.input_file) if self.input_file else {}

    def _at(self, name: str) -> AbstractContextManager[None]:
        if name in self.study.inputs or name not in self._elements:
            return self.source.at("inputs", name)
        return self.source.blamed_on(("inputs", name), self._elements[name].origin).at("inputs", name)

    def shape(self, name: str) -> tuple[int, ...] | None:
        if name in self.inherited:
            return np.shape(self.inherited[name])
        design, random = self.study.design.get(name), self.study.random.get(name)
        with self._at(name):
            amounts = [self.study.inputs.get(name), design and design.start]
            if amounts == [None, None] and name in self._elements:
                amounts = [self._elements[name].amount()]
            amounts += [getattr(entry, key, None) for entry in (design, random) for key in ("mean", "lower", "upper")]
            shapes = [read_amount(each, written_units(each)).shape for each in amounts if each is not None]
        return (max(shapes, key=len) or (1,)) if shapes else None

    def discrete(self, defaults: Mapping[str, Any]) -> dict[str, Any]:
        values = {name: self.inherited[name] for name in defaults if name in self.inherited}
        for name, default in defaults.items():
            with self._at(name):
                if name in self.study.inputs:
                    values[name] = _like(default, self.study.inputs[name])
                elif name in self._elements:
                    element = self._elements[name]
                    values[name] = _like(default, element.amount() if np.ndim(default) else element.whole_text())
        return values


def _like(default: Any, value: Any) -> Any:
    """`value` as the kind of thing that the input holds by default."""
    if isinstance(default, bool | np.bool_):
        truths = {"true": True, "false": False, "1": True, "0": False, "1.0": True, "0.0": False}
        truths |= {"yes": True, "no": False, "on": True, "off": False}
        if str(value).lower() not in truths:
            raise InputError(f"this discrete input is true or false, not {quoted(value)}")
        return truths[str(value).lower()]
    if isinstance(default, str):
        if isinstance(value, list | dict | None) or (default and value == ""):
            raise InputError(f"this discrete input is text, like {quoted(default)}")
        return str(value)
    kind = ""
    with suppress(ValueError):
        kind = np.asarray(default).dtype.kind if np.size(default) else ""
    if kind not in ("i", "u", "f"):
        return value
    numbers = read_amount(value, None)
    if bool(numbers.ndim) != bool(np.ndim(default)) or (kind != "f" and np.any(numbers % 1 != 0)):
        raise InputError(f"this discrete input holds {'' if kind == 'f' else 'whole '}numbers, like {quoted(default)}")
    numbers = numbers if kind == "f" else numbers.astype(int)
    return numbers if isinstance(default, np.ndarray) else numbers.tolist()


def shaped_by_value(model: om.Group) -> dict[str, str | None]:
    """The units of each input that has no shape of its own, and no output of its name. The set-up has begun."""
    outputs = model.get_io_metadata("output", ["units"], return_rel_names=False)
    computed = {meta["prom_name"] for path, meta in outputs.items() if not path.startswith("_auto_ivc.")}
    inputs = model.get_io_metadata("input", ["shape_by_conn", "copy_shape", "units"]).values()
    return {
        meta["prom_name"]: meta["units"]
        for meta in reversed(inputs)
        if not meta["discrete"] and (meta["shape_by_conn"] or meta["copy_shape"]) and meta["prom_name"] not in computed
    }


def discrete_variables(problem: om.Problem) -> tuple[dict[str, Any], list[str]]:
    """The values of the discrete inputs that nothing in the model feeds, and the names of all discrete variables."""
    model = problem.model
    found = model.get_io_metadata(("input", "output"), [], return_rel_names=False)
    names = {path: meta["prom_name"] for path, meta in found.items() if meta["discrete"]}
    holders = ("_auto_ivc.", f"{_HOLDER}.")
    sources = {name: model.get_source(path) for path, name in names.items() if not path.startswith(holders)}
    return {name: problem.get_val(path) for name, path in sources.items() if path.startswith(holders)}, list(sources)
