"""The numerical noise in a model's outputs, and the difference step that suits it.

Noise is what a cubic leaves unexplained along a short line of runs, after More and Wild (2011).
"""

from collections.abc import Callable

import numpy as np

from uav_mdo._arrays import Floats, oblique

Probe = Callable[[Floats], Floats]  # from points, a row each, to their outputs
SHORTEST_STEP = 1e-4  # of an input's scale, as all lengths here
_LONGEST_STEP = 0.5
_SPAN = 0.03
# Uneven, or rounding would fall into step with them; and to and fro, which shows what a solver keeps of its last run.
_STATIONS = np.sqrt([1.0, 0.053, 0.619, 0.229, 0.013, 0.409])
_NEGLIGIBLE = 3e-9  # of an output's slope
_CENTRAL_FROM = 1e-6


class Noise:
    """`std` is each output's, and 0 where it is clean. The `given_` values are the user's own."""

    def __init__(self, size: int) -> None:
        self.std = np.zeros(size)
        self.is_measured = False
        self.given_level: float | None = None
        self.given_step: float | None = None
        self._over_slope = 0.0  # that of the noisiest output

    @property
    def is_central(self) -> bool:
        return self.given_step > 100 * SHORTEST_STEP if self.given_step else self._over_slope > _CENTRAL_FROM

    @property
    def step(self) -> float:
        """It balances the noise against the error that curvature makes."""
        fitted = (30 * self._over_slope) ** (1 / 3) if self.is_central else 3 * self._over_slope**0.5
        return self.given_step or min(max(fitted, SHORTEST_STEP), _LONGEST_STEP)

    @property
    def gain(self) -> float:
        """The error of a differenced slope, per scale, over the noise."""
        return (1.0 if self.is_central else 2.0) / self.step

    def measure(self, probe: Probe, point: Floats, outputs: Floats, scales: Floats) -> None:
        """Four runs if the model is clean, and twelve or a few more if not."""
        if not (np.isfinite(outputs).any() and scales.any()):
            return
        self.is_measured = True
        direction = oblique(point.size) * scales / np.sqrt(np.count_nonzero(scales))
        sizes = np.nan_to_num(np.abs(outputs))
        if self.given_level is not None:
            self.std, self._over_slope = self.given_level * sizes, 10 * self.given_level
            if self.given_level:  # a margin near zero is as noisy as the terms that it is the difference of
                slopes = np.abs(probe((point + 0.1 * direction)[None])[0] - outputs) / 0.1
                self.std = np.fmax(self.std, 10 * self.given_level * slopes)
            return
        std, slopes, has_ties = _along_both_sides(probe, point, outputs, direction, _SPAN)
        swamped = (has_ties | (std > 0.03 * _SPAN * slopes)) & (np.maximum(std, slopes) > 1e-12 * sizes) | ~slopes.any()
        if swamped.any():  # the line may be shorter than one step of a rounded output, or of a solver's tolerance
            wider = _along_both_sides(probe, point, outputs, direction, 10 * _SPAN)[:2]
            std, slopes = np.where(swamped, wider, (std, slopes))
        has_trend = std < 0.2 * np.where(swamped, 10 * _SPAN, _SPAN) * slopes
        slopes = np.where(has_trend, slopes, np.maximum(0.01 * sizes, std))
        self.std = std
        self._over_slope = float((std[std > 0] / slopes[std > 0]).max(initial=0.0))


def _along_both_sides(
    probe: Probe, point: Floats, outputs: Floats, direction: Floats, span: float
) -> tuple[Floats, Floats, np.ndarray]:
    """Each output's noise and slope, and whether it repeats a value, as a rounded one does.

    A kink or a jump looks like noise too, but on one side only.
    """

    def changes(stations: Floats) -> Floats:
        return np.concatenate([probe((point + station * span * direction)[None]) for station in stations]) - outputs

    ahead = changes(_STATIONS[:4])
    std, rise = _scatter(_STATIONS[:4], ahead)
    has_ties = (np.diff(np.sort(ahead, axis=0), axis=0) == 0).any(axis=0) | (ahead == 0).any(axis=0)
    if np.all((std <= _NEGLIGIBLE * rise / span + 1e-15 * np.abs(outputs)) | np.isnan(outputs)):
        return np.zeros(outputs.size), np.nan_to_num(rise) / span, has_ties
    stds, rises = np.stack(
        [_scatter(_STATIONS, np.vstack([ahead, changes(_STATIONS[4:])])), _scatter(_STATIONS, changes(-_STATIONS))], 1
    )
    least, most = np.fmin.reduce(stds), np.fmax.reduce(stds)
    std = np.nan_to_num(np.where(most < 10 * least, np.hypot(least, most) / 2**0.5, least))
    slopes = np.nan_to_num(np.fmax.reduce(rises)) / span
    return np.where(std > _NEGLIGIBLE * slopes + 1e-15 * np.abs(outputs), std, 0.0), slopes, has_ties


def _scatter(stations: Floats, changes: Floats) -> tuple[Floats, Floats]:
    """The standard deviation about a cubic, and the range; NaN for an output that some run did not give."""
    changes = np.vstack([np.zeros(changes.shape[1]), changes])
    beyond_cubics = np.linalg.qr(np.vander(np.append(0.0, stations), 4), mode="complete")[0][:, 4:]
    return np.sqrt(np.mean((beyond_cubics.T @ changes) ** 2, axis=0)), np.ptp(changes, axis=0)
