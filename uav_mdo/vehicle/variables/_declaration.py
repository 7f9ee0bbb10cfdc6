"""The one declaration of a variable: name, units, default, description and valid range."""

from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from openmdao.core.system import System

from uav_mdo._errors import InputError
from uav_mdo.vehicle.variables._labels import label_of

MASS_BREAKDOWN = "mass_breakdown"


@dataclass(frozen=True)
class Variable:
    """A model variable. Its range is what is physically possible, not the range of a fit.

    A `computed` variable is normally another component's output, so components do not check it as they run.
    """

    name: str
    units: str | None
    default: float
    description: str
    above: float = -inf
    at_least: float = -inf
    below: float = inf
    at_most: float = inf
    computed: bool = False
    tags: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """What a reviewer calls it; empty if it goes by a name of the user's own."""
        return label_of(self.name, is_part=MASS_BREAKDOWN in self.tags)

    @property
    def valid_range(self) -> str:
        """The range in words, without units; empty if every finite value is valid."""
        ends = {"above": self.above, "at least": self.at_least, "below": self.below, "at most": self.at_most}
        return " and ".join(f"{word} {end:g}" for word, end in ends.items() if np.isfinite(end))

    @property
    def tolerated(self) -> tuple[float, float]:
        """The open interval that a running model accepts: a small step past an end that is itself valid is in it."""
        slack = min(1e-5, 1e-2 * abs(self.default) or 1.0)
        return max(self.above, self.at_least - slack), min(self.below, self.at_most + slack)

    def check(self, value: ArrayLike) -> None:
        """Raise InputError unless every entry of `value`, in this variable's units, is valid."""
        values = np.ravel(np.real(value))
        valid = (values > self.above) & (values >= self.at_least) & (values < self.below) & (values <= self.at_most)
        if not valid.all():
            units = f" {self.units}" if self.units else ""
            wanted = f"a value {self.valid_range}{units}" if self.valid_range else "a finite value"
            raise InputError(f"'{self.name}' is {values[~valid][0]:g}{units}: give {wanted}")


def computed(name: str, units: str | None, default: float, description: str, **valid_range: Any) -> Variable:
    """A variable that some component outputs. Its default serves where it is an unconnected input."""
    return Variable(name, units, default, description, computed=True, **valid_range)


def part_mass(part: str, default: float, description: str) -> Variable:
    """One of the masses that add up to the take-off mass."""
    return computed(f"data:weight:{part}", "kg", default, description, at_least=0, tags=(MASS_BREAKDOWN,))


def declared_variables(system: System) -> dict[str, Variable]:
    """The declarations of our components' inputs and outputs in a set-up system, by their promoted names in it."""
    start = len(system.pathname) + 1 if system.pathname else 0
    by_path = {
        f"{part.pathname}.{variable.name}"[start:]: variable
        for part in system.system_iter(include_self=True, recurse=True)
        for variable in getattr(part, "declarations", ())
    }
    found = {}
    for path, meta in system.get_io_metadata(iotypes=("input", "output"), metadata_keys=["units"]).items():
        if path in by_path:  # outputs come last, so theirs is the declaration that stands
            found[meta["prom_name"]] = replace(by_path[path], name=meta["prom_name"])
    return found
