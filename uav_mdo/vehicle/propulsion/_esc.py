"""Speed controllers and the wires from them to the motors."""

from typing import Any

from uav_mdo.vehicle._component import Equations, Values
from uav_mdo.vehicle._configuration import MultirotorEquations
from uav_mdo.vehicle._regimes import HOVER, TAKEOFF
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable


class SpeedControllerSize(Equations):
    """The power (W) and voltage (V) ratings of a speed controller, and the mass (kg) of all of them."""

    def takes(self) -> dict[str, Variable]:
        return {
            "current": TAKEOFF.current,
            "battery_voltage": m.BATTERY_VOLTAGE,
            "ratio": m.ESC_RATIO,
            "rotors": m.ROTORS,
            "mass": m.ESC_MASS_REF,
            "power": m.ESC_POWER_REF,
            "voltage": m.ESC_VOLTAGE_REF,
            "exponent": m.ESC_EXPONENT,
            "offset": m.ESC_OFFSET,
        }

    def gives(self) -> list[Variable]:
        return [m.ESC_POWER, m.ESC_VOLTAGE, m.ESCS_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        power = v.ratio * v.current * v.battery_voltage
        scale = power / v.power
        return [power, v.voltage * scale**v.exponent + v.offset, v.rotors * v.mass * scale]


class Wiring(MultirotorEquations):
    """The mass (kg) of three wires along each rotor's arm, for the current of the first cruise, or else of hover."""

    def takes(self) -> dict[str, Variable]:
        regime = next((regime for regime in self.vehicle.regimes if regime.kind == "cruise"), HOVER)
        return {
            "current": regime.current,
            "arm_length": m.ARM_LENGTH,
            "mass_per_length": m.WIRE_MASS,
            "reference_current": m.WIRE_CURRENT,
        }

    def gives(self) -> list[Variable]:
        return [m.WIRING_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        length = 3 * self.vehicle.layout.rotors * v.arm_length
        return [length * v.mass_per_length * (v.current / v.reference_current) ** (4 / 3)]
