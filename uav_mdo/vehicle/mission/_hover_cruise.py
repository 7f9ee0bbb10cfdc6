"""The quadrotor's mission: one hover and one cruise."""

from typing import Any

from uav_mdo.vehicle._component import Equations, Values, only_where
from uav_mdo.vehicle.variables import _quadrotor as q
from uav_mdo.vehicle.variables._declaration import Variable


class HoverCruiseEnergy(Equations):
    """The energy (W*h) of a hover and a cruise, from the power (W) of one rotor in each."""

    def takes(self) -> dict[str, Variable]:
        return {
            "hover_power": q.HOVER_POWER,
            "cruise_power": q.CRUISE_POWER,
            "rotors": q.ROTORS,
            "hover_time": q.HOVER_TIME,
            "distance": q.RANGE,
            "speed": q.SPEED,
        }

    def gives(self) -> list[Variable]:
        return [q.ENERGY]

    def evaluate(self, v: Values) -> list[Any]:
        cruise_time = only_where(v.speed.real > 0, v.distance / v.speed)
        return [v.rotors * (v.hover_power * v.hover_time + v.cruise_power * cruise_time) / 3600]
