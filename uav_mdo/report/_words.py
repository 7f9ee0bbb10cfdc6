"""Numbers and lists as a reader wants them."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats

Results = Mapping[str, Any]
NO_VALUE = "no value"
_POWERS = {"**2": "²", "**3": "³", "**4": "⁴"}
_MAX_ENTRIES = 8
_TRADE_UNITS: dict[
    str, list[tuple[float, float, float, str]]
] = {  # for values from, and up to: the size and name of the unit
    "kg": [(1e-5, 1, 1e-3, "g")],
    "m": [(1e-5, 0.1, 1e-3, "mm"), (1e3, np.inf, 1e3, "km")],
    "s": [(120, np.inf, 60, "min")],
    "J": [(0, np.inf, 3600, "Wh")],
    "J/kg": [(0, np.inf, 3600, "Wh/kg")],
    "W": [(1e4, np.inf, 1e3, "kW")],
    "Pa": [(1e6, np.inf, 1e6, "MPa")],
    "A*s": [(0, np.inf, 3.6, "mAh")],
    "1/s": [(0, np.inf, 1 / 3600, "1/h")],
    "rad": [(0, np.inf, np.pi / 180, "deg")],
    "rad/s": [(0, np.inf, np.pi / 30, "rpm")],
    "rad/s/V": [(0, np.inf, np.pi / 30, "rpm/V")],
}


class TradeUnits(str):
    """The SI units of a vehicle's variable, whose amounts are shown as the trade gives them."""


class Named(str):
    """A variable's name that prints as its label. As a key it is still the name."""

    label: str

    def __str__(self) -> str:
        return self.label

    def __format__(self, spec: str) -> str:
        return format(self.label, spec)


def labelled(name: str, label: str) -> Named:
    text = Named(variable_of(name) or name)
    text.label = label
    return text


def variable_of(text: object) -> str:
    """The name behind a label, and nothing for any other text."""
    return str.__str__(text) if isinstance(text, Named) else ""


def floats(value: Any) -> Floats:
    """A JSON value as a flat array, with NaN for null."""
    if isinstance(value, list) and any(isinstance(item, list) for item in value):
        return np.concatenate([floats(item) for item in value])
    return np.ravel(np.array(value, dtype=float))


def number(value: Any, digits: int = 4, *, signed: bool = False) -> str:
    """A number, or an array: whole if it is short, and else by its range."""
    if isinstance(value, list):
        entries = floats(value)
        if len(entries) <= _MAX_ENTRIES:
            return "[" + ", ".join(number(entry, digits, signed=signed) for entry in entries) + "]"
        known = entries[np.isfinite(entries)]
        spread = f" from {number(known.min(), digits)} to {number(known.max(), digits)}" if len(known) else ""
        gaps = f", {len(entries) - len(known)} with no value" if len(known) < len(entries) else ""
        return f"{len(entries)} entries{spread}{gaps}"
    if value is None or not np.isfinite(value):
        return NO_VALUE
    text = f"{value + 0.0:{'+' if signed and value else ''}.{digits}g}"
    if "e+" in text and abs(float(text)) < 1e7:
        text = f"{value:{'+' if signed else ''}.0f}"
    return _short_exponent(text)


def _short_exponent(text: str) -> str:
    return text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")


def unit(units: str | None) -> str:
    text = units or ""
    for power, raised in _POWERS.items():
        text = text if f"{power}." in text else text.replace(power, raised)
    return text.replace("**", "^").replace("*", "·")


def amount(value: Any, units: str | None, digits: int = 4, *, signed: bool = False) -> str:
    if isinstance(units, TradeUnits):
        size, units = trade_scale(value, units)
        value = _divided(value, size)
    text = number(value, digits, signed=signed)
    return f"{text}\u00a0{unit(units)}" if units and text != NO_VALUE else text


def between(low: Any, high: Any, units: str | None, digits: int = 4) -> str:
    """Both ends in the units that suit the upper one."""
    size, units = trade_scale(high, units)
    return f"{number(_divided(low, size), digits)} to {amount(_divided(high, size), units, digits)}"


def _divided(value: Any, size: float) -> Any:
    if isinstance(value, list):
        return [_divided(each, size) for each in value]
    return None if value is None else value / size


def trade_scale(value: Any, units: str | None) -> tuple[float, str | None]:
    """The units in which to show these values, and their size in SI units. Only a vehicle's own are changed."""
    if not isinstance(units, TradeUnits):
        return 1.0, units
    largest = float(np.nan_to_num(abs(floats(value))).max(initial=0))
    for low, high, size, shown in _TRADE_UNITS.get(units, ()):
        if low <= largest < high:
            return size, shown
    return 1.0, str(units)


def quantity(entry: Results | None) -> str:
    return amount(entry["value"], entry["units"]) if entry else ""


def titled(name: str, units: str | None) -> str:
    return f"{name} ({unit(units)})" if units else name


def probability(value: float | None) -> str:
    if value is None:
        return NO_VALUE
    if 0 < value < 0.01:
        return _short_exponent(f"{value:.2e}").replace(".00e", "e")
    return f"{value:.6g}" if 0.999 < value < 1 else f"{value:.3g}"  # a rate per hour may pass 1


def percent(share: float, *, signed: bool = False) -> str:
    if not np.isfinite(share):
        return NO_VALUE
    text = f"{100 * share:{'+' if signed else ''}.1f}"
    return f"{text if float(text) else '0.0'}\u00a0%"


def change(value: Any, reference: Any, units: str | None = None) -> str:
    """In per cent of a positive reference, and else as a difference."""
    if not all(isinstance(each, int | float) for each in (value, reference)):
        return ""
    if reference > 0 and 0 <= value < 100 * reference:
        return percent(value / reference - 1, signed=True)
    return amount(value - reference, units, 3, signed=True)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Iterable[str], most: int = 4) -> str:
    names = list(map(str, names))
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def sentence(text: str) -> str:
    """With its full stop. The first letter stays, since it may be that of a variable's name."""
    return text if not text or text.endswith((".", "!", "?")) else f"{text}."
