"""Conversion between units in OpenMDAO's notation, and to SI."""

import re
from functools import cache
from typing import Any

import numpy as np
from openmdao.utils.units import is_compatible, unit_conversion

from uav_mdo._errors import InputError
from uav_mdo.evaluation import UNIT_NAME, is_valid

_SI_UNITS = "m kg s K A rad N Pa J W V ohm C Hz F H T mol m/s rad/s m**2 m**3 unitless".split()  # noqa: SIM905


def factor_and_offset(written: str | None, wanted: str | None) -> tuple[float, float]:
    """The factor and offset that give a value in `wanted` units as (value + offset) * factor."""
    old, new = written or "unitless", wanted or "unitless"
    if not is_compatible(old, new):
        shown = re.sub(r"\((\w+)\*h\)", r"\1h", written or "a pure number")
        mend = f"give it in {wanted} or like units" if wanted else "give a pure number, or a percentage"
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
    si = UNIT_NAME.sub(lambda name: _si_name(name[0]), units)
    si = re.sub(r"(?<![\w/])W\*s(?![\w*])", "J", si)
    si = re.sub(r"^\(([^()]*)\)$|\((\w+)\)", lambda found: found[1] or found[2], si)
    return si if is_valid(si) and is_compatible(si, units) else units


def _si_name(name: str) -> str:
    if not is_valid(name):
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
