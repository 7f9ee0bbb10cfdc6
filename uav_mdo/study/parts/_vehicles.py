"""Vehicles made of offers, many at a time: their mass, and whether they meet the study."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.vehicle import EquationChain

Values = dict[str, Any]
Ends = Callable[[str, str], tuple[Floats, Floats]]  # by kind and figure, the least and the greatest in each group
MASS = "data:weight:MTOW"
_ROUNDING = 1e-9
_MOST_STEPS = 40
# A pack that is worked harder has less resistance, so the ideal vehicle, which works it least, is given that too.
_EARLIER_KNEE = 0.8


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

    def inputs(self, ends: Ends, *, exact: bool) -> Values:
        """Those of each group's ideal vehicle, which has the best of every figure. For single parts, their own."""
        least_kv, kv = ends("motor", "kv")
        least_energy, energy = ends("pack", "energy")
        least_nominal, nominal = ends("pack", "nominal")
        # Little Kv saves amps, and a sized part weighs less for less of each: the ideal vehicle has these gains too.
        kv_spread = np.divide(kv, least_kv, out=np.ones_like(kv), where=kv > 0)
        scaled = {
            "data:esc:reference:mass": least_nominal / nominal / kv_spread,
            "data:battery:reference:specific_energy": energy / least_energy,
            "data:battery:specific_energy": energy / least_energy,
            "data:battery:reference:rate": 1.0 if exact else _EARLIER_KNEE,
        }
        return {
            **{name: value for name, value in self.optimum.items() if name not in self.sizing.outputs},
            **{name: self.optimum[name] * factor for name, factor in scaled.items()},
            "data:propeller:given_diameter": ends("propeller", "diameter")[0],
            "data:propeller:given_pitch": ends("propeller", "pitch")[0],
            "data:part:weight:propellers": ends("propeller", "mass")[0],
            "data:part:propeller:max_speed": ends("propeller", "max_speed")[1],
            "data:part:propeller:max_thrust": ends("propeller", "max_thrust")[1],
            "data:part:weight:motors": ends("motor", "mass")[0],
            "data:part:motor:kv": kv,
            "data:part:motor:copper_loss": ends("motor", "copper")[0],
            "data:part:motor:friction_torque": ends("motor", "friction")[0],
            "data:part:motor:peak_torque": ends("motor", "peak")[1],
            "data:part:motor:rated_torque": ends("motor", "rated")[1],
            "data:part:motor:max_power": ends("motor", "max_power")[1],
            "data:part:weight:escs": ends("controller", "mass")[0],
            "data:part:esc:rated_current": ends("controller", "current")[1] * kv_spread,
            "data:part:weight:battery": ends("pack", "mass")[0],
            "data:battery:given_cells": ends("pack", "cells")[1],
            "data:battery:cell:nominal_voltage": nominal,
            "data:battery:max_rate": ends("pack", "power")[1] / energy,
            "data:battery:energy": energy,
        }

    def assuming(self, inputs: Values, mass: Floats) -> Values:
        base = inputs["data:mission:payload"] + inputs["data:sizing:base_mass"]
        ratios = {
            "data:sizing:mass_ratio": mass / base,
            "data:sizing:energy_ratio": inputs["data:battery:energy"] / mass,
        }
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
            goes_on = ~is_closed & (mass < 2 * self.optimum["data:sizing:max_mass"]) & np.isfinite(total)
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


def _rows(values: Mapping[str, Any], rows: np.ndarray) -> Values:
    index = np.flatnonzero(rows)
    return {name: value[index] if getattr(value, "ndim", 0) else value for name, value in values.items()}
