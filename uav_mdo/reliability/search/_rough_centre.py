"""Where to centre a sample when every gradient costs many runs. A centre need not be an exact design point."""

from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import spread_directions, unit
from uav_mdo.reliability._job import Job

_MOST_STEPS = 4
_SETTLED_COSINE, _SETTLED_DISTANCE = 0.9, 0.3
_PROBE_PAIRS = 12
_SAME_BRANCH = 0.6  # of the known slope
_NEAREST, _FARTHEST = 1.0, 8.0


@dataclass(frozen=True)
class Centre:
    """A point of u to sample round, and the margin's gradient near it, if the event has only one margin."""

    u: Floats
    gradient: Floats | None = None


def rough_centre(job: Job) -> Centre | None:
    """The one centre of a single margin, usually from two gradients; None if the limit needs a full search."""
    column, origin = job.columns[0], np.zeros(job.dimension)
    u, value, gradient = origin, job.value(origin)[column], job.gradient(origin)[column]
    for _ in range(_MOST_STEPS):
        slope, direction = np.linalg.norm(gradient), -unit(gradient)
        if not (slope > 0 and _NEAREST < (distance := value / slope + direction @ u) < 2 * _FARTHEST):
            return None
        there = job.value(distance * direction)[column]
        drop = job.value(origin)[column] - there
        if not drop > 0:
            return None
        u = distance * direction * (1 + there / drop)  # one secant step towards the surface
        value, gradient = job.value(u)[column], job.gradient(u)[column]
        slope, normal = np.linalg.norm(gradient), -unit(gradient)
        if normal @ direction > _SETTLED_COSINE and abs(value) < _SETTLED_DISTANCE * slope:
            beta = value / slope + normal @ u
            is_alone = _NEAREST < beta < _FARTHEST and _has_no_rival(job, normal, beta, float(slope))
            return Centre(beta * normal, gradient) if is_alone else None
    return None


def _has_no_rival(job: Job, normal: Floats, beta: float, slope: float) -> bool:
    """Whether each far probe that fails does so on the known branch: behind its plane, or sloping as it does."""
    column, reach = job.columns[0], beta + 2
    directions = spread_directions(job.dimension, _PROBE_PAIRS)
    probes = np.vstack([-reach * normal, np.clip(0.8 * beta * job.dimension**0.5 * directions, -reach, reach)])
    margins = job.values(probes)[:, column]
    rivals = ~(margins >= 0) & (probes @ normal < beta)
    if not rivals.any():
        return True
    slopes = job.values(probes[rivals] - normal / 2)[:, column] - margins[rivals]
    return bool(np.all(2 * slopes > _SAME_BRANCH * slope))
