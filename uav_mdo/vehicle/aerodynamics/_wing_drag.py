"""Drag on the wing, by Raymer's build-up as Pollet et al. (2022) apply it, and the thrust that meets it."""

from typing import Any

import numpy as np

from uav_mdo.vehicle._aircraft import LAUNCH, WingedEquations, airspeed_of
from uav_mdo.vehicle._component import Values, by_name, only_where
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._declaration import Variable

_MOTOR_DENSITY = 2250.0  # kg/m**3, from a motor's mass to its size


class StoppedRotorDrag(WingedEquations):
    """The drag area (m**2) of lift rotors parked along the flow (Pollet et al., 2022), their motors and their arms.

    The terms for motors and arms are assumed.
    """

    def takes(self) -> dict[str, Variable]:
        return {
            "solidity": m.SOLIDITY,
            "diameter": m.DIAMETER,
            "motors": m.MOTORS_MASS,
            "arm_diameter": f.ARM_DIAMETER,
            "arm_length": m.ARM_LENGTH,
        }

    def gives(self) -> list[Variable]:
        return [w.STOPPED_AREA]

    def evaluate(self, v: Values) -> list[Any]:
        rotors = self.lift.layout.rotors
        blades = 0.1 * v.solidity * np.pi * v.diameter**2 / 4
        motor = 0.5 * (v.motors / rotors / _MOTOR_DENSITY) ** (2 / 3)
        return [rotors * (blades + motor) + 0.2 * v.arm_diameter * v.arm_length]


class WingDrag(WingedEquations):
    """The cruise propeller's thrust (N) in launch and on the wing, and the glide (m) that follows its loss.

    Friction is fully turbulent, which also stands in for laminar separation at low Reynolds numbers.
    """

    def takes(self) -> dict[str, Variable]:
        return {
            "mass": self.mass,
            "gravity": m.GRAVITY,
            "density": m.DENSITY,
            "temperature": m.TEMPERATURE,
            "area": w.AREA,
            "span": w.SPAN,
            "thickness": w.THICKNESS,
            "tail_area": w.TAIL_AREA,
            "length": w.FUSELAGE_LENGTH,
            "diameter": w.FUSELAGE_DIAMETER,
            "fuselage_area": w.FUSELAGE_AREA,
            **({"stopped_area": w.STOPPED_AREA} if self.aircraft.lift else {}),
            "drag_factor": w.DRAG_FACTOR,
            "launch": w.LAUNCH_THRUST,
            "cruise_speed": m.CRUISE_SPEED,
            "least_speed": w.LEAST_SPEED,
            "glide_height": w.GLIDE_HEIGHT,
            "headwind": m.HEADWIND,
            **by_name(self._own_speeds()),
            **by_name(self.aircraft.climb_rates.values()),
        }

    def _own_speeds(self) -> list[Variable]:
        return [speed for speed in map(airspeed_of, self.aircraft.wing_regimes) if speed != m.CRUISE_SPEED]

    def gives(self) -> list[Variable]:
        thrusts = [regime.thrust for regime in (LAUNCH, *self.aircraft.wing_regimes)]
        return [*thrusts, w.LIFT_TO_DRAG, w.REYNOLDS, w.GLIDE_RANGE]

    def evaluate(self, v: Values) -> list[Any]:
        weight = only_where(v.mass.real > 0, v.mass * v.gravity)
        speeds = {m.CRUISE_SPEED: v.cruise_speed, **{speed: v[speed] for speed in self._own_speeds()}}
        stopped = v.stopped_area if self.aircraft.lift else 0.0
        drags = {variable: _drag(v, weight, stopped, speed) for variable, speed in speeds.items()}
        thrusts = []
        for regime in self.aircraft.wing_regimes:
            speed, rate = airspeed_of(regime), self.aircraft.climb_rates.get(regime)
            thrusts.append(drags[speed] + weight * v[rate] / speeds[speed] if rate else drags[speed])
        glide = v.glide_height * weight / _drag(v, weight, stopped, v.least_speed) * (1 - v.headwind / v.least_speed)
        reynolds = _reynolds_per_metre(v, v.cruise_speed) * v.area / v.span
        return [v.launch * weight, *thrusts, weight / drags[m.CRUISE_SPEED], reynolds, glide]


def _reynolds_per_metre(v: Values, speed: Any) -> Any:
    viscosity = 1.458e-6 * v.temperature**1.5 / (v.temperature + 110.4)  # Sutherland's law
    return v.density * speed / viscosity


def _drag(v: Values, weight: Any, stopped_area: Any, speed: Any) -> Any:
    per_metre = _reynolds_per_metre(v, only_where(speed.real > 0, speed))

    def friction(length: Any) -> Any:
        return 0.455 / np.log10(per_metre * length) ** 2.58

    fineness = v.length / v.diameter
    surfaces = 2 * (v.area + v.tail_area) * friction(v.area / v.span) * (1 + 2 * v.thickness + 100 * v.thickness**4)
    fuselage = v.fuselage_area * friction(v.length) * (1 + 60 / fineness**3 + fineness / 400)
    parasite_area = only_where(v.drag_factor.real > 0, v.drag_factor * (surfaces + fuselage + stopped_area))
    oswald = 1.78 * (1 - 0.045 * (v.span**2 / v.area) ** 0.68) - 0.64
    pressure = 0.5 * v.density * speed**2
    return pressure * parasite_area + weight**2 / only_where(oswald.real > 0, pressure * np.pi * oswald * v.span**2)
