"""A battery sized for the mission's energy and a reserve."""

from typing import Any

from uav_mdo.vehicle._component import Equations, ImpossibleCombination, Values
from uav_mdo.vehicle.variables import _quadrotor as q
from uav_mdo.vehicle.variables._declaration import Variable


class ReserveBattery(Equations):
    """The battery's mass (kg) and usable energy (W*h), from the mission's energy (W*h) and the extra reserve."""

    def takes(self) -> dict[str, Variable]:
        return {
            "energy": q.ENERGY,
            "specific_energy": q.SPECIFIC_ENERGY,
            "efficiency": q.EFFICIENCY,
            "unused": q.UNUSED,
            "reserve": q.RESERVE,
        }

    def gives(self) -> list[Variable]:
        return [q.BATTERY_MASS, q.USABLE_ENERGY]

    def check_together(self, v: Values) -> None:
        if (v.unused + v.reserve >= 1).any():
            raise ImpossibleCombination(
                f"'{q.RESERVE.name}' and '{q.UNUSED.name}' leave no charge to fly on: keep their sum below 1"
            )

    def evaluate(self, v: Values) -> list[Any]:
        deliverable = v.energy / (1 - v.unused - v.reserve)
        return [deliverable / (v.efficiency * v.specific_energy), (1 - v.unused) * deliverable]
