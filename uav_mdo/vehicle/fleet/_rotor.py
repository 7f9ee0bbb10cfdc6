"""A fixed-pitch rotor by momentum and blade element theory (Leishman, 2006), from hover to fast flight."""

from typing import Any

import numpy as np

from uav_mdo.vehicle._component import Values, by_name, larger, newton, only_where
from uav_mdo.vehicle.aerodynamics._propeller_fits import static_coefficients
from uav_mdo.vehicle.fleet._base import FleetEquations, given_or
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

BLADE_CHOICE = {
    "diameter": m.DIAMETER,
    "blade_size": f.BLADE_SIZE,
    "pitch_exponent": f.PITCH_EXPONENT,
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

    A small rotor has more drag and a coarser pitch. At the usual pitch, which is the best in hover, the two balance:
    real vehicles show no loss of size beyond that of their motors and avionics. Drag grows with lift squared, and
    hover takes least power where that part is three times the rest.
    """
    usual = v.reference_pitch * (v.blade_size / v.diameter) ** v.pitch_exponent
    pitch = given_or(v.given_pitch / v.diameter, usual)
    lift, usual_lift, reference = (static_coefficients(each)[0] for each in (pitch, usual, v.reference_pitch))
    return pitch, v.reference_drag * (usual_lift / reference) ** 1.5 * (1 + 3 * (lift / usual_lift) ** 2) / 4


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


def holding_state(v: Values, thrust: Any, wind: Any, angle: Any) -> tuple[Any, Any]:
    """That in a hover against a wind, which is level flight through it. A light wind's saving is not counted on."""
    calm = rotor_state(v, thrust * np.cos(angle))
    windy = rotor_state(v, thrust, wind * np.cos(angle), larger(wind, -wind) * np.sin(angle))
    speed = larger(calm[0], windy[0])
    return speed, larger(calm[0] * calm[1], windy[0] * windy[1]) / speed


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
            **by_name((regime.sound or regime).angle for regime in regimes if regime.kind in ("cruise", "hover")),
            **by_name(wind for regime in regimes if regime.kind == "hover" for wind in regime.winds),
        }

    def gives(self) -> list[Variable]:
        return [variable for regime in self.vehicle.regimes for variable in (regime.speed, regime.torque)]

    def evaluate(self, v: Values) -> list[Any]:
        states: list[Any] = []
        for regime in self.vehicle.regimes:
            thrust, angle = v[regime.thrust], (regime.sound or regime).angle
            airspeed = v[regime.airspeed] if regime.airspeed else 0.0
            if regime.kind == "hover":
                states += holding_state(v, thrust, sum(v[wind] for wind in regime.winds), v[angle])
            elif regime.kind == "cruise":
                states += rotor_state(v, thrust, airspeed * np.cos(v[angle]), airspeed * np.sin(v[angle]))
            else:
                states += rotor_state(v, thrust, axial=airspeed)
        return states
