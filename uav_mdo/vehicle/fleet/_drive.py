"""Motors and speed controllers: their losses, which follow the propeller, and their ratings, which follow the need.

A motor can be wound for any voltage with the same mass and losses, so the number of cells moves only Kv and the amps.
"""

from typing import Any

from uav_mdo.vehicle._component import Values, by_name
from uav_mdo.vehicle._regimes import HOVER, Regime
from uav_mdo.vehicle.fleet._base import FleetEquations, envelope, given_or
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

LOSS_CHOICE = {
    "diameter": m.DIAMETER,
    "matched_diameter": f.MATCHED_DIAMETER,
    "match_exponent": f.MATCH_EXPONENT,
    "least_ratio": f.LEAST_TORQUE_RATIO,
    "reference_peak": m.PEAK_TORQUE_REF,
    "reference_friction": m.FRICTION_REF,
    "reference_resistance": m.RESISTANCE_REF,
    "reference_kv": m.KV_REF,
}
AVIONICS_CHOICE = {
    "reference_power": f.AVIONICS_POWER_REF,
    "half_power_at": f.HALF_POWER_AT,
    "given_power": f.GIVEN_AVIONICS_POWER,
}
LOSSES = {"copper": f.COPPER_LOSS, "friction": m.FRICTION}
LOADS = {"rotors": m.ROTORS, "esc_efficiency": m.ESC_EFFICIENCY, "payload_power": f.PAYLOAD_POWER}
DRIVE = {**LOSSES, **LOADS, "avionics_power": f.AVIONICS_POWER}


def usual_losses(v: Values, hover_torque: Any) -> tuple[Any, Any]:
    """Copper loss over torque squared, and friction torque, of the motor that usually turns such a propeller.

    It is larger if the load asks for that. Both scale with its length from a reference motor
    (Budinger et al., 2020).
    """
    for_propeller = (v.diameter / v.matched_diameter) ** v.match_exponent
    length = envelope([for_propeller, v.least_ratio * hover_torque / v.reference_peak]) ** (1 / 3.5)
    return v.reference_resistance * v.reference_kv**2 / length**5, v.reference_friction * length**3


def avionics_power(v: Values, mass: Any) -> Any:
    return given_or(v.given_power, v.reference_power * mass / (mass + v.half_power_at))


def no_load_speed(v: Values, speed: Any, torque: Any) -> Any:
    """The motor's voltage times its speed constant."""
    return speed + v.copper * (torque + v.friction)


def motor_power(v: Values, speed: Any, torque: Any) -> Any:
    return no_load_speed(v, speed, torque) * (torque + v.friction)


def battery_power(v: Values, speed: Any, torque: Any) -> Any:
    return v.rotors * motor_power(v, speed, torque) / v.esc_efficiency + v.avionics_power + v.payload_power


def lasts(regime: Regime) -> bool:
    """Whether the motor's continuous rating applies, and not its peak."""
    return regime.kind in ("hover", "cruise")


def states_of(regimes: Any) -> dict[str, Variable]:
    return by_name(variable for regime in regimes for variable in (regime.speed, regime.torque))


class MotorChoice(FleetEquations):
    """The torque ratings (N*m) that cover every regime, the losses, and the mass (kg) of all motors."""

    def takes(self) -> dict[str, Variable]:
        return {
            **LOSS_CHOICE,
            "ratio": m.TORQUE_RATIO,
            "rotors": m.ROTORS,
            "reference_rated": m.RATED_TORQUE_REF,
            "reference_mass": m.MOTOR_MASS_REF,
            **by_name(regime.torque for regime in self.vehicle.regimes),
        }

    def gives(self) -> list[Variable]:
        return [m.PEAK_TORQUE, m.RATED_TORQUE, m.MOTORS_MASS, *LOSSES.values()]

    def evaluate(self, v: Values) -> list[Any]:
        size = v.ratio * envelope(
            v[regime.torque] / (v.reference_rated if lasts(regime) else v.reference_peak)
            for regime in self.vehicle.regimes
        )
        mass = v.rotors * v.reference_mass * size ** (3 / 3.5)
        return [size * v.reference_peak, size * v.reference_rated, mass, *usual_losses(v, v[HOVER.torque])]


class PowerDemand(FleetEquations):
    """The power (W) that motors, avionics and payload draw from the battery in each regime with all rotors sound."""

    def takes(self) -> dict[str, Variable]:
        return {**DRIVE, **states_of(self.vehicle.sound_regimes)}

    def gives(self) -> list[Variable]:
        return [regime.power for regime in self.vehicle.sound_regimes]

    def evaluate(self, v: Values) -> list[Any]:
        return [battery_power(v, v[regime.speed], v[regime.torque]) for regime in self.vehicle.sound_regimes]


class Winding(FleetEquations):
    """The Kv (rad/s/V) that reaches every regime on a sagging battery, and the motor's resistance and power (W)."""

    def takes(self) -> dict[str, Variable]:
        return {**LOSSES, "voltage": f.LOADED_VOLTAGE, "ratio": m.VOLTAGE_RATIO, **states_of(self.vehicle.regimes)}

    def gives(self) -> list[Variable]:
        return [m.KV, m.RESISTANCE, f.MOTOR_POWER]

    def evaluate(self, v: Values) -> list[Any]:
        states = [(v[regime.speed], v[regime.torque]) for regime in self.vehicle.regimes]
        kv = v.ratio * envelope(no_load_speed(v, *state) for state in states) / v.voltage
        return [kv, v.copper / kv**2, envelope(motor_power(v, *state) for state in states)]


class ControllerChoice(FleetEquations):
    """The current (A) and power (W) ratings of a speed controller, and the mass (kg) of all of them."""

    def takes(self) -> dict[str, Variable]:
        return {
            "kv": m.KV,
            "friction": m.FRICTION,
            "voltage": m.BATTERY_VOLTAGE,
            "ratio": m.ESC_RATIO,
            "rotors": m.ROTORS,
            "reference_mass": m.ESC_MASS_REF,
            "reference_power": m.ESC_POWER_REF,
            **by_name(regime.torque for regime in self.vehicle.regimes),
        }

    def gives(self) -> list[Variable]:
        return [f.ESC_CURRENT, m.ESC_POWER, m.ESCS_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        current = v.ratio * v.kv * (envelope(v[regime.torque] for regime in self.vehicle.regimes) + v.friction)
        power = current * v.voltage
        return [current, power, v.rotors * v.reference_mass * power / v.reference_power]
