"""What a user may say of the model's noise and of the tolerance, in place of what the driver finds."""

from dataclasses import dataclass
from numbers import Real

from uav_mdo._errors import InputError

_RANGES = {"noise": (0.0, 0.01), "difference_step": (1e-8, 1.0), "tolerance": (1e-6, 0.1)}


@dataclass(frozen=True)
class Numerics:
    """The driver's options of the same names. None leaves each to the driver."""

    noise: float | None = None
    difference_step: float | None = None
    tolerance: float | None = None


def check_numerics(name: str, value: object) -> None:
    least, most = _RANGES[name]
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if value is not None and not (is_number and least <= float(value) <= most):  # type: ignore[arg-type]
        raise InputError(f"{name} is {value!r}; give a number from {least:g} to {most:g}, or leave it out")
