"""The time and energy of a winged vehicle's legs, and of the transitions between rotors and wing."""

from typing import Any

import numpy as np

from uav_mdo.vehicle._aircraft import LAUNCH, WingedEquations
from uav_mdo.vehicle._component import Values, by_name
from uav_mdo.vehicle._legs import Leg
from uav_mdo.vehicle._regimes import HOVER
from uav_mdo.vehicle.mission._leg_energy import MissionEnergy
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables import _winged as w
from uav_mdo.vehicle.variables._declaration import Variable


def transition_pair(v: Values, speed: Any) -> tuple[Any, Any]:
    """The time (s) and energy (J) from hover to `speed` and back."""
    one_way = speed / (0.5 * v.thrust_to_weight * v.gravity)
    return 2 * one_way, one_way * (2 * v.hover + v.launch)


class Transitions(WingedEquations):
    """The power (W), time (s) and energy (W*h) of a lift+cruise's transitions, two for each run of wing legs.

    Half the static thrust is assumed to accelerate the vehicle, with the rotors at hover power. On the way back
    the cruise motor is off.
    """

    def takes(self) -> dict[str, Variable]:
        return {
            "speed": w.LEAST_SPEED,
            "thrust_to_weight": w.LAUNCH_THRUST,
            "gravity": m.GRAVITY,
            "hover": HOVER.power,
            "launch": LAUNCH.power,
        }

    def gives(self) -> list[Variable]:
        return [w.TRANSITION_POWER, w.TRANSITION_TIME, w.TRANSITION_ENERGY]

    def evaluate(self, v: Values) -> list[Any]:
        time, joules = transition_pair(v, v.speed)
        return [v.hover + v.launch, self.aircraft.wing_runs * time, self.aircraft.wing_runs * joules / 3600]


class WingedMissionEnergy(WingedEquations, MissionEnergy):
    """The energy (W*h), flight time (s) and ground distance (m) of legs, transitions and avionics.

    In flight the energy carries the model's own error, `data:error:energy`.
    """

    def power_of(self, leg: Leg) -> Variable:
        return self.aircraft.power_of(leg)

    def takes(self) -> dict[str, Variable]:
        transitions = [w.TRANSITION_TIME, w.TRANSITION_ENERGY] if self.aircraft.lift else []
        error = [f.ENERGY_ERROR] if self.options["in_flight"] else []
        return {**super().takes(), **by_name([w.AVIONICS_POWER, *transitions, *error])}

    def evaluate(self, v: Values) -> list[Any]:
        energy, time, *rest = super().evaluate(v)
        if self.aircraft.lift:
            energy, time = energy + v[w.TRANSITION_ENERGY], time + v[w.TRANSITION_TIME]
        energy = energy + v[w.AVIONICS_POWER] * time / 3600
        if self.options["in_flight"]:
            energy = energy * np.exp(v[f.ENERGY_ERROR])
        return [energy, time, *rest]
