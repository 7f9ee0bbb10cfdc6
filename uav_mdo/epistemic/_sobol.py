"""First-order and total Sobol' indices of groups of independent variables, with their intervals."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo.epistemic._interval_search import sobol_points
from uav_mdo.surrogates import Expansion, Mask, is_constant, to_germ

_Z95 = 1.959964


@dataclass(frozen=True)
class Shares:
    """`first` and `total` are indexed by (estimate, lower end, upper end), by group and by column."""

    first: Floats
    total: Floats
    mean: Floats
    variance: Floats

    @property
    def widest_interval(self) -> float:
        return float(max(np.max(index[2] - index[1]) for index in (self.first, self.total)))

    def widened(self, error: Floats) -> "Shares":
        """Allow for a surrogate's error, given over the standard deviation.

        An index is the squared sine of an angle between the function and a subspace, and the error can turn the
        function by no more than its own arcsine.
        """
        turn = np.arcsin(np.minimum(error, 1.0)) * np.array([0.0, -1.0, 1.0])[:, None, None]
        first, total = (
            np.sin(np.clip(np.arcsin(np.sqrt(index)) + turn, 0, np.pi / 2)) ** 2 for index in (self.first, self.total)
        )
        return replace(self, first=first, total=total)


def from_expansion(expansion: Expansion, groups: Sequence[Indices]) -> Shares:
    """The indices as sums of squared coefficients (Sudret, 2008)."""
    squares, powers = expansion.coefficients[1:] ** 2, expansion.powers[1:]
    variance = squares.sum(axis=0)
    shares = np.divide(squares, variance, out=np.zeros_like(squares), where=variance > 0)
    inside = np.array([powers[:, group].sum(axis=1) for group in groups])
    first, total = (
        np.tile(np.clip(terms @ shares, 0, 1), (3, 1, 1)) for terms in (inside == powers.sum(axis=1), inside > 0)
    )
    return Shares(first, total, expansion.coefficients[0], variance).widened(expansion.error)


def by_sampling(
    function: Callable[[Floats], Floats], bounded: Mask, groups: Sequence[Indices], count: int, seed: int
) -> Shares:
    """Pick and freeze on two Sobol' samples: `count` * (groups + 2) runs."""
    halves = np.split(sobol_points(count, 2 * bounded.size, seed), 2, axis=1)
    germs_a, germs_b = (to_germ(half, bounded) for half in halves)
    both = function(np.vstack([germs_a, germs_b]))
    mean = both.mean(axis=0)
    scale = np.where(is_constant(both), np.inf, both.std(axis=0))
    a, b = np.split((both - mean) / scale, 2)
    first, total = [], []
    for group in groups:
        mixed = germs_a.copy()
        mixed[:, group] = germs_b[:, group]
        c = (function(mixed) - mean) / scale
        # Saltelli's (2010) estimator is the sharper for a small index, and Janon's (2014) for a large one.
        small, large = _ratio(b * (c - a), (a**2 + b**2) / 2), _ratio(*_correlation_terms(b, c))
        total.append(_ratio((a - c) ** 2 / 2, _correlation_terms(a, c)[1]))
        first.append(np.minimum(np.where(small[2] - small[1] <= large[2] - large[1], small, large), 1.0))
        first[-1][:2] = np.minimum(first[-1][:2], total[-1][0])
    first_array, total_array = (np.clip(np.stack(index, axis=1), 0, 1) for index in (first, total))
    return Shares(first_array, total_array, mean, np.where(np.isinf(scale), 0.0, both.var(axis=0, ddof=1)))


def _correlation_terms(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    centre = np.mean(x + y, axis=0) / 2
    x, y = x - centre, y - centre
    return x * y, (x**2 + y**2) / 2


def _ratio(above: Floats, below: Floats) -> Floats:
    """A ratio of means, and its 95 % interval by the delta method, as if the points were independent."""
    size = below.mean(axis=0)
    size = np.where(size > 0, size, 1.0)
    ratio = above.mean(axis=0) / size
    half = _Z95 * np.std(above - ratio * below, axis=0) / size / np.sqrt(len(above))
    return np.array([ratio, ratio - half, ratio + half])
