"""The propeller: its size, and its speed and torque in each regime."""

from typing import Any

import numpy as np

from uav_mdo.vehicle._component import Equations, Values, by_name, only_where
from uav_mdo.vehicle._configuration import MultirotorEquations
from uav_mdo.vehicle._regimes import TAKEOFF
from uav_mdo.vehicle.aerodynamics._propeller_fits import Incidence, static_coefficients
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

_SHARED = {
    "density": m.DENSITY,
    "pitch": m.PITCH_RATIO,
    "thrust_factor": m.THRUST_FACTOR,
    "stacked": m.STACKED,
    "coaxial_loss": m.COAXIAL_LOSS,
}


def _as_fitted(thrust: Any, v: Values) -> Any:
    """The thrust that the fits' own propeller would give at the same speed, with no other above or below it."""
    return thrust / only_where(v.thrust_factor.real > 0, v.thrust_factor * (1 - v.stacked * v.coaxial_loss))


class PropellerSize(Equations):
    """The diameter (m) that gives the take-off thrust at the chosen speed, and the mass (kg) of all propellers."""

    def takes(self) -> dict[str, Variable]:
        return {
            **_SHARED,
            "thrust": TAKEOFF.thrust,
            "speed_ratio": m.SPEED_RATIO,
            "speed_limit": m.SPEED_LIMIT,
            "rotors": m.ROTORS,
            "reference_mass": m.PROPELLER_MASS_REF,
            "reference_diameter": m.DIAMETER_REF,
        }

    def gives(self) -> list[Variable]:
        return [m.DIAMETER, m.PROPELLERS_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        thrust_coefficient, _ = static_coefficients(v.pitch)
        diameter = np.sqrt(_as_fitted(v.thrust, v) / (thrust_coefficient * v.density)) / (v.speed_ratio * v.speed_limit)
        return [diameter, v.rotors * v.reference_mass * (diameter / v.reference_diameter) ** 3]


class PropellerPerformance(MultirotorEquations):
    """Speed (rad/s) and torque (N*m) in every regime, from its thrust (N); NaN where the fits have no solution."""

    def takes(self) -> dict[str, Variable]:
        moving = self.vehicle.moving_regimes
        return {
            **_SHARED,
            "diameter": m.DIAMETER,
            "efficiency": m.EFFICIENCY_FACTOR,
            **({"solidity": m.SOLIDITY} if moving else {}),
            **by_name(regime.thrust for regime in self.vehicle.regimes),
            **by_name(regime.airspeed for regime in moving if regime.airspeed),
            **by_name((regime.sound or regime).angle for regime in moving if regime.kind == "cruise"),
        }

    def gives(self) -> list[Variable]:
        states = [variable for regime in self.vehicle.regimes for variable in (regime.speed, regime.torque)]
        return [*states, *(regime.inflow for regime in self.vehicle.moving_regimes)]

    def evaluate(self, v: Values) -> list[Any]:
        in_still_air = static_coefficients(v.pitch)
        disk = v.density * v.diameter**4
        lever = only_where(v.efficiency.real > 0, v.diameter / (2 * np.pi * v.efficiency))
        coefficients: dict[str, tuple[Any, Any]] = {}
        states, inflows = [], []
        for regime in self.vehicle.regimes:
            thrust, sound = _as_fitted(v[regime.thrust], v), regime.sound or regime
            if regime.airspeed is None:
                c_thrust, c_power = in_still_air
            elif regime.sound and self.vehicle.variant == "paper":
                c_thrust, c_power = coefficients[sound.name]
            else:
                propeller = Incidence(v.pitch, v[sound.angle] if regime.kind == "cruise" else np.pi / 2, v.solidity)
                loading = thrust / (v.density * (v[regime.airspeed] * v.diameter) ** 2)
                advance = propeller.advance_ratio(loading)
                c_thrust, c_power = coefficients[regime.name] = (
                    loading * advance**2,
                    propeller.power_coefficient(advance),
                )
                inflows.append(propeller.inflow(advance))
            states += [2 * np.pi * np.sqrt(thrust / (c_thrust * disk)), thrust * lever * c_power / c_thrust]
        return [*states, *inflows]
