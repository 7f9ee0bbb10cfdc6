"""Units as engineers write them, in OpenMDAO's notation; and conversion between them, and to SI."""

import re
import unicodedata
from functools import cache
from typing import Any

import numpy as np
from openmdao.utils.units import is_compatible, unit_conversion, valid_units

from uav_mdo._errors import InputError

# OpenMDAO lacks these, or reads them otherwise: to it, mph is a milliphot and kt a kilotonne.
_TRADE_UNITS = {
    **{f"{prefix}{unit}h": f"({prefix}{unit}*h)" for prefix in ("", "m", "k", "M") for unit in "WA"},
    **dict.fromkeys(("hr", "hrs", "hour", "hours"), "h"),
    **dict.fromkeys(("kt", "kts", "knots"), "knot"),
    **dict.fromkeys(("kph", "kmh"), "(km/h)"),
    **{"mph": "(mi/h)", "sec": "s", "in": "inch", "lbs": "lb", "RPM": "rpm", "Nm": "(N*m)", "Kg": "kg", "Km": "km"},
    **{"ksi": "kpsi", "Msi": "Mpsi", "msi": "Mpsi", "kip": "klbf", "kips": "klbf", "tonne": "t", "thou": "minch"},
    **{"kgf": "(lbf*kg/lbm)", "gf": "(lbf*g/lbm)", "ozf": "(lbf*oz/lbm)"},  # the weight of that mass
    **{"Ohm": "ohm", "mOhm": "mohm", "kOhm": "kohm", "Nmm": "(N*mm)", "Ncm": "(N*cm)", "mNm": "(mN*m)"},
    **{"kNm": "(kN*m)", "psf": "(lbf/ft**2)", "fpm": "(ft/min)", "cc": "(cm**3)"},
}
_SIGNS = {"°C": "degC", "°F": "degF", "°": "deg", "%": "percent", "\u03bc": "u", "\u03a9": "ohm", "\u2212": "-"}
_UNIT_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_POWER = r"(?:\*\*(?:-?\d(?:\.\d)?|\(-?\d\)))?"
# OpenMDAO passes a unit to eval, so only products of names and small powers may reach it.
_FACTOR = rf"\(*(?:{_UNIT_NAME.pattern}|1){_POWER}(?:\){_POWER})*"
_EXPRESSION = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR})*")
_PURE_NUMBER = ("", "-", "1")
_SI_UNITS = "m kg s K A rad N Pa J W V ohm C Hz F H T mol m/s rad/s m**2 m**3 unitless".split()  # noqa: SIM905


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
    return _UNIT_NAME.sub(lambda name: _TRADE_UNITS.get(name[0], name[0]), units)


def read_units(text: str) -> str | None:
    """Units as typed, checked, in OpenMDAO's notation; None for a pure number."""
    if text.strip() in _PURE_NUMBER:
        return None
    units = openmdao_units(text)
    if not (len(units) <= 60 and _EXPRESSION.fullmatch(units) and _is_valid(units)):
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
        factor, offset = factor_and_offset(old, wanted)
    except (TypeError, ValueError):
        mend = f"the model's '{old}'" if old else "a variable without units; leave them out"
        raise InputError(f"{label}: units '{new}' do not fit {mend}") from None
    return factor, offset * factor


def _is_valid(units: str) -> bool:
    try:
        return bool(valid_units(units))
    except Exception:  # OpenMDAO evaluates the text, so a typo can raise anything
        return False


def factor_and_offset(written: str | None, wanted: str | None) -> tuple[float, float]:
    """The factor and offset that give a value in `wanted` units as (value + offset) * factor."""
    old, new = written or "unitless", wanted or "unitless"
    if not is_compatible(old, new):
        shown = re.sub(r"\((\w+)\*h\)", r"\1h", written or "a pure number")
        shown = re.sub(r"\(lbf\*(\w+)/lbm\)", r"\1f", shown)
        mend = f"give it in {wanted} or like units" if wanted else "give a pure number, or a percentage"
        if old in ("g", "kg", "oz", "lb") and is_compatible(new, "N"):
            mend = f"for the weight of that mass, write {old}f"
        raise InputError(f"{shown} cannot be converted to {wanted or 'a pure number'}: {mend}")
    return unit_conversion(old, new)


def convert(value: Any, written: str | None, wanted: str | None, *, difference: bool = False) -> Any:
    """`value` in other units. A `difference`, such as a standard deviation, takes no offset."""
    if written == wanted:
        return value
    factor, offset = factor_and_offset(written, wanted)
    with np.errstate(over="ignore"):
        return (np.asarray(value, dtype=float) + (0.0 if difference else offset)) * factor


@cache
def si_units(units: str | None) -> str | None:
    """The SI units of the same quantity. Units with no SI name, such as a currency, stay as they are."""
    if units is None or is_compatible(units, "unitless"):
        return None
    si = _UNIT_NAME.sub(lambda name: _si_name(name[0]), units)
    si = re.sub(r"(?<![\w/])W\*s(?![\w*])", "J", si)
    si = re.sub(r"^\(([^()]*)\)$|\((\w+)\)", lambda found: found[1] or found[2], si)
    return si if _is_valid(si) and is_compatible(si, units) else units


def _si_name(name: str) -> str:
    if not _is_valid(name):
        return name
    si = next((candidate for candidate in _SI_UNITS if is_compatible(name, candidate)), name)
    return si if si.isalpha() else f"({si})"


def to_si(value: Any, units: str | None, *, difference: bool = False) -> Any:
    """`value` in SI units; a single number as a float."""
    if value is None:
        return None
    converted = np.asarray(convert(value, units, si_units(units), difference=difference), dtype=float)
    return converted.item() if converted.size == 1 else converted


def si_quantity(value: Any, units: str | None) -> dict[str, Any]:
    return {"value": to_si(value, units), "units": si_units(units)}
