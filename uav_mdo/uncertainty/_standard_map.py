"""The map from independent standard normal variables u to physical values, by Nataf's model."""

from collections.abc import Iterable, Mapping
from functools import cache

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.uncertainty._laws import Law, Normal
from uav_mdo.uncertainty._numbers import spread_over
from uav_mdo.uncertainty._random_inputs import RandomInputs, factor_correlation, laws_of

Moments = tuple[Floats, Floats]
_RELATIVE_STEP = 1e-5


class StandardMap:
    """Random inputs laid end to end in one vector, with each law's mean and standard deviation fixed."""

    def __init__(self, random: RandomInputs, moments: Mapping[str, Moments]) -> None:
        self._random = random
        self._laws = laws_of(random)
        self._moments = moments
        ends = np.cumsum([0, *(moments[name][0].size for name in self._laws)])
        self.slices = {name: slice(int(ends[k]), int(ends[k + 1])) for k, name in enumerate(self._laws)}
        self.dimension = int(ends[-1])
        normal_pairs = {pair: self._normal_correlation(*pair, rho) for pair, rho in random.correlation.items()}
        self._correlated, self._factor = factor_correlation(normal_pairs, "these laws cannot be correlated in this way")
        self._mixed = [self.slices[name].start for name in self._correlated]

    @classmethod
    def centred_on(cls, random: RandomInputs, centres: Mapping[str, Floats]) -> "StandardMap":
        """`centres` holds each input's value in the model, in its shape and the law's units."""
        return cls(random, {name: _moments(name, law, centres[name]) for name, law in laws_of(random).items()})

    @property
    def spread(self) -> Floats:
        """The physical size of a unit step in u at the median; it exists even where a variance does not."""
        return self._each_law("slope", np.zeros(self.dimension))

    def to_physical(self, u: Floats) -> Floats:
        return self._each_law("at", self._correlate(u))

    def gradient_in_u(self, u: Floats, gradient_in_x: Floats) -> Floats:
        gradient = gradient_in_x * self._each_law("slope", self._correlate(u))
        gradient[..., self._mixed] = gradient[..., self._mixed] @ self._factor
        return gradient

    def gradient_in_means(self, u: Floats, gradient_in_x: Floats, names: Iterable[str]) -> Floats:
        """The derivative at fixed u with respect to each entry's mean; zero outside `names`."""
        gradient = np.zeros_like(gradient_in_x)
        for name in names:
            law, (mean, std) = self._laws[name], self._moments[name]
            step = _RELATIVE_STEP * (mean if law.positive else np.maximum(np.abs(mean), std))
            step = np.where(step > 0, step, _RELATIVE_STEP)
            std_step = np.zeros_like(std)
            if law.scatter_measure == "cov":
                std_step = np.divide(std, mean, out=std_step, where=mean != 0) * step
            gradient[..., self.slices[name]] = self._change(name, u, gradient_in_x, step, std_step) / step
        return gradient

    def gradient_in_scatter(self, u: Floats, gradient_in_x: Floats) -> Floats:
        """The derivative at fixed u with respect to each entry's std or cov; NaN for a law with no variance."""
        gradient = np.full_like(gradient_in_x, np.nan)
        for name, law in self._laws.items():
            mean, std = self._moments[name]
            if np.isfinite(std).all():
                step = _RELATIVE_STEP * std
                change = self._change(name, u, gradient_in_x, np.zeros_like(mean), step)
                per_std = np.divide(change, step, out=np.zeros_like(change), where=step > 0)
                gradient[..., self.slices[name]] = per_std * (np.abs(mean) if law.scatter_measure == "cov" else 1)
        return gradient

    def importance(self, direction: Floats) -> Floats:
        """Shares of a failure direction in u. Undoing the correlation frees them from the order of the inputs."""
        weights = np.array(direction, dtype=float)
        weights[self._mixed] = np.linalg.solve(self._factor.T, weights[self._mixed])
        return weights**2 / np.sum(weights**2)

    def _correlate(self, u: Floats) -> Floats:
        if not self._mixed:
            return u
        z = np.array(u, dtype=float)
        z[..., self._mixed] = z[..., self._mixed] @ self._factor.T
        return z

    def _each_law(self, method: str, z: Floats) -> Floats:
        x = np.empty_like(z, dtype=float)
        with np.errstate(over="ignore", invalid="ignore"):
            for name, law in self._laws.items():
                x[..., self.slices[name]] = getattr(law, method)(z[..., self.slices[name]], *self._moments[name])
        return x

    def _change(self, name: str, u: Floats, gradient_in_x: Floats, mean_step: Floats, std_step: Floats) -> Floats:
        """The central change of g when one law's moments move. Only the map is differenced, never the model."""
        mean, std = self._moments[name]
        moved = [(mean + sign * mean_step, std + sign * std_step) for sign in (1, -1)]
        if name in self._correlated:  # a law's shape enters the normal correlation, and so moves its partners
            up, down = (StandardMap(self._random, {**self._moments, name: side}).to_physical(u) for side in moved)
            return (gradient_in_x @ (up - down) / 2)[..., None]
        up, down = (self._laws[name].at(u[self.slices[name]], *side) for side in moved)
        return gradient_in_x[..., self.slices[name]] * (up - down) / 2

    def _normal_correlation(self, first: str, second: str, pearson: float) -> float:
        """The correlation of the two normal variables that gives the physical ones this Pearson coefficient."""
        from scipy.optimize import brentq

        label = f"the correlation of '{first}' and '{second}'"
        for name in (first, second):
            if self._moments[name][0].size > 1:
                raise InputError(f"{label}: '{name}' is an array, whose entries are independent; correlate scalars")
            if not np.isfinite(self._moments[name][1]).all():
                raise InputError(f"{label}: the law of '{name}' has no variance, so no Pearson coefficient")
        both_normal = all(isinstance(self._laws[name].with_moments, Normal) for name in (first, second))
        if both_normal or any(self._moments[name][1][0] == 0 for name in (first, second)):
            return pearson
        nodes, weights = _hermite_rule()

        def standardised(name: str, z: Floats) -> Floats:
            law, moments = self._laws[name].with_moments, self._moments[name]
            at_nodes = law.at(nodes, *moments)
            mean = weights @ at_nodes
            return (law.at(z, *moments) - mean) / np.sqrt(weights @ (at_nodes - mean) ** 2)

        first_values = weights * standardised(first, nodes)

        def coefficient(rho: float) -> float:
            z = np.clip(rho * nodes[:, None] + np.sqrt(1 - rho * rho) * nodes, nodes[0], nodes[-1])
            return float(first_values @ standardised(second, z) @ weights)

        lowest, highest = coefficient(-1), coefficient(1)
        if not lowest < pearson < highest:
            raise InputError(f"{label} must lie between {lowest:.3f} and {highest:.3f} for these laws, not {pearson:g}")
        return brentq(lambda rho: coefficient(rho) - pearson, -1, 1, xtol=1e-14)


@cache
def _hermite_rule() -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.hermite_e.hermegauss(64)
    kept = np.abs(nodes) < 9
    return nodes[kept], weights[kept] / weights[kept].sum()


def _moments(name: str, law: Law, centre: Floats) -> Moments:
    label = f"random input '{name}'"
    shape = np.shape(centre)
    mean = np.ravel(centre) if law.mean is None else spread_over(law.mean, shape, f"{label}: the law")
    if law.positive and not (mean > 0).all():
        raise InputError(
            f"{label}: a {type(law).__name__} law needs a mean above 0, but the input's value is {mean.min():g}"
        )
    for measure in ("std", "cov"):
        if getattr(law, measure, None) is not None and np.ndim(getattr(law, measure)):
            scatter = spread_over(getattr(law, measure), shape, f"{label}: {measure}")
            return mean, scatter * (np.abs(mean) if measure == "cov" else 1)
    return mean, law.std_at(mean.reshape(shape)).ravel()
