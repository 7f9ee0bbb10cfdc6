"""OpenTURNS and SciPy distributions behind one interface."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.uncertainty._laws import Law, log_normal_density

_FAR_TAIL = 4.0
_DIGITS_LOST = 1e-7
_MOST_STEPS = 40
_SMALLEST_TAIL = 1e-300


class Adapted(ABC):
    def __init__(self, distribution: Any) -> None:
        self._distribution = distribution

    @abstractmethod
    def _mean_and_std(self) -> tuple[float, float]: ...

    @abstractmethod
    def _quantile(self, tail: Floats, upper: bool) -> Floats: ...

    @abstractmethod
    def _tail(self, x: Floats, upper: bool) -> Floats: ...

    @abstractmethod
    def log_density(self, x: Floats) -> Floats: ...

    def support(self) -> tuple[float, float]:
        lower, upper = self._distribution.support()
        return float(np.ravel(lower)[0]), float(np.ravel(upper)[0])

    def _exact_tail(self, x: Floats, upper: bool) -> Floats:
        """For some laws a library takes 1 - F, which has no digits left far out."""
        tail = np.array(self._tail(x, upper), dtype=float)
        if upper and (far := np.isfinite(x) & (tail < _DIGITS_LOST)).any() and self.support()[1] == np.inf:
            far &= self._may_be_difference(tail)
            if far.any():
                tail[far] = self._integrated_tail(x[far])
        return tail

    def _may_be_difference(self, tail: Floats) -> np.ndarray:
        return 1 - (1 - tail) == tail

    def _integrated_tail(self, x: Floats) -> Floats:
        """The density keeps its digits, so integrate it, by the exp-sinh rule."""
        step = 1e-4 * np.abs(x - self._median)
        decay_length = step / (self.log_density(x) - self.log_density(x + step))
        t = np.linspace(-3.5, 3.5, 113)
        nodes = np.exp(np.pi / 2 * np.sinh(t))
        weights = nodes * np.pi / 2 * np.cosh(t) * (t[1] - t[0])
        beyond = x[:, None] + np.where(decay_length > 0, decay_length, 0.0)[:, None] * nodes
        return decay_length * (np.nan_to_num(np.exp(self.log_density(beyond))) @ weights)

    @cached_property
    def _median(self) -> float:
        return float(self._quantile(np.array([0.5]), False)[0])

    def standard(self, x: Floats) -> Floats:
        with np.errstate(all="ignore"):
            below, above = (self._exact_tail(x, upper) for upper in (False, True))
        return np.where(below < above, special.ndtri(below), -special.ndtri(above))

    def moments(self) -> tuple[float, float]:
        """The nominal value, and the standard deviation (infinite where there is none)."""
        mean, std = self._mean_and_std()
        nominal = mean if np.isfinite(mean) else float(self.at(np.zeros(1))[0])
        if not np.isfinite(nominal) or std == 0:
            raise InputError(f"{self} is not a valid distribution; check its parameters")
        return nominal, std if np.isfinite(std) else np.inf

    def at(self, z: Floats) -> Floats:
        """Each side is inverted from its own tail: 1 - p has no digits left at z = 8."""
        x = np.empty(z.shape)
        for upper, side in ((False, z <= 0), (True, ~(z <= 0))):
            if side.any():
                depth = np.abs(z[side])
                tail = np.maximum(special.ndtr(-depth), _SMALLEST_TAIL)
                with np.errstate(all="ignore"):
                    values = np.array(self._quantile(tail, upper), dtype=float)
                far = depth > _FAR_TAIL
                if far.any():
                    values[far] = self._polish(values[far], tail[far], upper)
                x[side] = values
        return x

    def _polish(self, x: Floats, tail: Floats, upper: bool) -> Floats:
        """Newton steps on the log of the tail, for libraries that take an upper quantile at 1 - p after all."""
        with np.errstate(all="ignore"):
            reached = self._exact_tail(x, upper)
            if (lost := ~np.isfinite(x) | (reached == 0)).any() and np.isinf(self.support()[upper]):
                x[lost] = self._quantile(np.array([_DIGITS_LOST]), upper)[0]  # a start that the library can give
                reached = self._exact_tail(x, upper)
            damping = np.ones_like(x)
            for _ in range(_MOST_STEPS):
                error = np.log(reached / tail)
                if not ((np.abs(error) > 1e-10) & (damping > 1e-3)).any():
                    break
                trial = x + (1 if upper else -1) * damping * error * np.exp(np.log(reached) - self.log_density(x))
                trial = np.where(np.isfinite(trial), trial, x)
                trial_reached = self._exact_tail(trial, upper)
                better = np.abs(np.log(trial_reached / tail)) < np.abs(error)
                x, reached = np.where(better, trial, x), np.where(better, trial_reached, reached)
                damping = np.where(better, 1.0, damping / 4)
        return x


class _SciPy(Adapted):
    def __str__(self) -> str:
        frozen = self._distribution
        arguments = [*map(repr, frozen.args), *(f"{key}={value!r}" for key, value in frozen.kwds.items())]
        return f"{frozen.dist.name}({', '.join(arguments)})"

    def _mean_and_std(self) -> tuple[float, float]:
        if np.size(self._distribution.mean()) != 1:
            raise InputError(f"{self} must have one value for each parameter, not an array")
        return float(np.ravel(self._distribution.mean())[0]), float(np.ravel(self._distribution.std())[0])

    def _quantile(self, tail: Floats, upper: bool) -> Floats:
        return self._distribution.isf(tail) if upper else self._distribution.ppf(tail)

    def _tail(self, x: Floats, upper: bool) -> Floats:
        return self._distribution.sf(x) if upper else self._distribution.cdf(x)

    def log_density(self, x: Floats) -> Floats:
        return self._distribution.logpdf(x)


class _SciPyVariable(Adapted):
    """The classes of SciPy 1.15 and later: Normal, Mixture, and what make_distribution and truncate give."""

    def __str__(self) -> str:
        return " ".join(str(self._distribution).split())

    def _mean_and_std(self) -> tuple[float, float]:
        with np.errstate(all="ignore"):
            mean, std = self._distribution.mean(), self._distribution.standard_deviation()
        if np.size(mean) != 1:
            raise InputError(f"{self} must have one value for each parameter, not an array")
        return float(np.ravel(mean)[0]), float(np.ravel(std)[0])

    def _quantile(self, tail: Floats, upper: bool) -> Floats:
        return self._distribution.iccdf(tail) if upper else self._distribution.icdf(tail)

    def _tail(self, x: Floats, upper: bool) -> Floats:
        return self._distribution.ccdf(x) if upper else self._distribution.cdf(x)

    def log_density(self, x: Floats) -> Floats:
        return self._distribution.logpdf(x)


class _OpenTurns(Adapted):
    def __str__(self) -> str:
        return str(self._distribution)

    def _mean_and_std(self) -> tuple[float, float]:
        def moment(read: Any) -> float:
            try:
                return read()[0]
            except (RuntimeError, TypeError):  # how OpenTURNS says that a moment does not exist
                return np.inf

        return moment(self._distribution.getMean), moment(self._distribution.getStandardDeviation)

    def _quantile(self, tail: Floats, upper: bool) -> Floats:
        return np.array(self._distribution.computeQuantile(tail, upper)).ravel()

    def _tail(self, x: Floats, upper: bool) -> Floats:
        compute = self._distribution.computeComplementaryCDF if upper else self._distribution.computeCDF
        return np.array(compute(x.reshape(-1, 1))).reshape(x.shape)

    def _may_be_difference(self, tail: Floats) -> np.ndarray:
        return np.ones(tail.shape, bool)

    def support(self) -> tuple[float, float]:
        ends = self._distribution.getRange()
        lower = ends.getLowerBound()[0] if ends.getFiniteLowerBound()[0] else -np.inf
        return lower, ends.getUpperBound()[0] if ends.getFiniteUpperBound()[0] else np.inf

    def log_density(self, x: Floats) -> Floats:
        return np.array(self._distribution.computeLogPDF(x.reshape(-1, 1))).reshape(x.shape)


def is_distribution(thing: Any) -> bool:
    return any(hasattr(thing, method) for method in ("computeQuantile", "isf", "iccdf"))


def adapt(distribution: Any) -> Adapted:
    if isinstance(distribution, type):
        raise InputError(f"{distribution.__name__} is a class; call it with its parameters")
    if hasattr(distribution, "computeQuantile"):
        if distribution.getDimension() != 1 or not distribution.isContinuous():
            raise InputError("an OpenTURNS distribution must be continuous and of one variable")
        return _OpenTurns(distribution)
    if hasattr(distribution, "iccdf"):
        if any("Discrete" in kind.__name__ for kind in type(distribution).__mro__):  # SciPy does not export the base
            raise InputError("a SciPy distribution must be continuous")
        return _SciPyVariable(distribution)
    if hasattr(distribution, "dist") and hasattr(distribution, "isf"):
        if not hasattr(distribution.dist, "logpdf"):
            raise InputError("a SciPy distribution must be continuous")
        return _SciPy(distribution)
    if hasattr(distribution, "freeze"):
        raise InputError(f"SciPy's {distribution.name} has no parameters yet; call it with them")
    raise InputError(
        f"{distribution!r} is not a law; use one like um.Normal(std=1), or an OpenTURNS or SciPy distribution"
    )


class Distribution(Law):
    """An OpenTURNS or SciPy distribution. Its mean, or its median if it has none, is the nominal value."""

    def __init__(self, distribution: Any, units: str | None = None) -> None:
        self.distribution = distribution
        self.units = units
        self._adapted = adapt(distribution)
        self.mean, self._std = self._adapted.moments()

    def __repr__(self) -> str:
        return f"Distribution({self._adapted}{f', units={self.units!r}' if self.units else ''})"

    def description(self) -> dict[str, Any]:
        lower, upper = (end if np.isfinite(end) else None for end in self._adapted.support())
        return {"law": repr(self), "lower": lower, "upper": upper}

    def std_at(self, mean: Floats) -> Floats:
        return self._std * np.ones_like(mean)

    def at(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        value = self._adapted.at(z)
        return value + (self._std_ratio(std) - 1) * (value - mean)

    def slope(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        return self._std_ratio(std) * np.exp(log_normal_density(z) - self._adapted.log_density(self._adapted.at(z)))

    def standard(self, x: Floats, mean: Floats, std: Floats) -> Floats:
        return self._adapted.standard(x + (1 / self._std_ratio(std) - 1) * (x - mean))

    def _std_ratio(self, std: Floats) -> Floats:
        return std / self._std if np.isfinite(self._std) else np.ones_like(std)
