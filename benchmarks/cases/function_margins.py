"""Margins over a plain function."""

from collections.abc import Callable

import numpy as np

from uav_mdo._arrays import Floats

_STEP = 1e-5
_REMEMBERED = 256


class FunctionMargins:
    """Counted margins of `function`, which maps points (n, dimension) to margins (n,) or (n, m).

    `gradient` maps one point to (dimension,) or (m, dimension). Without it, forward differences are taken and counted.
    """

    def __init__(
        self, function: Callable[[Floats], Floats], dimension: int, gradient: Callable[[Floats], Floats] | None = None
    ) -> None:
        self.dimension = dimension
        self.calls = 0
        self.gradient_cost = dimension if gradient is None else 0
        self._function = function
        self._derivative = gradient or self._differences
        self._values: dict[bytes, Floats] = {}
        self._gradients: dict[bytes, Floats] = {}

    def values(self, u: Floats) -> Floats:
        self.calls += len(u)
        with np.errstate(all="ignore"):
            margins = np.array(self._function(u), dtype=float).reshape(len(u), -1)
        margins[np.isnan(margins).any(axis=1)] = np.nan
        return margins

    def value(self, u: Floats) -> Floats:
        return _remembered(self._values, u, lambda point: self.values(point[None])[0])

    def gradient(self, u: Floats) -> Floats:
        value = self.value(u)
        shape = (len(value), self.dimension)
        if np.isnan(value).any():
            return np.full(shape, np.nan)
        with np.errstate(all="ignore"):
            return _remembered(self._gradients, u, self._derivative).reshape(shape)

    def _differences(self, u: Floats) -> Floats:
        return (self.values(u + _STEP * np.eye(self.dimension)) - self.value(u)).T / _STEP


def _remembered(cache: dict[bytes, Floats], u: Floats, compute: Callable[[Floats], Floats]) -> Floats:
    point = np.asarray(u, dtype=float)
    key = point.tobytes()
    if key not in cache:
        if len(cache) >= _REMEMBERED:
            del cache[next(iter(cache))]
        cache[key] = np.asarray(compute(point), dtype=float)
    return cache[key].copy()
