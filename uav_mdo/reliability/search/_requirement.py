"""A target probability on one or more margins, held through their target points.

Several margins share the target: each is held at its own radius, and their first-order probabilities are added.
The sum is exact for the two bounds of one output, and on the safe side otherwise.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import unit
from uav_mdo.reliability._margins import Margins
from uav_mdo.reliability.search._target_point import TargetPoint, at_origin, find_target_point

_FARTHEST_PAST_INDEX = 3.5  # a margin beyond this carries no share worth a search
_ROUNDS = 30
_SAME_REGION = 0.95  # a cosine


def series_index(betas: Floats) -> tuple[float, Floats]:
    """The index of the summed probabilities, and its derivative with respect to each beta."""
    worst = int(np.argmin(betas))
    if betas.size == 1 or not np.isfinite(betas[worst]):
        return float(betas[worst]), np.eye(betas.size)[worst]
    # Near pf = 1 the sum could pass 1, so below this floor the index follows the worst margin in a straight line.
    lift = max(0.0, -2.0 - float(betas[worst]))
    log_pf = float(special.logsumexp(special.log_ndtr(-(betas + lift))))
    if log_pf >= -1e-3:
        return float(min(betas[worst], -3.0) - np.exp(log_pf) + 1), np.eye(betas.size)[worst]
    index = -float(special.ndtri_exp(log_pf))
    weights = np.exp(0.5 * (index**2 - (betas + lift) ** 2))
    weights[worst] += (1 - weights.sum()) * (lift > 0)
    return index - lift, weights


@dataclass
class Requirement:
    """The margins in `columns` may together fail with probability Phi(-index).

    A margin that has several failure regions is listed once for each.
    """

    columns: tuple[int, ...]
    index: float
    points: list[TargetPoint] = field(default_factory=list)

    @property
    def converged(self) -> bool:
        return all(point.converged for point in self.points)

    @property
    def ran(self) -> bool:
        return all(np.isfinite(point.value + point.slope) for point in self.points)

    def guess_from_origin(self, margins: Margins) -> None:
        """Stand the origin in for every target point: a first-order guess that costs one run for all margins."""
        self.points = [at_origin(margins, column, self.index) for column in self.columns]

    def search(self, margins: Margins, tolerance: float, relative: float = 0.0) -> None:
        """Move the target points to the margins as they now are. The tolerances are `find_target_point`'s."""
        starts: Sequence[TargetPoint | None] = self.points if self.points and self.ran else [None] * len(self.columns)
        radii = self.share_out()[1] if self.points and self.ran else np.full(len(self.columns), self.index)
        for _ in range(_ROUNDS):
            starts = self.points = [
                find_target_point(margins, column, float(radius), start, tolerance, relative)
                for column, radius, start in zip(self.columns, radii, starts, strict=True)
            ]
            if not self.ran:
                return
            if len(kept := self._distinct()) < len(self.points):
                self.columns, radii = tuple(self.columns[k] for k in kept), radii[kept]
                starts = self.points = [self.points[k] for k in kept]
            searched, radii = radii, self.share_out()[1]
            if np.abs(radii - searched).max() <= tolerance:
                return

    def _distinct(self) -> list[int]:
        """Two searches of one margin may end in the same region, which must not be counted twice."""
        if len(set(self.columns)) == len(self.columns):
            return list(range(len(self.columns)))
        directions = unit(np.array([point.u for point in self.points]))
        is_same = np.equal.outer(self.columns, self.columns) & (directions @ directions.T > _SAME_REGION)
        return np.flatnonzero(~np.tril(is_same, -1).any(axis=1)).tolist()

    def share_out(self) -> tuple[float, Floats, Floats]:
        """The margin that is left at the target probability, each point's radius, and its weight in that margin."""
        values, slopes, reached = (
            np.array([getattr(point, name) for point in self.points]) for name in ("value", "slope", "radius")
        )
        moving = slopes > 0
        radii, weights, left = np.full(values.size, self.index), np.zeros(values.size), np.inf
        if moving.any():
            left = self._level(values[moving], slopes[moving], reached[moving])
            betas = reached[moving] + (values[moving] - left) / slopes[moving]
            shares = series_index(betas)[1] / slopes[moving]
            weights[moving] = shares / shares.sum()
            if moving.sum() > 1:
                radii[moving] = np.minimum(betas, max(self.index, 0) + _FARTHEST_PAST_INDEX)
        steady = np.where(moving, np.inf, values)
        if steady.min() < left:
            return float(steady.min()), radii, np.eye(values.size)[steady.argmin()]
        return left, radii, weights

    def _level(self, values: Floats, slopes: Floats, reached: Floats) -> float:
        from scipy.optimize import brentq

        def alone_at(index: float) -> float:
            return float(np.min(values - slopes * (index - reached)))

        if values.size == 1:
            return alone_at(self.index)
        even_share = -float(special.ndtri_exp(special.log_ndtr(-self.index) - np.log(values.size)))
        low, high = alone_at(even_share + 0.01), alone_at(self.index - 0.01)
        if not low < high:
            return high

        def surplus(level: float) -> float:
            return series_index(reached + (values - level) / slopes)[0] - self.index

        if not surplus(low) > 0 > surplus(high):  # a scatter below rounding error
            return high
        return brentq(surplus, low, high, xtol=1e-14 * (high - low))
