"""Masses of the drive train from the installed power and the rotor radius."""

from typing import Any

import numpy as np

from uav_mdo.vehicle._component import Equations, Values, larger
from uav_mdo.vehicle.variables import _quadrotor as q
from uav_mdo.vehicle.variables._declaration import Variable


class PowerScaledDrive(Equations):
    """Installed power (W) and the masses (kg) of all motors, speed controllers and rotors."""

    def takes(self) -> dict[str, Variable]:
        return {
            "hover": q.HOVER_POWER,
            "cruise": q.CRUISE_POWER,
            "width": q.BLEND_WIDTH,
            "rotors": q.ROTORS,
            "radius": q.RADIUS,
            "motor_per_watt": q.MOTOR_MASS_PER_POWER,
            "esc_per_watt": q.ESC_MASS_PER_POWER,
            "square": q.ROTOR_MASS_SQUARE,
            "linear": q.ROTOR_MASS_LINEAR,
        }

    def gives(self) -> list[Variable]:
        return [q.INSTALLED_POWER, q.MOTORS_MASS, q.ESCS_MASS, q.ROTORS_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        # A smooth maximum, never below the true one: the lightest design lies where the two powers are equal.
        blend = np.sqrt((v.hover - v.cruise) ** 2 + (v.width * v.cruise) ** 2)
        installed = v.rotors * (v.hover + v.cruise + blend) / 2
        rotor_mass = larger((v.square * v.radius + v.linear) * v.radius, 0.0)  # the fit turns negative on tiny rotors
        return [installed, v.motor_per_watt * installed, v.esc_per_watt * installed, v.rotors * rotor_mass]
