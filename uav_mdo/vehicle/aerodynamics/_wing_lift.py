"""The two ends of a wing's speed range: stall, and the load of a gust."""

from typing import Any

import numpy as np

from uav_mdo.vehicle._aircraft import WingedEquations, airspeed_of, gust_load_of
from uav_mdo.vehicle._component import Values, by_name, only_where
from uav_mdo.vehicle.aerodynamics._atmosphere import air_density
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._declaration import Variable

_WING = {"gravity": m.GRAVITY, "density": m.DENSITY, "area": w.AREA}


def greatest_wing_loading(
    stall_speed: float, altitude: float = m.ALTITUDE.default, temperature: float = m.TEMPERATURE.default
) -> float:
    """The loading (N/m**2) at which the default wing stalls at this speed (m/s), at an altitude (m) and in air (K)."""
    air = {"altitude": altitude, "temperature": temperature, "standard_density": m.STANDARD_DENSITY.default}
    return float(0.5 * air_density(Values(air)) * stall_speed**2 * w.MAX_LIFT.default)


class StallSpeed(WingedEquations):
    """The stall speed (m/s) in level flight, and the least speed that the vehicle is flown at."""

    def takes(self) -> dict[str, Variable]:
        return {**_WING, "mass": self.mass, "max_lift": w.MAX_LIFT, "stall_factor": w.STALL_FACTOR}

    def gives(self) -> list[Variable]:
        return [w.STALL_SPEED, w.LEAST_SPEED]

    def evaluate(self, v: Values) -> list[Any]:
        squared = 2 * v.mass * v.gravity / (v.density * v.area * v.max_lift)
        stall = np.sqrt(only_where(squared.real > 0, squared))
        return [stall, v.stall_factor * stall]


class GustLoad(WingedEquations):
    """The load factor of a vertical gust at each airspeed, by Pratt's formula. Stall does not cap it."""

    def takes(self) -> dict[str, Variable]:
        speeds = by_name(map(airspeed_of, self.aircraft.level_regimes))
        return {**_WING, "mass": self.mass, "span": w.SPAN, "gust": w.GUST_SPEED, **speeds}

    def gives(self) -> list[Variable]:
        return [gust_load_of(regime) for regime in self.aircraft.level_regimes]

    def evaluate(self, v: Values) -> list[Any]:
        loading = only_where(v.mass.real > 0, v.mass * v.gravity / v.area)
        aspect_ratio, chord = v.span**2 / v.area, v.area / v.span
        lift_slope = 2 * np.pi * aspect_ratio / (2 + np.sqrt(aspect_ratio**2 + 4))
        mass_ratio = 2 * loading / (v.density * chord * lift_slope * v.gravity)
        alleviation = 0.88 * mass_ratio / (5.3 + mass_ratio)
        per_speed = alleviation * v.density * v.gust * lift_slope / (2 * loading)
        return [1 + per_speed * v[airspeed_of(regime)] for regime in self.aircraft.level_regimes]
