"""A fixed-pitch rotor by momentum and blade element theory (Leishman, 2006), from hover to fast flight."""

from typing import Any

import numpy as np

from uav_mdo.vehicle._component import Values, by_name, newton, only_where
from uav_mdo.vehicle.aerodynamics._propeller_fits import static_coefficients
from uav_mdo.vehicle.fleet._base import FleetEquations, given_or
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

BLADE_CHOICE = {
    "diameter": m.DIAMETER,
    "laminar_diameter": f.BLADE_SIZE,
    "laminar_exponent": f.LAMINAR_EXPONENT,
    "reference_drag": f.BLADE_DRAG_REF,
    "reference_pitch": f.PITCH_REF,
    "given_pitch": f.GIVEN_PITCH,
}
BLADES = {"pitch": m.PITCH_RATIO, "blade_drag": f.BLADE_DRAG}
ROTOR = {
    "density": m.DENSITY,
    "diameter": m.DIAMETER,
    "solidity": m.SOLIDITY,
    "stacked": m.STACKED,
    "coaxial_loss": m.COAXIAL_LOSS,
    "efficiency": m.EFFICIENCY_FACTOR,
    "lift_slope": f.LIFT_SLOPE,
    "induced_factor": f.INDUCED_FACTOR,
    "edgewise_factor": f.EDGEWISE_FACTOR,
    "wake_share": f.WAKE_SHARE,
}


def choose_blades(v: Values) -> tuple[Any, Any]:
    """The pitch ratio and the mean drag coefficient of the blades.

    Drag is a part that grows as the Reynolds number falls plus a part in lift squared. Hover takes least power
    where the second is three times the first, so a small rotor is best at a coarser pitch.
    """
    smallness = (1 + (v.laminar_diameter / v.diameter) ** v.laminar_exponent) / 2
    flat, reference = static_coefficients(0.0)[0], static_coefficients(v.reference_pitch)[0]
    best = v.reference_pitch * (reference * np.sqrt(smallness) - flat) / (reference - flat)
    pitch = given_or(v.given_pitch / v.diameter, best)
    lift = static_coefficients(pitch)[0] / reference
    return pitch, v.reference_drag * (smallness + 3 * lift**2) / 4


def rotor_state(v: Values, thrust: Any, edgewise: Any = 0.0, axial: Any = 0.0) -> tuple[Any, Any]:
    """The speed (rad/s) and torque (N*m) of a rotor that meets the air at these speeds along and through its disk."""
    air = v.density * np.pi / 4 * v.diameter**2
    alone = thrust / (1 - v.stacked * v.coaxial_loss)  # what it would give with no rotor above or below
    in_hover = np.sqrt(alone / (2 * air))
    induced = in_hover * _induced_ratio(edgewise / in_hover, axial / in_hover, v.wake_share)
    # Thrust over `air` is blades * tip^2 - relief * inflow * tip, which is the static fit in hover.
    coefficient, relief = static_coefficients(v.pitch)[0] * 4 / np.pi**3, v.solidity * v.lift_slope / 4
    blades, half = coefficient + relief * np.sqrt(coefficient / 2), relief * (axial + induced) / 2
    tip = (half + np.sqrt(half**2 + blades * alone / air)) / blades
    profile = v.solidity * v.blade_drag / 8 * air * tip * (tip**2 + v.edgewise_factor * edgewise**2)
    power = v.induced_factor * alone * induced + thrust * axial + profile
    speed = 2 * tip / v.diameter
    return speed, power / (speed * only_where(v.efficiency.real > 0, v.efficiency))


def _induced_ratio(edgewise: Any, axial: Any, wake_share: Any) -> Any:
    """Induced velocity over that of hover, by Glauert's equation. Rotors in each other's wake lose part of the fall."""

    def step(ratio: Any) -> Any:
        flow = edgewise**2 + (axial + ratio) ** 2
        return (ratio**2 * flow - 1) / (2 * ratio * (flow + ratio * (axial + ratio)))

    in_climb = np.sqrt(1 + axial**2 / 4) - axial / 2
    alone = newton(step, (in_climb**-4 + edgewise**4) ** -0.25)
    return alone + wake_share * (in_climb - alone)


class PropellerChoice(FleetEquations):
    """The pitch (m) that is best in hover, the blades' drag coefficient, and the mass (kg) of all propellers."""

    def takes(self) -> dict[str, Variable]:
        return {
            **BLADE_CHOICE,
            "rotors": m.ROTORS,
            "reference_mass": m.PROPELLER_MASS_REF,
            "reference_diameter": m.DIAMETER_REF,
            "exponent": f.PROPELLER_EXPONENT,
        }

    def gives(self) -> list[Variable]:
        return [m.PITCH_RATIO, f.BLADE_DRAG, f.PITCH, m.PROPELLERS_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        pitch, drag = choose_blades(v)
        mass = v.rotors * v.reference_mass * (v.diameter / v.reference_diameter) ** v.exponent
        return [pitch, drag, pitch * v.diameter, mass]


class RotorStates(FleetEquations):
    """Speed (rad/s) and torque (N*m) in every regime, from its thrust (N)."""

    def takes(self) -> dict[str, Variable]:
        regimes = self.vehicle.regimes
        return {
            **ROTOR,
            **BLADES,
            **by_name(regime.thrust for regime in regimes),
            **by_name(regime.airspeed for regime in regimes if regime.airspeed),
            **by_name((regime.sound or regime).angle for regime in regimes if regime.kind == "cruise"),
        }

    def gives(self) -> list[Variable]:
        return [variable for regime in self.vehicle.regimes for variable in (regime.speed, regime.torque)]

    def evaluate(self, v: Values) -> list[Any]:
        states: list[Any] = []
        for regime in self.vehicle.regimes:
            edgewise, axial = 0.0, v[regime.airspeed] if regime.airspeed else 0.0
            if regime.kind == "cruise":
                angle = v[(regime.sound or regime).angle]
                edgewise, axial = axial * np.cos(angle), axial * np.sin(angle)
            states += rotor_state(v, v[regime.thrust], edgewise, axial)
        return states
