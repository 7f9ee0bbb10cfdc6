"""The inputs' physical values as coordinates. A sum of uniform or skewed inputs is a plane there, and curved in u."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats

_REACH, _STEPS_PER_UNIT = 8, 32
_GRID = np.linspace(-_REACH, _REACH, 2 * _REACH * _STEPS_PER_UNIT + 1)


@dataclass(frozen=True)
class Axes:
    """A rising function of each u alone, as a table (inputs, grid)."""

    table: Floats

    @classmethod
    def of(cls, to_physical: Callable[[Floats], Floats], dimension: int) -> "Axes | None":
        """None if all are straight. Correlation distorts an axis, which can only make its fit the less likely."""
        table = to_physical(np.outer(_GRID, np.ones(dimension))).T
        with np.errstate(invalid="ignore"):
            steps = np.diff(table)
            is_bent = (steps >= 0).all(axis=1) & (np.ptp(steps, axis=1) > 1e-3 * steps.max(axis=1))
        return cls(np.where(is_bent[:, None], table, _GRID)) if is_bent.any() else None

    def centred_on(self, centre: Floats) -> "Axes":
        """Zero at `centre`, and about 1 at a unit step from it."""
        below, middle, above = self.at(centre + np.array([[-1.0], [0.0], [1.0]]))[0]
        moves = self.at(centre)[1] > 1e-3 * (above - below)
        table = 2 * (self.table - middle[:, None]) / np.where(moves, above - below, 1.0)[:, None]
        return Axes(np.where(moves[:, None], table, _GRID - centre[:, None]))

    def at(self, u: Floats) -> tuple[Floats, Floats]:
        """The coordinates of points, and their derivatives in u."""
        places = (u + _REACH) * _STEPS_PER_UNIT
        cells = np.clip(places.astype(np.intp), 0, len(_GRID) - 2)
        flat = cells + len(_GRID) * np.arange(len(self.table))
        low = self.table.take(flat)
        steps = self.table.take(flat + 1) - low
        return low + steps * (places - cells), steps * _STEPS_PER_UNIT
