"""What one flight of a sized quadrotor leaves to spare."""

from typing import Any

from uav_mdo.vehicle._component import Equations, Values
from uav_mdo.vehicle.variables import _quadrotor as q
from uav_mdo.vehicle.variables._declaration import Variable


class QuadrotorMargins(Equations):
    """The margins on energy (W*h), blade loading and disk loading (N/m**2); each is safe when at least 0."""

    def takes(self) -> dict[str, Variable]:
        return {
            "energy": q.ENERGY,
            "blade": q.BLADE_LOADING,
            "disk": q.DISK_LOADING,
            "usable": q.USABLE_ENERGY,
            "energy_factor": q.ENERGY_FACTOR,
            "max_blade": q.MAX_BLADE_LOADING,
            "max_disk": q.MAX_DISK_LOADING,
        }

    def gives(self) -> list[Variable]:
        return [q.ENERGY_MARGIN, q.BLADE_MARGIN, q.DISK_MARGIN]

    def evaluate(self, v: Values) -> list[Any]:
        return [v.energy_factor * v.usable - v.energy, v.max_blade - v.blade, v.max_disk - v.disk]
