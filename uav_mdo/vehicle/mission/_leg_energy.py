"""The time and energy of a list of legs."""

from typing import Any

import numpy as np

from uav_mdo.vehicle._component import ImpossibleCombination, Values, by_name, only_where
from uav_mdo.vehicle._configuration import MultirotorEquations
from uav_mdo.vehicle._legs import Leg
from uav_mdo.vehicle._regimes import regime_of
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable


class MissionEnergy(MultirotorEquations):
    """The energy (W*h), flight time (s) and ground distance (m) of all legs; NaN where the wind stops a cruise."""

    def takes(self) -> dict[str, Variable]:
        legs = self.vehicle.legs
        self._powers = [self.power_of(leg) for leg in legs]
        cruise_winds = [m.HEADWIND for leg in legs if leg.kind == "cruise"]
        numbers = [
            each for leg in legs for key, each in leg.numbers.items() if leg.kind == "cruise" or key != "headwind"
        ]
        return by_name([*self._powers, *numbers, *cruise_winds, *(leg.speed for leg in legs if leg.speed)])

    def power_of(self, leg: Leg) -> Variable:
        return regime_of(leg).power

    def gives(self) -> list[Variable]:
        return [m.ENERGY, m.FLIGHT_TIME, m.DISTANCE]

    def check_together(self, v: Values) -> None:
        for leg in self.vehicle.legs:
            if leg.speed and (_ground_speed(leg, v) <= 0).any():
                raise ImpossibleCombination(
                    f"leg '{leg.name}' makes no way against '{m.HEADWIND.name}' and its own headwind: "
                    f"raise '{leg.speed.name}' above them"
                )
        if np.any(sum(duration_of(leg, v) for leg in self.vehicle.legs) <= 0):
            raise ImpossibleCombination("the legs take no time at all: give one a distance, a height or a duration")

    def evaluate(self, v: Values) -> list[Any]:
        legs = self.vehicle.legs
        durations = [duration_of(leg, v) for leg in legs]
        energy = sum(v[power] * duration for power, duration in zip(self._powers, durations, strict=True)) / 3600
        return [energy, sum(durations), sum(v[leg.numbers["distance"]] for leg in legs if leg.kind == "cruise")]


def duration_of(leg: Leg, v: Values) -> Any:
    if "duration" in leg.numbers:
        return v[leg.numbers["duration"]]
    speed = _ground_speed(leg, v)
    return only_where(speed.real > 0, v[leg.numbers["distance" if leg.kind == "cruise" else "height"]] / speed)


def _ground_speed(leg: Leg, v: Values) -> Any:
    assert leg.speed is not None
    if leg.kind != "cruise":
        return v[leg.speed]
    given = {key: v[variable] for key, variable in leg.numbers.items()}
    return v[leg.speed] - given.get("wind_factor", 1.0) * v[m.HEADWIND] - given.get("headwind", 0.0)
