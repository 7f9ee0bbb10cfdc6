"""Finite differences, and the check that decides which of a model's own derivatives can be trusted.

OpenMDAO takes a partial that was never declared for zero, so an input would silently seem not to matter.
"""

from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats, Indices, oblique
from uav_mdo.evaluation.derivatives._noise import SHORTEST_STEP, Noise, Probe

_LONG_STEP, _FAR_STEP = 1e-2, 0.3
_TOLERANCE = 1e-2
_RECHECKS = 3


def usable_scales(point: Floats, scales: Floats) -> Floats:
    """An input whose scale nobody has set takes a tenth of its size."""
    return np.where(scales > 0, scales, 0.1 * np.where(point != 0, np.abs(point), 1.0))


def differences(probe: Probe, point: Floats, outputs: Floats, columns: Indices, scales: Floats, noise: Noise) -> Floats:
    """Columns of the Jacobian: by forward steps, backward ones where the model fails ahead, or both in much noise."""
    steps = np.maximum(noise.step * usable_scales(point[columns], scales), 1e-12 * np.abs(point[columns]))
    slopes = np.full((columns.size, outputs.size), np.nan)
    for sign in (1, -1):
        wanted = np.flatnonzero((np.isnan(slopes) & np.isfinite(outputs)).any(axis=1) | noise.is_central)
        if wanted.size:
            moved = np.tile(point, (wanted.size, 1))
            moved[np.arange(wanted.size), columns[wanted]] += sign * steps[wanted]
            found, known = (probe(moved) - outputs) / (moved - point).sum(axis=1, keepdims=True), slopes[wanted]
            slopes[wanted] = np.where(np.isnan(known), found, np.where(np.isnan(found), known, (known + found) / 2))
    return slopes.T


@dataclass(frozen=True)
class WrongDerivatives:
    """`entries` marks those shown to be wrong. `columns` are no longer trusted, and `slopes` are their differences."""

    entries: np.ndarray
    columns: Indices
    slopes: Floats


class DerivativeCheck:
    """Compares derivatives with a step along one oblique direction, which usually costs one run in all.

    That step also tells whether the model is clean. Only if it leaves a doubt is the noise measured.
    """

    def __init__(self, probe: Probe, size: int, noise: Noise) -> None:
        self._probe, self._noise = probe, noise
        self._weights = oblique(size)
        self._checked = np.zeros(size, dtype=bool)
        self._rechecks = _RECHECKS
        self._last: tuple[Floats, Floats, Floats] | None = None

    def forget(self) -> None:
        """Check again at the next point."""
        self._checked[:] = False

    def review(self, point: Floats, outputs: Floats, jacobian: Floats, scales: Floats) -> WrongDerivatives | None:
        """Of the columns whose scale is not 0."""
        jacobian = np.where(scales > 0, jacobian, 0.0)
        rows = self._wrong_rows(point, outputs, jacobian, scales)
        if not rows.any():
            return None
        columns, noise = np.flatnonzero(scales > 0), self._noise
        slopes = differences(self._probe, point, outputs, columns, scales[columns], noise)
        given, found = jacobian[:, columns] * scales[columns], np.nan_to_num(slopes) * scales[columns]
        floor = 0.1 * _TOLERANCE * np.linalg.norm(found, axis=1) + 3 * noise.gain * noise.std
        wrong = rows[:, None] & (np.abs(given - found) > _TOLERANCE * np.abs(found) + floor[:, None])
        entries = np.zeros(jacobian.shape, dtype=bool)
        entries[:, columns] = wrong if wrong.any() else rows[:, None]
        # Where partials are missing, a zero that is right at this point proves nothing.
        distrusted = entries[:, columns].any(axis=0) | ~given.any(axis=0) | (~given[rows].any(axis=1)).any()
        return WrongDerivatives(entries, columns[distrusted], slopes[:, distrusted])

    def _wrong_rows(self, point: Floats, outputs: Floats, jacobian: Floats, scales: Floats) -> np.ndarray:
        wanted, step, noise = scales > 0, self._weights * scales, self._noise
        suspect = self._moved_with_no_slope(point, outputs, jacobian, wanted)
        if (wanted & ~self._checked).any():
            short = SHORTEST_STEP * step
            change = self._probe((point + short)[None]) - outputs
            miss, size = np.abs(change[0] - jacobian @ short), np.linalg.norm(jacobian * short, axis=1)
            is_rounding = (outputs == 0) & (change[0] == 0) & (size < 1e-13 * max(size.max(), SHORTEST_STEP))
            jacobian[is_rounding] = miss[is_rounding] = size[is_rounding] = (
                0.0  # as a linear solve leaves in a constant
            )
            is_doubtful = (miss > 1e-3 * size + 1e-13 * np.abs(outputs) + 10 * noise.std).any()
            if (is_flat := (size == 0) & (miss == 0)).any():  # rounding may have swallowed so short a step
                stirred = is_flat & (np.abs(self._probe((point + _FAR_STEP * step)[None])[0] - outputs) > 0)
                suspect, is_doubtful = suspect | stirred, is_doubtful or stirred.any()
            if is_doubtful or (noise.given_level is not None and not noise.is_measured):
                noise.measure(self._probe, point, outputs, scales)
            suspect |= ~self._bracketed(jacobian, short, change, 1e-12 * np.abs(outputs)) | (noise.std > 0.1 * size)
            if np.isfinite(outputs).all() and np.isfinite(jacobian).all():
                self._checked |= wanted
        suspect &= np.isfinite(jacobian).all(axis=1) & np.isfinite(outputs)
        if not suspect.any():
            return suspect
        # Noise, curvature, a kink or a jump may be to blame. With any of them the slope lies among these secants.
        lengths, step = np.array([[1.0], [-1.0], [0.1]]), max(_LONG_STEP, noise.step) * step
        secants = (self._probe(point + lengths * step) - outputs) / lengths
        secants[2, 10 * noise.std > _TOLERANCE * np.abs(secants[0])] = np.nan
        sound = self._bracketed(jacobian, step, secants, 1e-9 * np.abs(outputs) + 5 * noise.std)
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
        flat = ~(((jacobian != 0) | (last[2] != 0)) & moved).any(axis=1)
        suspect = flat & (np.abs(outputs - last[1]) > 1e-9 * np.abs(outputs))
        self._rechecks -= bool(suspect.any())
        return suspect
