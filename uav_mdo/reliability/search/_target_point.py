"""Inverse FORM: the worst point of a margin at a given distance from the origin of standard normal space.

Plain fixed-point iteration (the advanced mean value method) can swing between two points for ever. This is a
quasi-Newton descent on the sphere, with a line search, whose first step is that method's.
"""

from dataclasses import dataclass, replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import spread_directions
from uav_mdo.reliability._margins import Margins, noise_of, resolved_gradient

_ITERATIONS = 100
_HALVINGS = 12
_LONGEST_TURN = 1.0  # the tangent of the angle
_REMEMBERED_STEPS = 12
_POLE = 30.0
_TILT = 0.1
_PAIRS_ROUND_A_FLAT = 3
_USED_UP = 1e5  # times the least change that can be seen

Curvature = tuple[tuple[Floats, Floats], ...]  # steps in u, and the change of gradient/slope along each


@dataclass(frozen=True)
class TargetPoint:
    """`radius` is signed like beta, and falls short of the one asked for if the model fails out there.

    `slope` is the length of the margin's gradient; 0 means that no random input moves the margin.
    """

    u: Floats
    radius: float
    value: float
    slope: float
    converged: bool
    curvature: Curvature = ()


def find_target_point(
    margins: Margins,
    column: int,
    radius: float,
    start: TargetPoint | None = None,
    tolerance: float = 1e-3,
    relative: float = 0.0,
) -> TargetPoint:
    """`tolerance` is on the angle between the point and the gradient; the margin's error is of its square.

    The search also ends once that error is a `relative` part of the margin itself, which saves runs far from zero.
    """
    if margins.dimension == 0 or radius == 0:
        return at_origin(margins, column, radius)
    search = _Search(margins, column, radius, relative)
    if start is None or start.radius * radius <= 0:
        u = search.off_the_flat(abs(radius) * _first_direction(margins, column, radius))
    else:
        stretch = abs(radius) / np.linalg.norm(start.u)
        u = start.u if abs(stretch - 1) < 1e-12 else stretch * start.u  # the very same point is in the cache
    for retreats in range(_HALVINGS):
        if search.runs_at(u):
            is_familiar = start and start.converged and margins.value(u)[column] <= max(start.value, 0) + start.slope
            if not is_familiar and (inner := search.failure_before(u)) is not None:
                return inner
            found = search.descend(u, () if start is None else start.curvature, tolerance)
            return replace(found, converged=False) if retreats else replace(found, radius=radius)
        u = 0.7 * u
    return at_origin(margins, column, radius)


def at_origin(margins: Margins, column: int, radius: float) -> TargetPoint:
    """The origin as a stand-in for the target point; the true one if the radius is 0 or nothing is random."""
    u = np.zeros(margins.dimension)
    value = float(margins.value(u)[column])
    slope = float(np.linalg.norm(resolved_gradient(margins, column, u))) if u.size else 0.0
    return TargetPoint(u, 0.0, value, slope, converged=bool(np.isfinite(value + slope)) and (radius == 0 or not u.size))


def _first_direction(margins: Margins, column: int, radius: float) -> Floats:
    """Downhill from the origin, tilted a little so that a symmetric problem cannot hold the search on a saddle."""
    tilt = np.cos(1 + 2.4 * np.arange(margins.dimension))
    tilt /= np.linalg.norm(tilt)
    gradient = resolved_gradient(margins, column, np.zeros(margins.dimension))
    length = np.linalg.norm(gradient)
    if not 0 < length < np.inf:
        return tilt
    direction = -np.sign(radius) * gradient / length + _TILT * tilt
    return direction / np.linalg.norm(direction)


class _Search:
    """Minimises the margin on the sphere; for a negative radius, where failure is the rule, maximises it."""

    def __init__(self, margins: Margins, column: int, radius: float, relative: float) -> None:
        self._relative, self._met_failed_run = relative, False
        self._margins, self._column, self._sign = margins, column, float(np.sign(radius))

    def _value(self, u: Floats) -> float:
        return self._sign * float(self._margins.value(u)[self._column])

    def _gradient(self, u: Floats) -> Floats:
        return self._sign * resolved_gradient(self._margins, self._column, u)

    def runs_at(self, u: Floats) -> bool:
        return bool(np.isfinite(self._value(u)) and np.isfinite(self._gradient(u)).all())

    def off_the_flat(self, u: Floats) -> Floats:
        """A margin that is used up and has no slope may have a dead band. Its edge can lie in any direction."""
        if not self.runs_at(u) or self._gradient(u).any():
            return u
        value, least_change = self._value(u), 3 * noise_of(self._margins, self._column)[1]
        if value > _USED_UP * least_change:
            return u
        probes = np.linalg.norm(u) * spread_directions(u.size, _PAIRS_ROUND_A_FLAT)
        return min((probe for probe in probes if self._value(probe) < value - least_change), key=self._value, default=u)

    def failure_before(self, u: Floats) -> TargetPoint | None:
        """Beyond a pole, as of buckling, a margin looks safer than at the origin. Hold a point short of it."""
        central = self._value(np.zeros(u.size))
        if self._sign < 0 or not self._value(u) > max(central, 0.0):
            return None
        for share in 0.7 ** np.arange(1, _HALVINGS // 2):
            if self._value(share * u) < min(central, 0.0) and self.runs_at(share * u):
                slope = float(np.linalg.norm(self._gradient(share * u)))
                return TargetPoint(share * u, float(share * np.linalg.norm(u)), self._value(share * u), slope, False)
        return None

    def descend(self, u: Floats, curvature: Curvature, asked: float) -> TargetPoint:
        reach = float(np.linalg.norm(u))
        value, gradient = self._value(u), self._gradient(u)
        converged, first_slope = False, np.linalg.norm(gradient)
        for _ in range(_ITERATIONS):
            slope = float(np.linalg.norm(gradient))
            if value < 0 and slope > _POLE * first_slope > 0:
                break  # falling into a pole; this point is bad enough to move the design away from it
            angle, tolerance = _angle(u, gradient), max(asked, self._finest_angle(slope, reach))
            if angle > tolerance and self._is_near_enough(u, value, gradient, curvature):
                converged = True
                break
            if angle > tolerance:
                moved = self._line_search(u, value, gradient, _newton_step(u, gradient / slope, curvature))
                moved = (
                    self._line_search(u, value, gradient, _newton_step(u, gradient / slope, ()))
                    if moved is None and curvature
                    else moved
                )
            else:
                # With the gradient pointing outwards, the point opposite may be the worse one.
                moved = -u if gradient @ u >= 0 and self._value(-u) < value and self.runs_at(-u) else None
            if moved is None:
                # No descent is left at a kink or in noise; but a wall of failed runs hides what lies behind it.
                converged = angle <= tolerance or not self._met_failed_run
                break
            new_gradient = self._gradient(moved)
            curvature = (*curvature, (moved - u, (new_gradient - gradient) / (slope or np.inf)))[-_REMEMBERED_STEPS:]
            u, value, gradient = moved, self._value(moved), new_gradient
        # Flat out here, yet lower than at the origin: a step or a floor lies between, so the inputs do matter.
        slope = float(np.linalg.norm(gradient))
        if not slope and (fall := self._value(np.zeros(u.size)) - value) > 5 * noise_of(self._margins, self._column)[1]:
            slope = fall / reach
        return TargetPoint(u, self._sign * reach, self._sign * value, slope, converged, curvature)

    def _finest_angle(self, slope: float, reach: float) -> float:
        """Below it the gradient's direction is noise, or the gain from turning would be."""
        in_value, in_gradient = noise_of(self._margins, self._column)
        return max(2 * in_gradient / slope, (4 * in_value / (slope * reach)) ** 0.5) if slope > 0 else 0.0

    def _is_near_enough(self, u: Floats, value: float, gradient: Floats, curvature: Curvature) -> bool:
        slope = np.linalg.norm(gradient)
        on_a_plane = slope * np.linalg.norm(u) * _angle(u, gradient) ** 2
        left = max(float(on_a_plane), float(-gradient @ _newton_step(u, gradient / slope, curvature)))
        return bool(gradient @ u < 0 and left <= self._relative * abs(value))

    def _line_search(self, u: Floats, value: float, gradient: Floats, step: Floats) -> Floats | None:
        reach, slope = np.linalg.norm(u), np.linalg.norm(gradient)
        self._met_failed_run = False
        for _ in range(_HALVINGS):
            trial = (u + step) * (reach / np.linalg.norm(u + step))
            promised = float(gradient @ step)
            change = self._value(trial) - value
            if change <= 1e-4 * promised and self.runs_at(trial):
                return trial
            if abs(change) <= 1e-9 * slope * reach and -promised <= 1e-7 * slope * reach:
                # Too close for the values to tell; the gradient still can.
                return trial if _angle(trial, self._gradient(trial)) < 0.9 * _angle(u, gradient) else None
            self._met_failed_run |= not np.isfinite(change)
            if -promised < noise_of(self._margins, self._column)[0]:
                break
            step = step * (np.clip(promised / (2 * (promised - change)), 0.1, 0.5) if change > promised else 0.3)
        return None


def _angle(u: Floats, gradient: Floats) -> float:
    """The sine of the angle between the gradient and the line through u."""
    length = np.linalg.norm(gradient)
    return float(np.linalg.norm(gradient - u * (gradient @ u) / (u @ u)) / length) if length else 0.0


def _newton_step(u: Floats, gradient: Floats, curvature: Curvature) -> Floats:
    """A tangent step for a gradient of unit length. The Hessian is built by symmetric rank-one updates, within
    the span of the remembered steps, so that its cost does not grow with the square of the dimension."""
    reach = np.linalg.norm(u)
    basis = np.linalg.qr(np.column_stack([u, gradient, *(vector for pair in curvature for vector in pair)]))[0]
    hessian = np.zeros((basis.shape[1],) * 2)
    for step, change in curvature:
        step, miss = basis.T @ step, basis.T @ change - hessian @ (basis.T @ step)
        if abs(miss @ step) > 1e-2 * np.linalg.norm(miss) * np.linalg.norm(step):
            hessian += np.outer(miss, miss) / (miss @ step)
    tangent = basis[:, 1:]
    inwards = max(-float(gradient @ u) / reach, 0.1)
    bends, axes = np.linalg.eigh(hessian[1:, 1:] + inwards / reach * np.eye(tangent.shape[1]))
    step = -tangent @ (axes @ (axes.T @ (tangent.T @ gradient) / np.maximum(bends, 0.05 / reach)))
    return step * min(1.0, _LONGEST_TURN * reach / np.linalg.norm(step))
