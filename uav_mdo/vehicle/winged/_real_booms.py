"""The tail and the lift arms of the fleet calibration, on the multirotor's tubes."""

from typing import Any

from uav_mdo.vehicle._component import Values
from uav_mdo.vehicle.airframe import LiftArms, TailSize
from uav_mdo.vehicle.airframe._winged_body import OnBooms
from uav_mdo.vehicle.fleet._structure import TUBE, thin_tube
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable


class _OnRealBooms(OnBooms):
    """Tubes with a wall that can be made, and joints and mounts at their ends."""

    def _boom_inputs(self) -> dict[str, Variable]:
        return {**TUBE, "joints": f.RECALIBRATED[m.BODY_RATIO.name]}

    def _boom(self, v: Values, load: Any, length: Any) -> tuple[Any, Any]:
        outer, _, mass = thin_tube(v, load * length, length)
        return outer, (1 + v.joints) * mass


class RealTail(_OnRealBooms, TailSize):
    """The tail's arm (m) and areas (m**2), and its mass (kg) with a real boom."""


class RealArms(_OnRealBooms, LiftArms):
    """The length and diameter (m) of real lift arms, and their mass (kg) with their joints."""
