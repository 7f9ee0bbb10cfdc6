"""A direct-drive brushless motor, scaled from a reference one (Budinger et al., 2020)."""

from typing import Any

from uav_mdo.vehicle._component import Equations, Values, by_name
from uav_mdo.vehicle._configuration import MultirotorEquations
from uav_mdo.vehicle._regimes import TAKEOFF
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable


class MotorSize(Equations):
    """Torque ratings (N*m), speed constant, resistance and the mass (kg) of all motors, from the take-off point."""

    def takes(self) -> dict[str, Variable]:
        return {
            "torque": TAKEOFF.torque,
            "speed": TAKEOFF.speed,
            "torque_ratio": m.TORQUE_RATIO,
            "kv_ratio": m.KV_RATIO,
            "rotors": m.ROTORS,
            "voltage_scale": m.VOLTAGE_AT_A_WATT,
            "voltage_exponent": m.VOLTAGE_EXPONENT,
            "mass": m.MOTOR_MASS_REF,
            "peak": m.PEAK_TORQUE_REF,
            "rated": m.RATED_TORQUE_REF,
            "friction": m.FRICTION_REF,
            "resistance": m.RESISTANCE_REF,
            "kv": m.KV_REF,
        }

    def gives(self) -> list[Variable]:
        return [m.PEAK_TORQUE, m.RATED_TORQUE, m.FRICTION, m.KV, m.RESISTANCE, m.MOTORS_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        peak = v.torque_ratio * v.torque
        length = (peak / v.peak) ** (1 / 3.5)  # over the reference motor's
        kv = v.kv_ratio * v.speed / (v.voltage_scale * (v.torque * v.speed) ** v.voltage_exponent)
        resistance = v.resistance / length**5 * (v.kv / kv) ** 2
        return [peak, v.rated * peak / v.peak, v.friction * length**3, kv, resistance, v.rotors * v.mass * length**3]


class MotorPerformance(MultirotorEquations):
    """One motor's voltage (V) and current (A) in every regime, and the battery's power (W) in the sound ones."""

    def takes(self) -> dict[str, Variable]:
        return {
            "kv": m.KV,
            "resistance": m.RESISTANCE,
            "friction": m.FRICTION,
            "rotors": m.ROTORS,
            "esc_efficiency": m.ESC_EFFICIENCY,
            **by_name(variable for regime in self.vehicle.regimes for variable in (regime.speed, regime.torque)),
        }

    def gives(self) -> list[Variable]:
        states = [variable for regime in self.vehicle.regimes for variable in (regime.voltage, regime.current)]
        return [*states, *(regime.power for regime in self.vehicle.sound_regimes)]

    def evaluate(self, v: Values) -> list[Any]:
        states = {}
        for regime in self.vehicle.regimes:
            current = (v[regime.torque] + v.friction) * v.kv
            states[regime.name] = (v.resistance * current + v[regime.speed] / v.kv, current)
        sound = [states[regime.name] for regime in self.vehicle.sound_regimes]
        powers = [v.rotors * voltage * current / v.esc_efficiency for voltage, current in sound]
        return [*(value for state in states.values() for value in state), *powers]
