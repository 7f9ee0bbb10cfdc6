"""The points at which lines met the failure surface, and the gradient of pf that they give.

For any parameter x, d pf / d x = -E[phi(c) (dg/dx) / |dg/dt|] over the lines, where c is a line's root.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability.lines._crossing import Crossing
from uav_mdo.reliability.lines._limit_state import LimitState, Region
from uav_mdo.reliability.lines._pool import Forecast

_FEWEST_POINTS = 3
_ERROR_OF_A_PLANE = 0.1
_RIDGES = (1e-3, 1e-2, 1e-1, 1.0, 1e3)
_NEAR_ROOT = 0.3


@dataclass(frozen=True)
class _Point:
    region: int
    u: Floats  # of the run nearest the root
    rate: float
    weight: float


@dataclass
class Surface:
    points: list[_Point] = field(default_factory=list)
    forecasts: Sequence[Forecast] = ()

    def add_line(self, region: int, foot: Floats, direction: Floats, crossing: Crossing, weight: float) -> None:
        if crossing.root is not None and crossing.is_within_span and not crossing.is_wall:
            root = crossing.root
            t, margin, rate = min(crossing.runs, key=lambda run: abs(run[0] - root))
            rate = rate if np.isfinite(rate) else crossing.rate
            if abs(t - root) < _NEAR_ROOT and np.isfinite(margin) and rate < 0:
                self.points.append(_Point(region, foot + t * direction, rate, weight * float(_density(np.array(root)))))

    def gradient(
        self, state: LimitState, of_margins: Callable[[Floats], Floats], most_points: int
    ) -> tuple[Floats, Floats] | None:
        """-d ln pf / d x and its standard errors; None if a region that matters is not one smooth margin.

        `of_margins` gives dg/dx (columns, parameters) at a point that was run.
        """
        masses = [_masses(forecast) for forecast in self.forecasts]
        whole = sum(mass.sum() for mass in masses)
        total, variance = np.zeros(1), np.zeros(1)
        for number, (region, forecast, mass) in enumerate(zip(state.regions, self.forecasts, masses, strict=True)):
            share = mass.sum() / whole if whole else 0.0
            points = [point for point in self.points if point.region == number]
            points = points[-max(round(share * most_points), _FEWEST_POINTS) :]
            if share < 0.01:
                continue
            if region.is_wall or len(region.fits) > 1:
                return None
            [fit] = region.fits
            if len(points) < _FEWEST_POINTS:
                by_plane = mass.sum() * of_margins(fit.centre)[fit.column] / fit.slope
                total, variance = total + by_plane, variance + (_ERROR_OF_A_PLANE * by_plane) ** 2
                continue
            moves = np.array([of_margins(point.u)[fit.column] / (-point.rate * fit.slope) for point in points])
            if not np.isfinite(moves).all():
                return None
            mean, error = _mean_move(region, forecast, mass / mass.sum(), points, moves)
            total, variance = total + mass.sum() * mean, variance + (mass.sum() * error) ** 2
        fitted = sum(forecast.pf for forecast in self.forecasts)
        return (total / fitted, np.sqrt(variance) / fitted) if total.any() and np.isfinite(total).all() else None


def _density(t: Floats) -> Floats:
    return np.exp(-t * t / 2) / np.sqrt(2 * np.pi)


def _masses(forecast: Forecast) -> Floats:
    crosses = (forecast.starts < forecast.roots) & (forecast.roots < forecast.end)
    return forecast.pool.weights * _density(forecast.roots) * crosses


def _mean_move(
    region: Region, forecast: Forecast, mass: Floats, points: list[_Point], moves: Floats
) -> tuple[Floats, Floats]:
    """How far the surface moves, on average over the pool. A regression on place and tilt takes out most noise."""

    def features(u: Floats) -> Floats:
        gradients = region.fits[0].gradients(u)
        return np.hstack([u, 5 * gradients / np.minimum(gradients @ forecast.pool.direction, -0.2)[:, None]])

    centre = mass @ features(forecast.pool.feet + np.outer(forecast.roots, forecast.pool.direction))
    offsets = features(np.array([point.u for point in points])) - centre
    weights = np.array([point.weight for point in points])
    weights /= weights.mean()
    kernel = offsets @ offsets.T
    kernel = kernel / (kernel.diagonal().mean() or 1.0) + 1e3  # the constant is the mean, and is left free
    best: tuple[float, Floats, Floats] | None = None
    for ridge in _RIDGES:
        inverse = np.linalg.inv(kernel + np.diag(ridge / np.maximum(weights, 1e-6)))
        levers = inverse.sum(axis=0) / inverse.sum()
        mean = levers @ moves
        left_out = inverse @ (moves - mean) / inverse.diagonal()[:, None]
        error = np.sqrt(levers**2 @ left_out**2)
        misfit = float(weights @ np.sum((left_out / (np.abs(moves).mean(axis=0) + 1e-300)) ** 2, axis=1))
        if best is None or misfit < best[0]:
            best = (misfit, mean, error)
    assert best is not None
    return best[1], best[2]
