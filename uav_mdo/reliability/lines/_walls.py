"""The edge of a crash or a jump. Nothing slopes towards it, so it is found and measured by bisection alone."""

from collections.abc import Callable

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import unit
from uav_mdo.reliability._job import Job
from uav_mdo.reliability.lines._fit import Fit

IsBehind = Callable[[Floats, Floats], np.ndarray]  # of points and their margins
_STANDOFF, _STRIDE = 0.5, 3.0
_MOST_MOVE = 1.5


def bracket(job: Job, is_behind: IsBehind, inner: Floats, outer: Floats, width: float) -> tuple[Floats, Floats]:
    """Two points no more than `width` apart, on either side of the edge that lies between these."""
    while np.linalg.norm(outer - inner) > width:
        middle = (inner + outer) / 2
        inner, outer = (inner, middle) if is_behind(middle[None], job.value(middle)[None])[0] else (middle, outer)
    return inner, outer


def wall_before(job: Job, column: int, is_behind: IsBehind, probe: Floats) -> Fit:
    """A probe may meet a wall at a slant, far from its likeliest part. So the inputs that play no part are dropped."""
    outer = _with_fewest_inputs(job, is_behind, probe, np.flatnonzero(probe))
    crossing = np.mean(bracket(job, is_behind, np.zeros_like(outer), outer, 0.05), axis=0)
    if (facing := _facing(job, is_behind, crossing - _STANDOFF * unit(crossing))).any():
        plane = Fit(column, (crossing @ unit(facing)) * unit(facing), 0.0, -unit(facing), is_wall=True)
        if (wall := moved_wall(job, is_behind, plane)) is not None:  # the plane of a corner's side has no wall there
            return wall
    return Fit(column, crossing, 0.0, -unit(crossing), is_wall=True)


def _with_fewest_inputs(job: Job, is_behind: IsBehind, u: Floats, inputs: np.ndarray) -> Floats:
    """Each half of these inputs goes back to its median if the point stays behind the wall, or else is halved again."""
    for half in np.array_split(inputs, 2) if len(inputs) > 1 else ():
        trial = u.copy()
        trial[half] = 0.0
        stays = is_behind(trial[None], job.value(trial)[None])[0]
        u = trial if stays else _with_fewest_inputs(job, is_behind, u, half)
    return u


def _facing(job: Job, is_behind: IsBehind, before: Floats) -> Floats:
    """Each input alone is moved until it meets the wall: the sooner it does, the more the wall faces that input."""
    moves = np.vstack([np.eye(job.dimension), -np.eye(job.dimension)])
    ends, facing = before + _STRIDE * moves, np.zeros(job.dimension)
    for move in moves[is_behind(ends, job.values(ends))]:
        met = np.mean(bracket(job, is_behind, before, before + _STRIDE * move, 0.1), axis=0)
        facing += move / np.linalg.norm(met - before)
    return facing


def moved_wall(job: Job, is_behind: IsBehind, earlier: Fit) -> Fit | None:
    """The wall that lies near this one, as it does after a small change of design; None if there is none."""
    for reach in (0.05, _MOST_MOVE):
        ends = earlier.centre + np.outer([-reach, reach], earlier.normal)
        if is_behind(ends, job.values(ends)).tolist() == [False, True]:
            centre = np.mean(bracket(job, is_behind, ends[0], ends[1], 0.11), axis=0)
            return Fit(earlier.column, centre, 0.0, -earlier.normal, is_wall=True)
    return None
