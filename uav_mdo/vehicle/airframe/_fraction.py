"""A frame whose mass grows with what it carries."""

from typing import Any

from uav_mdo.vehicle._component import Equations, Values
from uav_mdo.vehicle.variables import _quadrotor as q
from uav_mdo.vehicle.variables._declaration import Variable


class FractionFrame(Equations):
    """The frame's mass (kg): a base mass and a fraction of the payload, battery and drive train."""

    def takes(self) -> dict[str, Variable]:
        return {
            "payload": q.PAYLOAD,
            "battery": q.BATTERY_MASS,
            "motors": q.MOTORS_MASS,
            "escs": q.ESCS_MASS,
            "rotors": q.ROTORS_MASS,
            "base": q.FRAME_BASE,
            "fraction": q.FRAME_FRACTION,
        }

    def gives(self) -> list[Variable]:
        return [q.FRAME_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        return [v.base + v.fraction * (v.payload + v.battery + v.motors + v.escs + v.rotors)]
