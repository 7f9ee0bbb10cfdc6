"""An existing winged aircraft from its data sheet: the parts that it must have, and how long it flies."""

from functools import partial
from typing import Any

import numpy as np
from openmdao.vectors.vector import Vector

from uav_mdo.vehicle._aircraft import CRUISE, LAUNCH, WingedEquations, airspeed_of
from uav_mdo.vehicle._component import ImpossibleCombination, Values, by_name, larger, only_where
from uav_mdo.vehicle._regimes import HOVER, Regime
from uav_mdo.vehicle.aerodynamics import PropellerSize
from uav_mdo.vehicle.fleet._base import given_or
from uav_mdo.vehicle.fleet._flight import ENERGY_LUCK, energy_used
from uav_mdo.vehicle.mission._winged_energy import transition_pair
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._declaration import Variable, computed
from uav_mdo.vehicle.winged._real_pack import drain_at, pack_inputs

_ASPECT_RATIOS = (2.0, 30.0)
# The power curve: each regime, with its airspeed over the least.
CURVE = {
    Regime(name, "cruise", computed(f"data:regime:{name}:airspeed", "m/s", 20.0, f"Airspeed at point {point}")): ratio
    for point, ratio in enumerate((1.0, 1.05, 1.11, 1.18, 1.26, 1.36, 1.5, 1.7, 2.0), start=1)
    for name in [f"curve_{point}"]
}


class DataSheet(WingedEquations):
    """The chords (m) and the fuselage's contents (kg) that a data sheet implies."""

    def takes(self) -> dict[str, Variable]:
        return {
            "mass": m.MTOW,
            "span": w.SPAN,
            "area": w.AREA,
            "taper": w.TAPER,
            "carried_share": w.CARRIED_SHARE,
        }

    def gives(self) -> list[Variable]:
        self._numbers = self.lift.layout_numbers if self.aircraft.lift else {}
        return [w.CHORD, w.ROOT_CHORD, w.TIP_CHORD, w.CARRIED_MASS, *self._numbers]

    def check_together(self, v: Values) -> None:
        ratio, (low, high) = v.span**2 / v.area, _ASPECT_RATIOS
        for node in np.flatnonzero((ratio < low) | (ratio > high))[:1]:
            raise ImpossibleCombination(
                f"'{w.SPAN.name}' of {v.span[node]:g} m and '{w.AREA.name}' of {v.area[node]:g} m**2 give an aspect "
                f"ratio of {ratio[node]:.3g}, outside {low:g} to {high:g}: check both and their units"
            )

    def evaluate(self, v: Values) -> list[Any]:
        root = 2 * v.area / (v.span * (1 + v.taper))
        return [v.area / v.span, root, v.taper * root, v.carried_share * v.mass, *self._numbers.values()]


class KnownOrUsualPropeller(PropellerSize):
    """The diameter (m) given, or else the one that the sizing would choose."""

    def takes(self) -> dict[str, Variable]:
        return {**super().takes(), "given": f.GIVEN_DIAMETER}

    def gives(self) -> list[Variable]:
        return [m.DIAMETER]

    def evaluate(self, v: Values) -> list[Any]:
        return [given_or(v.given, super().evaluate(v)[0])]


class Airspeeds(WingedEquations):
    """The airspeeds (m/s) of the power curve, and that of cruise: the one given, or else the least."""

    def takes(self) -> dict[str, Variable]:
        self._own = [airspeed_of(each) for each in self.aircraft.level_regimes if each not in (CRUISE, *CURVE)]
        return {"stall": w.STALL_SPEED, "least": w.LEAST_SPEED, "given": f.SPEED, **by_name(self._own)}

    def gives(self) -> list[Variable]:
        return [m.CRUISE_SPEED, *map(airspeed_of, CURVE)]

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        stall = inputs[w.STALL_SPEED.name].real
        super().compute(inputs, outputs)
        for name in (f.SPEED.name, *(speed.name for speed in self._own)):
            speed = inputs[name].real
            if ((speed > 0) & (speed < stall)).all():  # in a batch, the points that stall give NaN
                raise ImpossibleCombination(
                    f"'{name}' is {speed[0]:.3g} m/s, below the stall speed of {stall[0]:.3g} m/s: fly faster, or "
                    f"check the mass, the wing area and '{w.MAX_LIFT.name}'"
                )

    def evaluate(self, v: Values) -> list[Any]:
        speed = given_or(v.given, v.least)
        return [only_where(speed.real >= v.stall.real, speed), *(ratio * v.least for ratio in CURVE.values())]


class WingedEndurance(WingedEquations):
    """Power (W), flight time (s) and range (m) at the cruise speed and at the best points of the power curve.

    A lift+cruise first pays for two transitions and for its hover at take-off and landing, which count in the time.
    """

    def takes(self) -> dict[str, Variable]:
        on_rotors = {
            "launch": LAUNCH.power,
            "hover_time": w.TERMINAL_HOVER,
            "least": w.LEAST_SPEED,
            "thrust_to_weight": w.LAUNCH_THRUST,
            "gravity": m.GRAVITY,
        }
        return {
            "usable": m.USABLE_ENERGY,
            "factor": m.ENERGY_FACTOR,
            **ENERGY_LUCK,
            **pack_inputs(self.aircraft),
            "wind": m.HEADWIND,
            "stall": w.STALL_SPEED,
            **by_name(variable for regime in (CRUISE, *CURVE) for variable in (regime.power, airspeed_of(regime))),
            **(on_rotors if self.aircraft.lift else {}),
        }

    def gives(self) -> list[Variable]:
        return [
            *(f.POWER_AT_SPEED, f.TIME_AT_SPEED, f.RANGE_AT_SPEED, w.PERFORMANCE_STALL),
            *(f.BEST_TIME, f.BEST_TIME_SPEED, f.BEST_RANGE, f.BEST_RANGE_SPEED),
            *((f.HOVER_POWER, f.HOVER_TIME) if self.aircraft.lift else ()),
        ]

    def evaluate(self, v: Values) -> list[Any]:
        error, drain = energy_used(v), partial(drain_at, v, self.aircraft)
        joules, ends, hover = 3600 * v.usable * v.factor / error, 0.0, []
        if self.aircraft.lift:
            lifting = v[HOVER.power]
            hover = [error * (lifting + v.avionics), joules / drain(lifting)]
            time, energy = transition_pair(Values({**vars(v), "hover": lifting}), v.least)
            sag = drain(lifting + v.launch) / (lifting + v.launch + v.avionics)
            ends = time + v.hover_time
            joules = joules - sag * energy - v.avionics * time - drain(lifting) * v.hover_time
        speeds = [v[airspeed_of(regime)] for regime in (CRUISE, *CURVE)]
        on_wing = [only_where(joules.real > 0, joules) / drain(v[each.power]) for each in (CRUISE, *CURVE)]
        times = [time + ends for time in on_wing]
        ranges = [time * larger(speed - v.wind, 0.0) for time, speed in zip(on_wing, speeds, strict=True)]
        power = error * (v[CRUISE.power] + v.avionics)
        return [power, times[0], ranges[0], v.stall, *_best(times, speeds), *_best(ranges, speeds), *hover]

    def setup_partials(self) -> None:
        self.declare_partials("*", "*", diagonal=True)  # `_best` skips NaN, so NaN cannot trace its inputs
        self._pairs = [
            ((given.name, taken.name), (row, column))
            for row, given in enumerate(self._given)
            for column, taken in enumerate(self._taken.values())
        ]

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        super().compute(inputs, outputs)
        if self.aircraft.lift and np.isnan(outputs[f.BEST_TIME.name]).all():
            hover_time = outputs[f.HOVER_TIME.name].real[0]
            if hover_time > 0:
                raise ImpossibleCombination(
                    f"'{f.LABEL_ENERGY.name}' lasts {hover_time:.0f} s in hover, too little to take off, reach the "
                    "wing and land: check the energy, the mass and their units"
                )


def _best(values: list[Any], speeds: list[Any]) -> tuple[Any, Any]:
    """The greatest value and its speed, among the points that have one."""
    table, at = np.split(np.array(np.broadcast_arrays(*values, *speeds)), 2)
    index = np.argmax(np.nan_to_num(table.real, nan=-np.inf), axis=0)[None]
    best = np.take_along_axis(table, index, axis=0)[0]
    return best, np.take_along_axis(at, index, axis=0)[0] + 0 * best


class MissionMargin(WingedEquations):
    """The share of the usable energy that is left after the mission."""

    def takes(self) -> dict[str, Variable]:
        return {"energy": m.ENERGY, "usable": m.USABLE_ENERGY, "factor": m.ENERGY_FACTOR}

    def gives(self) -> list[Variable]:
        return [f.ENERGY_MARGIN]

    def evaluate(self, v: Values) -> list[Any]:
        return [v.factor - v.energy / v.usable]
