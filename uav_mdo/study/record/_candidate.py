"""A sized vehicle of any kind as a candidate in a comparison."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import openmdao.api as om

from uav_mdo.results import json_ready
from uav_mdo.study.record._vehicle import figure
from uav_mdo.vehicle import FLIGHT_TIME, LOSS_RATE, MTOW, FixedWingSizing, LiftCruiseSizing, MultirotorSizing

Sizing = MultirotorSizing | LiftCruiseSizing | FixedWingSizing


def sizing_in(model: om.Group) -> Sizing | None:
    found = list(model.system_iter(include_self=True, typ=(MultirotorSizing, LiftCruiseSizing, FixedWingSizing)))
    return found[0] if len(found) == 1 else None


def candidate_entry(sizing: Sizing, results: Mapping[str, Any]) -> dict[str, Any]:
    """Every kind's band is that of the mass once the model's errors have gone round the loop, so bands compare."""
    vehicle = results.get("vehicle")
    if isinstance(sizing, MultirotorSizing):
        entry = dict(results["layout"])
        if vehicle and vehicle["mass_band"]:
            entry["mass_band"] = json_ready({**asdict(sizing.mass_band()), "basis": "sized again"})
        return entry
    entry = {"label": "", "vehicle": "lift_cruise" if sizing.lift_rotors else "fixed_wing", "status": results["status"]}
    if isinstance(sizing, LiftCruiseSizing):
        entry |= {key: getattr(sizing.tolerance, key) for key in ("faults_tolerated", "sizing_factor")}
    if vehicle:
        figures = {"mass": MTOW, "flight_time": FLIGHT_TIME, "hardware_risk": LOSS_RATE}
        entry |= {key: figure(sizing, variable) for key, variable in figures.items()}
        entry |= {"span": (vehicle["wing"] or {}).get("span"), "mass_band": json_ready(vehicle["mass_band"])}
    return entry
