"""What lies between two ends: an interval, and the uniform and triangular distributions."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.uncertainty._laws import Law, log_normal_density
from uav_mdo.uncertainty._numbers import finite_numbers, spread_over


@dataclass(frozen=True)
class _Range:
    lower: Any
    upper: Any
    units: str | None = field(default=None, kw_only=True)
    mean: Any = field(init=False, repr=False)

    def __post_init__(self) -> None:
        kind = type(self).__name__
        for name in ("lower", "upper"):
            object.__setattr__(self, name, finite_numbers(getattr(self, name), f"{kind}: {name}"))
        if np.size(self.lower) > 1 and np.size(self.upper) > 1 and np.shape(self.lower) != np.shape(self.upper):
            raise InputError(f"{kind}: lower and upper must have the same shape")
        if np.any(self.lower >= self.upper):
            raise InputError(f"{kind}: lower ({self.lower}) must be below upper ({self.upper})")
        object.__setattr__(self, "mean", (self.lower + self.upper) / 2)


class Interval(_Range):
    """A fixed value known only to lie between `lower` and `upper`.

    It has no distribution, and its midpoint is the nominal value.

    Parameters
    ----------
    lower, upper
        The ends, each a number or an array.
    units
        Those of the ends; by default the input's.
    """


class Uniform(_Range, Law):
    """The uniform distribution between `lower` and `upper`. Its midpoint is the input's nominal value.

    Parameters
    ----------
    lower, upper
        The ends, each a number or an array.
    units
        Those of the ends; by default the input's.
    """

    def std_at(self, mean: Floats) -> Floats:
        if np.size(self.mean) not in (1, mean.size):
            raise InputError("Uniform: give one lower and upper, or one of each for every entry of the variable")
        return np.resize(self.upper - self.lower, mean.shape) / np.sqrt(12)

    def at(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        lower, upper = (np.ravel(end) for end in (self.lower, self.upper))
        width = upper - lower
        # Measured from the nearer end, so that a tail next to a bound of 0 keeps its digits.
        value = np.where(z < 0, lower + width * special.ndtr(z), upper - width * special.ndtr(-z))
        return value + (std / (width / np.sqrt(12)) - 1) * (value - mean)

    def slope(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        return np.sqrt(12) * std * np.exp(log_normal_density(z))


@dataclass(frozen=True)
class Triangular(_Range, Law):
    """The triangular distribution, which peaks at `mode`: by default the midpoint. Its mean is the nominal value."""

    mode: Any = None

    def __post_init__(self) -> None:
        super().__post_init__()
        mode = self.mean if self.mode is None else finite_numbers(self.mode, "Triangular: mode")
        if np.size(mode) > 1 and np.size(self.mean) > 1 and np.shape(mode) != np.shape(self.mean):
            raise InputError("Triangular: mode must have the same shape as lower and upper")
        if np.any(mode < self.lower) or np.any(mode > self.upper):
            raise InputError(
                f"Triangular: mode ({mode}) must lie between lower ({self.lower}) and upper ({self.upper})"
            )
        object.__setattr__(self, "mode", mode)
        object.__setattr__(self, "mean", (self.lower + mode + self.upper) / 3)

    def description(self) -> dict[str, Any]:
        return {"law": "triangular", "mode": self.mode}

    def std_at(self, mean: Floats) -> Floats:
        std = np.sqrt(sum((corner - self.mean) ** 2 for corner in (self.lower, self.mode, self.upper)) / 12)
        return spread_over(std, mean.shape, "Triangular: lower, mode or upper").reshape(mean.shape)

    def at(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        value = self._value_and_density(z)[0]
        return value + (std / np.ravel(self.std_at(np.asarray(self.mean))) - 1) * (value - mean)

    def slope(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        stretch = std / np.ravel(self.std_at(np.asarray(self.mean)))
        return stretch * np.exp(log_normal_density(z)) / np.maximum(self._value_and_density(z)[1], 1e-300)

    def _value_and_density(self, z: Floats) -> tuple[Floats, Floats]:
        lower, mode, upper = (np.ravel(corner) for corner in (self.lower, self.mode, self.upper))
        width, below, above = upper - lower, special.ndtr(z), special.ndtr(-z)
        rises = below * (upper - mode) < above * (mode - lower)
        side, tail = np.where(rises, mode - lower, upper - mode), np.where(rises, below, above)
        distance = np.sqrt(tail * width * side)
        return np.where(rises, lower + distance, upper - distance), 2 * distance / (width * np.maximum(side, 1e-300))
