"""The parts of a sized winged vehicle, with its motors wound for a whole number of cells."""

from functools import partial

from uav_mdo.evaluation import convert, si_quantity
from uav_mdo.study.short._kind import Data
from uav_mdo.study.short._shopping import battery, controllers, motors, propellers
from uav_mdo.vehicle import Variable, whole_pack


def winged_shopping(lift_rotors: bool, results: Data) -> list[Data]:
    """A winding trades voltage for current at the same mass and losses, so the sized vehicle stays as it is."""
    value = partial(_value, results)
    pack = whole_pack(value, lift_rotors=lift_rotors)
    sized_volts = results["outputs"]["data:battery:voltage"]["value"]
    of_pack = {
        "data:battery:cells": si_quantity(pack.cells, None),
        "data:battery:voltage": si_quantity(pack.voltage, "V"),
        "data:battery:capacity": si_quantity(pack.capacity, "A*h"),
        "data:battery:c_rating": si_quantity(pack.c_rating, "1/h"),
    }
    drives = [("Cruise", "data:cruise_drive:", 1)]
    if lift_rotors:
        drives.insert(0, ("Lift", "data:", round(results["outputs"]["data:layout:rotors"]["value"])))
    listed = []
    for label, prefix, count in drives:
        diameter, pitch_ratio, kv, power = (
            (results["outputs"].get(prefix + name) or results["inputs"][prefix + name])
            for name in ("propeller:diameter", "propeller:pitch_ratio", "motor:kv", "esc:rated_power")
        )
        of_drive = {
            "data:propeller:diameter": diameter,
            "data:propeller:pitch": {**diameter, "value": diameter["value"] * pitch_ratio["value"]},
            "data:motor:kv": {**kv, "value": kv["value"] * sized_volts / pack.loaded_voltage},
            "data:motor:max_power": power,
            "data:esc:rated_current": si_quantity(power["value"] / pack.loaded_voltage, "A"),
        }
        for part in (propellers, motors, controllers):
            entry = part({"outputs": {**of_pack, **of_drive}}, count)
            listed.append({**entry, "part": f"{label} {entry['part'].lower()}".removesuffix("s" * (count == 1))})
    return [*listed, battery({"outputs": {**results["outputs"], **of_pack}})]


def _value(results: Data, variable: Variable) -> float:
    quantity = results["outputs"].get(variable.name) or results["inputs"].get(variable.name)
    return (
        variable.default if quantity is None else float(convert(quantity["value"], quantity["units"], variable.units))
    )
