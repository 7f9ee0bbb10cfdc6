"""Where the guard looks for other failure regions, and what it makes of a margin that steps down on the way there."""

from itertools import product

import numpy as np
from scipy.special import ndtr

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import unit
from uav_mdo.reliability._job import Job
from uav_mdo.reliability.lines._limit_state import DeclinedError, LimitState

MOST_AXES = 12
_OBLIQUE_PAIRS, _OBLIQUE_REACH = 4, 1.15
_ON_AXIS = 0.98  # a cosine
_CORNER_PAIRS, _CORNER_REACH, _FEWEST_INPUTS_FOR_CORNERS = 4, 0.65, 5
_SMALLEST_STEP = 0.25  # in slopes
_NEGLIGIBLE = 0.02  # of pf


def first_probes(job: Job, radius: float, known: Floats | None) -> Floats:
    """Both ends of every axis, and of a few lines between them, at right angles to a `known` direction of failure.

    With many inputs, each probe goes out along several axes at once.
    """
    n = job.dimension
    axes = np.zeros((min(n, MOST_AXES), n))
    axes[np.arange(n) % len(axes), job.rng.permutation(n)] = job.rng.choice([-1.0, 1.0], n)
    if n == 2:
        axes = np.vstack([axes, unit(np.array([[1.0, 1.0], [1.0, -1.0]]))])
    elif 2 < n <= MOST_AXES:
        drawn = job.normal(16 * _OBLIQUE_PAIRS)
        drawn = unit(drawn if known is None else drawn - np.outer(drawn @ known, known))
        for _ in range(_OBLIQUE_PAIRS):
            apart = drawn[np.abs(drawn @ unit(axes).T).max(axis=1).argmin()]
            axes = np.vstack([axes, _OBLIQUE_REACH * apart])
    axes = np.vstack([axes, _correlated_axes(job)])
    return radius * np.vstack([axes, -axes])


def _correlated_axes(job: Job) -> Floats:
    """Where inputs are correlated, the extreme of one lies between the axes of u."""
    if job.to_physical is None:
        return np.empty((0, job.dimension))
    steps = 0.1 * np.eye(job.dimension)
    rises = (job.to_physical(steps) - job.to_physical(-steps)).T
    return unit(rises[np.abs(rises).max(axis=1) < _ON_AXIS * np.linalg.norm(rises, axis=1)])


def corner_probes(job: Job, radius: float, known: Floats | None) -> Floats:
    """Every input is well out at once, so that trouble shows which takes a few of them together.

    Among few inputs the first probes do that already.
    """
    n = job.dimension
    if n < _FEWEST_INPUTS_FOR_CORNERS:
        return np.empty((0, n))
    # The inputs take turns at the patterns of signs, so that as few as may be move together in every probe.
    patterns = np.array([(1.0, *rest) for rest in product((1.0, -1.0), repeat=_CORNER_PAIRS - 1)])
    patterns = patterns[np.argsort(patterns.prod(axis=1), kind="stable")]
    signs = patterns[job.rng.permutation(n) % len(patterns)].T * job.rng.choice([-1.0, 1.0], n)
    corners = _CORNER_REACH * radius * (signs if known is None else signs - np.outer(signs @ known, known))
    return np.clip(np.vstack([corners, -corners]), -radius, radius)


def further_probes(job: Job, radius: float, known: Floats) -> Floats:
    """At right angles to all the `known` directions, so far as there is room."""
    drawn = job.normal(min(job.dimension, MOST_AXES))
    aside = drawn - np.linalg.lstsq(known.T, drawn.T, 0.1)[0].T @ known
    _, sizes, axes = np.linalg.svd(aside if np.abs(aside).max() > 1e-6 else drawn, full_matrices=False)
    axes = axes[sizes > 1e-6] * max(job.dimension / MOST_AXES, 1.0) ** 0.5
    return radius * np.vstack([axes, -axes])


def is_round(job: Job, state: LimitState, column: int) -> bool:
    """One run between two neighbouring regions: separate branches leave a safe corner there, and a ring leaves none."""
    own = sorted((f for f in state.fits if f.column == column and not f.is_wall), key=lambda fit: fit.distance)
    if len(own) < 3:
        return False
    pair = own[0], max(own[1:], key=lambda fit: fit.normal @ own[0].normal)
    u = unit(pair[0].normal + pair[1].normal) * (pair[0].distance + pair[1].distance) / 2
    by_planes = min(fit.slope * (fit.distance - fit.normal @ u) for fit in pair)
    return bool(abs(job.value(u)[column]) < by_planes / 2)


def check_for_step(job: Job, state: LimitState, column: int, u: Floats, value: float, gradient: Floats) -> None:
    """Decline if the margin falls further on the way to a probe than the slopes at both ends allow.

    It then steps down somewhere, and the few lines that pass behind the step would be missed.
    """
    slope, start = float(np.linalg.norm(gradient)), state.at_origin[column]
    if not 0 < slope < np.inf or not start + gradient @ u - value > _SMALLEST_STEP * slope:
        return
    fall = min(gradient @ u, job.gradient(np.zeros_like(u))[column] @ u)
    step = start + fall - value
    if not step > _SMALLEST_STEP * slope:
        return
    behind = ndtr(-(value - gradient @ u) / slope)
    inner, outer = 0.0, 1.0
    before, after = start, value
    for halvings in range(1, 9):
        if ndtr(-inner * np.abs(u).max()) * behind < _NEGLIGIBLE * ndtr(-state.index):
            return
        middle = (inner + outer) / 2
        here = job.value(middle * u)[column]
        if here > start + middle * fall - step / 2:
            inner, before = middle, here
        else:
            outer, after = middle, here
        # A smooth margin that is steepest halfway spreads its extra fall along the way. A step keeps it in one place.
        if halvings >= 4 and before + (outer - inner) * fall - after < min(step / 4, _SMALLEST_STEP * slope):
            return
    raise DeclinedError("the margin steps down away from its design point")
