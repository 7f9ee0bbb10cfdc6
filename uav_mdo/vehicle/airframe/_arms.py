"""The multirotor's body and its tubular arms (Delbecq et al., 2020)."""

from functools import reduce
from typing import Any

import numpy as np

from uav_mdo.vehicle._component import Equations, Values, by_name, larger
from uav_mdo.vehicle._configuration import MultirotorEquations
from uav_mdo.vehicle._regimes import AUTHORITY, TAKEOFF
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable


def tube_in_bending(moment: Any, length: Any, stress: Any, density: Any, bore: Any) -> tuple[Any, Any]:
    """The outer diameter and the mass of a round tube that bears `moment` at `stress`."""
    outer = (32 * moment / (np.pi * stress * (1 - bore**4))) ** (1 / 3)
    return outer, density * length * np.pi / 4 * outer**2 * (1 - bore**2)


class BodyAreas(Equations):
    """The body's areas (m**2) from above and from ahead, scaled with the take-off mass from a reference body."""

    def takes(self) -> dict[str, Variable]:
        return {"mass": m.ASSUMED_MASS, "reference": m.AREA_MASS, "top": m.TOP_AREA_REF, "front": m.FRONT_AREA_REF}

    def gives(self) -> list[Variable]:
        return [m.TOP_AREA, m.FRONT_AREA]

    def evaluate(self, v: Values) -> list[Any]:
        scale = (v.mass / v.reference) ** (2 / 3)
        return [v.top * scale, v.front * scale]


class TubularArms(MultirotorEquations):
    """Arm length and span (m) at which the closest propellers just touch, and the masses (kg) of arms and body.

    Every arm is sized in bending as the longest and most loaded one. Buckling is not modelled.
    """

    def takes(self) -> dict[str, Variable]:
        static = [regime for regime in self.vehicle.regimes if regime.airspeed is None and regime.sound]
        loading = [TAKEOFF, *static, AUTHORITY] if self.vehicle.variant == "complete" else [TAKEOFF]
        self._loads = [regime.thrust for regime in loading]
        return {
            "diameter": m.DIAMETER,
            "bore": m.BORE_RATIO,
            "stress": m.ARM_STRESS,
            "density": m.ARM_DENSITY,
            "body_ratio": m.BODY_RATIO,
            **by_name(self._loads),
        }

    def gives(self) -> list[Variable]:
        return [m.ARM_LENGTH, m.SPAN, m.ARMS_MASS, m.BODY_MASS]

    def setup(self) -> None:
        super().setup()
        layout = self.vehicle.layout
        self._geometry = layout.arms, layout.rotors_per_arm, layout.arm_length_per_diameter

    def evaluate(self, v: Values) -> list[Any]:
        arms, rotors_per_arm, length_per_diameter = self._geometry
        length = length_per_diameter * v.diameter
        moment = rotors_per_arm * reduce(larger, [v[load] for load in self._loads]) * length
        mass = arms * tube_in_bending(moment, length, v.stress, v.density, v.bore)[1]
        return [length, 2 * length + v.diameter, mass, v.body_ratio * mass]
