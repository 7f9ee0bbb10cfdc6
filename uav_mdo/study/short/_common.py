"""What the studies of every kind of vehicle share: the mission, the hazards and their targets."""

from collections.abc import Mapping

from uav_mdo.safety import fault_tolerance
from uav_mdo.study.schema._short import Size
from uav_mdo.study.short._amounts import written
from uav_mdo.study.short._kind import Amounts, Data, Hazard, Shown, value_in
from uav_mdo.vehicle import FLIGHT_TIME, LOSS_RATE

DEFAULT_PF = 0.05  # the mission then lies at the low end of the 90 % band
CRUISE_SPEED = "data:mission:cruise_speed"
EARLY_LANDING = Hazard("data:margin:energy", "Early landing", "the mission would draw on the reserve")
CRASH = Hazard("data:margin:landing", "Crash, if it flies on", "the whole pack cannot finish the mission and land")
SHARED_INPUTS = {
    "reserve": "data:battery:reserve",
    "health": "data:battery:health",
    "cells": "data:battery:given_cells",
    "pitch": "data:propeller:given_pitch",
    "payload_power": "data:mission:payload_power",
    "altitude": "data:environment:altitude",
    "temperature": "data:environment:temperature",
    "wind": "data:mission:headwind",
}
MISSION = (
    Shown("data:mission:range", "Mission: range", "km", optional=True),
    Shown("data:mission:hover:duration", "Mission: hover", "min", optional=True),
    Shown("data:battery:reserve", "Reserve", "%"),
)


def mission_legs(amounts: Amounts) -> list[Data]:
    legs = {"range": ("cruise", "distance"), "hover": ("hover", "duration")}
    return [{"type": kind, size: written(key, amounts[key])} for key, (kind, size) in legs.items() if amounts.get(key)]


def layout_surviving(failures: int, first: str = "quad") -> str | None:
    """The usual layout of fewest rotors that stays in control whichever of them fail."""
    layouts = (first, "coaxial_quad", "octo", "coaxial_hexa") if failures <= 4 else ()
    return next((each for each in layouts if fault_tolerance(each, failures).faults_tolerated == failures), None)


def rotor_options(form: Size, usual_layout: str) -> Data:
    layout = form.layout or (form.failures and layout_surviving(form.failures, usual_layout)) or usual_layout
    options = {"layout": layout, "max_failures": form.failures or 0}
    if form.failures:  # the model's spare batteries weigh nothing by default, so they must not count towards safety
        options["redundancy"] = {"batteries": 1}
    return options


def targets(form: Size, others: Mapping[str, float] | None = None) -> Data:
    """The keys that make a sizing reliable. `others` holds the pf of margins other than the energy's."""
    pfs = {EARLY_LANDING.name: form.pf or DEFAULT_PF, **(others or {})}
    limits = {name: {"lower": 0, "pf": pf} for name, pf in pfs.items()}
    return {} if form.deterministic else {"limits": limits}


def with_mission(study: Data, amounts: Amounts) -> Data:
    """An existing vehicle's study, with the risks of the mission if one is given."""
    if not (legs := mission_legs(amounts)):
        return study
    return study | {
        "model_options": {**study["model_options"], "legs": legs},
        "limits": {hazard.name: {"lower": 0} for hazard in (EARLY_LANDING, CRASH)},
        "analyses": [{"kind": "assess", "method": "importance", "cov": 0.05, "title": "The risks of the mission"}],
    }


def about_sizing(briefing: Data, results: Data) -> None:
    rate, seconds = value_in(results, LOSS_RATE.name), value_in(results, FLIGHT_TIME.name)
    if rate is not None and seconds:
        remark = "from assumed failure rates of rotors, battery and flight controller"
        risk = {"name": LOSS_RATE.name, "label": "Crash from a failed part", "pf": 1 - (1 - rate) ** (seconds / 3600)}
        briefing["risks"].append({**risk, "remark": remark})
    if value_in(results, SHARED_INPUTS["health"]) == 1:
        briefing["notes"].append("The pack is new. To fly the mission until it retires, size with --health 80%.")
