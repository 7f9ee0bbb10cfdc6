"""An existing vehicle from the four numbers on its data sheet: the parts that it must have, and how long it flies."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from openmdao.vectors.vector import Vector

from uav_mdo._errors import InputError
from uav_mdo.vehicle._component import ImpossibleCombination, Values, larger, newton, only_where, smallest
from uav_mdo.vehicle.aerodynamics._thrust import disk_slope
from uav_mdo.vehicle.fleet import _drive as drive
from uav_mdo.vehicle.fleet import _pack as pack
from uav_mdo.vehicle.fleet._base import FleetEquations, given_or
from uav_mdo.vehicle.fleet._flight import ENERGY_LUCK, energy_used
from uav_mdo.vehicle.fleet._rotor import BLADE_CHOICE, BLADES, ROTOR, choose_blades, holding_state, rotor_state
from uav_mdo.vehicle.sizing._plausibility import outside_the_fleet, warn_of
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

_RPM = np.pi / 30
_DATA_SHEET = ("mass", "label", "diameter")  # the user gives them here, so they are checked
_BODY = {
    "mass": m.MTOW,
    "gravity": m.GRAVITY,
    "reserve": f.RESERVE,
    "tip_limit": f.TIP_LIMIT,
    "max_rate": f.MAX_RATE,
}
_PARTS = {
    "rated": m.ASSUMED_MASS,
    **BLADES,
    **drive.LOSSES,
    "avionics_power": f.AVIONICS_POWER,
    "cell_resistance": f.CELL_RESISTANCE,
    "cells": f.CELLS,
    "kv": m.KV,
    "correction": f.CORRECTION,
}


def _throttle(v: Values, speed: Any, torque: Any) -> Any:
    voltage = v.cells * v.nominal / pack.sag(v, drive.battery_power(v, speed, torque), v.nominal)
    return drive.no_load_speed(v, speed, torque) / (v.kv * voltage)


def _demands(v: Values, speed: Any, torque: Any) -> list[Any]:
    """The share used of the propeller's speed, the battery's power and the throttle."""
    rate = pack.drain(v, drive.battery_power(v, speed, torque)) / v.label
    return [speed * v.diameter / (2 * v.tip_limit), rate / v.max_rate, _throttle(v, speed, torque)]


def _can_fly(v: Values, speed: Any, torque: Any) -> Any:
    return np.real(smallest([1 - used for used in _demands(v, speed, torque)])) >= 0


def _hovering(v: Values, mass: Any) -> tuple[Any, Any]:
    return rotor_state(v, mass * v.gravity / v.rotors)


class UsualParts(FleetEquations):
    """The blades, motors and cells that the sizing would give this vehicle, but for those that are known."""

    def takes(self) -> dict[str, Variable]:
        return {
            **_BODY,
            **BLADE_CHOICE,
            **ROTOR,
            **drive.LOSS_CHOICE,
            **drive.AVIONICS_CHOICE,
            **drive.LOADS,
            **pack.PACK_CHOICE,
            **pack.CELL,
            **pack.CONDITION,
            "given_rated": f.RATED_MASS,
            "given_kv": f.GIVEN_KV,
            "given_resistance": f.GIVEN_RESISTANCE,
            "given_idle": f.GIVEN_IDLE,
            "thrust_to_weight": m.THRUST_TO_WEIGHT,
            "voltage_ratio": m.VOLTAGE_RATIO,
            "measured_time": f.MEASURED_TIME,
            "measured_mass": f.MEASURED_MASS,
        }

    def _inputs_taken(self) -> dict[str, Variable]:
        taken = super()._inputs_taken()
        return {**taken, **{key: replace(taken[key], computed=False) for key in _DATA_SHEET}}

    def gives(self) -> list[Variable]:
        return list(_PARTS.values())

    def evaluate(self, v: Values) -> list[Any]:
        v = self._with_parts(v)
        parts = vars(v) | {"correction": only_where(_can_fly(v, *_hovering(v, v.mass)), v.correction)}
        return [parts[key] for key in _PARTS]

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        super().compute(inputs, outputs)
        mass, energy, diameter = (inputs[each.name].real for each in (m.MTOW, f.LABEL_ENERGY, m.DIAMETER))
        warn_of(self, outside_the_fleet(mass, energy, self.vehicle.layout.rotors, diameter))

    @staticmethod
    def _with_parts(given: Values) -> Values:
        known = dict(vars(given))
        v = Values(known)
        known["rated"] = given_or(v.given_rated, v.mass)
        known["pitch"], known["blade_drag"] = choose_blades(v)
        known["avionics_power"] = drive.avionics_power(v, v.rated)
        hover, takeoff = _hovering(v, v.rated), _hovering(v, v.thrust_to_weight * v.rated)
        copper, friction = drive.usual_losses(v, hover[1])
        known["copper"] = given_or(v.given_resistance * (_RPM * v.given_kv) ** 2, copper)
        known["friction"] = given_or(v.given_idle / (_RPM * given_or(v.given_kv, 1.0)), friction)
        power = drive.battery_power(v, *hover)
        known["cell_resistance"], known["cells"] = pack.cell_resistance(v, power), pack.cell_count(v, power)
        loaded = v.cells * v.nominal / pack.sag(v, drive.battery_power(v, *takeoff), v.nominal)
        known["kv"] = given_or(_RPM * v.given_kv, v.voltage_ratio * drive.no_load_speed(v, *takeoff) / loaded)
        tested = pack.drain(v, drive.battery_power(v, *_hovering(v, given_or(v.measured_mass, v.mass))))
        known["correction"] = given_or(v.measured_time / 3600 * tested / ((1 - v.reserve) * pack.full_energy(v)), 1.0)
        return v

    def check_together(self, v: Values) -> None:
        pack.check_cells(v)
        if np.any((v.given_kv <= 0) & (v.given_resistance + v.given_idle > 0)):
            raise InputError(f"a motor's resistance and no-load current need its Kv: give '{f.GIVEN_KV.name}' too")
        if np.any((v.given_kv > 0) & (v.given_cells <= 0)):
            raise InputError(f"a motor's Kv needs the battery's voltage: give '{f.GIVEN_CELLS.name}' too")
        with np.errstate(all="ignore"):
            v = self._with_parts(v)
            hover = _hovering(v, v.mass)
            if np.isnan(pack.full_energy(v)).all():
                raise ImpossibleCombination(f"the battery holds no energy at {v.temperature[0] - 273.15:.0f} degC")
            if not _can_fly(v, *hover).any():  # in a batch, the points that cannot hover give NaN
                raise ImpossibleCombination(f"a vehicle of {v.mass[0]:.4g} kg cannot hover: {_obstacle(v, *hover)}")


def _obstacle(v: Values, speed: Any, torque: Any) -> str:
    tips, rate, throttle = (used[0] for used in _demands(v, speed, torque))
    if tips > 1:
        return (
            f"the tips of its {v.diameter[0]:.3g} m propellers would move at {speed[0] * v.diameter[0] / 2:.0f} m/s, "
            f"and the limit is {v.tip_limit[0]:.0f} m/s; check the mass, the diameter and their units"
        )
    if rate > 1:
        return (
            f"it needs {drive.battery_power(v, speed, torque)[0]:.0f} W from a battery of {v.label[0]:.4g} Wh, which "
            f"is more than {v.max_rate[0]:g} C; check the mass, the energy and their units"
        )
    return (
        f"its motors would need {100 * throttle:.0f} % throttle on {v.cells[0]:g} cells; "
        "it needs more cells, a higher Kv, larger propellers or less mass"
    )


class Endurance(FleetEquations):
    """Power (W), time (s) and range (m) in hover, at the best speeds and at a given one; NaN where it cannot fly so."""

    def takes(self) -> dict[str, Variable]:
        return {
            **_BODY,
            **ROTOR,
            **drive.LOADS,
            **pack.CELL,
            **pack.CONDITION,
            **{key: variable for key, variable in _PARTS.items() if key != "rated"},
            **ENERGY_LUCK,
            "factor": m.ENERGY_FACTOR,
            "drag_coefficient": m.DRAG_COEFFICIENT,
            "drag_error": f.DRAG_ERROR,
            "top_area": m.TOP_AREA,
            "front_area": m.FRONT_AREA,
            "wind": m.HEADWIND,
            "speed": f.SPEED,
        }

    def gives(self) -> list[Variable]:
        return [
            *(f.HOVER_POWER, f.HOVER_TIME, f.HOVER_THROTTLE),
            *(f.POWER_AT_SPEED, f.TIME_AT_SPEED, f.THROTTLE_AT_SPEED, f.RANGE_AT_SPEED),
            *(f.BEST_TIME, f.BEST_TIME_SPEED, f.BEST_RANGE, f.BEST_RANGE_SPEED),
        ]

    def evaluate(self, v: Values) -> list[Any]:
        weight = v.mass * v.gravity
        drag = 0.5 * v.density * v.drag_coefficient * np.exp(v.drag_error) / weight
        top, front = drag * v.top_area, drag * v.front_area  # drag over weight at 1 m/s
        used = energy_used(v) / v.correction
        joules = 3600 * (1 - v.reserve) * v.factor * pack.full_energy(v) / used

        def level(airspeed: Any) -> tuple[Any, Any]:
            slope = disk_slope(top * airspeed**2, front * airspeed**2)
            secant = np.sqrt(1 + slope**2)
            return rotor_state(v, weight * secant / v.rotors, airspeed / secant, airspeed * slope / secant)

        def drain(airspeed: Any) -> Any:
            return pack.drain(v, drive.battery_power(v, *level(airspeed)))

        def figures(state: tuple[Any, Any]) -> list[Any]:
            power = only_where(_can_fly(v, *state), drive.battery_power(v, *state))
            return [used * power, joules / pack.drain(v, power), _throttle(v, *state)]

        lean = np.arctan(disk_slope(top * v.wind**2, front * v.wind**2))
        hover = figures(holding_state(v, weight / (v.rotors * np.cos(lean)), v.wind, lean))
        at_speed = figures(level(v.speed))
        scale = (np.sqrt(weight / (v.rotors * v.density)) / (v.diameter * front)) ** (
            1 / 3
        )  # where drag begins to tell
        slow = _least(drain, 0.4 * scale)
        against = larger(v.wind, 0.0)
        fast = against + _least(lambda extra: drain(against + extra) / (against + extra - v.wind), 0.7 * scale)
        best_range = (fast - v.wind) * joules / drain(fast)
        best = [joules / drain(slow) + 0 * hover[0], slow, best_range + 0 * hover[0], fast]
        return [*hover, *at_speed, larger(v.speed - v.wind, 0.0) * at_speed[1], *best]


def _least(cost: Callable[[Any], Any], start: Any) -> Any:
    """The speed of least cost, by Newton's method on the logarithms, in steps short enough to stay in the valley."""
    width, longest = 0.01, 0.4

    def step(x: Any) -> Any:
        low, middle, high = (np.log(cost(np.exp(x + offset))) for offset in (-width, 0.0, width))
        slope, curvature = (high - low) / (2 * width), (high - 2 * middle + low) / width**2
        return slope / larger(curvature, larger(slope, -slope) / longest)

    return np.exp(newton(step, np.log(start)))
