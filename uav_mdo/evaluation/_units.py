"""Units as engineers write them, in OpenMDAO's notation; and conversion to them."""

import re
import unicodedata

from openmdao.utils.units import unit_conversion, valid_units

from uav_mdo._errors import InputError

# OpenMDAO lacks these, or reads them otherwise: to it, mph is a milliphot and kt a kilotonne.
_TRADE_UNITS = {
    **{f"{prefix}{unit}h": f"({prefix}{unit}*h)" for prefix in ("", "m", "k", "M") for unit in "WA"},
    **dict.fromkeys(("hr", "hrs", "hour", "hours"), "h"),
    **dict.fromkeys(("kt", "kts", "knots"), "knot"),
    **dict.fromkeys(("kph", "kmh"), "(km/h)"),
    **{"mph": "(mi/h)", "sec": "s", "in": "inch", "lbs": "lb", "RPM": "rpm", "Nm": "(N*m)", "Kg": "kg", "Km": "km"},
}
_SIGNS = {"°C": "degC", "°F": "degF", "°": "deg", "%": "percent", "\u03bc": "u", "\u03a9": "ohm", "\u2212": "-"}
UNIT_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_POWER = r"(?:\*\*(?:-?\d(?:\.\d)?|\(-?\d\)))?"
# OpenMDAO passes a unit to eval, so only products of names and small powers may reach it.
_FACTOR = rf"\(*(?:{UNIT_NAME.pattern}|1){_POWER}(?:\){_POWER})*"
_EXPRESSION = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR})*")
_PURE_NUMBER = ("", "-", "1")


def openmdao_units(units: str) -> str:
    """`units` as OpenMDAO spells them, whether or not they exist."""
    units = unicodedata.normalize("NFKC", units.replace("º", "°")).strip()
    if units in _PURE_NUMBER:
        return "unitless"
    for sign, word in _SIGNS.items():
        units = units.replace(sign, word)
    units = re.sub(r"\s*(\*\*|[*/])\s*", r"\1", units.replace("^", "**").replace("·", "*").replace("\u22c5", "*"))
    units = re.sub(r"(?<=[A-Za-z])(-?\d)(?!\w)", r"**\1", units)
    units = re.sub(r"^/", "1/", units if "/" in units else re.sub(r"\s+", "*", units))
    return UNIT_NAME.sub(lambda name: _TRADE_UNITS.get(name[0], name[0]), units)


def read_units(text: str) -> str | None:
    """Units as typed, checked, in OpenMDAO's notation; None for a pure number."""
    if text.strip() in _PURE_NUMBER:
        return None
    units = openmdao_units(text)
    if not (len(units) <= 60 and _EXPRESSION.fullmatch(units) and is_valid(units)):
        shown = text if len(text) <= 80 else f"{text[:77]}..."
        raise InputError(f"'{shown}' is not a known unit: write units like kg, km/h, N/m**2 or Wh/kg")
    return units


def conversion(old: str | None, new: str | None, label: str) -> tuple[float, float]:
    """(factor, shift) such that a value in `new` is factor * value + shift. `old` is the model's, `new` the user's."""
    if new is None or new == old:
        return 1.0, 0.0
    try:
        wanted = read_units(new if isinstance(new, str) else "?")
    except InputError:
        mend = f"the model uses '{old}'" if old else "leave them out"
        raise InputError(f"{label}: unknown units {new!r}; {mend}") from None
    try:
        factor, offset = unit_conversion(old or "unitless", wanted or "unitless")
    except (TypeError, ValueError):
        mend = f"the model's '{old}'" if old else "a variable without units; leave them out"
        raise InputError(f"{label}: units '{new}' do not fit {mend}") from None
    return factor, offset * factor


def is_valid(units: str) -> bool:
    try:
        return bool(valid_units(units))
    except Exception:  # OpenMDAO evaluates the text, so a typo can raise anything
        return False
