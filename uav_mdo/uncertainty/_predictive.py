"""The distribution of the next measurement, which allows for how few there were to fit.

Each family that is fitted has a location and a scale, on the values or on their logarithms. Averaging over both, with
the prior 1 / scale, gives a law whose quantiles are exceeded exactly as often as they say, over repeated test
campaigns (Lawless 1973; Severini, Mukerjee and Ghosh 2002). For a normal sample it is Student's t. The location is
integrated in closed form, and the scale by the trapezoidal rule.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from uav_mdo._arrays import Floats
from uav_mdo.uncertainty._laws import Law
from uav_mdo.uncertainty._truncated import Truncated

_DEEPEST = 12.0  # the table's range in z; beyond it, the last slope goes on
_SCALES = 500
_LARGEST_EXPONENT = 200.0

Tails = Callable[[Floats], tuple[Floats, Floats]]


class Predictive(Law):
    """The `fitted` law, widened. Its mean and std stay those of the fit, and a change of std stretches it.

    With `repeats`, it is what that many times the measurements would give, if they scattered in the same way.
    """

    def __init__(self, fitted: Law, values: Floats, repeats: int = 1) -> None:
        self.fitted, self.values, self.sample_size = fitted, values, values.size * repeats
        self.mean, self.units = fitted.mean, fitted.units
        self._std = fitted.std_at(np.array([fitted.mean])).item()
        family = fitted.description()["law"]
        self._of_logs = family in ("lognormal", "weibull")
        scaled = np.log(values / self.mean) if self._of_logs else values - self.mean
        self._centre = float(scaled.mean())
        self._spread = float(scaled.std()) * (-1 if family == "gumbel" else 1)  # maxima are minima, mirrored
        tails = _normal_tails if family in ("normal", "lognormal") else _minimum_tails
        self._table = _tabulated(tails((scaled - self._centre) / self._spread, self.sample_size))

    def __repr__(self) -> str:
        return f"Predictive({self.fitted!r}, sample_size={self.sample_size})"

    def description(self) -> dict[str, Any]:
        return {**self.fitted.description(), "predictive": True}

    @property
    def with_moments(self) -> Law:
        return self.fitted

    def std_at(self, mean: Floats) -> Floats:
        return self._std * np.ones_like(mean)

    def at(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        scaled = self._scaled(z, std)[0]
        return mean * np.exp(scaled) if self._of_logs else mean + scaled

    def slope(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        scaled, slope = self._scaled(z, std)
        return slope * mean * np.exp(scaled) if self._of_logs else slope

    def _scaled(self, z: Floats, std: Floats) -> tuple[Floats, Floats]:
        """The distance from the mean, or the logarithm of the ratio to it; and its slope."""
        z = z * np.sign(self._spread)
        inside = np.clip(z, *self._table.x[[0, -1]])
        rate = self._table(inside, 1)
        angle = np.clip(self._table(inside) + rate * (z - inside), -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        stretch = std / self._std
        scaled = stretch * (self._centre + self._spread * np.sinh(angle))
        if self._of_logs:
            scaled = np.clip(scaled, -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        return scaled, stretch * abs(self._spread) * np.cosh(angle) * rate


def _inverse_scales(size: int, likeliest: float = 1.0) -> Floats:
    """Nodes, even in their logarithm, as far as the posterior can matter at the end of the table."""
    width = 14 / np.sqrt(size)
    return likeliest * np.exp(np.linspace(-width - 110 / (size - 1), min(width, 3.0), _SCALES))


def _normal_tails(_: Floats, size: int) -> Tails:
    rates = _inverse_scales(size)
    weights = special.softmax((size - 1) * np.log(rates) - size * rates**2 / 2)

    def tails(w: Floats) -> tuple[Floats, Floats]:
        z = np.outer(w, rates) / np.sqrt(1 + 1 / size)
        return special.ndtr(z) @ weights, special.ndtr(-z) @ weights

    return tails


def _minimum_tails(sample: Floats, size: int) -> Tails:
    """Gumbel's law of minima, from a `sample` of mean 0 and std 1."""
    from scipy.stats import gumbel_l

    rates = _inverse_scales(size, 1 / gumbel_l.fit(sample)[1])
    largest = sample.max()
    log_means = np.array([np.log(np.exp(rate * (sample - largest)).mean()) for rate in rates]) + rates * largest
    weights = special.softmax((size - 1) * np.log(rates) - size * log_means)

    def tails(w: Floats) -> tuple[Floats, Floats]:
        log_above = -size * np.logaddexp(0, np.outer(w, rates) - log_means - np.log(size))
        return -np.expm1(log_above) @ weights, np.exp(log_above) @ weights

    return tails


def _tabulated(tails: Tails) -> Any:
    """A spline from z to asinh of the standardised value. A first, rough table places the nodes evenly in z."""
    from scipy.interpolate import CubicSpline

    def standard(angles: Floats) -> Floats:
        below, above = np.maximum(tails(np.sinh(angles)), 1e-300)
        return np.where(below < above, special.ndtri(np.minimum(below, 0.5)), -special.ndtri(np.minimum(above, 0.5)))

    rough = np.sinh(np.linspace(-4, 4, 201))
    angles = np.interp(np.linspace(-_DEEPEST, _DEEPEST, 481), np.maximum.accumulate(standard(rough)), rough)
    z, kept = np.unique(standard(angles), return_index=True)
    return CubicSpline(z, angles[kept])


def margin_from_tests(law: Any, value: float, share: float, beta: float) -> dict[int | None, float]:
    """By number of measurements, what a limit would gain, in its own units of beta; under None, with the fit exact.

    At the most probable point the input is at `value`, with this `share` of the importance. The limit is taken as
    linear in that input itself, and in the others' standard normal values. Empty for a law that is not predictive.
    """
    whole = law.whole if isinstance(law, Truncated) else law
    if not isinstance(whole, Predictive):
        return {}
    mean = np.array([law.mean])
    moments = mean, law.std_at(mean)
    point = np.clip(law.standard(np.array([value]), *moments), -beta, beta)
    z = point[0] / (abs(point[0]) or 1) * np.linspace(0, beta, 2001)
    per_unit = np.copysign(np.sqrt(share), point) / law.slope(point, *moments)

    def demand(each: Law) -> float:
        return float(np.max(per_unit * each.at(z, *moments) + np.sqrt(max(1 - share, 0) * (beta**2 - z**2).clip(0))))

    better: dict[int | None, Law] = {
        whole.sample_size * repeats: Predictive(whole.fitted, whole.values, repeats) for repeats in (2, 10)
    }
    better[None] = whole.fitted
    return {
        size: demand(law) - demand(each if law is whole else Truncated(each, law.lower, law.upper))
        for size, each in better.items()
    }
