"""A battery whose energy and power grow in step with its mass."""

from typing import Any

from uav_mdo.vehicle._component import Values
from uav_mdo.vehicle._configuration import MultirotorEquations
from uav_mdo.vehicle._regimes import TAKEOFF
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable


class BatteryPack(MultirotorEquations):
    """Voltage (V), usable energy (W*h), greatest power (W) and mass (kg), with that of the redundant batteries.

    Redundant batteries are carried and not drawn on.
    """

    def takes(self) -> dict[str, Variable]:
        return {
            "payload": m.PAYLOAD,
            "takeoff_voltage": TAKEOFF.voltage,
            "mass_ratio": m.BATTERY_RATIO,
            "voltage_ratio": m.VOLTAGE_RATIO,
            "specific_energy": m.SPECIFIC_ENERGY,
            "specific_power": m.SPECIFIC_POWER,
            "usable_share": m.USABLE_SHARE,
            "spare_size": m.SPARE_SIZE,
        }

    def gives(self) -> list[Variable]:
        return [m.BATTERY_VOLTAGE, m.USABLE_ENERGY, m.BATTERY_POWER, m.BATTERY_MASS, m.SPARES_MASS]

    def evaluate(self, v: Values) -> list[Any]:
        redundancy = self.vehicle.redundancy
        mass = v.mass_ratio * v.payload
        spares = (redundancy.batteries / redundancy.batteries_needed - 1) * v.spare_size * mass
        energy = v.usable_share * v.specific_energy * mass
        return [v.voltage_ratio * v.takeoff_voltage, energy, v.specific_power * mass, mass, spares]
