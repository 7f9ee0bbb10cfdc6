"""What a wing carries: a tail on a boom, a fuselage, and the arms of lift rotors."""

from functools import reduce
from typing import Any

import numpy as np

from uav_mdo.vehicle._aircraft import WingedEquations
from uav_mdo.vehicle._component import Values, by_name, larger
from uav_mdo.vehicle.airframe._arms import tube_in_bending
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._declaration import Variable

_VOLUME, _WETTED = 0.55, 2.5  # of a streamlined body, over diameter^2 x length and over diameter x length


class OnBooms(WingedEquations):
    """A part with tubes in bending."""

    def _boom_inputs(self) -> dict[str, Variable]:
        return {"stress": m.ARM_STRESS, "density": m.ARM_DENSITY, "bore": m.BORE_RATIO}

    def _boom(self, v: Values, load: Any, length: Any) -> tuple[Any, Any]:
        """The outer diameter and the mass, for a load at the tip."""
        return tube_in_bending(load * length, length, v.stress, v.density, v.bore)


class TailSize(OnBooms):
    """The tail's arm (m) and areas (m**2) from its volume coefficients, and its mass (kg) with the boom."""

    def takes(self) -> dict[str, Variable]:
        return {
            **self._boom_inputs(),
            "mass": m.ASSUMED_MASS,
            "gravity": m.GRAVITY,
            "area": w.AREA,
            "span": w.SPAN,
            "chord": w.CHORD,
            "arm_ratio": w.TAIL_ARM_RATIO,
            "horizontal": w.HORIZONTAL_VOLUME,
            "vertical": w.VERTICAL_VOLUME,
            "load_factor": w.LIMIT_LOAD,
            "load_share": w.TAIL_LOAD,
            "areal_mass": w.AREAL_MASS,
        }

    def gives(self) -> list[Variable]:
        return [w.TAIL_ARM, w.HORIZONTAL_AREA, w.VERTICAL_AREA, w.TAIL_AREA, w.TAIL_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        arm = v.arm_ratio * v.span
        horizontal, vertical = v.horizontal * v.area * v.chord / arm, v.vertical * v.area * v.span / arm
        load = v.load_share * v.load_factor * v.mass * v.gravity
        _, boom = self._boom(v, load, arm)
        return [arm, horizontal, vertical, horizontal + vertical, v.areal_mass * (horizontal + vertical) + boom]


class FuselageSize(WingedEquations):
    """The size (m) and mass (kg) of a fuselage that holds payload, battery and equipment.

    It also gives the whole vehicle's areas (m**2) from above and from ahead, for flight on the rotors.
    """

    def takes(self) -> dict[str, Variable]:
        return {
            "payload": m.PAYLOAD,
            "battery_ratio": m.BATTERY_RATIO,
            "equipment": m.EQUIPMENT,
            "fineness": w.FINENESS,
            "packing": w.PACKING_DENSITY,
            "areal_mass": w.AREAL_MASS,
            "wing_area": w.AREA,
            "tail_area": w.TAIL_AREA,
        }

    def gives(self) -> list[Variable]:
        return [w.FUSELAGE_DIAMETER, w.FUSELAGE_LENGTH, w.FUSELAGE_AREA, w.FUSELAGE_MASS, m.TOP_AREA, m.FRONT_AREA]

    def evaluate(self, v: Values) -> list[Any]:
        volume = (v.payload * (1 + v.battery_ratio) + v.equipment) / v.packing
        diameter = (volume / (_VOLUME * v.fineness)) ** (1 / 3)
        length = v.fineness * diameter
        wetted = _WETTED * diameter * length
        top = v.wing_area + v.tail_area + diameter * length
        return [diameter, length, wetted, v.areal_mass * wetted, top, np.pi * diameter**2 / 4]


class LiftArms(OnBooms):
    """The length and diameter (m) of the arms that hold the lift rotors clear of the wing, and their mass (kg).

    An arm runs fore or aft from the middle of the root chord, and bends under the greatest static thrust.
    """

    def takes(self) -> dict[str, Variable]:
        self._loads = [
            regime.thrust
            for regime in self.lift.regimes
            if regime.kind in ("takeoff", "authority") or regime.sound is not None
        ]
        return {**self._boom_inputs(), "diameter": m.DIAMETER, "root_chord": w.ROOT_CHORD, **by_name(self._loads)}

    def gives(self) -> list[Variable]:
        return [m.ARM_LENGTH, f.ARM_DIAMETER, m.ARMS_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        layout = self.lift.layout
        length = 0.55 * v.diameter + 0.5 * v.root_chord
        load = layout.rotors_per_arm * reduce(larger, [v[each] for each in self._loads])
        outer, mass = self._boom(v, load, length)
        return [length, outer, layout.arms * mass]
