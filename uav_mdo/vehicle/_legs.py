"""A mission as a list of legs, read from plain data. Each number of a leg becomes an input's default."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo._typed_text import split_amount
from uav_mdo.evaluation import conversion
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

ORGAN_TRANSPORT = (
    {"type": "climb", "height": 122.0},
    {"type": "cruise", "distance": m.RANGE.default},
    {"type": "cruise", "name": "diversion", "distance": 12.5e3},
    {"type": "hover", "name": "landing", "duration": 30.0},
)
_NUMBERS = {
    "height": Variable("", "m", 0.0, "Height", at_least=0),
    "distance": Variable("", "m", 0.0, "Ground distance", at_least=0),
    "duration": Variable("", "s", 0.0, "Duration", at_least=0),
    "speed": Variable("", "m/s", 0.0, "Speed through the air", above=0),
    "headwind": Variable("", "m/s", 0.0, "Extra headwind"),
    "wind_factor": Variable("", None, 1.0, "Share of the mission's headwind met (-1 on the way back)"),
}
ROTOR_KINDS = ("climb", "cruise", "hover", "descent")
_REQUIRED = {
    "climb": ("height",),
    "cruise": ("distance",),
    "hover": ("duration",),
    "descent": ("height", "speed"),
    "loiter": ("duration",),
    "wing_climb": ("height",),
}
_OPTIONAL = {
    "climb": ("speed", "headwind"),
    "cruise": ("speed", "headwind", "wind_factor"),
    "hover": ("headwind",),
    "descent": ("headwind",),
    "loiter": ("speed",),
    "wing_climb": ("speed",),
}
_SHARED_SPEED = {
    "climb": m.CLIMB_SPEED,
    "wing_climb": m.CLIMB_SPEED,
    "cruise": m.CRUISE_SPEED,
    "loiter": m.CRUISE_SPEED,
}


@dataclass(frozen=True)
class Leg:
    """`numbers` holds the inputs that the leg gave, by key. `speed` is its own or else the mission's."""

    name: str
    kind: str
    numbers: Mapping[str, Variable]

    @property
    def speed(self) -> Variable | None:
        return self.numbers.get("speed", _SHARED_SPEED.get(self.kind))


def read_legs(data: Any, kinds: Sequence[str] = ROTOR_KINDS) -> tuple[Leg, ...]:
    data = ORGAN_TRANSPORT if data is None else data
    if isinstance(data, str) or not isinstance(data, Sequence) or not data:
        raise InputError(f"legs is {data!r}: give a list of legs, such as [{{'type': 'hover', 'duration': 600}}]")
    legs: list[Leg] = []
    for position, entry in enumerate(data, start=1):
        kind = _kind_of(entry, position, kinds)
        name = _name_of(entry, position, legs)
        numbers = {key: _number(name, key, value) for key, value in entry.items() if key in _NUMBERS}
        if kind == "cruise" and all(leg.kind != "cruise" for leg in legs):
            numbers["distance"] = replace(m.RANGE, default=numbers["distance"].default)
        legs.append(Leg(name, kind, numbers))
    return tuple(legs)


def outline(legs: Sequence[Leg]) -> list[tuple[str, str, set[str]]]:
    """The legs without their numbers, which are inputs that a sizing and its flight share."""
    return [(leg.name, leg.kind, set(leg.numbers)) for leg in legs]


def _kind_of(entry: Any, position: int, kinds: Sequence[str]) -> str:
    if not isinstance(entry, Mapping) or "type" not in entry:
        raise InputError(f"leg {position} is {entry!r}: give a mapping with a 'type' of {', '.join(kinds)}")
    kind = entry["type"]
    if not isinstance(kind, str) or kind not in kinds:
        raise InputError(f"leg {position} has the unknown type {kind!r}; {nearest_hint(kind, kinds)}")
    keys = ("type", "name", *_REQUIRED[kind], *_OPTIONAL[kind])
    for key in entry:
        if key not in keys:
            raise InputError(f"leg {position} ({kind}) takes no {key!r}; {nearest_hint(key, keys)}")
    for key in _REQUIRED[kind]:
        if key not in entry:
            raise InputError(f"leg {position} ({kind}) has no '{key}': give one, in {_NUMBERS[key].units}")
    return kind


def _name_of(entry: Mapping[str, Any], position: int, earlier: list[Leg]) -> str:
    taken = {leg.name for leg in earlier}
    name = entry.get("name", f"{entry['type']}_{position}" if entry["type"] in taken else entry["type"])
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name):
        raise InputError(f"leg {position} is named {name!r}: use letters, digits and _, starting with a letter")
    if name in taken:
        raise InputError(f"leg {position} is named '{name}', like an earlier one: give each leg its own name")
    return name


def _number(leg: str, key: str, value: Any) -> Variable:
    name, template = f"data:mission:{leg}:{key}", _NUMBERS[key]
    number = _in_units(name, value, template.units)
    variable = replace(template, name=name, default=number, description=f"{template.description} of leg {leg}")
    variable.check(number)
    return variable


def _in_units(name: str, value: Any, units: str | None) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value)
    example = f" in {units}, or text such as '10 {units}'" if units else ""
    refusal = f"'{name}' is {value!r}: give a number{example}"
    if not isinstance(value, str):
        raise InputError(refusal)
    try:
        number, typed = split_amount(value)
    except InputError as error:
        raise InputError(f"'{name}': {error}") from None
    try:
        factor, shift = conversion(units, typed or None, name)
    except InputError:
        raise InputError(refusal) from None
    return (number - shift) / factor
