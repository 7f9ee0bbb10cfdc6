"""Probability laws, each as a map from a standard normal variable z to the physical value.

The common laws have closed forms, which keep their accuracy in the tails and are far faster than a generic quantile.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from scipy import special

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.uncertainty._numbers import finite_numbers

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)


def _log_density(z: Floats) -> Floats:
    return -0.5 * z * z - _LOG_ROOT_TWO_PI


class Law(ABC):
    """A law of one variable. Its maps take the mean and standard deviation, so that both can move."""

    mean: Any
    units: str | None
    positive: ClassVar[bool] = False

    @property
    def scatter_measure(self) -> str:
        """What stays fixed when the mean moves: "std" or "cov"."""
        return "std"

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
    return -np.exp(_log_density(z) - special.log_ndtr(z) - _log_hazard(z))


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


@lru_cache(maxsize=4096)
def _inverse_weibull_shape(cov: float) -> float:
    from scipy.optimize import brentq

    if not cov > 0:
        return cov
    if cov < 1e-5:  # the two log-gammas below cancel
        return cov * np.sqrt(6) / np.pi

    def mismatch(inverse: float) -> float:
        return special.gammaln(1 + 2 * inverse) - 2 * special.gammaln(1 + inverse) - np.log1p(cov * cov)

    return brentq(mismatch, 1e-7, 1e3, xtol=1e-300, rtol=1e-15, maxiter=500)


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
        return np.sqrt(12) * std * np.exp(_log_density(z))


class Distribution(Law):
    """An OpenTURNS or frozen SciPy distribution. Its mean, or its median if it has none, is the nominal value."""

    def __init__(self, distribution: Any, units: str | None = None) -> None:
        from uav_mdo.uncertainty._distributions import adapt

        self.distribution = distribution
        self.units = units
        self._adapted = adapt(distribution)
        self.mean, self._std = self._adapted.moments()

    def __repr__(self) -> str:
        return f"Distribution({self._adapted})"

    def std_at(self, mean: Floats) -> Floats:
        return self._std * np.ones_like(mean)

    def at(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        value = self._adapted.at(z)
        return value + (self._std_ratio(std) - 1) * (value - mean)

    def slope(self, z: Floats, mean: Floats, std: Floats) -> Floats:
        return self._std_ratio(std) * np.exp(_log_density(z) - self._adapted.log_density(self._adapted.at(z)))

    def _std_ratio(self, std: Floats) -> Floats:
        return std / self._std if np.isfinite(self._std) else np.ones_like(std)


LAWS: dict[str, Any] = {law.__name__.lower(): law for law in (Normal, LogNormal, Gumbel, Weibull, Uniform, Interval)}


def as_law(law: Any) -> Law | Interval:
    """A law from one of ours, from a distribution, or from plain data such as {"law": "normal", "std": 2}."""
    if isinstance(law, Law | Interval):
        return law
    if not isinstance(law, Mapping):
        return Distribution(law)
    parameters = dict(law)
    if "law" not in parameters:
        raise InputError(f"add the key 'law', one of {', '.join(LAWS)}")
    name = str(parameters.pop("law"))
    if name.lower() not in LAWS:
        raise InputError(f"unknown law '{name}'; {nearest_hint(name, LAWS)}")
    kind = LAWS[name.lower()]
    known = [item.name for item in fields(kind) if item.init]
    for key in parameters:
        if key not in known:
            raise InputError(f"the {name} law has no parameter '{key}'; {nearest_hint(key, known)}")
    return kind(**{key: parameters.get(key) for key in known})
