"""A flight of the vehicle as it turns out: the model's errors and the day's scatter, applied to fixed parts."""

from typing import Any

import numpy as np

from uav_mdo.vehicle._component import Values, larger, only_where
from uav_mdo.vehicle._legs import Leg
from uav_mdo.vehicle._regimes import HOVER, regime_of
from uav_mdo.vehicle.aerodynamics import RegimeThrust
from uav_mdo.vehicle.airframe import BodyAreas
from uav_mdo.vehicle.fleet._base import FleetEquations
from uav_mdo.vehicle.mission import MissionEnergy
from uav_mdo.vehicle.variables import _fleet as f
from uav_mdo.vehicle.variables import _multirotor as m
from uav_mdo.vehicle.variables._declaration import Variable

ENERGY_LUCK = {"energy_error": f.ENERGY_ERROR, "scatter": f.ENERGY_SCATTER}


def energy_used(v: Values) -> Any:
    """The energy that this vehicle uses on this flight, over that predicted."""
    return np.exp(v.energy_error + v.scatter)


class BuiltMass(FleetEquations):
    """The take-off mass (kg) of the vehicle as built, with this flight's payload."""

    def takes(self) -> dict[str, Variable]:
        return {"payload": m.PAYLOAD, "empty": m.EMPTY_MASS, "dry": f.DRY_MASS, "error": f.DRY_MASS_ERROR}

    def gives(self) -> list[Variable]:
        return [m.MTOW]

    def evaluate(self, v: Values) -> list[Any]:
        return [v.empty + v.dry * np.expm1(v.error) + v.payload]


class FleetAreas(FleetEquations, BodyAreas):
    """The body's areas (m**2), with the fleet's defaults."""


class LeaningThrust(RegimeThrust):
    """The thrust (N) of one rotor in every regime, and the disk angle (rad) in cruise and in a hover against wind."""

    _leaning = ("cruise", "hover")


class BuiltThrust(LeaningThrust):
    """The same thrusts (N) and angles (rad), with the drag as built."""

    def takes(self) -> dict[str, Variable]:
        return {**super().takes(), "drag_error": f.DRAG_ERROR}

    def evaluate(self, v: Values) -> list[Any]:
        return super().evaluate(Values({**vars(v), "drag_coefficient": v.drag_coefficient * np.exp(v.drag_error)}))


class MissionDrain(MissionEnergy):
    """The energy (W*h) that all legs take out of the cells, their time (s) and their ground distance (m)."""

    def power_of(self, leg: Leg) -> Variable:
        return regime_of(leg).drain


class EnergyMargins(FleetEquations):
    """The share left of the energy above the reserve, and of all the energy once the vehicle has also landed.

    A flight that never reaches its reserve needs no unplanned landing, so the second is never below the first.
    """

    def takes(self) -> dict[str, Variable]:
        return {
            **ENERGY_LUCK,
            "energy": m.ENERGY,
            "usable": m.USABLE_ENERGY,
            "full": f.FULL_ENERGY,
            "factor": m.ENERGY_FACTOR,
            "correction": f.CORRECTION,
            "hover": HOVER.drain,
            "landing_time": f.LANDING_TIME,
        }

    def gives(self) -> list[Variable]:
        return [f.ENERGY_MARGIN, f.LANDING_MARGIN]

    def evaluate(self, v: Values) -> list[Any]:
        held = v.factor * v.correction
        used = energy_used(v) / only_where((held.real > 0) & (v.usable.real > 0), held)
        spare = 1 - used * v.energy / v.usable
        return [spare, larger(spare, 1 - used * (v.energy + v.hover * v.landing_time / 3600) / v.full)]
