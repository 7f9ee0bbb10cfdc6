"""The mass on one flight."""

from typing import Any

from uav_mdo.vehicle._component import Equations, Values
from uav_mdo.vehicle.variables import _quadrotor as q
from uav_mdo.vehicle.variables._declaration import Variable


class FlownMass(Equations):
    """The take-off mass (kg) of a sized vehicle with this flight's payload."""

    def __init__(self, *, payload: Variable = q.PAYLOAD, empty: Variable = q.EMPTY_MASS, **options: Any) -> None:
        super().__init__(**options)
        self._masses = {"payload": payload, "empty": empty}

    def takes(self) -> dict[str, Variable]:
        return self._masses

    def gives(self) -> list[Variable]:
        return [q.MTOW]

    def evaluate(self, v: Values) -> list[Any]:
        return [v.empty + v.payload]
