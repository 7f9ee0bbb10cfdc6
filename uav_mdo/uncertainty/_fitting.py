"""Fit two-parameter laws to measurements by maximum likelihood, and choose among them by BIC (Schwarz 1978)."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.uncertainty._laws import weibull_cov

FEWEST_VALUES = 5


@dataclass(frozen=True)
class Fit:
    """The chosen law, by its name and its own mean and standard deviation.

    `bic` is -2 ln L + 2 ln n for each candidate; the lowest wins. `ks_distance` is the largest gap between
    the chosen law's distribution function and the sample's.
    """

    law: str
    mean: float
    std: float
    sample_size: int
    bic: Mapping[str, float]
    ks_distance: float

    @property
    def is_poor(self) -> bool:
        """Whether the gap is both beyond chance at about 1 % (Lilliefors 1967) and large enough to matter."""
        return self.ks_distance > max(1.031 / math.sqrt(self.sample_size), 0.02)


def fit_law(values: ArrayLike, candidates: Sequence[str] | None = None) -> Fit:
    """The best of the candidate laws for `values`. Laws of positive variables are tried only on positive values."""
    import openturns as ot

    sample = np.sort(np.asarray(values, dtype=float).ravel())
    names = _usable(sample, candidates)
    # In units of the largest value, so that the result does not depend on the scale.
    scale = float(np.abs(sample).max())
    scaled = sample / scale
    points = _sample(scaled)
    laws = {name: _FITTERS[name](scaled) for name in names}
    # OpenTURNS gives the criterion per value.
    bic = {name: sample.size * (ot.FittingTest.BIC(points, law, 2) + 2 * math.log(scale)) for name, law in laws.items()}
    best = min(bic, key=bic.__getitem__)
    below = np.asarray(laws[best].computeCDF(points)).ravel() - np.arange(sample.size) / sample.size
    return Fit(
        law=best,
        mean=scale * laws[best].getMean()[0],
        std=scale * _std(best, laws[best]),
        sample_size=sample.size,
        bic=bic,
        ks_distance=float(max(below.max(), 1 / sample.size - below.min())),
    )


def _std(name: str, law: Any) -> float:
    """At a small CoV, the terms of OpenTURNS' formulas for the laws of positive variables cancel."""
    if name == "weibull":
        return law.getMean()[0] * weibull_cov(1 / law.getAlpha())
    if name == "lognormal":
        return law.getMean()[0] * math.sqrt(math.expm1(law.getSigmaLog() ** 2))
    return law.getStandardDeviation()[0]


def _usable(ascending: Floats, candidates: Sequence[str] | None) -> list[str]:
    if ascending.size < FEWEST_VALUES:
        raise InputError(f"a fit needs at least {FEWEST_VALUES} values, and there are {ascending.size}")
    if not np.isfinite(ascending).all():
        raise InputError("a fit needs finite values: remove the others")
    if ascending[-1] - ascending[0] <= 1e-9 * np.abs(ascending).max():
        raise InputError(f"every value is {ascending[0]:g}, so there is no scatter to fit: give it as a plain input")
    names = list(candidates or _FITTERS)
    for name in names:
        if name not in _FITTERS:
            raise InputError(f"a '{name}' law cannot be fitted; {nearest_hint(name, _FITTERS)}")
    usable = [name for name in names if ascending[0] > 0 or name in ("normal", "gumbel")]
    if not usable:
        raise InputError(f"a {names[0]} law needs positive values, and one is {ascending[0]:g}: choose another law")
    return usable


def _sample(values: Floats) -> Any:
    import openturns as ot

    return ot.Sample(values[:, None])


def _normal(values: Floats) -> Any:
    import openturns as ot

    return ot.Normal(values.mean(), values.std())


def _lognormal(values: Floats) -> Any:
    import openturns as ot

    logs = np.log(values)
    return ot.LogNormal(logs.mean(), logs.std())


def _gumbel(values: Floats) -> Any:
    import openturns as ot
    from scipy.stats import gumbel_r

    # OpenTURNS' own factory matches moments, and its general likelihood search is ten times slower than this.
    centre, spread = values.mean(), values.std()
    location, width = gumbel_r.fit((values - centre) / spread)
    return ot.Gumbel(width * spread, centre + location * spread)


def _weibull(values: Floats) -> Any:
    import openturns as ot

    of_logs = _gumbel(-np.log(values))  # minus the logarithm of a Weibull variable is a Gumbel one
    return ot.WeibullMin(math.exp(-of_logs.getGamma()), 1 / of_logs.getBeta())


# No law here has a fitted end: that would give pf = 0 just beyond the values that happened to be measured.
_FITTERS: dict[str, Callable[[Floats], Any]] = {
    "normal": _normal,
    "lognormal": _lognormal,
    "gumbel": _gumbel,
    "weibull": _weibull,
}
