"""The multirotor's studies, figures and notes."""

from uav_mdo._errors import InputError
from uav_mdo.study.schema._short import Fly, Size
from uav_mdo.study.short._common import (
    CRASH,
    CRUISE_SPEED,
    EARLY_LANDING,
    MISSION,
    SHARED_INPUTS,
    about_sizing,
    mission_legs,
    rotor_options,
    targets,
    with_mission,
)
from uav_mdo.study.short._curves import AMPLE_THRUST, SPEED, THRUST
from uav_mdo.study.short._kind import Amounts, Data, Shown, Task, VehicleKind, value_in
from uav_mdo.study.short._shopping import battery, controllers, motors, propellers
from uav_mdo.vehicle import FLEET_UNCERTAINTY, FLIGHT_TIME, MTOW, MultirotorSizing, fleet_distributions

_STRONG_WIND = 12  # m/s, the greatest speed of the logged flights
_BELIEVABLE_TEST = (0.7, 1.4)  # three standard deviations of the model's error
_AMPLE = 1.5  # times the landing's time, which covers as much
_ACTIVE = 1e-3
_HIGH_THROTTLE = 0.75  # beyond it, full thrust is under about 1.6 times the weight
_GOOD_PACK = 205  # Wh/kg, the upper quartile of real packs
_OWN_PACK, _CORRECTION = "data:battery:specific_energy", "data:performance:correction"


def _sizing(form: Size, amounts: Amounts) -> Data:
    options = {"calibration": "fleet", **rotor_options(form, "quad"), "legs": mission_legs(amounts)}
    design = MultirotorSizing(calibration="fleet", legs=options["legs"]).design_variables()
    for key, held in (("speed", CRUISE_SPEED), ("propeller", "data:sizing:disk_loading")):
        if key in amounts:
            design.pop(held, None)
    study = {
        "title": "A multirotor sized for its mission",
        "model": "uav_mdo.MultirotorSizing",
        "limit_model": "uav_mdo.MultirotorFlight",
        "model_options": options,
        "design": design,
        "minimize": MTOW.name,
        "random": fleet_distributions(),
    }
    return study | targets(form)


def _flying(form: Fly, amounts: Amounts) -> Data:
    if "propeller" not in amounts:
        raise InputError("give the propeller's diameter too, like 9.4in")
    if "kv" in amounts and "cells" not in amounts:
        raise InputError("a motor's Kv needs the battery's voltage: give the cells too, or a battery like '77Wh 4S'")
    if "kv" not in amounts and amounts.keys() & {"resistance", "no_load_current"}:
        raise InputError("a motor's resistance and no-load current need its Kv: give that too")
    study: Data = {
        "title": "What a multirotor can do",
        "model": "uav_mdo.MultirotorPerformance",
        "model_options": {"layout": form.layout or "quad"},
        "random": fleet_distributions(weighed=True, hover_tested="measured_hover" in amounts),
    }
    return with_mission(study, amounts)


def _about_flight(briefing: Data, results: Data) -> None:
    figures = {figure["name"]: figure for figure in briefing["figures"]}
    throttle, power = figures["data:performance:hover_throttle"], figures["data:performance:hover_power"]
    # The model's error is one of energy. Were it all in the rotors' speed, that would go as the cube root of power.
    throttle |= {
        end: power[end] and throttle["value"] * (power[end] / power["value"]) ** (1 / 3) for end in ("low", "high")
    }
    if not value_in(results, "data:motor:given_kv"):
        is_rewound = value_in(results, THRUST) in AMPLE_THRUST
        motor = f"a motor wound to reach {value_in(results, SPEED):.3g} m/s" if is_rewound else "a usual motor"
        throttle["remark"] = f"of {motor}: give the Kv and the cells for your own"
    elif throttle["value"] > _HIGH_THROTTLE:
        results["warnings"].append(
            f"The vehicle hovers at {100 * throttle['value']:.0f} % throttle on half a charge, which leaves little "
            "thrust to steer with, and less as the pack empties. Check also that the motors bear that power."
        )
    _about_reserve(briefing, results, "data:flight:")
    _about_wind(results)
    correction = value_in(results, _CORRECTION) or 1.0
    if value_in(results, "data:performance:measured_hover_time"):
        briefing["notes"].append(f"The hover test gave {correction:.2f} times the time predicted; all is scaled to it.")
    else:
        briefing["notes"].append("A measured hover time would correct these figures and narrow their bands.")
    if not _BELIEVABLE_TEST[0] < correction < _BELIEVABLE_TEST[1]:
        results["warnings"].append(
            f"The hover time measured is {correction:.2f} times that predicted, which is beyond the model's error: "
            "check the mass, the battery, and that the test ended at the reserve given."
        )


def _about_design(briefing: Data, results: Data) -> None:
    _about_reserve(briefing, results, "data:")
    _about_wind(results)
    about_sizing(briefing, results)
    if any((value_in(results, f"data:constraint:{each}") or 0) < _ACTIVE for each in ("battery_power", "cell_voltage")):
        briefing["notes"].append("The pack is set by the power that it must give, so it may outlast the mission.")
    if not value_in(results, "data:mission:payload"):
        briefing["notes"].append(
            "With no payload, little but the avionics sets the size, and the band does not cover that: real camera "
            "drones of like endurance differ in mass by three times."
        )
    joules, mass = (value_in(results, name) for name in ("data:battery:energy", "data:weight:battery"))
    if joules and mass and joules / 3600 / mass > _GOOD_PACK and not value_in(results, _OWN_PACK):
        briefing["notes"].append(
            f"The pack holds {joules / 3600 / mass:.0f} Wh/kg, more than most. For a heavier kind, size with its own "
            f"figure: --set {_OWN_PACK}=170"
        )


def _about_wind(results: Data) -> None:
    if abs(value_in(results, SHARED_INPUTS["wind"]) or 0) > _STRONG_WIND:
        results["warnings"].append(f"The model was not checked in a wind above {_STRONG_WIND} m/s, and knows no gusts.")


def _about_reserve(briefing: Data, results: Data, prefix: str) -> None:
    """Whether a pilot who lands on reaching the reserve gets down."""
    names = (f"{prefix}battery:full_energy", f"{prefix}regime:hover:drain", "data:mission:landing_time")
    full, drain, landing = (value_in(results, name) for name in names)
    if not (full and drain and landing):
        return
    share = (value_in(results, SHARED_INPUTS["reserve"]) or 0) * (value_in(results, _CORRECTION) or 1)
    seconds = share * full / drain
    outcome = "an early landing is no crash" if seconds > _AMPLE * landing else "running short may well be a crash"
    briefing["notes"].append(
        f"The reserve is {seconds / 60:.1f} min of hover. A landing takes {landing:.0f} s, so {outcome}."
    )


def _shopping(results: Data) -> list[Data]:
    rotors = round(value_in(results, "data:layout:rotors") or 0)
    motor = motors(results, rotors)
    if all_motors := value_in(results, "data:weight:motors"):  # Kv and watts alone fit motors of many sizes
        motor["text"] += f", about {float(f'{1000 * all_motors / rotors:.2g}'):.0f} g"
        motor["ratings"]["mass"] = {"value": all_motors / rotors, "units": "kg"}
    return [propellers(results, rotors), motor, controllers(results, rotors), battery(results)]


MULTIROTOR = VehicleKind(
    size=Task(
        study=_sizing,
        inputs={
            **SHARED_INPUTS,
            "payload": "data:mission:payload",
            "speed": CRUISE_SPEED,
            "max_span": "data:airframe:max_span",
            "propeller": "data:propeller:given_diameter",
        },
        other_keys=("layout", "range", "hover", "failures", "pf", "deterministic"),
        figures=(
            Shown(MTOW.name, "Take-off mass", "kg", "as built, from the error in dry mass"),
            Shown("data:mission:payload", "Payload", "kg"),
            Shown("data:weight:battery", "Battery mass", "kg"),
            Shown("data:weight:dry", "Dry mass", "kg", "without battery and payload"),
            Shown("data:regime:hover:power", "Hover power", "W"),
            Shown("data:airframe:span", "Span over the propellers", "m"),
            Shown(CRUISE_SPEED, "Cruise speed", "m/s"),
            Shown(FLIGHT_TIME.name, "Flight time", "min"),
            *MISSION,
        ),
        remarks=_about_design,
    ),
    fly=Task(
        study=_flying,
        inputs={
            **SHARED_INPUTS,
            "mass": MTOW.name,
            "battery": "data:battery:energy",
            "propeller": "data:propeller:diameter",
            "speed": SPEED,
            "kv": "data:motor:given_kv",
            "resistance": "data:motor:given_resistance",
            "no_load_current": "data:motor:given_no_load_current",
            "measured_hover": "data:performance:measured_hover_time",
            "measured_mass": "data:performance:measured_mass",
        },
        other_keys=("layout", "range", "hover", "payload"),
        figures=(
            Shown("data:performance:hover_time", "Hover time", "min"),
            Shown("data:performance:hover_power", "Hover power", "W"),
            Shown("data:performance:hover_throttle", "Hover throttle", "%", "at half charge"),
            Shown("data:performance:best_time", "Best flight time", "min"),
            Shown("data:performance:best_time_speed", "Speed for best time", "m/s"),
            Shown("data:performance:best_range", "Best range", "km"),
            Shown("data:performance:best_range_speed", "Speed for best range", "m/s"),
            *MISSION,
        ),
        remarks=_about_flight,
    ),
    unknowns=FLEET_UNCERTAINTY,
    hazards=(EARLY_LANDING, CRASH),
    shopping=_shopping,
)
