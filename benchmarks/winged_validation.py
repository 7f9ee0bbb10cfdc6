"""The winged model against five real aircraft. It prints the table of docs/vehicles/validation.md."""

import warnings

import numpy as np
import openmdao.api as om

import uav_mdo as um
from uav_mdo.vehicle import WingedPerformance

# Makers' figures, compiled by a model and mostly at second hand; the validation page gives sources and caveats.
# Masses in kg, span in m, area in m**2, energy in Wh, speed in m/s, endurance in minutes. None is not published.
_KEYS = ("name", "lifts", "greatest", "flown", "payload", "dry", "battery", "span", "area", "energy", "speed")
AIRCRAFT = [
    dict(zip((*_KEYS, "endurance"), row, strict=True))
    for row in [
        ("MakeFlyEasy Striver 2100 VTOL", True, 7.5, 6.8, 0.6, None, None, 2.1, 0.59, 488.4, 19.0, 107),
        ("DeltaQuad Evo", True, 10.0, 9.8, 1.0, 4.8, 4.0, 2.69, 0.84, 976.8, 16.54, 272),
        ("Avy Aera", True, 19.5, 19.5, 3.0, None, None, 2.4, None, 1000.0, 23.0, 60),
        ("RTV320 E", True, 24.0, 24.0, 2.5, 12.14, 9.36, 3.2, None, 2397.6, 21.0, 180),
        ("UAV Factory Penguin BE", False, 21.5, 17.7, 2.8, 10.63, 4.27, 3.3, 0.79, 640.0, 22.0, 110),
    ]
]
RESERVE = 0.1  # DeltaQuad's; assumed of the others
ASPECT_RATIO = 8.6  # where the area is not published: the median of the three others
SPECIFIC_ENERGY = 200.0  # Wh/kg, assumed where the pack's mass is not published


def _area(aircraft):
    return aircraft["area"] or aircraft["span"] ** 2 / ASPECT_RATIO


def _problem(group, inputs, driver=None):
    problem = om.Problem(group, driver=driver, reports=False).setup()
    for name, number in inputs.items():
        problem.set_val(f"data:{name}", number)
    return problem


def endurance(aircraft):
    """Minutes at the published speed, given the wing, the mass and the battery."""
    inputs = {
        "weight:MTOW": aircraft["flown"],
        "battery:energy": aircraft["energy"],
        "battery:reserve": RESERVE,
        "wing:span": aircraft["span"],
        "wing:area": _area(aircraft),
        "performance:speed": aircraft["speed"],
    }
    problem = _problem(WingedPerformance(lift_rotors=aircraft["lifts"]), inputs)
    problem.run_model()
    return problem.get_val("data:performance:flight_time", "min").item()


def _sizing(aircraft, **options):
    legs = [{"type": "loiter", "duration": 60 * aircraft["endurance"]}]
    if not aircraft["lifts"]:
        return um.FixedWingSizing(legs=legs, **options)
    legs.append({"type": "hover", "duration": 30})
    return um.LiftCruiseSizing(layout="quad", max_failures=0, legs=legs, **options)


def _as_built(aircraft, mass):
    battery = aircraft["battery"] or aircraft["energy"] / SPECIFIC_ENERGY
    return {
        "mission:payload": aircraft["payload"],
        "mission:cruise_speed": aircraft["speed"],
        "sizing:mass_ratio": mass / aircraft["payload"],
        "sizing:battery_ratio": battery / aircraft["payload"],
        "battery:specific_energy": aircraft["energy"] / battery,
        "battery:usable_share": 1 - RESERVE,
    }


def dry_mass(aircraft):
    """Kilograms without battery and payload, given the wing, the battery and the greatest take-off mass."""
    wing = {
        "wing:loading": 9.80665 * aircraft["greatest"] / _area(aircraft),
        "wing:aspect_ratio": aircraft["span"] ** 2 / _area(aircraft),
    }
    problem = _problem(_sizing(aircraft), _as_built(aircraft, aircraft["greatest"]) | wing)
    problem.run_model()
    return problem["data:weight:dry"].item()


def free_sizing(aircraft):
    """The band of the least mass for the payload, speed, endurance and specific energy; None if none is found."""
    sizing = _sizing(aircraft)
    sizing.add_design_problem(fixed=["data:mission:cruise_speed"])
    problem = _problem(sizing, _as_built(aircraft, aircraft["flown"]), um.SORADriver())
    return sizing.mass_band() if problem.run_driver().success else None


def fleet_sizing(aircraft):
    """The same with the fleet's pack, as `uav-mdo size --deterministic` has it: the real pack's mass is not given."""
    sizing = _sizing(aircraft, calibration="fleet")
    sizing.add_design_problem(fixed=["data:mission:cruise_speed"])
    given = {
        "mission:payload": aircraft["payload"],
        "mission:cruise_speed": aircraft["speed"],
        "battery:reserve": RESERVE,
    }
    problem = _problem(sizing, given, um.SORADriver())
    return sizing.mass_band() if problem.run_driver().success else None


def _band(band):
    return f"{band.low:.3g} to {band.high:.3g}" if np.isfinite(band.high) else f"{band.low:.3g} upwards"


def _fleet_cell(aircraft):
    band = fleet_sizing(aircraft)
    return "does not close" if band is None else f"{_against(band.mass, aircraft['flown'])}; {_band(band)}"


def _against(predicted, published):
    return f"{predicted:.3g} / {published:.3g} ({100 * (predicted / published - 1):+.0f} %)"


def main():
    header = "aircraft (all fitted) | endurance, min | dry mass, kg | take-off mass, kg | its 90 % band, kg | growth"
    print(f"| {header} | take-off mass by `size`, kg; its band |")
    print("| --- " * 7 + "|")
    times, drys = [], []
    for each in AIRCRAFT:
        minutes, dry, band = endurance(each), each["dry"] and dry_mass(each), free_sizing(each)
        times.append(minutes / each["endurance"])
        drys += [dry / each["dry"]] if dry else []
        cells = [each["name"], _against(minutes, each["endurance"]), _against(dry, each["dry"]) if dry else ""]
        if band is None:
            cells += ["does not close", "", ""]
        else:
            cells += [_against(band.mass, each["flown"]), _band(band), f"{band.growth:.1f}"]
        print(f"| {' | '.join(cells)} | {_fleet_cell(each)} |")
    for name, ratios in (("endurance", times), ("dry mass", drys)):
        print(f"Root mean square of the log error in {name}: {np.sqrt(np.mean(np.log(ratios) ** 2)):.2f}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", om.OpenMDAOWarning)  # a published design need not meet the model's constraints
    main()
