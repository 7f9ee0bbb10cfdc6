"""How far the true limit lies from the planes or paraboloids that stand for it, as a factor on pf.

The limit is located on a few lines parallel to each design point's normal, as in line sampling (Hohenbichler and
Rackwitz, 1988). They are too few to correct pf, but enough to tell that it is wrong.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtri

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import orthogonal_complement
from uav_mdo.reliability._job import Job
from uav_mdo.reliability._mixture import log_sum
from uav_mdo.reliability.search._most_probable_point import DesignPoint
from uav_mdo.reliability.search._regions import Regions, normal_of

_MOST_CHECKED = 3
_ON_SURFACE = 0.02
_SECANT_STEPS = 3
_LONGEST_STEP = 3.0
_WIDEST = 2.0
_MUCH_NEARER = 1.0


@dataclass(frozen=True)
class Paraboloid:
    """A limit as it is taken to be round a design point. Positive curvatures bend it away from the origin."""

    column: int
    point: DesignPoint
    axes: Floats
    curvatures: Floats

    @classmethod
    def flat(cls, column: int, point: DesignPoint) -> "Paraboloid":
        return cls(column, point, orthogonal_complement(point.gradient), np.zeros(len(point.u) - 1))

    @property
    def side(self) -> float:
        return 1.0 if self.point.beta >= 0 else -1.0

    @property
    def outward(self) -> Floats:
        return self.side * normal_of(self.point)

    def height(self, u: Floats) -> Floats:
        """The surface's distance along the normal, on the line through each point."""
        return abs(self.point.beta) + (u @ self.axes.T) ** 2 @ self.curvatures / 2

    def depth(self, u: Floats) -> Floats:
        return u @ self.outward - self.height(u)

    def distance(self, job: Job, u: Floats) -> Floats:
        """Roughly how much further out than each point the true limit lies. A failed run is a failure."""
        scaled = job.values(u)[:, self.column] / np.linalg.norm(self.point.gradient)
        return self.side * np.nan_to_num(scaled, nan=-1.0, posinf=1e6, neginf=-1e6)


def curvature_error(regions: Regions, shapes: list[Paraboloid], rounds: tuple[int, ...]) -> float:
    """Roughly the factor, at least 1, by which `shapes` miss pf.

    Each round gives every shape that is checked so many pairs of lines. Another follows only if the limit comes much
    nearer than its shape somewhere: a few lines may then pass between the places that matter.
    """
    job = regions.job
    if job.dimension == 1 or not shapes:
        return 1.0
    checked = sorted(shapes, key=lambda shape: abs(shape.point.beta))[:_MOST_CHECKED]
    for pairs in rounds:
        log_weights, taken, seen = np.hstack([_lines(job, shape, shapes, pairs) for shape in checked])
        if (taken - seen).max() < _MUCH_NEARER:
            break
    log_taken, log_seen = log_sum(log_weights + log_ndtr(-np.array([taken, seen])))
    return float(np.exp(min(max(abs(log_seen - log_taken), abs(_at_corner(regions))), 700.0)))


def _lines(job: Job, shape: Paraboloid, shapes: list[Paraboloid], pairs: int) -> Floats:
    """Rows of the lines' log weights, the heights at which the limit is taken to be, and those at which it is."""
    feet, log_weights = _feet(shape, pairs)
    rivals = [other for other in shapes if other is not shape and other.column == shape.column]

    def is_own(heights: Floats) -> np.ndarray:
        u = feet + np.outer(heights, shape.outward)
        deepest = np.max([np.full(len(u), -np.inf), *(other.depth(u) for other in rivals)], axis=0)
        return deepest < -np.abs(shape.depth(u))

    taken = shape.height(feet)
    seen, own = taken.copy(), is_own(taken)
    if own.any():
        seen[own] = _crossings(job, shape, feet[own], taken[own])
    seen = np.where(is_own(seen), seen, taken)  # where another design point stands for the limit, its lines judge it
    return np.array([log_weights, taken, seen])


def _feet(shape: Paraboloid, pairs: int) -> tuple[Floats, Floats]:
    """Where lines cross the tangent space, and their log weights. Half lie where the shape says that pf is."""
    count, free = pairs // 2, len(shape.curvatures)
    strata = np.random.default_rng(0).permuted(np.tile(np.arange(count), (2, free, 1)), axis=2).transpose(0, 2, 1)
    signs = np.random.default_rng(1).choice([-1.0, 1.0], strata.shape)
    plain, shaped = signs * ndtri(0.5 + (strata + np.array([0.75, 0.25])[:, None, None]) / (2 * count))
    spread = np.maximum(1 + abs(shape.point.beta) * shape.curvatures, _WIDEST**-2) ** -0.5
    offsets = np.vstack([plain, spread * shaped, -plain, -spread * shaped])
    log_ratio = offsets**2 @ (1 - spread**-2) / 2 - np.log(spread).sum()
    return offsets @ shape.axes, -np.logaddexp(0.0, log_ratio)


def _crossings(job: Job, shape: Paraboloid, feet: Floats, heights: Floats) -> Floats:
    """The true limit's height on each line, by secant steps from `heights`."""
    # Far out on a steep paraboloid the model may not run, and the margin says little of where the limit is.
    heights = np.minimum(heights, abs(shape.point.beta) + _LONGEST_STEP)
    slopes, steps, before = np.ones(len(feet)), np.zeros(len(feet)), np.zeros(len(feet))
    rows = np.arange(len(feet))
    for done in range(_SECANT_STEPS):
        distances = shape.distance(job, feet[rows] + np.outer(heights[rows], shape.outward))
        if done:
            slopes[rows] = np.maximum((before[rows] - distances) / steps[rows], 1e-3)
        before[rows], steps[rows] = distances, np.clip(distances / slopes[rows], -_LONGEST_STEP, _LONGEST_STEP)
        heights[rows] += steps[rows]
        if not len(rows := rows[np.abs(steps[rows]) > _ON_SURFACE * (1 + 9 * done)]):
            break
    return heights


def _at_corner(regions: Regions) -> float:
    """The log of the factor where members fail together: there, far from their design points, each may have bent."""
    linearised = regions.linearised() if len(regions.job.columns) > 1 else None
    if linearised is None or not linearised.design_points:
        return 0.0
    corner = linearised.design_points[0]
    meeting = [(column, p) for column, p in regions.branches if abs(normal_of(p) @ corner - p.beta) < 1e-6]
    if len(meeting) < 2:
        return 0.0
    margins = regions.job.value(corner)
    offsets = [margins[column] / np.linalg.norm(point.gradient) for column, point in meeting]
    multipliers = np.linalg.lstsq(np.array([normal_of(point) for _, point in meeting]).T, corner)[0]
    return float(np.nan_to_num(multipliers @ offsets, nan=np.inf))
