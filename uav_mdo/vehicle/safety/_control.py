"""What the sized rotors can do after a failure, and how likely it is that control is lost."""

from typing import Any

import numpy as np

from uav_mdo.safety import FailureRates, loss_per_flight_hour
from uav_mdo.vehicle._component import Values, by_name, larger, only_where, smallest
from uav_mdo.vehicle._configuration import MultirotorEquations
from uav_mdo.vehicle._regimes import TAKEOFF
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable


class ControlAuthority(MultirotorEquations):
    """A rotor's greatest static thrust (N), and the least authority index at it (Du et al., 2015), over the weight.

    The index is the worst of the sound vehicle and of every failure that the layout counts as controllable.
    """

    def takes(self) -> dict[str, Variable]:
        return {
            "thrust": TAKEOFF.thrust,
            "torque": TAKEOFF.torque,
            "speed": TAKEOFF.speed,
            "diameter": m.DIAMETER,
            "speed_limit": m.SPEED_LIMIT,
            "peak_torque": m.PEAK_TORQUE,
            "friction": m.FRICTION,
            "resistance": m.RESISTANCE,
            "kv": m.KV,
            "esc_power": m.ESC_POWER,
            "voltage": m.BATTERY_VOLTAGE,
            "arm_length": m.ARM_LENGTH,
            "mass": m.MTOW,
            "gravity": m.GRAVITY,
        }

    def gives(self) -> list[Variable]:
        return [m.MAX_THRUST, m.AUTHORITY]

    def max_thrust(self, v: Values) -> Any:
        # In still air, thrust and torque both go as the square of the speed s, here over the take-off speed.
        by_torque = v.peak_torque / v.torque
        by_speed = (2 * np.pi * v.speed_limit / (v.speed * v.diameter)) ** 2
        by_current = (v.esc_power / (v.voltage * v.kv) - v.friction) / v.torque
        ohmic, induced = v.resistance * v.kv * v.torque, v.speed / v.kv  # ohmic s^2 + induced s = spare
        spare = v.voltage - v.resistance * v.kv * v.friction
        by_voltage = (2 * spare / (induced + np.sqrt(induced**2 + 4 * ohmic * spare))) ** 2
        return v.thrust * smallest([by_torque, by_speed, by_current, by_voltage])

    def evaluate(self, v: Values) -> list[Any]:
        max_thrust = self.max_thrust(v)
        weight = v.mass * v.gravity
        sizes = {"max_thrust": max_thrust, "weight": weight, "arm_length": v.arm_length}
        sizes["torque_ratio"] = v.torque / v.thrust
        sizes = {name: only_where(size.real > 0, size) for name, size in sizes.items()}
        return [max_thrust, self.vehicle.tolerance.worst_authority(**sizes).index / weight]


class LossPerFlightHour(MultirotorEquations):
    """The probability per flight hour that failures of batteries, control channels or propulsors end control."""

    def takes(self) -> dict[str, Variable]:
        return {"flight_time": m.FLIGHT_TIME, "derating": m.DERATING, **by_name(m.FAILURE_RATES.values())}

    def gives(self) -> list[Variable]:
        return [m.LOSS_RATE]

    def evaluate(self, v: Values) -> list[Any]:
        # A finite difference may step a rate just below zero.
        rates = FailureRates(**{item: larger(v[rate], 0.0) for item, rate in m.FAILURE_RATES.items()})
        hours = only_where(v.flight_time.real > 0, v.flight_time / 3600)
        tolerance, redundancy = self.vehicle.tolerance, self.vehicle.redundancy
        derating = larger(v.derating, 0.0)
        return [loss_per_flight_hour(tolerance, hours, rates=rates, redundancy=redundancy, derating=derating)]
