"""Probability laws, each as a map from a standard normal variable z to the physical value.

The common laws have closed forms, which keep their accuracy in the tails and are far faster than a generic quantile.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import special

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.uncertainty._numbers import finite_numbers

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_FARTHEST = 37.0  # a tail beyond this is near the smallest float


def log_normal_density(z: Floats) -> Floats:
    return -0.5 * z * z - _LOG_ROOT_TWO_PI


class Law(ABC):
    """A law of one variable. Its maps take the mean and standard deviation, so that both can move."""

    mean: Any
    units: str | None
    positive = False

    @property
    def scatter_measure(self) -> str:
        """What stays fixed when the mean moves: "std" or "cov"."""
        return "std"

    @property
    def with_moments(self) -> "Law":
        """The law that a Pearson coefficient refers to: this one, unless it was widened until it has no variance."""
        return self

    def description(self) -> dict[str, Any]:
        """Its name, and what its mean and std leave unsaid. Amounts are in its own units."""
        return {"law": type(self).__name__.lower()}

    def standard(self, x: Floats, mean: Floats, std: Floats) -> Floats:
        """The inverse of `at`, by bisection. Beyond the law's range it is infinite."""
        low, high = (np.full(np.broadcast(x, mean).shape, end) for end in (-_FARTHEST, _FARTHEST))
        with np.errstate(all="ignore"):
            for _ in range(60):
                middle = (low + high) / 2
                is_below = self.at(middle, mean, std) < x
                low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
        return np.where(low == -_FARTHEST, -np.inf, np.where(high == _FARTHEST, np.inf, high))

    @abstractmethod
    def std_at(self, mean: Floats) -> Floats:
        """The standard deviation when the law is centred on `mean`."""

    @abstractmethod
    def at(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        """The value that is exceeded as often as z is."""

    @abstractmethod
    def slope(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        """The derivative of `at` with respect to z."""


@dataclass(frozen=True, repr=False)
class _MomentLaw(Law):
    mean: Any = None
    std: Any = None
    cov: Any = field(default=None, kw_only=True)
    units: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        kind = type(self).__name__
        if (self.std is None) == (self.cov is None):
            raise InputError(f"{kind}: give either std or cov" + (", not both" if self.std is not None else ""))
        for name in ("mean", "std", "cov"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, finite_numbers(getattr(self, name), f"{kind}: {name}"))
        scatter = getattr(self, self.scatter_measure)
        if np.any(scatter <= 0):
            raise InputError(f"{kind}: {self.scatter_measure} must be above 0, not {scatter}")
        if self.mean is not None and self.positive and np.any(self.mean <= 0):
            raise InputError(f"{kind}: mean must be above 0, not {self.mean}")
        if self.mean is not None and self.cov is not None and np.any(self.mean == 0):
            raise InputError(f"{kind}: a cov gives no scatter round a mean of 0; give std")

    def __repr__(self) -> str:
        given = ((item.name, getattr(self, item.name)) for item in fields(self))
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in given if value is not None)})"

    @property
    def scatter_measure(self) -> str:
        return "std" if self.cov is None else "cov"

    def std_at(self, mean: Floats) -> Floats:
        return self.std * np.ones_like(mean) if self.cov is None else self.cov * np.abs(mean)


class Normal(_MomentLaw):
    """The normal distribution.

    Parameters
    ----------
    mean
        The mean; by default the input's value in the model.
    std, cov
        The standard deviation, or its ratio to the mean. Give one of the two.
    units
        Those of `mean` and `std`; by default the input's.

    Examples
    --------
    >>> import uav_mdo as um
    >>> um.Normal(2, cov=0.05, units="kg")
    Normal(mean=2.0, cov=0.05, units='kg')
    """

    def at(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        return mean + std * z

    def slope(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        return std * np.ones_like(z)


class LogNormal(_MomentLaw):
    """The lognormal distribution. `mean`, `std` and `cov` are those of the variable itself, not of its logarithm.

    Parameters
    ----------
    mean
        The mean; by default the input's value in the model.
    std, cov
        The standard deviation, or its ratio to the mean. Give one of the two.
    units
        Those of `mean` and `std`; by default the input's.
    """

    positive = True

    def at(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        log_variance = np.log1p((std / mean) ** 2)
        exponent = np.sqrt(log_variance) * z
        exponent += np.log(mean) - 0.5 * log_variance
        return np.exp(exponent, out=exponent)

    def slope(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        return np.sqrt(np.log1p((std / mean) ** 2)) * self.at(z, mean, std)


def _log_hazard(z: Floats) -> Floats:
    """log(-log Phi(z)). Past z = 30, -log Phi(z) equals Phi(-z), which soon underflows."""
    return np.where(z < 30, np.log(-special.log_ndtr(np.minimum(z, 30))), special.log_ndtr(-z))


def _log_hazard_slope(z: Floats) -> Floats:
    return -np.exp(log_normal_density(z) - special.log_ndtr(z) - _log_hazard(z))


class Gumbel(_MomentLaw):
    """Gumbel's distribution of maxima, from the `mean` and `std` or `cov` of the variable itself.

    Parameters
    ----------
    mean
        The mean; by default the input's value in the model.
    std, cov
        The standard deviation, or its ratio to the mean. Give one of the two.
    units
        Those of `mean` and `std`; by default the input's.
    """

    def at(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        return mean - std * np.sqrt(6) / np.pi * (np.euler_gamma + _log_hazard(z))

    def slope(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        return -std * np.sqrt(6) / np.pi * _log_hazard_slope(z)


def weibull_cov(inverse_shape: float) -> float:
    if inverse_shape < 1e-3:  # the two log-gammas below cancel, so take their series
        terms = (special.zeta(k) * (2**k - 2) / k * (-inverse_shape) ** k for k in range(2, 8))
        return float(np.sqrt(np.expm1(sum(terms))))
    return float(np.sqrt(np.expm1(special.gammaln(1 + 2 * inverse_shape) - 2 * special.gammaln(1 + inverse_shape))))


@lru_cache(maxsize=4096)
def _inverse_weibull_shape(cov: float) -> float:
    from scipy.optimize import brentq

    if not cov > 1e-100:
        return cov * np.sqrt(6) / np.pi
    return brentq(
        lambda inverse: np.log(weibull_cov(inverse) / cov),
        min(cov, 1) / 2,
        min(2 * cov, 400),
        xtol=1e-300,
        rtol=1e-15,
        maxiter=500,
    )


class Weibull(_MomentLaw):
    """The two-parameter Weibull distribution of minima, from the `mean` and `std` or `cov` of the variable itself.

    Parameters
    ----------
    mean
        The mean; by default the input's value in the model.
    std, cov
        The standard deviation, or its ratio to the mean. Give one of the two.
    units
        Those of `mean` and `std`; by default the input's.
    """

    positive = True
    _inverse_shape = staticmethod(np.vectorize(_inverse_weibull_shape, otypes=[float]))

    def at(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        inverse = self._inverse_shape(std / mean)
        return mean * np.exp(inverse * _log_hazard(-z) - special.gammaln(1 + inverse))

    def slope(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        return -self._inverse_shape(std / mean) * _log_hazard_slope(-z) * self.at(z, mean, std)
