"""The vehicle's outline, its frame, and the sum of its masses."""

from typing import Any

import numpy as np
from openmdao.vectors.vector import Vector

from uav_mdo.vehicle._component import Values, by_name
from uav_mdo.vehicle.fleet._base import FleetEquations, envelope, given_or
from uav_mdo.vehicle.fleet._drive import AVIONICS_CHOICE, avionics_power
from uav_mdo.vehicle.sizing._multirotor_mass import ConstraintWatch
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

_DRY_PARTS = (m.MOTORS_MASS, m.ESCS_MASS, m.PROPELLERS_MASS, m.ARMS_MASS, m.BODY_MASS, f.GEAR_MASS)
TUBE = {
    "stress": m.ARM_STRESS,
    "buckling": f.BUCKLING_STRESS,
    "least_wall": f.LEAST_WALL,
    "least_tube": f.LEAST_TUBE,
    "density": m.ARM_DENSITY,
}
AVIONICS = {"least": f.LEAST_AVIONICS, "reference": f.AVIONICS_MASS_REF, "half_mass_at": f.HALF_MASS_AT}


def thin_tube(v: Values, moment: Any, length: Any) -> tuple[Any, Any, Any]:
    """Diameter, wall and mass in bending. The wall is the thinnest that can be made, or thicker if that buckles."""
    section = moment / (np.pi * v.stress)  # radius squared times wall
    wall = envelope([v.least_wall, (section * (v.stress / v.buckling) ** 2) ** (1 / 3)])
    tube = envelope([v.least_tube, 2 * np.sqrt(section / wall)])
    return tube, wall, v.density * length * np.pi * tube * wall


def usual_avionics(v: Values, mass: Any) -> Any:
    return v.least + v.reference * mass / (mass + v.half_mass_at)


class Outline(FleetEquations):
    """The mass (kg), propeller diameter (m) and label energy (W*h) that the ratios set, and the layout's numbers."""

    def takes(self) -> dict[str, Variable]:
        return {
            **AVIONICS_CHOICE,
            "payload": m.PAYLOAD,
            "base": f.BASE_MASS,
            "mass_ratio": m.MASS_RATIO,
            "loading": f.DISK_LOADING,
            "energy_ratio": f.ENERGY_RATIO,
            "given_diameter": f.GIVEN_DIAMETER,
            "gravity": m.GRAVITY,
        }

    def gives(self) -> list[Variable]:
        sizes = [m.ASSUMED_MASS, m.DIAMETER, f.HOVER_LOADING, f.LABEL_ENERGY, f.AVIONICS_POWER]
        return [*sizes, *self.vehicle.layout_numbers, m.OWN_LEGS]

    def evaluate(self, v: Values) -> list[Any]:
        mass = v.mass_ratio * (v.payload + v.base)
        loading_at_a_metre = mass * v.gravity / (self.vehicle.layout.rotors * np.pi / 4)
        diameter = given_or(v.given_diameter, np.sqrt(loading_at_a_metre / v.loading))
        sizes = [mass, diameter, loading_at_a_metre / diameter**2, v.energy_ratio * mass, avionics_power(v, mass)]
        return [*sizes, *self.vehicle.layout_numbers.values(), float(self.vehicle.has_own_legs)]


class Frame(FleetEquations):
    """The arms' length, diameter and wall and the span (m), and the masses (kg) of arms, body and landing gear."""

    def takes(self) -> dict[str, Variable]:
        return {
            "mass": m.ASSUMED_MASS,
            "diameter": m.DIAMETER,
            "clearance": f.CLEARANCE,
            **TUBE,
            "body_ratio": m.BODY_RATIO,
            "body_share": f.BODY_SHARE,
            "gear_share": f.GEAR_SHARE,
            **by_name(regime.thrust for regime in self.vehicle.regimes),
        }

    def gives(self) -> list[Variable]:
        return [m.ARM_LENGTH, f.ARM_DIAMETER, f.ARM_WALL, m.SPAN, m.ARMS_MASS, m.BODY_MASS, f.GEAR_MASS]

    def setup(self) -> None:
        super().setup()
        layout = self.vehicle.layout
        self._geometry = layout.arms, layout.rotors_per_arm, layout.arm_length_per_diameter

    def evaluate(self, v: Values) -> list[Any]:
        arms, rotors_per_arm, length_per_diameter = self._geometry
        length = length_per_diameter * (1 + v.clearance) * v.diameter
        moment = rotors_per_arm * envelope(v[regime.thrust] for regime in self.vehicle.regimes) * length
        tube, wall, each = thin_tube(v, moment, length)
        mass = arms * each
        body = v.body_ratio * mass + v.body_share * v.mass
        return [length, tube, wall, 2 * length + v.diameter, mass, body, v.gear_share * v.mass]


class Masses(FleetEquations):
    """The avionics' mass, the dry, empty and take-off masses (kg), and the margin of the mass assumed over the last."""

    def takes(self) -> dict[str, Variable]:
        return {
            "assumed": m.ASSUMED_MASS,
            "payload": m.PAYLOAD,
            "equipment": m.EQUIPMENT,
            "channel": m.CHANNEL_MASS,
            **AVIONICS,
            "battery": m.BATTERY_MASS,
            "spares": m.SPARES_MASS,
            **by_name(_DRY_PARTS),
        }

    def gives(self) -> list[Variable]:
        return [m.PAYLOAD_MASS, m.AVIONICS_MASS, f.DRY_MASS, m.EMPTY_MASS, m.MTOW, m.CLOSURE_MARGIN]

    def evaluate(self, v: Values) -> list[Any]:
        avionics = usual_avionics(v, v.assumed) + v.equipment + (self.vehicle.redundancy.channels - 1) * v.channel
        dry = avionics + sum(v[part] for part in _DRY_PARTS)
        empty = dry + v.battery + v.spares
        return [v.payload, avionics, dry, empty, empty + v.payload, v.assumed / (empty + v.payload) - 1]

    def setup(self) -> None:
        super().setup()
        self._watch = ConstraintWatch()

    def compute(self, inputs: Vector, outputs: Vector) -> None:
        super().compute(inputs, outputs)
        self._watch.see(self, outputs[m.CLOSURE_MARGIN.name])
