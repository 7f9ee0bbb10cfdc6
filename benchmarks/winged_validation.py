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
# Of those that carry more than was flown, with the same battery.
GREATEST_PAYLOAD = {"MakeFlyEasy Striver 2100 VTOL": 1.0, "UAV Factory Penguin BE": 6.6}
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


def _mission(aircraft, payload=None):
    return {"mission:payload": payload or aircraft["payload"], "mission:cruise_speed": aircraft["speed"]}


def dry_mass(aircraft):
    """Kilograms without battery and payload, given the wing, the battery's energy and the greatest take-off mass."""
    mass, area = aircraft["greatest"], _area(aircraft)
    inputs = {
        "sizing:base_mass": 1.0,
        "sizing:mass_ratio": mass / (aircraft["payload"] + 1.0),
        "sizing:energy_ratio": aircraft["energy"] / mass,
        "wing:loading": 9.80665 * mass / area,
        "wing:aspect_ratio": aircraft["span"] ** 2 / area,
    }
    problem = _problem(_sizing(aircraft, calibration="fleet"), _mission(aircraft) | inputs)
    problem.run_model()
    return problem["data:weight:dry"].item()


def _least_mass(sizing, inputs):
    sizing.add_design_problem(fixed=["data:mission:cruise_speed"])
    return sizing.mass_band() if _problem(sizing, inputs, um.SORADriver()).run_driver().success else None


def fleet_sizing(aircraft, payload=None):
    """The band of the least mass for the payload, speed and endurance, as `uav-mdo size --deterministic` has it."""
    inputs = _mission(aircraft, payload) | {"battery:reserve": RESERVE}
    return _least_mass(_sizing(aircraft, calibration="fleet"), inputs)


def reference_sizing(aircraft):
    """The same with the groups' default calibration, which is also given the real pack's specific energy."""
    battery = aircraft["battery"] or aircraft["energy"] / SPECIFIC_ENERGY
    inputs = {
        "sizing:mass_ratio": aircraft["flown"] / aircraft["payload"],
        "sizing:battery_ratio": battery / aircraft["payload"],
        "battery:specific_energy": aircraft["energy"] / battery,
        "battery:usable_share": 1 - RESERVE,
    }
    return _least_mass(_sizing(aircraft), _mission(aircraft) | inputs)


def _against(predicted, published):
    return f"{predicted:.3g} / {published:.3g} ({100 * (predicted / published - 1):+.0f} %)"


def _sized(band, published):
    if band is None:
        return "does not close"
    ends = f"{band.low:.3g} to {band.high:.3g}" if np.isfinite(band.high) else f"{band.low:.3g} upwards"
    return f"{_against(band.mass, published)}; {ends}"


def main():
    header = "endurance, min | dry mass, kg | take-off mass by `size`, kg; band | growth | by the groups' defaults"
    print(f"| aircraft (all fitted) | {header} |")
    print("| --- " * 6 + "|")
    ratios = {"endurance": [], "dry mass": [], "take-off mass by `size`": []}
    for each in AIRCRAFT:
        minutes, dry, band = endurance(each), each["dry"] and dry_mass(each), fleet_sizing(each)
        pairs = [(minutes, each["endurance"]), (dry, each["dry"]), (band and band.mass, each["flown"])]
        for found, (predicted, published) in zip(ratios.values(), pairs, strict=True):
            found += [predicted / published] if predicted else []
        cells = [each["name"], _against(*pairs[0]), _against(*pairs[1]) if dry else "", _sized(band, each["flown"])]
        cells += [f"{band.growth:.1f}" if band else "", _sized(reference_sizing(each), each["flown"])]
        print(f"| {' | '.join(cells)} |")
    for name, found in ratios.items():
        errors = np.log(found)
        print(f"Log error in {name}: mean {errors.mean():+.2f}, root mean square {np.sqrt(np.mean(errors**2)):.2f}")
    for each in (each for each in AIRCRAFT if each["name"] in GREATEST_PAYLOAD):
        payload = GREATEST_PAYLOAD[each["name"]]
        print(f"{each['name']}, for {payload} kg: {_sized(fleet_sizing(each, payload), each['greatest'])}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", om.OpenMDAOWarning)  # a published design need not meet the model's constraints
    main()
