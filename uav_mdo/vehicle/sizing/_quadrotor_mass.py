"""The quadrotor's mass as sized."""

from typing import Any

from openmdao.vectors.vector import Vector

from uav_mdo.vehicle._component import Equations, Values
from uav_mdo.vehicle.sizing._mass_loop import MassSearch
from uav_mdo.vehicle.variables import _quadrotor as q
from uav_mdo.vehicle.variables._declaration import Variable

_CLOSED_MARGIN = 0.01  # positive, so that an optimiser sees an inactive constraint


class QuadrotorMass(Equations):
    """The sum of the parts and the empty mass (kg), and the margin by which the take-off mass covers the parts."""

    def initialize(self) -> None:
        super().initialize()
        self.search = MassSearch()

    def takes(self) -> dict[str, Variable]:
        return {
            "assumed": q.MTOW,
            "payload": q.PAYLOAD,
            "battery": q.BATTERY_MASS,
            "motors": q.MOTORS_MASS,
            "escs": q.ESCS_MASS,
            "rotors": q.ROTORS_MASS,
            "frame": q.FRAME_MASS,
        }

    def gives(self) -> list[Variable]:
        return [q.PAYLOAD_MASS, q.EMPTY_MASS, q.PARTS_MASS, q.CLOSURE_MARGIN]

    def evaluate(self, v: Values) -> list[Any]:
        parts = v.payload + v.battery + v.motors + v.escs + v.rotors + v.frame
        shortfall = v.assumed / parts - 1
        closed = self.search.closed
        return [v.payload, v.assumed - v.payload, parts, closed * _CLOSED_MARGIN + (1 - closed) * shortfall]

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        super().compute(inputs, outputs)
        self.search.parts = outputs[q.PARTS_MASS.name].copy()
