"""Checked conversion of what users pass as numbers."""

from numbers import Integral
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError


def finite_numbers(value: Any, label: str) -> float | Floats:
    """`value` as a float or a read-only array of them."""
    try:
        numbers = np.array(value)
    except ValueError:
        numbers = np.array(None)
    if numbers.dtype.kind not in "iuf" or numbers.size == 0 or not np.isfinite(numbers).all():
        raise InputError(f"{label} must be a finite number or an array of them, not {value!r}")
    if numbers.ndim == 0:
        return float(numbers)
    numbers = numbers.astype(float)
    numbers.flags.writeable = False
    return numbers


def finite_number(value: Any, label: str) -> float:
    number = finite_numbers(value, label)
    if np.size(number) != 1:
        raise InputError(f"{label} must be one number, not {value!r}")
    return float(np.ravel(number)[0])


def whole_number(name: str, value: object, least: int) -> int:
    """An integer, which may be written as a float such as 1e6."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}: give a whole number of at least {least}")
    return int(value)


def spread_over(value: float | Floats, shape: tuple[int, ...], label: str) -> Floats:
    """`value` as one entry for each of a variable's, flat."""
    size = int(np.prod(shape))
    if np.size(value) == size and np.ndim(value) <= 1:
        return np.array(value, dtype=float).ravel()
    try:
        return np.broadcast_to(value, shape).astype(float).ravel()
    except ValueError:
        raise InputError(
            f"{label} has shape {np.shape(value)}, but the variable has shape {shape}; give one value, or one for each"
        ) from None
