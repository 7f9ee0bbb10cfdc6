"""The search for a design point: the point of g(u) = 0 nearest to the origin.

It is sequential quadratic programming whose first step is that of Hasofer, Lind, Rackwitz and Fiessler. Later steps
learn the curvature (damped BFGS), and every step must lower a merit function (Zhang and Der Kiureghian, 1995).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import spread_directions, unit
from uav_mdo.reliability._margins import BudgetSpentError, Margins, noise_of, resolved_gradient
from uav_mdo.reliability.search._half_spaces import nearest_point

_MAX_STEPS = 60
_MAX_RESTARTS = 4
_HORIZON = 1e3
# Distance from the surface, and the sine of the angle between the point and the normal there. The error in beta is
# linear in the first and quadratic in the second. The loose pair serves only where noise stops all progress.
_TIGHT = (1e-6, 5e-5)
_LOOSE = (1e-3, 3e-2)
_ROUGH = (5e-2, 4e-2)  # enough to aim a sampler
_SADDLE_STEP = 0.1
_SADDLE_PROBES = 4
_CORNER_DEPTH = 1e-3


@dataclass(frozen=True)
class DesignPoint:
    """Where a search ended. `beta` is negative when the origin fails, and infinite when g never changed sign."""

    u: Floats
    beta: float
    gradient: Floats
    converged: bool
    reason: str = ""


def find_design_point(
    margins: Margins, column: int, start: Floats | None = None, is_rough: bool = False
) -> DesignPoint:
    """The local design point of one margin that is reached from `start` (the origin by default).

    A spent budget gives `converged=False`, with a beta of NaN if the search had not yet met the surface.
    A search that `is_rough` takes few steps, and leaves an error of about 0.003 in beta.
    """
    search = Search(margins, column)
    try:
        if is_rough and start is not None and (u := search.roughly(start)) is not None:
            point = _Iterate(u, float(margins.value(u)[column]), margins.gradient(u)[column])
            return DesignPoint(-point.beta * unit(point.gradient), point.beta, point.gradient, True)
        return search.run(start)
    except BudgetSpentError:
        return search.given_up("the budget of model runs was spent before the design point was found", np.nan)


@dataclass(frozen=True)
class _Iterate:
    u: Floats
    g: float
    gradient: Floats
    noise: tuple[float, float] = (0.0, 0.0)  # in g, and in the gradient

    @property
    def slope(self) -> float:
        return float(np.hypot.reduce(self.gradient, initial=0.0))

    @property
    def usable(self) -> bool:
        return bool(1e-150 < self.slope < 1e150 and abs(self.g) < 1e6 * self.slope)

    @property
    def beta(self) -> float:
        return float(self.g - self.gradient @ self.u) / self.slope

    def within(self, tolerance: tuple[float, float]) -> bool:
        normal = self.gradient / self.slope
        sideways = np.linalg.norm(self.u - (self.u @ normal) * normal)
        reach = max(1.0, float(np.linalg.norm(self.u)))
        angle = max(tolerance[1], 2 * self.noise[1] / self.slope, (4 * self.noise[0] / self.slope) ** 0.5)
        return bool(abs(self.g) <= max(tolerance[0] * self.slope, 3 * self.noise[0]) and sideways <= angle * reach)


class Search:
    """One search. Unlike `find_design_point`, it lets `BudgetSpentError` through."""

    def __init__(self, margins: Margins, column: int, max_steps: int = _MAX_STEPS) -> None:
        self._margins = margins
        self._column = column
        self._steps_left = max_steps
        self._origin = np.zeros(margins.dimension)
        self._beyond: Floats | None = None  # the nearest point seen on the other side of the surface from the origin
        self._ran = False
        self._stalled: _Iterate | None = None
        self._corner_steps = min(max_steps, 20)

    @cached_property
    def _side(self) -> float:
        return 1.0 if self._margins.value(self._origin)[self._column] >= 0 else -1.0

    def run(self, start: Floats | None = None) -> DesignPoint:
        u: Floats | None = self._origin if start is None else np.array(start, dtype=float)
        fresh_starts = [self._nearer_crossing, self._best_probe] if len(self._origin) else []
        if start is not None:
            fresh_starts.insert(1, lambda: self._origin)
        while True:
            point = None if u is None else self._descend(u)
            if point is not None:
                return self._checked(self._off_saddles(point))
            if not fresh_starts or self._steps_left <= 0:
                self._find_corner()
                return self._without_answer()
            u = fresh_starts.pop(0)()

    def roughly(self, start: Floats) -> Floats | None:
        """A point near the design point that is reached from `start`, with no look for saddles or second start."""
        point = self._descend(start, _ROUGH)
        return None if point is None else point.u

    def _checked(self, point: _Iterate) -> DesignPoint:
        """A point seen beyond the surface, yet nearer than this one, proves that this is not the design point."""
        if self._is_outdone(point) and (crossing := self._nearer_crossing()) is not None:
            point = self._descend(crossing) or point
        if self._is_outdone(point):
            return self.given_up("the margin jumps, or the model fails, nearer than any design point found", np.nan)
        return DesignPoint(point.u, point.beta, point.gradient, True)

    def _is_outdone(self, point: _Iterate) -> bool:
        return self._beyond is not None and bool(np.linalg.norm(self._beyond) < abs(point.beta) - 0.05)

    def given_up(self, reason: str, beta_if_uncrossed: float) -> DesignPoint:
        if self._beyond is None:
            return DesignPoint(self._origin, beta_if_uncrossed, np.zeros_like(self._origin), False, reason)
        beta = self._side * float(np.linalg.norm(self._beyond))
        return DesignPoint(self._beyond, beta, np.full_like(self._origin, np.nan), False, reason)

    def _without_answer(self) -> DesignPoint:
        if not self._ran:
            return self.given_up("the model failed at every point that the design-point search tried", -np.inf)
        if self._beyond is None:
            state = "safe" if self._side > 0 else "failing"
            return self.given_up(f"no design point was found: every point tried was {state}", self._side * np.inf)
        return self.given_up("the design-point search did not settle: the limit has a kink, a jump or noise", np.nan)

    def _value(self, u: Floats) -> float:
        g = float(self._margins.value(u)[self._column])
        self._note(u, g)
        return g

    def _note(self, u: Floats, g: float) -> None:
        self._ran |= not np.isnan(g)
        if self._is_beyond(g) and (self._beyond is None or u @ u < self._beyond @ self._beyond):
            self._beyond = u

    def _is_beyond(self, g: float) -> bool:
        return (g >= 0) != (self._side > 0)

    def _at(self, u: Floats) -> _Iterate:
        g = self._value(u)
        gradient = resolved_gradient(self._margins, self._column, u) if np.isfinite(g) else np.full_like(u, np.nan)
        return _Iterate(u, g, gradient, noise_of(self._margins, self._column))

    def _descend(self, u: Floats, tolerance: tuple[float, float] = _TIGHT) -> _Iterate | None:
        """A stationary point of |u| on the surface, if one is reached from u."""
        point = self._at(u)
        if not point.usable:
            return None
        inverse_hessian = np.eye(len(u))
        crawls = 0
        while not point.within(tolerance) and self._steps_left > 0 and crawls < 3:
            self._steps_left -= 1
            step, multiplier = _newton_step(point, inverse_hessian)
            following = self._line_search(point, step, multiplier)
            if following is None or np.linalg.norm(following.u) > _HORIZON:
                break
            moved = following.u - point.u
            change = moved + multiplier * (following.gradient - point.gradient)
            near = abs(point.g) < point.slope  # further out, the multiplier says nothing of the final one
            inverse_hessian = _updated(inverse_hessian, moved, change) if near else np.eye(len(u))
            crawls += bool(np.linalg.norm(moved) < 0.02 * min(1.0, float(np.linalg.norm(step))))
            point = following
        if point.within(_ROUGH) if tolerance is _ROUGH else point.within(_LOOSE) and self._is_entrance(point):
            return point
        self._stalled = self._stalled or point
        return None

    def _find_corner(self) -> None:
        """Steps stall on a ridge where branches meet. Cutting planes (Kelley, 1960) follow it to the other side."""
        if self._stalled is None:
            return
        # On a ridge, differences mix the branches into a gradient that is neither's, so planes are taken beside it.
        aside = 0.01 * spread_directions(len(self._origin), 1)[0]
        point = self._at(self._stalled.u + aside)
        planes: list[_Iterate] = []
        while point.usable and len(planes) < self._corner_steps:
            planes.append(point)
            normals = np.array([-self._side * plane.gradient / plane.slope for plane in planes])
            u = nearest_point(normals, np.array([self._side * plane.beta + _CORNER_DEPTH for plane in planes]))
            if u is None or np.linalg.norm(u) > _HORIZON or self._is_beyond(self._value(u)):
                return
            point = self._at(u + aside)

    def _line_search(self, point: _Iterate, step: Floats, multiplier: float) -> _Iterate | None:
        size = float(np.linalg.norm(point.u))
        penalty = 2 * max(abs(multiplier), size / point.slope)
        merit = size**2 / 2 + penalty * abs(point.g)
        descent = float(point.u @ step) - penalty * abs(point.g)
        merit += penalty * 2 * point.noise[0]  # or a lucky value here would turn every step down
        fraction = min(1.0, max(5.0, 2 * size) / float(np.linalg.norm(step)))
        for attempt in range(3 if point.within(_LOOSE) else 10):
            u = point.u + fraction * step
            g = self._value(u)
            wanted = merit + 1e-2 * fraction * descent
            if u @ u / 2 + penalty * abs(g) > wanted and attempt < 2 and abs(g) < point.slope:
                # A good step along a curved surface leaves it; go back to it before judging the step.
                u = u - g * point.gradient / point.slope**2
                g = self._value(u)
            if u @ u / 2 + penalty * abs(g) <= wanted and (following := self._at(u)).usable:
                return following
            fraction *= 0.5 if attempt < 2 else 0.3
        return None

    def _is_entrance(self, point: _Iterate) -> bool:
        """Whether g truly changes sign here, and in the sense that leads away from the origin."""
        depth = max(_LOOSE[0], 5 * point.noise[0] / point.slope)
        if self._side * point.beta < -depth:
            return False
        outward = -2 * depth * self._side * unit(point.gradient)
        if self._is_beyond(point.g):  # a wrong gradient can put the surface anywhere, so both signs must be seen
            return not self._is_beyond(self._value(point.u - outward))
        if self._beyond is not None and np.linalg.norm(self._beyond - point.u) < 0.01:
            return True
        return self._is_beyond(self._value(point.u + outward))

    def _off_saddles(self, point: _Iterate) -> _Iterate:
        for _ in range(_MAX_RESTARTS):
            downhill = self._downhill_tangent(point)
            if downhill is None:
                break
            better = self._descend(abs(point.beta) * unit(point.u + 0.3 * abs(point.beta) * downhill))
            if better is None or abs(better.beta) > abs(point.beta) - 1e-6:
                break
            point = better
        return point

    def _downhill_tangent(self, point: _Iterate) -> Floats | None:
        """A direction in which the surface comes nearer the origin, from a few Lanczos steps on its curvature."""
        if abs(point.beta) < _SADDLE_STEP:
            return None
        basis, bends = [unit(point.gradient)], []
        candidate = spread_directions(len(point.u), 1)[0]
        for _ in range(min(len(point.u) - 1, _SADDLE_PROBES)):
            candidate = candidate - np.array(basis).T @ (np.array(basis) @ candidate)
            if np.linalg.norm(candidate) < 0.05:
                break
            beside = self._at(point.u + _SADDLE_STEP * unit(candidate))
            if not beside.usable:
                break
            basis.append(unit(candidate))
            candidate = point.beta * (beside.gradient - point.gradient) / (point.slope * _SADDLE_STEP)
            bends.append(candidate)
        if not bends:
            return None
        tangents = np.array(basis[1:])
        projected = tangents @ np.array(bends).T
        values, vectors = np.linalg.eigh((projected + projected.T) / 2)
        return vectors[:, 0] @ tangents if values[0] < -1.01 else None

    def _nearer_crossing(self) -> Floats | None:
        return None if self._beyond is None else self.crossing_towards(self._beyond)

    def crossing_towards(self, outer: Floats) -> Floats:
        """A point just on the safe side of the surface, between the origin and a point beyond the surface."""
        inner = self._origin
        for _ in range(7):
            middle = (inner + outer) / 2
            inner, outer = (inner, middle) if self._is_beyond(self._value(middle)) else (middle, outer)
        return inner if self._side > 0 else outer

    def _best_probe(self) -> Floats | None:
        """A start away from a flat spot or a hollow: the probe that comes nearest to the other side."""
        directions = spread_directions(len(self._origin), 3)
        best, lowest = None, self._side * self._value(self._origin)
        for radius in (1.5, 4.0, 8.0):
            probes = radius * directions
            margins = self._margins.values(probes)[:, self._column]
            for u, g in zip(probes, margins, strict=True):
                self._note(u, g)
                if np.isfinite(g) and not self._side * g >= lowest:
                    best, lowest = u, self._side * g
            if any(map(self._is_beyond, margins)):
                return self._nearer_crossing()
        return best


def _newton_step(point: _Iterate, inverse_hessian: Floats) -> tuple[Floats, float]:
    along = inverse_hessian @ point.gradient
    multiplier = float((point.g - point.u @ along) / (point.gradient @ along))
    return -inverse_hessian @ point.u - multiplier * along, multiplier


def _updated(inverse: Floats, moved: Floats, change: Floats) -> Floats:
    """The BFGS update of an inverse Hessian, damped as Powell's is so that it stays positive definite."""
    if np.linalg.norm(moved) < 1e-4:  # the change in gradient over so short a step is mostly noise
        return inverse
    expected = np.linalg.solve(inverse, moved)
    held, seen = moved @ expected, moved @ change
    if seen < 0.2 * held:
        share = 0.8 * held / (held - seen)
        change = share * change + (1 - share) * expected
    seen = moved @ change
    left = np.eye(len(moved)) - np.outer(moved, change) / seen
    updated = left @ inverse @ left.T + np.outer(moved, moved) / seen
    return updated if np.linalg.cond(updated) < 1e8 else np.eye(len(moved))
