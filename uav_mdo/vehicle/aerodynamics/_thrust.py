"""The thrust that each flight regime asks of a rotor (Liscouët et al., 2022)."""

from typing import Any

import numpy as np

from uav_mdo.vehicle._component import Values, by_name, newton, only_where
from uav_mdo.vehicle._configuration import MultirotorEquations
from uav_mdo.vehicle._regimes import AUTHORITY
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable


class RegimeThrust(MultirotorEquations):
    """The thrust (N) of one rotor in every regime, and the disk angle (rad) in cruise, from weight and body drag."""

    _leaning: tuple[str, ...] = ("cruise",)  # the kinds of regime in which the disk's angle is solved for

    def takes(self) -> dict[str, Variable]:
        regimes = self.vehicle.regimes
        return {
            "mass": m.MTOW if self.options["in_flight"] else m.ASSUMED_MASS,
            "gravity": m.GRAVITY,
            "density": m.DENSITY,
            "drag_coefficient": m.DRAG_COEFFICIENT,
            "top_area": m.TOP_AREA,
            "front_area": m.FRONT_AREA,
            "thrust_to_weight": m.THRUST_TO_WEIGHT,
            "rotors": m.ROTORS,
            "sizing_factor": m.SIZING_FACTOR,
            **({"authority_margin": m.AUTHORITY_MARGIN} if AUTHORITY in regimes else {}),
            **by_name(regime.airspeed for regime in regimes if regime.airspeed),
            **by_name(wind for regime in regimes for wind in regime.winds),
        }

    def gives(self) -> list[Variable]:
        angles = [regime.angle for regime in self.vehicle.sound_regimes if regime.kind in self._leaning]
        return [*(regime.thrust for regime in self.vehicle.regimes), *angles]

    def evaluate(self, v: Values) -> list[Any]:
        weight = only_where(v.mass.real > 0, v.mass * v.gravity)
        drag = 0.5 * v.density * v.drag_coefficient / weight
        top, front = drag * v.top_area, drag * v.front_area  # drag over weight at 1 m/s
        loads: dict[str, Any] = {}  # thrust over weight
        angles = []
        for regime in self.vehicle.regimes:
            airspeed = v[regime.airspeed] if regime.airspeed else 0.0
            if regime.sound:
                load = v.sizing_factor * loads[regime.sound.name]
            elif regime.kind == "takeoff":
                load = v.thrust_to_weight
            elif regime.kind == "authority":
                load = (1 + v.authority_margin) * self.vehicle.required_thrust_to_weight
            elif regime.kind in self._leaning:
                squared = (airspeed + sum(v[each] for each in regime.winds)) ** 2
                slope = disk_slope(top * squared, front * squared)
                load = np.sqrt(1 + slope**2)
                angles.append(np.arctan(slope))
            else:
                wind = sum(v[each] for each in regime.winds)
                lift = 1 + top * airspeed**2 if regime.airspeed else 1.0
                load = np.sqrt(lift**2 + (front * wind**2) ** 2)
            loads[regime.name] = load
        return [*(load * weight / v.rotors for load in loads.values()), *angles]


def disk_slope(top: Any, front: Any) -> Any:
    """The tangent t of the disk angle a in level flight, where t = drag / weight = top sin(a) + front cos(a)."""

    def step(t: Any) -> Any:
        secant = np.sqrt(1 + t * t)
        return (t * secant - top * t - front) / (secant + t * t / secant - top)

    return newton(step, top + front)  # the start is above the root of a convex function
