"""Vehicles made of offers, many at a time: their mass, and whether they meet the study."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.vehicle import EquationChain

Values = dict[str, Any]
Ends = Callable[[str, str], tuple[Floats, Floats]]  # by place and figure, the least and the greatest in each group
MASS = "data:weight:MTOW"
_ROUNDING = 1e-9
_MOST_STEPS = 40
# A pack that is worked harder has less resistance, so the ideal vehicle, which works it least, is given that too.
_EARLIER_KNEE = 0.8
_DEEPEST_SAG = 0.7  # a winged vehicle's sized controller weighs as the loaded voltage, which the ideal pack holds up
_HEAVIEST = 200.0  # kg, for a model with no greatest mass
_LEAST_ASPECT_RATIO = 5.0
_CRUISE_DRIVE, _SPECIFIC_ENERGY = "cruise_drive:", "data:battery:specific_energy"
_WING_LOADING, _ASPECT_RATIO = "data:wing:loading", "data:wing:aspect_ratio"
DRIVE_KINDS = ("propeller", "motor", "controller")
_LEAST, _GREATEST = 0, 1
_FIGURES = {  # each input under data:part:, with the kind and the figure that give it, and which end is the better
    "weight:propellers": ("propeller", "mass", _LEAST),
    "propeller:max_speed": ("propeller", "max_speed", _GREATEST),
    "propeller:max_thrust": ("propeller", "max_thrust", _GREATEST),
    "weight:motors": ("motor", "mass", _LEAST),
    "motor:kv": ("motor", "kv", _GREATEST),
    "motor:copper_loss": ("motor", "copper", _LEAST),
    "motor:friction_torque": ("motor", "friction", _LEAST),
    "motor:peak_torque": ("motor", "peak", _GREATEST),
    "motor:rated_torque": ("motor", "rated", _GREATEST),
    "motor:max_power": ("motor", "max_power", _GREATEST),
    "weight:escs": ("controller", "mass", _LEAST),
}


@dataclass(frozen=True)
class Requirement:
    """An output of the sizing; or of the flight, with its inputs moved to a `point`. Bounds are numbers or names.

    It `prunes` if better parts and less mass can only help it, so that a group fails whenever its ideal vehicle does.
    """

    output: str
    lower: float | str | None = None
    upper: float | str | None = None
    prunes: bool = False
    point: Callable[[Values], Values] | None = None

    @property
    def names(self) -> list[str]:
        return [each for each in (self.output, self.lower, self.upper) if isinstance(each, str)]

    def is_met(self, values: Values) -> Any:
        lower, upper = (values[each] if isinstance(each, str) else each for each in (self.lower, self.upper))
        value = values[self.output]
        return (lower is None or value >= lower - _ROUNDING) & (upper is None or value <= upper + _ROUNDING)


@dataclass
class Vehicles:
    """`optimum` holds the continuous design's inputs and outputs, and the flight's own inputs."""

    sizing: EquationChain
    flight: EquationChain
    optimum: Values
    requirements: list[Requirement] = field(default_factory=list)
    most_span: float = np.inf

    @property
    def drives(self) -> dict[str, str]:
        """For each drive, what the names of its parts start with, and what those of its variables have after data:."""
        prefixes = [each for each in ("", _CRUISE_DRIVE) if f"data:{each}motor:kv" in self.sizing.outputs]
        return dict(zip(("lift ", "cruise ") if len(prefixes) > 1 else ("",), prefixes, strict=True))

    @property
    def places(self) -> dict[str, str]:
        """The kind of part that goes in each place, such as a motor in "cruise motor"."""
        return {f"{drive}{kind}": kind for drive in self.drives for kind in DRIVE_KINDS} | {"pack": "pack"}

    def inputs(self, ends: Ends, *, exact: bool) -> Values:
        """Those of each group's ideal vehicle, which has the best of every figure. For single parts, their own."""
        least_energy, energy = ends("pack", "energy")
        least_nominal, nominal = ends("pack", "nominal")
        inputs = {name: value for name, value in self.optimum.items() if name not in self.sizing.outputs}
        # Little Kv saves amps, and a sized part weighs less for less of each: the ideal vehicle has these gains too.
        spreads = [self._add_drive(inputs, ends, drive, prefix) for drive, prefix in self.drives.items()]
        sags = 1.0 if exact or _WING_LOADING not in inputs else _DEEPEST_SAG
        scaled = {
            "data:esc:reference:mass": sags * least_nominal / nominal / np.max(spreads, axis=0),
            "data:battery:reference:specific_energy": energy / least_energy,
            _SPECIFIC_ENERGY: energy / least_energy,
            "data:battery:reference:rate": 1.0 if exact else _EARLIER_KNEE,
        }
        inputs |= {name: inputs[name] * factor for name, factor in scaled.items()}
        return inputs | {
            _SPECIFIC_ENERGY: _ratio(energy, ends("pack", "mass")[0], inputs[_SPECIFIC_ENERGY]),
            "data:battery:given_cells": ends("pack", "cells")[1],
            "data:battery:cell:nominal_voltage": nominal,
            "data:battery:max_rate": ends("pack", "power")[1] / energy,
            "data:battery:energy": energy,
        }

    @staticmethod
    def _add_drive(inputs: Values, ends: Ends, drive: str, prefix: str) -> Floats:
        """Gives the greatest Kv of the group over its least."""
        least_kv, kv = ends(f"{drive}motor", "kv")
        spread = _ratio(kv, least_kv, 1.0)
        diameter, pitch = (ends(f"{drive}propeller", figure)[0] for figure in ("diameter", "pitch"))
        inputs[f"data:{prefix}propeller:given_diameter"] = diameter
        if (name := f"data:{prefix}propeller:pitch_ratio") in inputs:
            inputs[name] = np.where(pitch > 0, _ratio(pitch, diameter, 1.0), inputs[name])
        else:
            inputs["data:propeller:given_pitch"] = pitch
        for name, (kind, figure, best) in _FIGURES.items():
            inputs[f"data:part:{prefix}{name}"] = ends(f"{drive}{kind}", figure)[best]
        inputs[f"data:part:{prefix}esc:rated_current"] = ends(f"{drive}controller", "current")[1] * spread
        return spread

    def assuming(self, inputs: Values, mass: Floats) -> Values:
        """A wing that would pass the greatest span is made broader."""
        base = inputs["data:mission:payload"] + inputs["data:sizing:base_mass"]
        ratios = {
            "data:sizing:mass_ratio": mass / base,
            "data:sizing:energy_ratio": inputs["data:battery:energy"] / mass,
        }
        if np.isfinite(self.most_span):
            area = mass * inputs["data:environment:gravity"] / inputs[_WING_LOADING]
            slenderest = np.maximum(self.most_span**2 / area, _LEAST_ASPECT_RATIO)
            ratios[_ASPECT_RATIO] = np.minimum(self.optimum[_ASPECT_RATIO], slenderest)
        return inputs | ratios

    def closed_mass(self, inputs: Values, mass: Floats) -> Floats:
        """The mass that the frame is sized for and that all then weighs, by secants; NaN if there is none."""
        mass, slope, last = mass.copy(), 0.0, None
        closed, open_ = np.full(mass.size, np.nan), np.arange(mass.size)
        for _ in range(_MOST_STEPS):
            total = self.sizing.run(self.assuming(inputs, mass), [MASS])[MASS]
            if last is not None:
                slope = np.clip((total - last[1]) / (mass - last[0]), 0, 0.9)
            is_closed = abs(total - mass) <= 1e-12 * mass
            closed[open_[is_closed]] = mass[is_closed]
            goes_on = ~is_closed & (mass < 2 * self.optimum.get("data:sizing:max_mass", _HEAVIEST)) & np.isfinite(total)
            if not goes_on.any():
                break
            last, inputs, open_ = (mass[goes_on], total[goes_on]), _rows(inputs, goes_on), open_[goes_on]
            mass = (mass + (total - mass) / (1 - slope))[goes_on]
        return closed

    def judge(self, inputs: Values, mass: Floats, *, exact: bool) -> tuple[np.ndarray, Floats]:
        """Whether each may meet the study if it weighs at least `mass`, and what it would then weigh."""
        asked = [each for each in self.requirements if exact or each.prunes]
        nominal = [each for each in asked if each.point is None]
        wanted = [MASS, *(name for each in nominal for name in each.names)]
        wanted += self.flight.inputs if len(nominal) < len(asked) else ()
        values = self.sizing.run(self.assuming(inputs, mass), wanted)
        total, meets = values[MASS], np.isfinite(values[MASS])
        for requirement in nominal:
            meets &= requirement.is_met(values)
        for requirement in asked:
            if requirement.point is not None and meets.any():
                sized = _rows(values, meets)
                flown = self.flight.run(sized | requirement.point(sized), requirement.names)
                meets[meets] = requirement.is_met(flown)
        return meets, total


def _ratio(over: Floats, under: Floats, otherwise: Any) -> Floats:
    return np.where(under > 0, over / np.where(under > 0, under, 1.0), otherwise)


def _rows(values: Mapping[str, Any], rows: np.ndarray) -> Values:
    index = np.flatnonzero(rows)
    return {name: value[index] if getattr(value, "ndim", 0) else value for name, value in values.items()}
