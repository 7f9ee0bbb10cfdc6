"""A cheap polynomial for one margin round one point. It is a control variate: a poor fit costs runs, never accuracy."""

from dataclasses import dataclass, replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability.lines._axes import Axes
from uav_mdo.reliability.lines._polynomial import Polynomial, fitted

_MOST_RUNS = 300
_NEAR_SURFACE = 1.5  # in slopes
_TILT, _UNKNOWN_TILT = 0.1, 0.5  # prior standard deviations, in slopes
_FLATTEST_RATE = -0.2
_NEWTON_STEPS, _LAST_STEP = 6, 0.1
_STALE = 0.01  # the error that a run gains each time the design moves


@dataclass(frozen=True)
class _Misses:
    """How far runs at the offsets `x` lie from the tangent plane. A row of `tilts` is NaN if there was no gradient."""

    x: Floats
    heights: Floats
    tilts: Floats
    errors: Floats

    def joined(self, other: "_Misses") -> "_Misses":
        parts = [np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True)]
        kept = np.argsort(parts[-1], kind="stable")[:_MOST_RUNS]
        return _Misses(*(part[kept] for part in parts))


class Fit:
    """A margin over its slope: a polynomial in u, or in the `physical` axes if its runs are likelier there.

    A fit that `is_wall` stands for a jump or for the edge of the model's range, and learns only where lines cross it.
    The plane of one that `is_guess` comes from a surrogate, and not from a run. One that `is_facet` touches the
    surface at a mere crossing, and not at a design point: it takes many to cover a ring.
    """

    def __init__(
        self,
        column: int,
        centre: Floats,
        value: float,
        gradient: Floats,
        *,
        is_wall: bool = False,
        is_guess: bool = False,
        is_facet: bool = False,
    ) -> None:
        n = len(centre)
        self.column, self.centre, self.is_wall, self.is_facet = column, centre, is_wall, is_facet
        self.slope = float(np.linalg.norm(gradient))
        self.normal, self._height = -gradient / self.slope, value / self.slope
        self.distance = float(self.normal @ centre + self._height)
        self._misses = _Misses(np.empty((0, n)), np.empty(0), np.empty((0, n)), np.empty(0))
        self._in_u = Polynomial(self._height, np.outer([1, 0, 0], -self.normal))
        self.physical: Axes | None = None
        self._in_axes: tuple[Axes, Polynomial] | None = None
        self._is_current = True
        if not (is_wall or is_guess):
            self.learn(centre[None], np.array([value]), gradient[None])

    def inherit(self, earlier: "Fit") -> None:
        """A small change of design moves the surface, but hardly changes how it bends."""
        old = earlier._misses
        staleness = _STALE + 0.1 * np.linalg.norm(self.normal - earlier.normal)
        errors = old.errors + staleness * (1 + np.abs(old.heights) * 3)
        self._misses, self._is_current = self._misses.joined(_Misses(old.x, old.heights, old.tilts, errors)), False

    def learn(self, u: Floats, values: Floats, gradients: Floats | None) -> None:
        heights = values / self.slope
        gaps = np.minimum(np.abs(heights), np.abs(heights - self._height))
        near = gaps < _NEAR_SURFACE
        if near.any():
            x = u[near] - self.centre
            tilts = np.full_like(x, np.nan) if gradients is None else gradients[near] / self.slope + self.normal
            errors = 0.003 + 0.009 * np.mean(x**2, axis=1) ** 1.5 + 0.03 * gaps[near]
            new = _Misses(x, heights[near] - self._height + x @ self.normal, tilts, errors)
            self._misses, self._is_current = self._misses.joined(new), False

    def crossings(self, feet: Floats, direction: Floats, start: float, end: float) -> Floats:
        """The fit's roots on the lines `feet + t * direction`, and its first two derivatives in t there: (3, lines)."""
        self._solve()
        nearest = float(self.centre @ direction)
        c0, c1, c2, c3 = self._in_u.along(feet + (nearest * direction - self.centre), direction)
        t = np.full(len(feet), start)
        for _ in range(_NEWTON_STEPS):
            s = t - nearest
            rates = np.minimum(c1 + s * (2 * c2 + 3 * s * c3), _FLATTEST_RATE)
            t = _stepped(t, c0 + s * (c1 + s * (c2 + s * c3)), rates, end)
        if self._in_axes is None:
            return np.array([t, rates, 2 * c2 + 6 * (t - nearest) * c3])
        (axes, polynomial), moving = self._in_axes, np.arange(len(t))
        for _ in range(_NEWTON_STEPS):  # these steps are dearer, so they start from the last, and end line by line
            before = t[moving]
            x, stretch = axes.at(feet[moving] + np.outer(before, direction))
            rates[moving] = np.minimum((polynomial.gradients(x) * stretch) @ direction, _FLATTEST_RATE)
            t[moving] = _stepped(before, polynomial.values(x), rates[moving], end)
            moving = moving[np.abs(t[moving] - before) > _LAST_STEP]
        return np.array([t, rates, np.zeros(len(t))])

    def margins(self, u: Floats) -> Floats:
        """As last fitted, in the margin's own units."""
        if self._in_axes is None:
            return self.slope * self._in_u.values(u - self.centre)
        return self.slope * self._in_axes[1].values(self._in_axes[0].at(u)[0])

    def gradients(self, u: Floats) -> Floats:
        self._solve()
        if self._in_axes is None:
            return self._in_u.gradients(u - self.centre)
        x, stretch = self._in_axes[0].at(u)
        return self._in_axes[1].gradients(x) * stretch

    def _solve(self) -> None:
        if self._is_current or not len(self._misses.x):  # a wall of failed runs has no margins to fit
            return
        self._is_current, self._in_u, self._in_axes = True, self._fitted(None), None
        if self.physical is not None and not self.is_wall:
            axes = self.physical.centred_on(self.centre)
            if (other := self._fitted(axes)).misfit < self._in_u.misfit:
                self._in_axes = axes, other

    def _fitted(self, axes: Axes | None) -> Polynomial:
        """The tangent plane in these coordinates, and a polynomial for what that leaves."""
        misses = self._misses
        x, stretch = (misses.x, np.ones_like(misses.x)) if axes is None else axes.at(self.centre + misses.x)
        plane = -self.normal if axes is None else -self.normal / axes.at(self.centre)[1]
        heights, tilts = (
            misses.heights - misses.x @ self.normal - x @ plane,
            misses.tilts - self.normal - plane * stretch,
        )
        rest = fitted(x, stretch, heights, tilts, misses.errors, _UNKNOWN_TILT if self.is_wall else _TILT)
        return replace(rest, constant=rest.constant + self._height, powers=rest.powers + np.outer([1, 0, 0], plane))


def _stepped(t: Floats, values: Floats, rates: Floats, end: float) -> Floats:
    return np.clip(t - np.clip(values / rates, -2.0, 2.0), -8.0, end)
