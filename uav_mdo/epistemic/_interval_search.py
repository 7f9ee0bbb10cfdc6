"""Searching the box that a set of intervals spans. Points are fractions of each interval, from 0 to 1."""

from collections.abc import Callable
from itertools import product

import numpy as np

from uav_mdo._arrays import Floats

_MOST_FOR_ALL_STARTS = 4
_MOST_FOR_ALL_CORNERS = 10
_MOST_SWEEPS = 60


def sobol_points(count: int, size: int, seed: int) -> Floats:
    """Scrambled Sobol' points strictly inside the unit box. Any leading power of two of them is evenly spread."""
    from scipy.stats import qmc

    if not size:
        return np.empty((count, 0))
    points = qmc.Sobol(size, rng=seed).random_base2(int(np.ceil(np.log2(count))))[:count]
    return points + 2.0**-31


def few_starts(downhill: Floats) -> Floats:
    """Where to try a costly function: four inner points and the corners; of many, the `downhill` one and a few more."""
    size = downhill.size
    inner = (0.5 + np.outer(np.arange(1, 5), np.sqrt(2.0 + 3 * np.arange(size) + 0.3))) % 1
    if size <= _MOST_FOR_ALL_STARTS:
        return np.vstack([_corners(size), inner])
    return np.vstack([downhill, 1 - downhill, np.round(inner), inner])


def covering(size: int, count: int, seed: int) -> Floats:
    """The centre, the corners (up to ten intervals; beyond, `count` of them) and `count` inner points."""
    if not size:
        return np.empty((1, 0))
    inner = sobol_points(count, size, seed)
    return np.vstack([np.full(size, 0.5), _corners(size) if size <= _MOST_FOR_ALL_CORNERS else np.round(inner), inner])


def _corners(size: int) -> Floats:
    return np.array(list(product((0.0, 1.0), repeat=size)))


class BoxSearch:
    """A function from points (n, size) to values (n, k) that remembers them all, so that searches share their work."""

    def __init__(self, function: Callable[[Floats], Floats]) -> None:
        self._function = function
        self._tried: dict[bytes, tuple[Floats, Floats]] = {}

    def __call__(self, points: Floats) -> Floats:
        new = {point.tobytes(): point for point in points if point.tobytes() not in self._tried}
        if new:
            asked = np.array(list(new.values()))
            values = np.reshape(self._function(asked), (len(asked), -1))
            self._tried.update(zip(new, zip(asked, values, strict=True), strict=True))
        return np.array([self._tried[point.tobytes()][1] for point in points])

    def lowest(self, column: int = 0, count: int = 1) -> Floats:
        """The `count` points tried at which a column is lowest, the lowest first."""
        tried = list(self._tried.values())
        order = np.argsort([values[column] for _, values in tried], kind="stable")
        return np.array([tried[k][0] for k in order[:count]])

    def descend(self, start: Floats, column: int = 0, *, finest: float = 1 / 256, noise: float = 0.0) -> None:
        """A compass search, which needs no derivative and polls in batches. It ignores gains below `noise`."""
        point, step = start, 0.25
        value = self(point[None])[0, column]
        moves = np.vstack([np.eye(point.size), -np.eye(point.size)])
        for _ in range(_MOST_SWEEPS):
            if step < finest or value == -np.inf or not point.size:
                break
            polls = np.clip(point + step * moves, 0, 1)
            better = self(polls)[:, column] < value - noise
            if not better.any():
                step /= 2 if noise else 4
                continue
            polls = np.vstack([polls[better], np.clip(point + step * moves[better].sum(axis=0), 0, 1)])
            values = self(polls)[:, column]
            point, value = polls[values.argmin()], values.min()
        if not noise and np.isfinite(value) and np.any(point % 1):
            self._polish(point, column, finest)

    def _polish(self, point: Floats, column: int, step: float) -> None:
        """Nelder and Mead's simplex follows the oblique valleys and kinks at which a compass stops."""
        from scipy.optimize import minimize

        inwards = np.diag(np.where(point > 0.5, -4 * step, 4 * step))
        simplex = np.vstack([point, point + inwards])
        with np.errstate(invalid="ignore"):
            minimize(
                lambda x: self(np.array([x]))[0, column],
                point,
                method="Nelder-Mead",
                bounds=[(0, 1)] * point.size,
                options={"initial_simplex": simplex, "xatol": step / 16, "fatol": np.inf, "maxfev": 80 * point.size},
            )
