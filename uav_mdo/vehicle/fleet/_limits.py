"""The limits on the parts: constraints when the vehicle is sized, margins when it is flown."""

from typing import Any

import numpy as np
from openmdao.vectors.vector import Vector

from uav_mdo.vehicle._component import Values, by_name, smallest
from uav_mdo.vehicle._regimes import TAKEOFF, Regime
from uav_mdo.vehicle.fleet._base import FleetEquations, envelope
from uav_mdo.vehicle.fleet._drive import LOSSES, lasts, no_load_speed, states_of
from uav_mdo.vehicle.safety import ControlAuthority
from uav_mdo.vehicle.safety._operating_limits import FLIGHT_MARGINS, refuse_other_legs, share_left_of
from uav_mdo.vehicle.sizing._multirotor_mass import ConstraintWatch
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

_SHARED = {"diameter": m.DIAMETER, "speed_limit": m.SPEED_LIMIT, "rate": f.C_RATING, "max_rate": f.MAX_RATE}


def _speed_used(v: Values, speed: Any) -> Any:
    return speed * v.diameter / (2 * np.pi * v.speed_limit)


class Constraints(FleetEquations):
    """The share left of each limit that the sizing could break, under `data:constraint:`. It declares them."""

    def takes(self) -> dict[str, Variable]:
        self._lasting = [regime.cell_voltage for regime in self.vehicle.regimes if regime != TAKEOFF]
        return {
            **_SHARED,
            "energy": m.ENERGY,
            "usable": m.USABLE_ENERGY,
            "cutoff": f.CELL_CUTOFF,
            "span": m.SPAN,
            "max_span": f.MAX_SPAN,
            "mass": m.ASSUMED_MASS,
            "max_mass": f.MAX_MASS,
            **by_name([*self._lasting, *(regime.speed for regime in self.vehicle.regimes)]),
        }

    def gives(self) -> list[Variable]:
        return [
            share_left_of("constraint:energy", "the usable energy"),
            share_left_of("constraint:battery_power", "the battery's greatest discharge rate"),
            share_left_of("constraint:cell_voltage", "the cells' voltage under load, at the reserve"),
            share_left_of("constraint:propeller_speed", "the propeller's speed"),
            share_left_of("constraint:span", "the span allowed"),
            share_left_of("constraint:mass", "the take-off mass allowed"),
        ]

    def setup(self) -> None:
        super().setup()
        self._watch = ConstraintWatch()
        for variable in self.gives():
            self.add_constraint(variable.name, lower=0.0)

    def evaluate(self, v: Values) -> list[Any]:
        return [
            1 - v.energy / v.usable,
            1 - v.rate / v.max_rate,
            1 - envelope(v.cutoff / v[voltage] for voltage in self._lasting),
            1 - _speed_used(v, envelope(v[regime.speed] for regime in self.vehicle.regimes)),
            1 - v.span / v.max_span,
            1 - v.mass / v.max_mass,
        ]

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        super().compute(inputs, outputs)
        self._watch.see(self, outputs.asarray())


class RatingMargins(FleetEquations):
    """The share left of voltage, power, torque and propeller speed in the worst sound regime, and after a failure."""

    def takes(self) -> dict[str, Variable]:
        regimes = self.vehicle.regimes
        return {
            **_SHARED,
            **LOSSES,
            "kv": m.KV,
            "cells": f.CELLS,
            "current": f.ESC_CURRENT,
            "peak": m.PEAK_TORQUE,
            "rated": m.RATED_TORQUE,
            **states_of(regimes),
            **by_name(regime.cell_voltage for regime in regimes),
            **by_name([m.OWN_LEGS] if self.options["legs"] is None else []),
        }

    def gives(self) -> list[Variable]:
        return FLIGHT_MARGINS

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        refuse_other_legs(self.options["legs"], inputs)
        super().compute(inputs, outputs)

    def evaluate(self, v: Values) -> list[Any]:
        sound = [self._left(v, regime) for regime in self.vehicle.sound_regimes]
        failed = [share for regime in self.vehicle.regimes if regime.sound for share in self._left(v, regime)]
        return [*(smallest(shares) for shares in zip(*sound, strict=True)), smallest(failed)]

    @staticmethod
    def _left(v: Values, regime: Regime) -> list[Any]:
        speed, torque = v[regime.speed], v[regime.torque]
        return [
            1 - no_load_speed(v, speed, torque) / (v.kv * v.cells * v[regime.cell_voltage]),
            smallest([1 - v.kv * (torque + v.friction) / v.current, 1 - v.rate / v.max_rate]),
            1 - torque / (v.rated if lasts(regime) else v.peak),
            1 - _speed_used(v, speed),
        ]


class SaggedAuthority(ControlAuthority):
    """A rotor's greatest static thrust (N) and the least authority index, at the battery's least voltage."""

    def takes(self) -> dict[str, Variable]:
        return {**super().takes(), "voltage": f.LOADED_VOLTAGE, "current": f.ESC_CURRENT}

    def evaluate(self, v: Values) -> list[Any]:
        return super().evaluate(Values({**vars(v), "esc_power": v.current * v.voltage}))
