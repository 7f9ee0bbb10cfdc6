"""Limits as columns of margins: one for each bound of each entry, safe when >= 0."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.evaluation.model._variables import ModelVariables, Packing, Selection, Variable
from uav_mdo.reliability import Event
from uav_mdo.uncertainty import AnyLimit, Interval, Law, Limit, spread_over


@dataclass(frozen=True)
class _Side:
    sign: float
    output: Variable
    bound: Variable | Floats


class LimitColumns:
    """`events[name]` holds a limit's failure events: one for each entry of an array, and one for a system."""

    def __init__(
        self,
        variables: ModelVariables,
        limits: Sequence[AnyLimit],
        why_unseen: Callable[[Sequence[Variable]], str] = lambda _: "",
    ) -> None:
        """`why_unseen` tells why no draw can move a limit on these variables, if none can."""
        self._variables, self._why_unseen = variables, why_unseen
        self._sides: list[_Side] = []
        self.size = 0
        self.limits = list(limits)
        self.units: dict[str, str | None] = {}
        self.events = {limit.name: self._add(limit) for limit in limits}

    @property
    def sources(self) -> list[str]:
        used = (variable for side in self._sides for variable in (side.output, side.bound))
        return [variable.source for variable in used if isinstance(variable, Variable)]

    def on(self, outputs: Packing) -> "MarginMap":
        sizes = [side.output.indices.size for side in self._sides]
        bounds = [_as_variable(side) for side in self._sides]
        constants = [
            np.zeros(n) if isinstance(s.bound, Variable) else s.bound for s, n in zip(self._sides, sizes, strict=True)
        ]
        return MarginMap(
            np.repeat([side.sign for side in self._sides], sizes),
            Selection.of((side.output for side in self._sides), outputs),
            Selection.of(bounds, outputs),
            np.concatenate([np.empty(0), *constants]),
        )

    def _add(self, limit: AnyLimit) -> list[Event]:
        if not isinstance(limit, Limit):
            members = [event for member in limit.members for event in self._add(member)]
            self.units[limit.name] = None
            return [Event(tuple(_simplest(members, limit.fails_on)), limit.fails_on)]
        label = f"limit '{limit.name}'"
        whole = self._variables.find(limit.output, label).in_units(limit.units, label)
        output = self._chosen(whole, limit)
        self.units[limit.name] = output.units
        given = ((sign, bound) for sign, bound in ((1.0, limit.lower), (-1.0, limit.upper)) if bound is not None)
        sides = [_Side(sign, output, self._bound(bound, whole, output, limit)) for sign, bound in given]
        for side in sides:
            if why := self._why_unseen([each for each in (side.output, side.bound) if isinstance(each, Variable)]):
                raise InputError(f"{label}: '{limit.output}' {why}")
        first, entries = self.size, output.indices.size
        self._sides += sides
        self.size += len(sides) * entries
        return [Event(tuple(range(first + entry, self.size, entries))) for entry in range(entries)]

    @staticmethod
    def _chosen(variable: Variable, limit: Limit) -> Variable:
        if limit.indices is None:
            return variable
        numbers = np.arange(variable.indices.size)
        try:
            if isinstance(limit.indices, tuple) and len(variable.shape) > 1:  # one index for each axis, as to get_val
                chosen = numbers.reshape(variable.shape)[limit.indices]
            else:
                chosen = numbers[limit.indices if isinstance(limit.indices, slice) else np.asarray(limit.indices)]
        except (IndexError, TypeError, ValueError):
            chosen = numbers[:0]
        if np.size(chosen) == 0:
            raise InputError(
                f"limit '{limit.name}': indices {limit.indices!r} do not fit '{limit.output}'; "
                f"give whole numbers from 0 to {numbers.size - 1}"
            )
        return variable.entries(np.ravel(chosen))

    def _bound(self, bound: object, whole: Variable, output: Variable, limit: Limit) -> Variable | Floats:
        label = f"limit '{limit.name}'"
        if isinstance(bound, Law | Interval):
            raise InputError(f"{label}: only qmu takes an uncertain bound; here, make it a random input of the model")
        if not isinstance(bound, str):
            return spread_over(np.asarray(bound, dtype=float), output.shape, f"{label}: a bound")
        other = self._variables.find(bound, label)
        if other.units is None:  # as in an OpenMDAO connection, it is taken to be in the output's own units
            other = replace(other, units=self._variables.find(limit.output, label).units)
        other = other.in_units(output.units, f"{label}: '{limit.output}' against '{bound}'")
        if other.indices.size == 1:
            return other.entries(np.zeros(output.indices.size, np.intp))
        if other.indices.size == whole.indices.size:
            return self._chosen(other, limit)
        if other.indices.size != output.indices.size:
            raise InputError(f"{label}: '{bound}' has shape {other.shape}, but '{limit.output}' has {output.shape}")
        return other


def _as_variable(side: _Side) -> Variable:
    """A constant bound takes no part of any output."""
    if isinstance(side.bound, Variable):
        return side.bound
    return Variable(side.output.source, side.output.indices, side.output.shape, None, factor=0.0)


def _simplest(events: list[Event], fails_on: str) -> list[int | Event]:
    """Events of the same kind, or of one member, merge into their parent."""
    merges = (event.fails_on == fails_on or len(event.members) == 1 for event in events)
    return [
        member for event, merge in zip(events, merges, strict=True) for member in (event.members if merge else [event])
    ]


@dataclass(frozen=True)
class MarginMap:
    """The margins as an affine function of the model's outputs."""

    sign: Floats
    output: Selection
    bound: Selection
    constant: Floats

    @cached_property
    def _bound_moves(self) -> bool:
        return bool(self.bound.factor.any())

    def values(self, outputs: Floats) -> Floats:
        margins = self.output.read(outputs)
        margins -= self.bound.read(outputs) + self.constant if self._bound_moves else self.constant
        if (self.sign < 0).any():
            margins *= self.sign
        return margins

    def spread(self, of_outputs: Floats) -> Floats:
        """How far each margin may be off, if each output may be off by so much."""
        output, bound = (part.factor * of_outputs[part.positions] for part in (self.output, self.bound))
        return np.hypot(output, bound)

    def jacobian(self, of_outputs: Floats) -> Floats:
        slopes = (self.sign * self.output.factor)[:, None] * of_outputs[self.output.positions]
        if self._bound_moves:
            slopes -= (self.sign * self.bound.factor)[:, None] * of_outputs[self.bound.positions]
        return slopes
