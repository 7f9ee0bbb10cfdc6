"""Amounts in a study: a number, a number with units, or a list of them."""

import re
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo._typed_text import quoted, split_amount
from uav_mdo._typed_text import starts_with_number as starts_with_number
from uav_mdo.evaluation import convert, read_units
from uav_mdo.files._heading import readings


def written_units(amount: Any) -> str | None:
    """The units that an amount was written in, or its first entry's; None when it has none."""
    if isinstance(amount, list) and amount:
        return written_units(amount[0])
    if isinstance(amount, dict):
        return read_units(str(amount.get("units") or ""))
    return read_units(split_amount(amount)[1]) if isinstance(amount, str) else None


def read_amount(amount: Any, units: str | None, *, bare: str | None = None, difference: bool = False) -> Floats:
    """`amount` in `units`. A number with no units of its own is in `bare` (as typed), or else in `units`."""
    if isinstance(amount, dict) and "value" in amount and amount.keys() <= {"value", "units"}:
        typed = str(amount["units"]) if amount.get("units") else bare
        return read_amount(amount["value"], units, bare=typed, difference=difference)
    if isinstance(amount, list) and amount:
        return _read_list(amount, units, bare, difference)
    if isinstance(amount, bool) or not isinstance(amount, int | float | str):
        given = "the value is missing" if amount is None else f"{quoted(amount)} is not a number"
        raise InputError(f"{given}: give a number like 2.5 or 2.5 kg, or a list of them")
    number, typed = split_amount(amount) if isinstance(amount, str) else (float(amount), "")
    typed = typed or bare
    value = np.asarray(convert(number, _checked_units(typed, units), units, difference=difference) if typed else number)
    if not np.isfinite(value):
        raise InputError(f"{quoted(amount)} is too large: give a finite number")
    return value


def _checked_units(typed: str, wanted: str | None) -> str | None:
    try:
        return read_units(typed)
    except InputError:
        if re.search(r"#|//", typed):
            raise InputError(f"{quoted(typed)} holds a remark: a comment starts with a space and #") from None
        meant = readings(typed.strip("[](),;"), wanted or "1", any_case=True)
        if not meant:
            raise
        raise InputError(
            f"{quoted(typed)} is not a known unit; did you mean {' or '.join(map(quoted, meant))}?"
        ) from None


def _read_list(amounts: list[Any], units: str | None, bare: str | None, difference: bool) -> Floats:
    entries = [read_amount(amount, units, bare=bare, difference=difference) for amount in amounts]
    if len({entry.shape for entry in entries}) > 1:
        raise InputError("the rows differ in length: give each the same number of entries")
    with_units = {written_units(amount) is not None for amount in amounts if amount != 0}
    if len(with_units) > 1 and not bare:
        raise InputError("only some entries have units: give them on each, or as {value: [1, 2], units: m}")
    return np.array(entries)


def read_number(amount: Any) -> float:
    """A single pure number, which may be a percentage."""
    value = read_amount(amount, None)
    if value.ndim:
        raise InputError("give one number, not a list")
    return float(value)
