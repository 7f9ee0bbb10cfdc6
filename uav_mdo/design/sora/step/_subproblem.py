"""What a design step optimises, and the scales that make each of its quantities near one."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from uav_mdo._arrays import Floats, Indices

FEASIBLE = 1e-7  # a row's violation, as a distance in scaled design variables


@dataclass(frozen=True)
class NoiseLevels:
    """Standard deviations of the objective and the rows. Times `gains`, they are those of a slope in each variable."""

    objective: float = 0.0
    rows: Floats | float = 0.0
    gains: Floats | float = 0.0

    def in_lagrangian(self, multipliers: Floats) -> float:
        return float(np.hypot(self.objective, np.linalg.norm(multipliers * self.rows)))

    def gain(self, scale: Floats) -> float:
        """From the noise in a value to that in the length of its scaled gradient."""
        return float(np.linalg.norm(self.gains * scale))


class Subproblem(Protocol):
    """Minimise an objective with every row >= 0, or = 0 where `equality` says so. NaN marks a failed run."""

    equality: np.ndarray
    shortfalls: Floats  # the most by which each row should end below zero, however small that is against its slope

    def values(self, design: Floats) -> tuple[float, Floats]: ...

    def gradients(self, design: Floats) -> tuple[Floats, Floats]: ...

    def noise(self, design: Floats) -> NoiseLevels: ...


class Box:
    """The bounds of the design variables, and the size of a large move in each."""

    def __init__(self, lower: Floats, upper: Floats, start: Floats) -> None:
        self.lower, self.upper = lower, upper
        self.start = np.clip(start, lower, upper)
        self._width = np.where(upper > lower, upper - lower, 1.0)
        # Bounds far wider than the start are a way of saying "none", and tell nothing of the scale.
        reach = np.where(np.isfinite(self._width), np.minimum(self._width, 10 * np.sqrt(self._width) + 1), 10.0)
        least = np.where(np.isfinite(self._width), 1e-3 * np.minimum(reach, 10), 0.0)
        typical = np.clip(4 * np.abs(self.start), least, 0.5 * reach)
        self._floor = np.where(self.start == 0, 0.5 * reach, typical)

    def scale(self, design: Floats) -> Floats:
        return np.minimum(self._width, np.maximum(2 * np.abs(design), self._floor))

    def zoom(self, design: Floats, held: np.ndarray) -> bool:
        """A positive variable that a row holds far below its scale takes a scale of its own; True if any did."""
        small = held & (self.lower >= 0) & (design > self.lower) & (design < 1e-3 * self._floor)
        self._floor = np.where(small, 4 * design, self._floor)
        return bool(small.any())

    def steepness(self, point: "Linearized") -> float:
        """The objective's slope per scaled move. What only presses on a bound would hide the rest, so counts little."""
        slopes = point.gradient * self.scale(point.design)
        return float(np.linalg.norm(np.where(self.is_free(point), slopes, 1e-3 * slopes)))

    def is_free(self, point: "Linearized") -> np.ndarray:
        """The variables that the objective does not press against a bound."""
        room = np.where(point.gradient > 0, point.design - self.lower, self.upper - point.design)
        return room > FEASIBLE * self.scale(point.design)

    def spread(self, count: int) -> Floats:
        """Designs spread evenly over the box; over a few scales round the start where it has no bound."""
        from scipy.stats import qmc

        reach = 5 * self.scale(self.start)
        lower = np.where(self._width <= 20 * reach, self.lower, np.maximum(self.lower, self.start - reach))
        upper = np.where(self._width <= 20 * reach, self.upper, np.minimum(self.upper, self.start + reach))
        return lower + (upper - lower) * qmc.Halton(lower.size, rng=0).random(count)


@dataclass(frozen=True)
class Linearized:
    """A subproblem's values and gradients at one design."""

    design: Floats
    objective: float
    rows: Floats
    gradient: Floats
    jacobian: Floats
    noise: NoiseLevels = NoiseLevels()

    @property
    def is_finite(self) -> bool:
        return all(np.isfinite(part).all() for part in (self.objective, self.rows, self.gradient, self.jacobian))

    def row_scales(self, scale: Floats) -> Floats:
        size, slope = np.abs(self.rows), np.linalg.norm(self.jacobian * scale, axis=1)
        flat = np.where(self.rows < 0, size, np.maximum(size, 1.0))
        return np.where(slope > 1e-6 * size, np.maximum(slope, size), flat)

    def blur(self, scale: Floats, rows: np.ndarray) -> float:
        """The error in the directions of these rows' gradients, which may have come from differences."""
        noise = (self.noise.rows / self.row_scales(scale))[rows].max(initial=0.0)
        return min(3e-5 + 4 * self.noise.gain(scale) * noise, 0.1)


def independent_rows(normals: Floats, blur: float) -> Indices:
    """A largest set of rows of which none is, to within `blur` of its length, a combination of the others."""
    from scipy.linalg import qr

    lengths = np.linalg.norm(normals, axis=1)
    sloping = np.flatnonzero(lengths > 1e-9)
    if sloping.size < 2:
        return sloping
    triangle, order = qr((normals[sloping] / lengths[sloping, None]).T, mode="r", pivoting=True)
    return np.sort(sloping[order[: np.count_nonzero(np.abs(np.diag(triangle)) > blur)]])


def violations(rows: Floats, equality: np.ndarray) -> Floats:
    return np.where(equality, np.abs(rows), np.maximum(-rows, 0.0))


def linearize(problem: Subproblem, design: Floats) -> Linearized:
    objective, rows = problem.values(design)
    if not np.isfinite(objective + rows.sum()):
        return Linearized(design, objective, rows, np.full(1, np.nan), np.full(1, np.nan))
    return Linearized(design, objective, rows, *problem.gradients(design), problem.noise(design))
