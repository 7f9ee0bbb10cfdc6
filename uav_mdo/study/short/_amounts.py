"""The amounts of a short form, as the trade writes them. Where a bare number could be misread, it is refused."""

import re
from dataclasses import dataclass
from typing import Any

from uav_mdo._errors import InputError
from uav_mdo.files import quoted, read_amount, written_units
from uav_mdo.study.schema._short import ShortForm
from uav_mdo.study.schema._source import Source

_CELL_VOLTS = 3.7
_COARSEST = 1.25  # pitch over diameter
_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_CELLS = re.compile(r"(?<![0-9.])([0-9]+) ?S(?:1P)?(?![A-Z0-9])", re.IGNORECASE)
_IN_PARALLEL = re.compile(r"[0-9] ?S(?!1P)[0-9]+P", re.IGNORECASE)
_VOLTS = re.compile(rf"(?<![0-9.,])({_NUMBER}) ?V\b", re.IGNORECASE)
_WITH_PITCH = re.compile(rf"({_NUMBER}) ?[xX\u00d7] ?({_NUMBER}) ?([A-Za-z]*)")
_SPELLINGS = {
    r'(?<=[0-9]) ?(?:"|inches)$': " in",
    r"(?i)(?<=[0-9]) ?kv$": " rpm/V",
    r"(?<=[0-9]) ?([CF])$": r" deg\1",
    r"(?i)(?<=[0-9]) ?mah\b": " mAh",
    r"(?i)(?<=[0-9]) ?wh\b": " Wh",
    r"(?<=[0-9]) ?(?:mins|minutes?)$": " min",
}


@dataclass(frozen=True)
class _Key:
    """It is read in `units`, lies from `least` to `most`, and needs no units of its own if it `may_be_bare`."""

    units: str | None
    example: str
    least: float
    most: float
    may_be_zero: bool = False
    may_be_bare: bool = False


# The ranges are wide: they catch a slip of units, such as nm for nautical miles. The model warns outside its data.
_KEYS = {
    "payload": _Key("kg", "2kg", 0, 1e4),
    "mass": _Key("kg", "0.895kg", 5e-3, 1e4),
    "measured_mass": _Key("kg", "0.895kg", 5e-3, 1e4),
    "battery": _Key("W*h", "77Wh or '5000mAh 4S'", 0.1, 1e6),
    "propeller": _Key("m", "9.4in", 0.01, 20),
    "pitch": _Key("m", "9.4x5in", 0.005, 20),
    "range": _Key("m", "15km", 1, 1e7, may_be_zero=True),
    "hover": _Key("s", "2min", 1, 1e6, may_be_zero=True),
    "measured_hover": _Key("s", "25min", 10, 1e6),
    "speed": _Key("m/s", "12m/s", 0.1, 150, may_be_zero=True),
    "wind": _Key("m/s", "5m/s", -50, 50),
    "reserve": _Key(None, "20%", 0, 0.95, may_be_bare=True),
    "health": _Key(None, "80%", 0.05, 1, may_be_bare=True),
    "cells": _Key(None, "6", 1, 250, may_be_bare=True),
    "payload_power": _Key("W", "15W", 0, 1e5),
    "altitude": _Key("m", "1500m", -2000, 11000),
    "temperature": _Key("K", "5degC", 213, 343),
    "max_span": _Key("m", "1.2m", 0.05, 100),
    "wing_span": _Key("m", "2.35m", 0.1, 100),
    "wing_area": _Key("m**2", "0.9, in square metres", 2e-3, 20, may_be_bare=True),
    "avionics_power": _Key("W", "15W", 0, 1e5),
    "kv": _Key("rpm/V", "920", 1, 1e5, may_be_bare=True),
    "resistance": _Key("ohm", "80mohm", 1e-4, 20),
    "no_load_current": _Key("A", "0.5A", 1e-3, 100),
}


def read_amounts(form: ShortForm, source: Source, task: str) -> dict[str, float]:
    """The amounts that are given, by key. A propeller may bring its `pitch`, and a battery its `cells`."""
    amounts: dict[str, float] = {}
    for key in sorted(form.model_fields_set & _KEYS.keys(), key=lambda key: (key == "battery", key)):
        with source.at(task, key):
            typed = _respelled(getattr(form, key))
            if key == "battery":
                amounts |= _battery(typed, amounts.get("cells"))
            elif key == "cells":
                amounts[key] = _cells(typed)
            elif key == "propeller" and (both := _WITH_PITCH.fullmatch(str(typed))):
                units = both[3] or "in"
                amounts |= {key: _read(key, f"{both[1]} {units}"), "pitch": _read("pitch", f"{both[2]} {units}")}
                if amounts["pitch"] > _COARSEST * amounts[key]:
                    raise InputError(f"{quoted(typed)} has too much pitch: the diameter comes first, like 9.4x5in")
            else:
                amounts[key] = _read(key, typed)
    return amounts


def written(key: str, value: float) -> float | str:
    """As a study writes it."""
    units = _KEYS[key].units
    return f"{value:.10g} {units}" if units else value


def _respelled(typed: Any) -> Any:
    for pattern, replacement in _SPELLINGS.items() if isinstance(typed, str) else ():
        typed = re.sub(pattern, replacement, typed.strip())
    return typed


def _read(key: str, typed: Any) -> float:
    rule = _KEYS[key]
    if isinstance(typed, list | dict):
        raise InputError(f"give one amount, like {rule.example}")
    value = float(read_amount(typed, rule.units))
    if written_units(typed) is None and not rule.may_be_bare and (value != 0 or key == "temperature"):
        raise InputError(f"{quoted(typed)} has no units: write it like {rule.example}")
    if not (rule.least <= value <= rule.most or (value == 0 and rule.may_be_zero)):
        span = f"{rule.least:g} to {rule.most:g} {rule.units or ''}".replace("W*h", "Wh").strip()
        raise InputError(f"{quoted(typed)} is outside what can be meant ({span}): write it like {rule.example}")
    return value


def _cells(typed: Any) -> float:
    cells = _read("cells", typed.rstrip("sS") if isinstance(typed, str) else typed)
    if not cells.is_integer():
        raise InputError(f"{quoted(typed)} is not a whole number of cells")
    return cells


def _battery(typed: Any, cells: float | None) -> dict[str, float]:
    """A charge becomes an energy at the voltage given, or else at the nominal voltage of its cells."""
    if not isinstance(typed, str):
        return {"battery": _read("battery", typed)}
    if _IN_PARALLEL.search(typed):
        raise InputError(f"{quoted(typed)} may give a cell's charge or the pack's: give the pack's, like '16Ah 6S'")
    in_series, voltages = _CELLS.findall(typed), _VOLTS.findall(typed)
    if len(voltages) > 1 or len({*map(float, in_series), *filter(None, [cells])}) > 1:
        raise InputError(f"{quoted(typed)} and the cells given name more than one voltage: keep one")
    cells = _cells(in_series[0]) if in_series else cells
    volts = float(voltages[0]) if voltages else None
    if volts is not None and cells and not 3.1 <= volts / cells <= 3.95:
        raise InputError(f"{volts:g} V is not the nominal voltage of {cells:g} cells, about {_CELL_VOLTS * cells:g} V")
    amount = _VOLTS.sub("", _CELLS.sub("", typed)).strip(" ,@x")
    if not amount:
        raise InputError(f"{quoted(typed)} has no energy or charge: write it like {_KEYS['battery'].example}")
    if "A*h" in (written_units(amount) or ""):
        if volts is None and cells is None:
            raise InputError(
                f"{quoted(typed)} is a charge, and its energy depends on the voltage: "
                f"write it like '{amount} 4S' or '{amount} 14.8V', or give the Wh on the label"
            )
        amount = f"{float(read_amount(amount, 'A*h')) * (volts or _CELL_VOLTS * (cells or 0)):.10g} Wh"
    cells = cells or (volts and max(round(volts / _CELL_VOLTS), 1))
    return {"battery": _read("battery", amount), **({"cells": float(cells)} if cells else {})}
