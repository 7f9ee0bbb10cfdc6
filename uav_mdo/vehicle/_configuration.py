"""The discrete choices that make a multirotor, read from options of plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import Any

import openmdao.api as om
from openmdao.core.system import System

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.safety import FaultTolerance, Layout, Redundancy, fault_tolerance, whole_number
from uav_mdo.vehicle._component import Equations
from uav_mdo.vehicle._legs import Leg, outline, read_legs
from uav_mdo.vehicle._regimes import AUTHORITY, HOVER, TAKEOFF, Regime, regime_of
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable
from uav_mdo.vehicle.variables._fleet import RECALIBRATED

VARIANTS = ("complete", "re-solved", "paper")
CALIBRATIONS = ("reference", "fleet")
OPTIONS = {
    "layout": ("coaxial_hexa", "A name such as 'quad', a spin pattern such as 'PPNNPN', a mapping or a Layout."),
    "variant": ("complete", f"How failures size the vehicle: {', '.join(VARIANTS)}."),
    "max_failures": (2, "How many rotors may fail together; 0 sizes for none."),
    "allocation": ("pseudo_inverse", "How thrust is shared after a failure: pseudo_inverse or linear_programme."),
    "redundancy": (None, "Batteries and channels, installed and needed; by default as tolerant as the rotors."),
    "legs": (None, "The mission: a list of climb, cruise, hover and descent legs; by default the organ transport."),
    "calibration": ("reference", "The part models: reference, as published, or fleet, as fitted to real vehicles."),
}


@dataclass(frozen=True)
class Configuration:
    tolerance: FaultTolerance
    redundancy: Redundancy
    variant: str
    legs: tuple[Leg, ...]
    regimes: tuple[Regime, ...]

    @cached_property
    def required_thrust_to_weight(self) -> float:
        return self.tolerance.required_thrust_to_weight

    @property
    def layout(self) -> Layout:
        return self.tolerance.layout

    @cached_property
    def layout_numbers(self) -> dict[Variable, float]:
        """What a flight needs to know of the layout. It takes them from the sizing, so the two cannot disagree."""
        stacked = float(self.layout.rotors_per_arm > 1)
        return {m.ROTORS: self.layout.rotors, m.STACKED: stacked, m.SIZING_FACTOR: self.tolerance.sizing_factor}

    @cached_property
    def has_own_legs(self) -> bool:
        return outline(self.legs) != outline(read_legs(None))

    @cached_property
    def sound_regimes(self) -> list[Regime]:
        return [regime for regime in self.regimes if regime.sound is None and regime != AUTHORITY]

    @cached_property
    def moving_regimes(self) -> list[Regime]:
        """Those in which the propeller's advance ratio is solved for."""
        solved = self.sound_regimes if self.variant == "paper" else self.regimes
        return [regime for regime in solved if regime.airspeed is not None]


def declare_configuration(system: System) -> None:
    for name, (default, description) in OPTIONS.items():
        system.options.declare(name, default=default, desc=description)


def is_fleet(options: om.OptionsDictionary) -> bool:
    calibration = options["calibration"]
    if calibration not in CALIBRATIONS:
        raise InputError(f"calibration {calibration!r} is unknown; {nearest_hint(calibration, CALIBRATIONS)}")
    return calibration == "fleet"


def read_configuration(options: om.OptionsDictionary, *, in_flight: bool = False) -> Configuration:
    """A flight has the failure regimes whatever its layout, since the sizing factor reaches it as an input."""
    variant = options["variant"]
    if variant not in VARIANTS:
        raise InputError(f"variant {variant!r} is unknown; {nearest_hint(variant, VARIANTS)}")
    if is_fleet(options) and variant != "complete":
        raise InputError(f"variant {variant!r} belongs to the reference calibration: with 'fleet', leave it out")
    layout = _layout(options["layout"])
    max_failures = whole_number("max_failures", options["max_failures"], 0, layout.rotors)
    tolerance = _tolerance(layout, layout.label, max_failures, str(options["allocation"]))
    legs = read_legs(options["legs"])
    regimes = list(dict.fromkeys([TAKEOFF, HOVER, *map(regime_of, legs)]))
    if in_flight or tolerance.sizing_factor > 1 + 1e-9:
        regimes += [regime.failed() for regime in regimes if regime.kind in ("hover", "cruise")]
    if variant == "complete" and not in_flight:
        regimes.append(AUTHORITY)
    return Configuration(tolerance, _redundancy(options["redundancy"], tolerance), variant, legs, tuple(regimes))


_named_layout = lru_cache(maxsize=16)(Layout.from_data)


def _layout(data: Any) -> Layout:
    return _named_layout(data) if isinstance(data, str) else Layout.from_data(data)


@lru_cache(maxsize=16)
def _tolerance(layout: Layout, label: str, max_failures: int, allocation: str) -> FaultTolerance:
    """Every component asks for it. Layouts that differ only in `label` compare equal, so it is part of the key."""
    return fault_tolerance(layout, max_failures, allocation=allocation)


def _redundancy(data: Any, tolerance: FaultTolerance) -> Redundancy:
    if isinstance(data, Redundancy):
        return data
    usual = Redundancy.for_faults(tolerance.faults_tolerated)
    if data is None:
        return usual
    keys = [field.name for field in fields(Redundancy)]
    if not isinstance(data, Mapping):
        raise InputError(f"redundancy is {data!r}: give a mapping with any of {', '.join(keys)}")
    for key in data:
        if key not in keys:
            raise InputError(f"redundancy takes no {key!r}; {nearest_hint(key, keys)}")
    return Redundancy(**{**vars(usual), **data})


class MultirotorEquations(Equations):
    """A component whose variables depend on the layout, the variant or the legs.

    A winged vehicle sets `drive`, the rotors and regimes of one of its drives, which then overrules the options.
    """

    drive: Configuration | None = None

    def initialize(self) -> None:
        super().initialize()
        declare_configuration(self)
        self.options.declare("in_flight", default=False, types=bool, desc="Whether the vehicle is already sized.")

    def setup(self) -> None:
        self.vehicle = self.drive or read_configuration(self.options, in_flight=self.options["in_flight"])
        super().setup()

    def _inputs_taken(self) -> dict[str, Variable]:
        numbers = self.vehicle.layout_numbers
        changed = RECALIBRATED if is_fleet(self.options) else {}
        takes = {key: changed.get(each.name, each) for key, each in self.takes().items()}
        return {key: replace(each, default=numbers.get(each, each.default)) for key, each in takes.items()}
