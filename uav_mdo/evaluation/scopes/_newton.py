"""A damped Newton method (Deuflhard, 2004) that saves Jacobians by Broyden's (1965) updates.

Its tests are on the corrections, so the residuals need no scaling. SciPy's root finders cannot step back from a
failed run, keep within bounds, or carry a Jacobian over from the last solve.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats, Indices

# Corrections, as shares of the unknowns' sizes.
_CONVERGED = 1e-10
_QUIET_STALL = 1e-6
_NOISY_STALL = 1e-4
_ITERATIONS = 40
_HALVINGS = 10
_UPDATES = 25
_SLOW = 12


class NoRootError(Exception):
    """`at_start` if not even a first step could be taken."""

    def __init__(self, at_start: bool = False) -> None:
        self.at_start = at_start


@dataclass(frozen=True)
class _Iterate:
    unknowns: Floats
    residuals: Floats


class Newton:
    """`residuals` gives NaN where a run fails. `invert` gives the inverse Jacobian at the point last run, or None.

    `groups` numbers the variable of each unknown, and `typical` is a size for one that is zero.
    """

    def __init__(
        self,
        residuals: Callable[[Floats], Floats],
        invert: Callable[[Floats, Floats], Floats | None],
        groups: Indices,
        typical: Floats,
    ) -> None:
        self._residuals, self._invert = residuals, invert
        self._groups, self._typical = groups, typical
        self._firsts = np.flatnonzero(np.diff(groups, prepend=-1))
        self.first_inverse: Floats | None = None  # at an earlier start, which most likely serves the next one too
        self.last_inverse: Floats | None = None

    def solve(self, start: Floats, lower: Floats, upper: Floats) -> Floats:
        """The root, with the model left at it."""
        self._start, self._lower, self._upper = start, lower, upper
        at = self._run(start)
        self.last_inverse = self.first_inverse
        if not np.isfinite(at.residuals).all():
            raise NoRootError(at_start=True)
        if not at.residuals.any():
            return at.unknowns
        if self.first_inverse is not None and self._update(at, self.first_inverse) is None:
            return self._last.unknowns
        return self._iterate(at)

    def _iterate(self, first: _Iterate) -> Floats:
        at, sloping, retreats = first, first, 0
        for _ in range(_ITERATIONS):
            self._return_to(at)
            inverse = self.last_inverse = self._invert(at.unknowns, at.residuals)
            if inverse is None and at is not first and (retreats := retreats + 1) <= _HALVINGS:
                at = self._run((at.unknowns + sloping.unknowns) / 2)  # from a plateau, as beyond the end of a table
                continue
            if inverse is None:
                raise NoRootError(at_start=at is first)
            sloping, self.first_inverse = at, inverse if at is first else self.first_inverse
            step = -inverse @ at.residuals
            size = self._size(step, at)
            share = size > _CONVERGED and self._damp(at, step, inverse, 1 if size <= _QUIET_STALL else _HALVINGS)
            if not share:  # at the root, or as near as the model's noise allows; or stuck
                if size <= _NOISY_STALL and self._fits(inverse, at):
                    return at.unknowns
                break
            best = self._update(self._last, inverse) if share == 1 else self._last
            if best is None:
                return self._last.unknowns
            at = best
        raise NoRootError

    def _run(self, unknowns: Floats) -> _Iterate:
        unknowns = np.clip(unknowns, self._lower, self._upper)
        self._last = _Iterate(unknowns, self._residuals(unknowns))
        return self._last

    def _return_to(self, at: _Iterate) -> None:
        if not np.array_equal(self._last.unknowns, at.unknowns):
            self._run(at.unknowns)

    def _largest(self, sizes: Floats) -> Floats:
        return np.maximum.reduceat(sizes, self._firsts)[self._groups]

    def _scale(self, at: _Iterate) -> Floats:
        sizes = np.maximum(np.abs(at.unknowns), np.abs(self._start))
        return sizes + 1e-2 * self._largest(sizes) + 1e-5 * self._typical

    def _size(self, step: Floats, at: _Iterate) -> float:
        return float(np.max(np.abs(step) / self._scale(at)))

    def _fits(self, inverse: Floats, at: _Iterate) -> bool:
        """Whether it undoes a small move from here. If not, a small correction is no sign of a root."""
        scale = 1 / self._weights(np.zeros(1), at)
        direction = 0.5 + np.sin(np.arange(scale.size)) ** 2
        for length in (1e-6, -1e-3, 1e-3):
            moved = at.unknowns + length * direction * scale
            self._last = _Iterate(moved, self._residuals(moved))
            undone = inverse @ (self._last.residuals - at.residuals) / (length * scale)
            if np.linalg.norm(undone - direction) <= 0.7 * np.linalg.norm(direction):
                self._return_to(at)
                return True
        return False

    def _weights(self, step: Floats, at: _Iterate) -> Floats:
        return 1 / (self._largest(np.abs(at.unknowns) + np.abs(step)) + 1e-3 * self._typical)

    def _damp(self, at: _Iterate, step: Floats, inverse: Floats, halvings: int) -> float:
        """The share of the step after which the correction is smaller, with the model left there; 0 if none."""
        weights = self._weights(step, at)
        length = np.linalg.norm(weights * step)
        for share in 0.5 ** np.arange(halvings + 1):
            if np.array_equal(np.clip(at.unknowns + share * step, self._lower, self._upper), at.unknowns):
                break
            left = inverse @ self._run(at.unknowns + share * step).residuals
            if np.linalg.norm(weights * left) <= (1 - share / 4) * length:
                return share
        return 0.0

    def _update(self, at: _Iterate, inverse: Floats) -> _Iterate | None:
        """Whole steps for as long as they converge fast. None if they reach the root, and else the best point."""
        is_first, step = inverse is self.first_inverse, -inverse @ at.residuals
        weights, best, has_fitted = self._weights(step, at), at, False
        lengths = [np.linalg.norm(weights * step)]
        for number in range(_UPDATES):
            if self._size(step, at) <= _CONVERGED:
                if is_first and number > _SLOW:
                    self.first_inverse = None
                return None if has_fitted or not at.residuals.any() or self._fits(inverse, at) else best
            after = self._run(at.unknowns + step)
            left = inverse @ after.residuals
            length = np.linalg.norm(weights * left)
            if not length < 0.9 * max(lengths[-2:]):
                is_noise = length < 1e-2 * lengths[0] and self._size(left, after) <= _QUIET_STALL
                return None if is_noise and (has_fitted or self._fits(inverse, after)) else best
            has_fitted = self._size(step, at) <= 1e-2 and (has_fitted or length <= 0.5 * lengths[-1])
            moved, seen = after.unknowns - at.unknowns, left + step
            along = weights**2 * moved
            if abs(along @ seen) > 1e-3 * (along @ moved):
                inverse = inverse + np.outer(moved - seen, along @ inverse) / (along @ seen)
            at, step, best = after, -inverse @ after.residuals, after if length < min(lengths) else best
            lengths.append(length)
            self.last_inverse = inverse
        return best
