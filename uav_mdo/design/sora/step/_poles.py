"""Poles: places where a margin falls without bound, as at buckling, and beyond which it looks safe again.

A rational function is fitted along the line between two designs. Its poles are suspects until runs confirm them.
No such function fits a pole under an `abs` or a root, as of a resonance, so a dip that is left is followed down.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from uav_mdo._arrays import Floats
from uav_mdo.design.sora.step._subproblem import NoiseLevels, Subproblem, linearize

Sample = tuple[Floats, Floats | None]  # functions that are better when higher, and their slopes along the line
_STATIONS = np.array([0.06, -0.54, 0.58, -0.22, 0.84, -0.82, 0.3])  # on a line from -1 to 1
_FORESEEN = 1e-3  # of a function's range
_CHASES = 4
_BLOWN_UP = 30.0
_HALVINGS = 40
_BESIDE = 1e-9


class _Dip(NamedTuple):
    place: float  # where to run next
    end: float
    before: float  # the value at the next point on the start's side
    lowest: float
    depth: float
    could_fall: float  # further, if the function is convex


class PoleSearch:
    """Along `sample`, from -1 to 1. It costs one run where all is linear, and three or four for most smooth models."""

    def __init__(
        self, sample: Callable[[float], Sample], noise: Floats | float = 0.0, stations: Floats = _STATIONS
    ) -> None:
        self._sample, self._noise, self._stations = sample, noise, stations
        self._seen = {end: sample(end) for end in (-1.0, 1.0)}

    def falling_function(self) -> int | None:
        """One that falls into a pole as the line is followed from its start."""
        ends = np.array([values for values, _ in self._seen.values()])
        doubtful = np.flatnonzero(np.isfinite(ends).all(axis=0))
        # Beside a pole, its steep slopes are measured as noise, which must not hide it.
        noise, chases = np.fmin(self._noise, _FORESEEN / 30 * np.abs(ends).max(axis=0)), _CHASES
        fits = {int(k): self._fit(int(k)) for k in doubtful}
        for station in self._stations[: 7 if self._seen[1.0][1] is None else 4]:
            if not fits:
                break
            if not self._visit(station, list(fits)):
                continue
            for k, before in list(fits.items()):
                fit = fits[k] = self._fit(k)
                allowed = _FORESEEN * fit.size + 30 * noise[k]
                poles = fit.poles(0.01 * allowed + 10 * noise[k])
                if not poles and before.miss(station, *self._of(k, station)) <= allowed:
                    del fits[k]
            for k in [k for k, fit in fits.items() if fit.poles(0.01 * _FORESEEN * fit.size + 10 * noise[k])]:
                if chases and len(self._seen) > 3:
                    chases -= 1
                    if self._falls(k, noise[k]):
                        return k
        dips = {k: dip.could_fall / self._fit(k).size for k in doubtful.tolist() if (dip := self._dip(k, noise[k]))}
        deepest = sorted(dips, key=dips.__getitem__, reverse=True)[:_CHASES]
        return next((k for k in deepest if self._has_no_floor(k, noise[k])), None)

    def _visit(self, place: float, needed: list[int]) -> bool:
        found = self._sample(place)
        ran = bool(np.isfinite(found[0][needed]).all())
        if ran:
            self._seen[place] = found
        return ran

    def _of(self, k: int, place: float) -> tuple[float, float]:
        values, slopes = self._seen[place]
        return values[k], np.nan if slopes is None else slopes[k]

    def _fit(self, k: int) -> "_Rational":
        return _Rational.through(np.array(list(self._seen)), *np.array([self._of(k, at) for at in self._seen]).T)

    def _falls(self, k: int, noise: float) -> bool:
        """Close in on the first suspect from the start's side, for as long as the values keep growing."""
        fit = self._fit(k)
        size, level, largest = fit.size, fit.offset, 0.0
        for _ in range(8):
            poles = fit.poles(0.01 * _FORESEEN * size + 10 * noise)
            if not poles:
                return False
            pole = poles[0]
            gap = min(abs(pole - place) for place in self._seen)
            place = pole - max(0.03 * gap, 1e-9)
            if not self._visit(place, [k]):
                return fit(place) - level < -_BLOWN_UP * size  # a solver may well give up there
            value, foreseen = self._of(k, place)[0] - level, fit(place) - level
            if value < -_BLOWN_UP * size and foreseen < 0:
                return self._is_on_the_near_side(k, place, level)
            if abs(value) > 1e3 * size or (abs(value) < 2 * largest and abs(value - foreseen) > abs(value) + size):
                return False
            largest, fit = max(largest, abs(value), size), self._fit(k)
        return False

    def _dip(self, k: int, noise: float, after: float = -1.0) -> _Dip | None:
        """At the first point, from `after` on, that lies between two higher ones."""
        places = np.array(sorted(self._seen))
        places = places[np.diff(places, prepend=-2.0) > 10 * _BESIDE]
        values, slopes = np.array([self._of(k, place) for place in places]).T
        if np.isfinite(slopes).all():  # a slope counts as a second point beside the first
            places = np.column_stack([places, places + _BESIDE]).ravel()
            values = np.column_stack([values, values + _BESIDE * slopes]).ravel()
        widths, rises = np.diff(places), np.diff(values)
        is_dip = (rises[:-1] < 0) & (rises[1:] > 0) & (np.maximum(-rises[:-1], rises[1:]) > 10 * noise)
        if not (dips := np.flatnonzero(is_dip & (places[1:-1] > after))).size:
            return None
        left = dips[0]
        sides = [left, left + 1]
        wider = sides[widths[sides].argmax()]
        depth = np.abs(rises[sides]).max()
        could_fall = (np.abs(rises[sides]) / widths[sides] * widths[sides[::-1]]).max()
        return _Dip(
            places[wider] + widths[wider] / 2, places[left + 2], values[left], values[left + 1], depth, could_fall
        )

    def _has_no_floor(self, k: int, noise: float) -> bool:
        """As a dip is narrowed, it grows shallow if it has a floor, and deep at a pole."""
        fit, ends = self._fit(k), [self._of(k, end)[0] for end in (-1.0, 1.0)]
        allowed = shallow = _FORESEEN * fit.size + 30 * noise
        after = -1.0
        for _ in range(_HALVINGS):
            if (dip := self._dip(k, noise, after)) is None:
                break
            if dip.lowest < min(ends) - _BLOWN_UP * fit.size and not min(ends) <= dip.before <= max(ends) + fit.size:
                return dip.before < min(ends)  # or else it rises into the pole
            is_open = max(dip.depth, dip.could_fall) >= shallow and self._visit(dip.place, [k])
            if is_open and fit.miss(dip.place, *self._of(k, dip.place)) > allowed:
                shallow = max(shallow, 0.1 * dip.depth)
            else:
                after, shallow = dip.end, allowed
        return False

    def _is_on_the_near_side(self, k: int, place: float, level: float) -> bool:
        """A deep value may lie just past a pole that rises on the start's side. Then a point short of it is high."""
        poles = self._fit(k).poles(0.0)
        pole = min(poles, key=lambda pole: abs(pole - place), default=place)
        short = pole - 3 * abs(pole - place) - 1e-9
        return place < pole or not self._visit(short, [k]) or self._of(k, short)[0] < level


@dataclass(frozen=True)
class _Rational:
    """offset + size * above / below, in Chebyshev series."""

    above: Floats
    below: Floats
    offset: float
    size: float

    @classmethod
    def through(cls, places: Floats, values: Floats, slopes: Floats) -> "_Rational":
        """A slope of NaN is not known. `size` ignores the few values that lie next to a pole."""
        offset = float(median(values))
        size = float(max(2 * median(np.abs(values - offset)), *np.abs(values[:2] - offset), 1e-9 * abs(offset)))
        values, slopes = (values - offset) / (size or 1.0), slopes / (size or 1.0)
        known = np.isfinite(slopes)
        count = places.size + int(np.count_nonzero(known))
        terms = count // 2 + 1
        basis = chebyshev.chebvander(places, terms - 1)
        rates = basis[:, :-1] @ _derivative_matrix(terms)
        of_below = np.vstack([values[:, None] * basis, (values[:, None] * rates + slopes[:, None] * basis)[known]])
        matrix = np.hstack([np.vstack([basis, rates[known]]), -of_below[:, : count + 1 - terms]])
        solved = np.linalg.svd(matrix / np.linalg.norm(matrix, axis=1, keepdims=True))[2][-1]
        return cls(solved[:terms], solved[terms:], offset, size)

    def __call__(self, place: float) -> float:
        with np.errstate(all="ignore"):
            return self.offset + self.size * chebyshev.chebval(place, self.above) / chebyshev.chebval(place, self.below)

    def miss(self, place: float, value: float, slope: float) -> float:
        rate = (self(place + 1e-6) - self(place - 1e-6)) / 2e-6
        return float(np.fmax(abs(self(place) - value), 0.2 * abs(rate - slope)))

    def poles(self, least_residue: float) -> list[float]:
        """Those on the line, in order. One that a zero all but cancels is an artefact of the fit."""
        on_line = self._roots_on_line
        if not on_line.size:
            return []
        rates = np.abs(chebyshev.chebval(on_line, chebyshev.chebder(self.below)))
        return on_line[self.size * np.abs(chebyshev.chebval(on_line, self.above)) > least_residue * rates].tolist()

    @cached_property
    def _roots_on_line(self) -> Floats:
        roots = chebyshev.chebroots(chebyshev.chebtrim(self.below, 1e-13))
        return np.sort(roots.real[(np.abs(roots.imag) < 1e-3) & (np.abs(roots.real) < 1)])


@cache
def _derivative_matrix(terms: int) -> Floats:
    return np.asarray(chebyshev.chebder(np.eye(terms)), dtype=float)


def _stations_between(start: Floats, end: Floats) -> Floats:
    """Even in the logarithm of the variable that changes by the largest factor: a pole is a ratio that reaches 1."""
    keeps_sign = start * end > 0
    growth = float(np.clip(max(np.log(end[keeps_sign] / start[keeps_sign]), key=abs, default=0.0), -4, 4))
    return 2 * np.expm1(growth * (_STATIONS + 1) / 2) / np.expm1(growth) - 1 if growth else _STATIONS


def function_with_pole(problem: Subproblem, start: Floats, end: Floats, has_slopes: bool) -> int | None:
    """The row that falls into a pole on the way from `start` to `end`; -1 for an objective that rises into one."""
    is_watched = np.append(True, ~problem.equality)

    def sample(place: float) -> Sample:
        design = start if place == -1 else end if place == 1 else start + (end - start) * (place + 1) / 2
        if not has_slopes:
            objective, rows = problem.values(design)
            return np.where(is_watched, np.append(-objective, rows), np.nan), None
        point = linearize(problem, design)
        slopes = np.vstack([-point.gradient, point.jacobian]) @ (end - start) / 2 if point.is_finite else np.nan
        return np.where(is_watched, np.append(-point.objective, point.rows), np.nan), slopes * np.ones(is_watched.size)

    if np.array_equal(start, end) or not np.isfinite(problem.values(end)[0]):
        return None
    noise = problem.noise(end)
    levels = np.append(noise.objective, noise.rows * np.ones(problem.equality.size))
    found = PoleSearch(sample, levels, _stations_between(start, end)).falling_function()
    return None if found is None else found - 1


class ShortOfPoles:
    """A `Subproblem` in which a design counts as a failed run if a pole lies between it and the last iterate."""

    def __init__(self, problem: Subproblem, start: Floats, has_slopes: bool) -> None:
        self._problem, self._iterate, self._has_slopes = problem, start, has_slopes
        self.equality, self.shortfalls = problem.equality, problem.shortfalls
        self._is_beyond = {start.tobytes(): False}

    def values(self, design: Floats) -> tuple[float, Floats]:
        key = design.tobytes()
        if key not in self._is_beyond:
            is_near = np.allclose(design, self._iterate, rtol=1e-3, atol=0)
            self._is_beyond[key] = not is_near and (
                function_with_pole(self._problem, self._iterate, design, self._has_slopes) is not None
            )
        return (np.nan, np.full(self.equality.size, np.nan)) if self._is_beyond[key] else self._problem.values(design)

    def gradients(self, design: Floats) -> tuple[Floats, Floats]:
        self._iterate = design
        return self._problem.gradients(design)

    def noise(self, design: Floats) -> NoiseLevels:
        return self._problem.noise(design)
