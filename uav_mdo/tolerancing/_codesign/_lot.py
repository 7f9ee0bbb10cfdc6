"""A lot of units made to one set of tolerances, and what an inspection at any acceptance limit leaves of it."""

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.tolerancing._basis import Strength


class Lot:
    """`demands` are loads over what the sizing assumed, so a unit exceeds at 1. `reworked` are those after a rework.

    A unit whose run failed is NaN, and counts as one that passes the inspection and exceeds.
    """

    def __init__(self, gaps: Floats, demands: Floats, reworked: Floats | None, strength: Strength | None) -> None:
        failed = np.isnan(gaps + demands + (0.0 if reworked is None else reworked))
        self.failed_runs, self.size = int(failed.sum()), gaps.size
        gaps = np.where(failed, 0.0, gaps)
        order = np.argsort(gaps)
        self._gaps = gaps[order]

        def running_total(values: Floats) -> Floats:
            chances = values >= 1 if strength is None else strength.chance_below(values)
            return np.concatenate([[0.0], np.cumsum(np.where(failed, 1.0, chances)[order])])

        self._exceeding = running_total(demands)
        self._exceeding_after = None if reworked is None else running_total(reworked)

    def _conforming(self, acceptance: float) -> int:
        return int(np.searchsorted(self._gaps, acceptance, side="right"))

    def rework_rate(self, acceptance: float) -> float:
        return 1 - self._conforming(acceptance) / self.size

    def exceedance(self, acceptance: float) -> float:
        return float(self._exceedances(np.array([self._conforming(acceptance)]))[0])

    def counted(self, acceptance: float) -> int:
        """The units among which exceedance is counted."""
        return self._conforming(acceptance) if self._exceeding_after is None else self.size

    def _exceedances(self, conforming: np.ndarray) -> Floats:
        if self._exceeding_after is None:
            return np.where(conforming > 0, self._exceeding[conforming] / np.maximum(conforming, 1), 1.0)
        after = self._exceeding_after[-1] - self._exceeding_after[conforming]
        return (self._exceeding[conforming] + after) / self.size

    def tightest(self, budget: float) -> float:
        """The lowest acceptance limit that sends at most this share to rework."""
        return float(self._gaps[self.size - 1 - int(budget * self.size)])

    def loosest(self, allowed: float, lower: float, upper: float) -> float | None:
        """The highest acceptance limit in the range at which exceedance is at most `allowed`."""
        candidates = np.concatenate([[lower], self._gaps[(self._gaps > lower) & (self._gaps < upper)], [upper]])
        passing = self._exceedances(np.searchsorted(self._gaps, candidates, side="right")) <= allowed
        return float(candidates[passing][-1]) if passing.any() else None
