"""The fleet's sizing, with a real part's figures in place of those that it would choose.

The input `data:part:NAME` replaces the output `data:NAME` while it is above 0, and `data:needed:NAME` is then what the
sizing would have chosen. So a real part is asked for the same margins as a sized one. A real pack is given by its
specific energy.
"""

from typing import Any, ClassVar

import numpy as np
from openmdao.vectors.vector import Vector

from uav_mdo.vehicle._component import Values, by_name
from uav_mdo.vehicle._regimes import HOVER
from uav_mdo.vehicle.fleet._base import FleetEquations, envelope, given_or
from uav_mdo.vehicle.fleet._drive import LOSSES, ControllerChoice, MotorChoice, Winding, lasts, no_load_speed, states_of
from uav_mdo.vehicle.fleet._rotor import PropellerChoice
from uav_mdo.vehicle.multirotor._groups import _FLEET_SIZING, MultirotorSizing
from uav_mdo.vehicle.safety._operating_limits import share_left_of
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable, computed


def _real(name: str, units: str | None) -> Variable:
    return Variable(name.replace("data:", "data:part:"), units, 0.0, "The real part's figure; 0 for none", at_least=0)


def _needed(figure: Variable) -> Variable:
    return computed(figure.name.replace("data:", "data:needed:"), figure.units, figure.default, "The sizing's choice")


class RealFigures(FleetEquations):
    """`figures` may be replaced. Each output in `follows` goes as a power of one of them."""

    figures: ClassVar[tuple[Variable, ...]]
    follows: ClassVar[dict[Variable, tuple[Variable, int]]] = {}

    def takes(self) -> dict[str, Variable]:
        return {**super().takes(), **{each.name: _real(each.name, each.units) for each in self.figures}}

    def gives(self) -> list[Variable]:
        return [*super().gives(), *map(_needed, self.figures)]

    def evaluate(self, v: Values) -> list[Any]:
        sized = dict(zip(super().gives(), super().evaluate(v), strict=True))
        real = {each: given_or(v[each], sized[each]) for each in self.figures}
        for each, (leader, power) in self.follows.items():
            real[each] = sized[each] * (real[leader] / sized[leader]) ** power
        return [*(sized | real).values(), *(sized[each] for each in self.figures)]


class _Propeller(RealFigures, PropellerChoice):
    figures = (m.PROPELLERS_MASS,)


class _Motor(RealFigures, MotorChoice):
    figures = (m.PEAK_TORQUE, m.RATED_TORQUE, m.MOTORS_MASS, f.COPPER_LOSS, m.FRICTION)


class RealWinding(RealFigures, Winding):
    figures = (m.KV,)
    follows: ClassVar = {m.RESISTANCE: (m.KV, -2)}


class Controller(RealFigures, ControllerChoice):
    figures = (f.ESC_CURRENT, m.ESCS_MASS)
    follows: ClassVar = {m.ESC_POWER: (f.ESC_CURRENT, 1)}


class Ratings(FleetEquations):
    """The share left of each real part's rating, beyond the margin that the sizing keeps."""

    def takes(self) -> dict[str, Variable]:
        return {
            "ratio": m.TORQUE_RATIO,
            "peak": m.PEAK_TORQUE,
            "rated": m.RATED_TORQUE,
            "kv": m.KV,
            "needed_kv": _needed(m.KV),
            "current": f.ESC_CURRENT,
            "needed_current": _needed(f.ESC_CURRENT),
            "power": f.MOTOR_POWER,
            "max_power": _real(f.MOTOR_POWER.name, "W"),
            "max_speed": _real("data:propeller:max_speed", "rad/s"),
            "max_thrust": _real("data:propeller:max_thrust", "N"),
            **states_of(self.vehicle.regimes),
            **by_name(regime.thrust for regime in self.vehicle.regimes),
        }

    def gives(self) -> list[Variable]:
        return [
            share_left_of("constraint:throttle", "the throttle"),
            share_left_of("constraint:motor_current", "the motor's greatest current"),
            share_left_of("constraint:motor_lasting_current", "the motor's continuous current"),
            share_left_of("constraint:controller_current", "the speed controller's current"),
            share_left_of("constraint:motor_power", "the motor's greatest power"),
            share_left_of("constraint:propeller_rpm", "the propeller's rated speed"),
            share_left_of("constraint:propeller_thrust", "the propeller's rated thrust"),
        ]

    def evaluate(self, v: Values) -> list[Any]:
        regimes = self.vehicle.regimes
        optional = [
            (v.power, v.max_power),
            (envelope(v[regime.speed] for regime in regimes), v.max_speed),
            (envelope(v[regime.thrust] for regime in regimes), v.max_thrust),
        ]
        return [
            1 - v.needed_kv / v.kv,
            1 - v.ratio * envelope(v[regime.torque] for regime in regimes) / v.peak,
            1 - v.ratio * envelope(v[regime.torque] for regime in regimes if lasts(regime)) / v.rated,
            1 - v.needed_current / v.current,
            *(1 - np.greater(np.real(rating), 0) * need / given_or(rating, need) for need, rating in optional),
        ]


class _HoverThrottle(FleetEquations):
    def takes(self) -> dict[str, Variable]:
        states = by_name([HOVER.speed, HOVER.torque, HOVER.power, HOVER.drain])
        return {"kv": m.KV, "voltage": m.BATTERY_VOLTAGE, **LOSSES, **states}

    def gives(self) -> list[Variable]:
        return [f.HOVER_THROTTLE]

    def evaluate(self, v: Values) -> list[Any]:
        sag = v[HOVER.drain] / v[HOVER.power]
        return [no_load_speed(v, v[HOVER.speed], v[HOVER.torque]) / (v.kv * v.voltage) * sag]


class BuiltFromParts(MultirotorSizing):
    """A multirotor of the fleet calibration whose frame is sized round real parts."""

    def setup(self) -> None:
        real = {"propeller": _Propeller, "motor": _Motor, "winding": RealWinding, "esc": Controller}
        for name, part in {**_FLEET_SIZING, **real, "ratings": Ratings, "throttle": _HoverThrottle}.items():
            self.add(name, part)


def motor_of_mass(mass: Any, inputs: Vector) -> dict[str, Any]:
    """The torque ratings and the losses that the fleet's scaling laws give a motor of this mass (kg)."""
    length = (mass / inputs[m.MOTOR_MASS_REF.name]) ** (1 / 3)
    return {
        "peak": inputs[m.PEAK_TORQUE_REF.name] * length**3.5,
        "rated": inputs[m.RATED_TORQUE_REF.name] * length**3.5,
        "copper": inputs[m.RESISTANCE_REF.name] * inputs[m.KV_REF.name] ** 2 / length**5,
        "friction": inputs[m.FRICTION_REF.name] * length**3,
    }
