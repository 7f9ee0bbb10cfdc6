"""Directional sampling (Bjerager, 1988): each ray scores the chi-square probability of its failing stretches."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, chdtri, gammaincinv

from uav_mdo._arrays import Floats, Indices
from uav_mdo.reliability._directions import unit
from uav_mdo.reliability._job import Job
from uav_mdo.reliability._probability import Probability
from uav_mdo.reliability._tally import Tally, fill, verdict

_LEAST = 256
_SPACING = 0.7
_ROOT_TOLERANCE = 1e-4
_RUNS_FOR_ROOTS = 16
# The probability left out at each end of a ray: a share of the estimate so far, or this much before there is one.
_SHARE_LEFT_OUT = 1e-5
_FIRST_LEFT_OUT = 1e-24


def directional(job: Job) -> Probability:
    """The mean over random rays. `samples` is the number of rays."""
    tally = Tally()

    def stations() -> Floats:
        left_out = max(_SHARE_LEFT_OUT * tally.pf, _FIRST_LEFT_OUT)
        inner = np.sqrt(2 * gammaincinv(job.dimension / 2, left_out))
        return np.arange(inner, np.sqrt(chdtri(job.dimension, left_out)) + 2 * _SPACING, _SPACING)

    if len(job.columns) > 1:
        job.margin(job.normal(16))  # sets the columns' scales, which points far out on the rays would distort
    fill(
        job,
        tally,
        lambda count: _scores(job, count, stations()),
        _LEAST,
        cost=lambda: len(stations()) + _RUNS_FOR_ROOTS,
    )
    result = verdict(job, tally, _LEAST)
    return replace(result, reason=result.reason.replace("samples", "rays"))


def _scores(job: Job, count: int, stations: Floats) -> Floats:
    directions = unit(job.normal(count))
    radii = np.maximum(stations - _SPACING * job.rng.random((count, 1)), stations[0])
    margins = job.margin((radii[:, :, None] * directions[:, None, :]).reshape(-1, job.dimension)).reshape(radii.shape)
    failing = margins < 0
    scores = failing[:, 0].astype(float)
    ray, station = np.nonzero(failing[:, 1:] != failing[:, :-1])
    if not len(ray):
        return scores
    ends = np.array([station, station + 1])
    roots = _roots(job, directions[ray], radii[ray, ends], margins[ray, ends])
    steps = np.where(failing[ray, station], -1.0, 1.0) * chdtrc(job.dimension, roots**2)
    np.add.at(scores, ray, steps)
    np.add.at(scores, ray[1:], _unseen_stretches(ray, roots, steps))
    return scores


def _unseen_stretches(ray: Indices, roots: Floats, steps: Floats) -> Floats:
    """A stretch shorter than the spacing is seen only with probability length / spacing, so it counts for more."""
    lengths = np.maximum(np.diff(roots), _ROOT_TOLERANCE)
    short = (np.diff(ray) == 0) & (lengths < _SPACING)
    return np.where(short, (_SPACING / lengths - 1) * (steps[:-1] + steps[1:]), 0.0)


def _roots(job: Job, directions: Floats, brackets: Floats, margins: Floats) -> Floats:
    """The crossing within each bracket (2, n)."""
    from scipy.optimize.elementwise import find_root

    def along(radii: Floats, rows: Indices) -> Floats:
        known = radii == brackets[:, rows]
        margin = np.where(known[0], margins[0, rows], margins[1, rows])
        if (new := ~known.any(axis=0)).any():
            margin[new] = job.margin(radii[new, None] * directions[rows[new]])
        # Zero is safe, and the solver needs finite values.
        return np.where(margin < 0, np.maximum(margin, -1e100), np.clip(margin, 1e-100, 1e100))

    tolerances = {"xatol": _ROOT_TOLERANCE, "xrtol": 0.0, "fatol": 0.0}
    return find_root(along, tuple(brackets), args=(np.arange(len(directions)),), tolerances=tolerances).x
