"""Air density from altitude and temperature."""

from typing import Any

from uav_mdo.vehicle._component import Equations, Values
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

# These define the International Standard Atmosphere below 11 km, and with it what a pressure altitude means.
_SEA_LEVEL_TEMPERATURE, _LAPSE_RATE, _PRESSURE_EXPONENT = 288.15, 0.0065, 5.25588


def air_density(v: Values) -> Any:
    pressure_ratio = (1 - _LAPSE_RATE * v.altitude / _SEA_LEVEL_TEMPERATURE) ** _PRESSURE_EXPONENT
    return v.standard_density * pressure_ratio * _SEA_LEVEL_TEMPERATURE / v.temperature


class Atmosphere(Equations):
    """Air density (kg/m**3) at a pressure altitude (m) and a temperature (K)."""

    def takes(self) -> dict[str, Variable]:
        return {"altitude": m.ALTITUDE, "temperature": m.TEMPERATURE, "standard_density": m.STANDARD_DENSITY}

    def gives(self) -> list[Variable]:
        return [m.DENSITY]

    def evaluate(self, v: Values) -> list[Any]:
        return [air_density(v)]
