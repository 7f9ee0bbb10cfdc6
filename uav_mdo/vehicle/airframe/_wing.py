"""A straight tapered wing: its planform, and its mass in bending."""

from typing import Any

import numpy as np

from uav_mdo.vehicle._aircraft import WingedEquations
from uav_mdo.vehicle._component import Values
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._declaration import Variable


def root_moment(lift: Any, span: Any) -> Any:
    """The bending moment at the root of a wing whose lift is elliptic."""
    return lift * span / (3 * np.pi)


class WingPlanform(WingedEquations):
    """Area (m**2), span and chords (m), from the wing loading and the aspect ratio."""

    def takes(self) -> dict[str, Variable]:
        return {
            "mass": m.ASSUMED_MASS,
            "gravity": m.GRAVITY,
            "loading": w.LOADING,
            "aspect_ratio": w.ASPECT_RATIO,
            "taper": w.TAPER,
        }

    def gives(self) -> list[Variable]:
        return [w.AREA, w.SPAN, w.CHORD, w.ROOT_CHORD, w.TIP_CHORD]

    def evaluate(self, v: Values) -> list[Any]:
        area = v.mass * v.gravity / v.loading
        span = np.sqrt(v.aspect_ratio * area)
        root = 2 * area / (span * (1 + v.taper))
        return [area, span, area / span, root, v.taper * root]


class WingStructure(WingedEquations):
    """The spar's section modulus (m**3) for the limit load, and the mass (kg) of the wing.

    The spar is two untapered caps, whose excess stands for web and joints. Stiffness is not modelled.
    """

    def takes(self) -> dict[str, Variable]:
        return {
            "mass": m.ASSUMED_MASS,
            "gravity": m.GRAVITY,
            "area": w.AREA,
            "span": w.SPAN,
            "root_chord": w.ROOT_CHORD,
            "thickness": w.THICKNESS,
            "load_factor": w.LIMIT_LOAD,
            "safety_factor": w.SAFETY_FACTOR,
            "strength": w.SPAR_STRENGTH,
            "density": w.SPAR_DENSITY,
            "areal_mass": w.AREAL_MASS,
        }

    def gives(self) -> list[Variable]:
        return [w.SPAR_MODULUS, w.WING_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        modulus = root_moment(v.safety_factor * v.load_factor * v.mass * v.gravity, v.span) / v.strength
        cap_area = modulus / (v.thickness * v.root_chord)
        return [modulus, v.areal_mass * v.area + 2 * v.density * v.span * cap_area]
