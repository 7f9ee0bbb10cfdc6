"""What the short forms need to know of a kind of vehicle."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Data = dict[str, Any]
Amounts = Mapping[str, float]


@dataclass(frozen=True)
class Shown:
    """A variable among the main figures. It is left out where the model lacks it, or where it is 0 and `optional`."""

    name: str
    label: str
    shown_in: str | None
    remark: str = ""
    optional: bool = False


@dataclass(frozen=True)
class Hazard:
    """A margin of the flight, and what happens when it is below 0."""

    name: str
    label: str
    remark: str


@dataclass(frozen=True)
class Task:
    """`study` gives the keys of a study from the short form and its amounts, but for the `inputs`.

    `inputs` names the variable that each amount sets, and `other_keys` are those that `study` reads.
    `remarks` adds to a briefing what holds for this kind alone, given the results. `implied` gives the amounts
    that follow from those given.
    """

    study: Callable[[Any, Amounts], Data]
    inputs: Mapping[str, str]
    other_keys: Sequence[str]
    figures: Sequence[Shown]
    remarks: Callable[[Data, Data], None]
    implied: Callable[[Amounts], Amounts] = lambda _: {}


@dataclass(frozen=True)
class VehicleKind:
    """The first of the `hazards` is the one that `pf` is the target for.

    `unknowns` are records like those of `FLEET_UNCERTAINTY`. `shopping` takes the results of a sizing.
    """

    size: Task
    fly: Task
    unknowns: Sequence[Any]
    hazards: Sequence[Hazard]
    shopping: Callable[[Data], list[Data]]
    can_hover: bool = True


def value_in(results: Data, name: str) -> float | None:
    """In SI units."""
    return (results["outputs"].get(name) or results["inputs"].get(name) or {}).get("value")
