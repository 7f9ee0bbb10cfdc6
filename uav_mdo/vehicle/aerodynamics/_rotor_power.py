"""Rotor power from momentum theory in hover and from blade profile drag in cruise."""

from typing import Any

import numpy as np

from uav_mdo.vehicle._component import Equations, Values, only_where
from uav_mdo.vehicle.variables import _quadrotor as q
from uav_mdo.vehicle.variables._declaration import Variable


class RotorPower(Equations):
    """Hover and cruise power (W), disk loading (N/m**2) and blade loading of one rotor, from the take-off mass (kg).

    Cruise has profile power only: no induced power and no airframe drag.
    """

    def takes(self) -> dict[str, Variable]:
        return {
            "mass": q.MTOW,
            "gravity": q.GRAVITY,
            "density": q.DENSITY,
            "speed": q.SPEED,
            "rotors": q.ROTORS,
            "radius": q.RADIUS,
            "rotor_speed": q.ROTOR_SPEED,
            "cd0": q.CD0,
            "solidity": q.SOLIDITY,
            "merit": q.MERIT,
            "advance_factor": q.ADVANCE_FACTOR,
        }

    def gives(self) -> list[Variable]:
        return [q.HOVER_POWER, q.CRUISE_POWER, q.DISK_LOADING, q.BLADE_LOADING]

    def evaluate(self, v: Values) -> list[Any]:
        area = np.pi * v.radius**2
        thrust = v.mass * v.gravity / v.rotors
        tip_speed = v.rotor_speed * v.radius
        blade_force = v.solidity * v.density * area * tip_speed**2
        hover = thrust**1.5 / (v.merit * np.sqrt(2 * v.density * area))
        cruise = v.cd0 / 8 * (1 + v.advance_factor * (v.speed / tip_speed) ** 2) * blade_force * tip_speed
        return [hover, cruise, thrust / area, only_where(blade_force.real > 0, thrust / blade_force)]
