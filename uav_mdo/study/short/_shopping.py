"""The parts of a sized vehicle in the trade's units. A rating that must be met is rounded up."""

from math import ceil, floor, log10

from uav_mdo.evaluation import convert
from uav_mdo.study.short._kind import Data


def rounded_up(value: float, digits: int = 2) -> float:
    step = 10.0 ** max(floor(log10(value)) + 1 - digits, 0)
    return ceil(value / step - 1e-9) * step


def _in(results: Data, name: str, units: str | None) -> float:
    output = results["outputs"][name]
    return float(convert(output["value"], output["units"], units))


def _purchase(part: str, count: int, text: str, **ratings: tuple[float, str | None]) -> Data:
    listed = {name: {"value": value, "units": units} for name, (value, units) in ratings.items()}
    return {"part": part, "count": count, "text": text, "ratings": listed}


def propellers(results: Data, count: int) -> Data:
    diameter, pitch = (round(_in(results, f"data:propeller:{name}", "inch"), 1) for name in ("diameter", "pitch"))
    text = f"{diameter:g} x {pitch:g} in"
    return _purchase("Propellers", count, text, diameter=(diameter, "inch"), pitch=(pitch, "inch"))


def motors(results: Data, count: int) -> Data:
    kv = rounded_up(_in(results, "data:motor:kv", "rpm/V"), 3)
    power = rounded_up(_in(results, "data:motor:max_power", "W"))
    return _purchase("Motors", count, f"{kv:.0f} Kv, at least {power:.0f} W", kv=(kv, "rpm/V"), power=(power, "W"))


def controllers(results: Data, count: int) -> Data:
    current, cells = (
        rounded_up(_in(results, "data:esc:rated_current", "A")),
        round(_in(results, "data:battery:cells", None)),
    )
    text = f"at least {current:.0f} A, for {cells}S"
    return _purchase("Speed controllers", count, text, current=(current, "A"), cells=(cells, None))


def battery(results: Data) -> Data:
    cells, volts = round(_in(results, "data:battery:cells", None)), _in(results, "data:battery:voltage", "V")
    charge = rounded_up(_in(results, "data:battery:capacity", "mA*h"), 3)
    rate, mass = rounded_up(_in(results, "data:battery:c_rating", "1/h")), _in(results, "data:weight:battery", "kg")
    energy = charge * volts / 1000
    watt_hours = f"{energy:.0f}" if energy >= 100 else f"{energy:.3g}"
    text = f"{cells}S {charge:.0f} mAh ({watt_hours} Wh), at least {rate:.0f}C, at most {mass:.3g} kg"
    sizes = {"capacity": (charge, "mA*h"), "energy": (energy, "W*h"), "c_rating": (rate, "1/h"), "mass": (mass, "kg")}
    return _purchase("Battery", 1, text, cells=(cells, None), **sizes)
