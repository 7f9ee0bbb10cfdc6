"""A distribution cut off at physical bounds."""

from typing import Any

import numpy as np
from scipy import special

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.uncertainty._laws import Law, log_normal_density
from uav_mdo.uncertainty._numbers import finite_numbers

_NEAR_BOUND = 1e-5  # in standard normal units
_LEAST_KEPT = 1e-12


class Truncated(Law):
    """The part of `whole` between `lower` and `upper`. The bounds stay put when its mean or scatter moves.

    The mean and scatter that its maps take are those of `whole`, and so is the nominal value, unless that is cut off.
    """

    def __init__(self, whole: Law, lower: Any = None, upper: Any = None) -> None:
        self.whole, self.units, self.positive = whole, whole.units, whole.positive
        self.lower = None if lower is None else finite_numbers(lower, "lower")
        self.upper = None if upper is None else finite_numbers(upper, "upper")
        self.std, self.cov = (getattr(whole, measure, None) for measure in ("std", "cov"))
        self._ends = [np.ravel(far if end is None else end) for end, far in ((lower, -np.inf), (upper, np.inf))]
        if len({np.size(each) for each in (*self._ends, whole.mean)} - {1}) > 1:
            raise InputError("mean, lower and upper must have the same shape")
        if np.any(self._ends[0] >= self._ends[1]):
            raise InputError(f"lower ({self.lower}) must be below upper ({self.upper})")
        self._last: tuple[bytes, Any] = (b"", None)
        self.mean, self._offset = whole.mean, 0.0
        if whole.mean is not None and not self.holds(whole.mean):
            self._centre_on_what_is_kept()

    def _centre_on_what_is_kept(self) -> None:
        mean = np.ravel(self.whole.mean)
        if mean.size > 1 or self._ends[0].size > 1 or self._ends[1].size > 1:
            raise InputError("the mean of an array's law must lie between lower and upper")
        std = self.whole.std_at(mean)
        if not self._cuts(mean, std)[2].item() > _LEAST_KEPT:
            raise InputError("lower and upper leave next to nothing of the law: check them, and their units")
        nodes, weights = np.polynomial.hermite_e.hermegauss(40)
        self.mean = float(weights @ self.at(nodes, mean, std) / weights.sum())
        self._offset = mean.item() - self.mean

    def __repr__(self) -> str:
        ends = "".join(f", {side}={end!r}" for side in ("lower", "upper") if (end := getattr(self, side)) is not None)
        return f"Truncated({self.whole!r}{ends})"

    def holds(self, values: Any) -> bool:
        return bool(np.all((self._ends[0] <= np.ravel(values)) & (np.ravel(values) <= self._ends[1])))

    def description(self) -> dict[str, Any]:
        whole = self.whole.description()
        ends = {side: end for side in ("lower", "upper") if (end := getattr(self, side)) is not None}
        return {**whole, "law": f"truncated {whole['law']}", "truncated": True, **ends}

    @property
    def scatter_measure(self) -> str:
        return self.whole.scatter_measure

    @property
    def with_moments(self) -> Law:
        whole = self.whole.with_moments
        return self if whole is self.whole else Truncated(whole, self.lower, self.upper)

    def std_at(self, mean: Floats) -> Floats:
        if not {end.size for end in self._ends} <= {1, mean.size}:
            raise InputError("give one lower and upper, or one of each for every entry of the variable")
        return self.whole.std_at(mean + self._offset)

    def at(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        mean = mean + self._offset
        *cuts, kept = self._cuts(mean, std)
        with np.errstate(all="ignore"):
            value = self.whole.at(self._in_whole(z, mean, std), mean, std)
            for sign, cut, end in zip((1, -1), cuts, self._ends, strict=True):
                # Measured from the bound, so that a tail next to a bound of 0 keeps its digits.
                step = sign * kept * np.exp(special.log_ndtr(sign * z) - log_normal_density(cut))
                if (is_near := np.abs(step) < _NEAR_BOUND).any():
                    step = np.where(is_near, step * (1 + cut * step / 2), 0.0)
                    slope = self.whole.slope(np.where(is_near, cut + step / 2, 0.0), mean, std)
                    value = np.where(is_near, end + step * slope, value)
        return np.clip(value, *self._ends)

    def slope(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        mean = mean + self._offset
        inner, kept = self._in_whole(z, mean, std), self._cuts(mean, std)[2]
        return self.whole.slope(inner, mean, std) * kept * np.exp(log_normal_density(z) - log_normal_density(inner))

    def _in_whole(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        """The standard normal value that `whole` maps to the same place, taken from the nearer tail."""
        low, high, kept = self._cuts(mean, std)
        below, above = special.ndtr(low) + kept * special.ndtr(z), special.ndtr(-high) + kept * special.ndtr(-z)
        depth = special.ndtri(np.maximum(np.minimum(below, above), 1e-300))
        return np.where(below < above, depth, -depth)

    def _cuts(self, mean: Floats, std: Floats) -> tuple[Floats, Floats, Floats]:
        """The bounds as standard normal values of `whole`, and the probability between them."""
        key, last = np.append(mean, std).tobytes(), self._last
        if key != last[0]:
            low, high = (
                self.whole.standard(end + 0 * mean, mean, std) if np.isfinite(end).all() else end for end in self._ends
            )
            kept = np.where(low > 0, special.ndtr(-low) - special.ndtr(-high), special.ndtr(high) - special.ndtr(low))
            last = self._last = (key, (low, high, kept))
        return last[1]
