"""The statistics of a column that a summary row may hold, and the chance that a measurement equals one."""

import math
from typing import Any

import numpy as np
from scipy import special

from uav_mdo._arrays import Floats

FEWEST = 3  # rows that can be summed up
_MANY = 20_000  # rows; past this, the statistics that take a sort are not tried
# How often a summary row is taken to hold each statistic. A match with one of the many rare ones counts for less.
_SHARES = {"mean": 0.25, "standard deviation": 0.2, "minimum": 0.1, "maximum": 0.1, "count": 0.05, "sum": 0.05}
_SHARES["median"] = 0.05
_RARE_SHARE = 0.01
ORDER_STATISTICS = ("minimum", "maximum", "median", "lower quartile", "upper quartile")


def share_of(statistic: str) -> float:
    return _SHARES.get(statistic, _RARE_SHARE)


class Scatter:
    """How a column's measurements lie, judged from all its rows in a way that a few summaries cannot upset."""

    def __init__(self, values: Floats, step: float) -> None:
        self.step = step
        self._sorted = np.sort(values[np.isfinite(values)])
        self._middle = float(np.median(self._sorted)) if self._sorted.size else 0.0
        distances = np.abs(self._sorted - self._middle)
        self._width = max(1.5 * float(np.median(distances)) if distances.size else 0.0, step / 2)
        if 0 < 2 * np.count_nonzero(distances) <= distances.size:  # mostly ties, as from a coarse gauge
            self._width = max(float(np.median(distances[distances > 0])) / 2, step / 2)
        # Positive values may have a long tail, and a few values say little of the scatter.
        self._reach = (
            self._width * (8 + 20 / max(distances.size, 1)) * (1 + 3 * min(self._width / (abs(self._middle) or 1), 1))
        )

    def is_far(self, value: Any) -> Any:
        return abs(value - self._middle) > self._reach

    def chance_within(self, value: float, slack: float) -> float:
        """That a measurement falls this near `value`: by Student's t of 3 degrees, or as often as the others did."""
        density = 0.37 / self._width / (1 + min(abs(value - self._middle) / self._width, 1e30) ** 2 / 3) ** 2
        near = np.searchsorted(self._sorted, value + slack, "right") - np.searchsorted(self._sorted, value - slack)
        return max(2 * slack * density, (int(near) - 2) / self._sorted.size)  # a minimum is there twice


class Sample:
    """One column of the rows that may have been summed up."""

    def __init__(self, values: Floats, step: float, scatter: Scatter) -> None:
        values = values[np.isfinite(values)]
        self.scatter = scatter
        self.statistics: list[tuple[str, float, float]] = []
        if (size := values.size) < FEWEST:
            return
        self.mean = float(values.sum()) / size
        self.std = math.sqrt(np.square(values - self.mean).sum() / (size - 1))
        if not 0 < self.std < math.inf:
            return
        low, high = float(values.min()), float(values.max())
        blur = 0.6 * step / math.sqrt(size)  # the summary may be of values that were rounded afterwards
        self.statistics += [("mean", self.mean, blur), ("count", size, 0), ("sum", self.mean * size, blur * size)]
        self.statistics += [("minimum", low, step / 2), ("maximum", high, step / 2), ("range", high - low, step)]
        for std in (self.std, self.std * math.sqrt(1 - 1 / size)):
            self.statistics += [("standard deviation", std, blur), ("variance", std * std, 2 * std * blur)]
            self.statistics += [("standard error", std / math.sqrt(size), blur / math.sqrt(size))]
            for scale in (1 / abs(self.mean), 100 / abs(self.mean)) if self.mean else ():
                self.statistics += [("coefficient of variation", std * scale, blur * scale)]
        half_width = float(special.stdtrit(size - 1, 0.975)) * self.std / math.sqrt(size)
        self.statistics += [("lower confidence limit", self.mean - half_width, 2 * blur)]
        self.statistics += [("upper confidence limit", self.mean + half_width, 2 * blur)]
        for sigmas in (-3, -2, -1, 1, 2, 3):
            self.statistics += [(f"mean {sigmas:+} std", self.mean + sigmas * self.std, 3 * blur)]
        if size <= _MANY and low > 0:
            self.statistics += [("geometric mean", math.exp(np.log(values).sum() / size), blur)]
        if size <= _MANY:
            quartiles = np.interp([(size - 1) * p for p in (0.5, 0.25, 0.75)], np.arange(size), np.sort(values))
            self.statistics += [
                (name, value, step / 2) for name, value in zip(ORDER_STATISTICS[2:], quartiles, strict=True)
            ]

    def is_far(self, value: float) -> bool:
        return self.scatter.is_far(value)

    def matches(self, value: float, digit: float) -> dict[str, float]:
        """The statistics that `value` shows, each with the chance that a measurement would."""
        found: dict[str, float] = {}
        if value and digit == 1 and self.is_far(value):  # 14000 may be rounded to hundreds
            digit = 10.0 ** min(len(f"{value:.0f}") - len(f"{value:.0f}".rstrip("0")), int(math.log10(abs(value))) - 1)
            digit = max(digit, 1)
        for name, statistic, blur in self.statistics:
            slack = (0 if name == "count" else digit / 2 + blur) + 1e-9 * abs(statistic)
            if abs(value - statistic) <= slack and (value or name in ORDER_STATISTICS):
                is_finer = digit < self.scatter.step / 5  # than the measurements are given
                chance = self.scatter.chance_within(value, max(slack, digit / 2)) * (0.01 if is_finer else 1)
                if name == "mean" and digit > 5 * self.scatter.step:  # few measurements are so round
                    chance *= 0.3
                found.setdefault(name, chance / share_of(name))
        return found
