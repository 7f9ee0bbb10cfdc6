"""Finite differences, and the check that decides whether a model's own derivatives can be trusted.

OpenMDAO takes a partial that was never declared for zero, so an input would silently seem not to matter.
"""

from collections.abc import Callable

import numpy as np

from uav_mdo._arrays import Floats, Indices

Probe = Callable[[Floats], Floats]  # from points, a row each, to their outputs
_STEP = 1e-4  # of an input's scale: long enough to rise above a solver's noise
_LONG_STEP = 1e-2
_TOLERANCE = 1e-2
_RECHECKS = 3
_GOLDEN = (5**0.5 - 1) / 2


def differences(probe: Probe, point: Floats, outputs: Floats, columns: Indices, scales: Floats) -> Floats:
    """Columns of the Jacobian, by forward steps, or backward ones where the model fails ahead."""
    sizes = np.abs(point[columns])
    steps = np.maximum(_STEP * np.where(scales > 0, scales, 0.1 * np.where(sizes > 0, sizes, 1.0)), 1e-12 * sizes)
    slopes = np.full((columns.size, outputs.size), np.nan)
    for sign in (1, -1):
        wanted = np.flatnonzero((np.isnan(slopes) & np.isfinite(outputs)).any(axis=1))
        if wanted.size:
            moved = np.tile(point, (wanted.size, 1))
            moved[np.arange(wanted.size), columns[wanted]] += sign * steps[wanted]
            found = (probe(moved) - outputs) / (moved - point).sum(axis=1, keepdims=True)
            slopes[wanted] = np.where(np.isnan(slopes[wanted]), found, slopes[wanted])
    return slopes.T


class DerivativeCheck:
    """Compares derivatives with a step along one oblique direction, which usually costs one run in all."""

    def __init__(self, probe: Probe, size: int) -> None:
        self._probe = probe
        self._weights = 0.5 + (np.arange(1, size + 1) * _GOLDEN) % 1  # unequal, so that two errors do not cancel
        self._checked = np.zeros(size, dtype=bool)
        self._rechecks = _RECHECKS
        self._last: tuple[Floats, Floats, Floats] | None = None

    def wrong_rows(self, point: Floats, outputs: Floats, jacobian: Floats, scales: Floats) -> np.ndarray:
        wanted = scales > 0
        jacobian = np.where(wanted, jacobian, 0.0)
        step = self._weights * scales
        suspect = self._moved_with_no_slope(point, outputs, jacobian, wanted)
        if (wanted & ~self._checked).any():
            change = self._probe((point + _STEP * step)[None]) - outputs
            suspect |= ~self._bracketed(jacobian, _STEP * step, change, 1e-12 * np.abs(outputs))
            if np.isfinite(outputs).all() and np.isfinite(jacobian).all():
                self._checked |= wanted
        suspect &= np.isfinite(jacobian).all(axis=1) & np.isfinite(outputs)
        if not suspect.any():
            return suspect
        # Noise, curvature, a kink or a jump may be to blame. With any of them the slope lies among these secants.
        lengths = np.array([[1.0], [-1.0], [0.1]])
        secants = (self._probe(point + _LONG_STEP * lengths * step) - outputs) / lengths
        sound = self._bracketed(jacobian, _LONG_STEP * step, secants, 1e-9 * np.abs(outputs))
        return suspect & np.isfinite(secants).any(axis=0) & ~sound

    @staticmethod
    def _bracketed(jacobian: Floats, step: Floats, secants: Floats, noise: Floats) -> np.ndarray:
        predicted = jacobian @ step
        slack = _TOLERANCE * np.linalg.norm(jacobian * step, axis=1) + noise
        return (np.fmin.reduce(secants) - slack <= predicted) & (predicted <= np.fmax.reduce(secants) + slack)

    def _moved_with_no_slope(self, point: Floats, outputs: Floats, jacobian: Floats, wanted: np.ndarray) -> np.ndarray:
        """The first check passes by chance where the model is flat; an output that then moves gives it away."""
        last, self._last = self._last, (point, outputs, jacobian)
        moved = np.zeros(0, bool) if last is None else point != last[0]
        if last is None or not self._rechecks or (moved & ~wanted).any():
            return np.zeros(outputs.size, dtype=bool)
        flat = ~(jacobian[:, moved].any(axis=1) | last[2][:, moved].any(axis=1))
        suspect = flat & (np.abs(outputs - last[1]) > 1e-9 * np.abs(outputs))
        self._rechecks -= bool(suspect.any())
        return suspect
