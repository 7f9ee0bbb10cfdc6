"""The bases of the vehicle groups: disciplines joined by name, any of which a user can swap."""

from collections.abc import Callable
from typing import ClassVar, TypeAlias, TypedDict

import numpy as np
import openmdao.api as om
from openmdao.core.system import System

from uav_mdo._errors import InputError
from uav_mdo.evaluation import CopiedWhole, copy_whole
from uav_mdo.vehicle._component import Equations, declare_num_nodes

Discipline: TypeAlias = System | Callable[[], System] | None


class GroupOptions(TypedDict, total=False):
    """The keywords of every vehicle group, OpenMDAO's own among them, for editors and type checkers."""

    num_nodes: int
    assembled_jac_type: str | None
    auto_order: bool
    derivs_method: str | None


class VehicleGroup(CopiedWhole, om.Group):
    """A group with one option for each of its `disciplines`, to take a system of the user's in place of ours."""

    disciplines: ClassVar[tuple[str, ...]] = ()
    shared_options: ClassVar[tuple[str, ...]] = ("num_nodes",)

    def initialize(self) -> None:
        declare_num_nodes(self)
        for name in self.disciplines:  # left recordable, since a deep copy drops any option that is not
            self.options.declare(
                name,
                default=None,
                desc=f"Your own {name.replace('_', ' ')} model: a system, or a class or function that returns one.",
            )

    def add(self, name: str, ours: Callable[[], System]) -> System:
        """Add our system, or the user's if `name` is a discipline that they have swapped."""
        return self.add_subsystem(name, self._build(name, ours), promotes=["*"])

    def configure(self) -> None:
        """Where a user's discipline shares an input with ours, our default and units stand."""
        if all(self.options[name] is None for name in self.disciplines):
            return
        ours = {each.name: each for part in self.system_iter() for each in getattr(part, "declarations", ())}
        for name in sorted((self._names("input") - self._names("output")) & ours.keys()):
            default = np.full(self.options["num_nodes"], float(ours[name].default))
            self.set_input_defaults(name, default, units=ours[name].units)

    def _names(self, io: str) -> set[str]:
        return set().union(*(_names_in(part, io) for part in self.system_iter(recurse=False)))

    def _build(self, name: str, ours: Callable[[], System]) -> System:
        theirs = self.options[name] if name in self.disciplines else None
        part = ours() if theirs is None else theirs() if callable(theirs) else theirs
        if not isinstance(part, System):
            raise InputError(f"option '{name}' is {theirs!r}: give an OpenMDAO component or group, or its class")
        if part is theirs:
            part = copy_whole(part)
        if "num_nodes" not in part.options and self.options["num_nodes"] > 1:
            raise InputError(f"your '{name}' has no num_nodes option: declare one, or run with batch=False")
        for option in self.shared_options:
            if option in part.options:
                part.options[option] = self.options[option]
        return part


class FlightGroup(VehicleGroup):
    """One flight of a sized vehicle. Its outputs, margins apart, move under `data:flight:`.

    That keeps them apart from the sizing's, so one component serves both groups.
    """

    def add(self, name: str, ours: Callable[[], System]) -> System:
        part = self._build(name, ours)
        if isinstance(part, Equations):
            part.options["check_ranges"] = False  # a draw from far in a tail is no mistake of the user's
            if "in_flight" in part.options:
                part.options["in_flight"] = True
        return self.add_subsystem(name, part)

    def configure(self) -> None:
        moved = {
            name: f"data:flight:{name.removeprefix('data:')}"
            for name in self._names("output")
            if not name.startswith("data:margin:")
        }
        for part in self.system_iter(recurse=False):
            names = sorted(_names_in(part, "input") | _names_in(part, "output"))
            self.promotes(part.name, any=["*", *((name, moved[name]) for name in names if name in moved)])
        super().configure()


def _names_in(part: System, io: str) -> set[str]:
    return {meta["prom_name"] for meta in part.get_io_metadata(io, ["units"]).values()}
