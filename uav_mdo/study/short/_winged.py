"""The studies, figures and notes of the fixed wing and the lift+cruise."""

from dataclasses import replace
from functools import partial
from math import sqrt

from uav_mdo._errors import InputError
from uav_mdo.study.schema._short import Fly, Size
from uav_mdo.study.short._amounts import written
from uav_mdo.study.short._common import (
    CRASH,
    CRUISE_SPEED,
    DEFAULT_PF,
    EARLY_LANDING,
    MISSION,
    SHARED_INPUTS,
    about_sizing,
    mission_legs,
    rotor_options,
    targets,
    with_mission,
)
from uav_mdo.study.short._kind import Amounts, Data, Hazard, Shown, Task, VehicleKind, value_in
from uav_mdo.study.short._multirotor import MULTIROTOR
from uav_mdo.study.short._winged_shopping import winged_shopping
from uav_mdo.vehicle import (
    FLIGHT_TIME,
    MTOW,
    WINGED_UNCERTAINTY,
    FixedWingSizing,
    LiftCruiseSizing,
    greatest_wing_loading,
    winged_distributions,
)

WING_HAZARDS = (
    Hazard("data:margin:stall", "Stall", "in a turn of 30 degrees at the cruise speed"),
    Hazard("data:margin:gust", "Broken wing", "in the flight's strongest gust"),
)
_LOADING = "data:wing:loading"
_NAMES = {False: "fixed wing", True: "lift+cruise"}
_USUAL_ASPECT_RATIO = 8.6  # the median of the real aircraft that publish their area
AVIONICS_POWER, _USUAL_SPEED, _USUAL_LOADING = 15.0, 20.0, 145.0
_TURN = 1.2  # the least airspeed flown, over the stall speed
_INPUTS = {key: SHARED_INPUTS[key] for key in ("reserve", "health", "altitude", "temperature", "wind")} | {
    "avionics_power": "data:avionics:power"
}
_ACCURACY = (
    "The take-off mass of a winged vehicle can be wrong by a factor of two, since small errors grow in the mass loop. "
    "Stability, stiffness and flutter are not modelled."
)


def wing_target(energy_target: float) -> float:
    """A stall or a broken wing is a crash, so each gets a tenth of the energy's target, and at most 1e-3."""
    return min(float(f"{energy_target / 10:.12g}"), 1e-3)


def _implied(lift_rotors: bool, amounts: Amounts) -> Amounts:
    if amounts.get("hover") and not lift_rotors:
        raise InputError("a fixed wing cannot hover: leave the hover out, or take the vehicle lift_cruise")
    implied = {}
    if "payload_power" in amounts:
        implied["avionics_power"] = AVIONICS_POWER + amounts["payload_power"]
    if "wing_span" in amounts and "wing_area" not in amounts:
        implied["wing_area"] = amounts["wing_span"] ** 2 / _USUAL_ASPECT_RATIO
    return implied


def _sizing(lift_rotors: bool, form: Size, amounts: Amounts) -> Data:
    options: Data = {"calibration": "fleet", "legs": mission_legs(amounts)}
    if lift_rotors:
        options |= rotor_options(form, "coaxial_quad" if form.failures else "quad")
    kind = LiftCruiseSizing if lift_rotors else FixedWingSizing
    study = {
        "title": f"A {_NAMES[lift_rotors]} sized for its mission",
        "model": f"uav_mdo.{kind.__name__}",
        "limit_model": f"uav_mdo.{kind.flight_group.__name__}",
        "model_options": options,
        "design": _started(kind(calibration="fleet").design_variables(), amounts),
        "minimize": MTOW.name,
        "random": winged_distributions(),
    }
    if "max_span" in amounts:
        study["constraints"] = {"data:wing:span": {"upper": written("max_span", amounts["max_span"])}}
    return study | targets(form, {hazard.name: wing_target(form.pf or DEFAULT_PF) for hazard in WING_HAZARDS})


def _started(design: Data, amounts: Amounts) -> Data:
    """The design variables, with a start that makes headway above the stall speed, and a speed given held."""
    speeds = design.pop(CRUISE_SPEED)
    speed = amounts.get("speed", min(max(_USUAL_SPEED, amounts.get("wind", 0) + _USUAL_SPEED / 2), speeds["upper"]))
    air = {key: amounts[key] for key in ("altitude", "temperature") if key in amounts}
    loading, least = greatest_wing_loading(speed / _TURN, **air), design[_LOADING]["lower"]
    if loading < least:
        stall = speed / _TURN * sqrt(least / loading)
        raise InputError(
            f"{speed:.3g} m/s is too slow for a wing: at the least loading, {least:g} N/m**2, it stalls at "
            f"{stall:.3g} m/s and flies from {_TURN * stall:.3g} m/s. Fly faster, or take a multirotor"
        )
    design[_LOADING]["start"] = min(_USUAL_LOADING, loading)
    return design if "speed" in amounts else {**design, CRUISE_SPEED: {**speeds, "start": speed}}


def _flying(lift_rotors: bool, form: Fly, amounts: Amounts) -> Data:
    if "wing_span" not in amounts:
        raise InputError("give the wing's span too, like --wing-span 2.35m, and its area if you know it")
    if amounts.get("speed") == 0:
        raise InputError("a wing cannot fly at 0 m/s, which is below its stall speed: give its cruise speed")
    options: Data = {"lift_rotors": lift_rotors} | ({"layout": form.layout or "quad"} if lift_rotors else {})
    study: Data = {
        "title": f"What a {_NAMES[lift_rotors]} can do",
        "model": "uav_mdo.vehicle.WingedPerformance",
        "model_options": options,
        "random": winged_distributions(existing=True),
    }
    return with_mission(study, amounts)


def _about_sizing(briefing: Data, results: Data) -> None:
    about_sizing(briefing, results)
    as_built, band = briefing["figures"][0], (results.get("vehicle") or {}).get("mass_band")
    if band and as_built["name"] == MTOW.name:
        remark = "the band holds the model's errors, and a real aircraft's being heavier than the lightest"
        briefing["figures"][0] = {**as_built, "low": band["low"], "high": band["high"], "remark": remark}
    legs = (results["study"].get("model_options") or {}).get("legs") or []
    if briefing["vehicle"] == "lift_cruise" and {leg.get("type") for leg in legs} == {"cruise"}:
        briefing["notes"].append("The mission has no vertical climb or landing: give a hover time to allow for them.")
    briefing["notes"].append(_ACCURACY)


def _about_flight(briefing: Data, results: Data) -> None:
    if "wing_area" not in results["study"]["fly"]:
        briefing["notes"].append(
            f"The wing's area is taken from an aspect ratio of {_USUAL_ASPECT_RATIO:g}: give the real one if you can."
        )
    briefing["notes"].append("Makers' endurances of winged aircraft match a reserve of about 10 %.")
    briefing["notes"].append("The motor is a usual one, so the top speed is not known.")
    speed, stall = (value_in(results, f"data:performance:{name}") or 0.0 for name in ("speed", "stall_speed"))
    if stall < speed < 0.999 * _TURN * stall:
        results["warnings"].append(
            f"At {speed:.3g} m/s the aircraft is within {_TURN - 1:.0%} of its stall speed of {stall:.3g} m/s, "
            "which leaves little for turns and gusts.".replace("%", " %")
        )


def _kind(lift_rotors: bool) -> VehicleKind:
    propeller = "data:propeller" if lift_rotors else "data:cruise_drive:propeller"
    of_rotors = ("layout",) if lift_rotors else ()
    size = Task(
        study=partial(_sizing, lift_rotors),
        inputs={**_INPUTS, "payload": "data:mission:payload", "speed": CRUISE_SPEED},
        other_keys=(
            *("range", "hover", "pf", "deterministic", "max_span", "payload_power"),
            *(("layout", "failures") if lift_rotors else ()),
        ),
        figures=(
            *MULTIROTOR.size.figures[:3],
            Shown("data:wing:span", "Wing span", "m"),
            Shown("data:wing:area", "Wing area", "m**2"),
            Shown("data:wing:stall_speed", "Stall speed", "m/s"),
            Shown(CRUISE_SPEED, "Cruise speed", "m/s"),
            Shown(FLIGHT_TIME.name, "Flight time", "min"),
            *MISSION,
        ),
        remarks=_about_sizing,
        implied=partial(_implied, lift_rotors),
    )
    fly = replace(
        size,
        study=partial(_flying, lift_rotors),
        inputs={
            **_INPUTS,
            **{key: MULTIROTOR.fly.inputs[key] for key in ("mass", "battery", "speed")},
            "propeller": f"{propeller}:given_diameter",
            "wing_span": "data:wing:span",
            "wing_area": "data:wing:area",
        },
        other_keys=("range", "hover", "payload", "payload_power", "cells", *of_rotors),
        figures=(
            *(each for each in MULTIROTOR.fly.figures if each.name.startswith("data:performance:best")),
            Shown("data:performance:stall_speed", "Stall speed", "m/s"),
            Shown("data:performance:hover_time", "Hover time", "min", "the lift motors may overheat sooner"),
            *MISSION,
        ),
        remarks=_about_flight,
    )
    return VehicleKind(
        size=size,
        fly=fly,
        unknowns=WINGED_UNCERTAINTY,
        hazards=(EARLY_LANDING, CRASH if lift_rotors else _FORCED_GLIDE, *WING_HAZARDS),
        shopping=partial(winged_shopping, lift_rotors),
        can_hover=lift_rotors,
    )


_FORCED_GLIDE = replace(CRASH, label="Empty pack, if it flies on", remark="it must glide down where it is")
FIXED_WING, LIFT_CRUISE = _kind(lift_rotors=False), _kind(lift_rotors=True)
