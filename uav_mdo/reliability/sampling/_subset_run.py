"""One run of subset simulation (Au and Beck, 2001), with the adaptive moves of Papaioannou and others (2015)."""

from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo.reliability._job import Job

CHAIN_LENGTH = 8  # one point in so many seeds the next level
SMALLEST_PF = 1e-24
_ACCEPTANCE = 0.4


@dataclass(frozen=True)
class SubsetRun:
    """Where a run ended. `reached` is the probability of its last level, of which `failures` are the failing points."""

    pf: float
    cov: float
    reached: float
    levels: int
    failures: Floats


@dataclass(frozen=True)
class _Level:
    u: Floats
    margins: Floats
    ancestors: Indices


def descend(job: Job, u: Floats, margins: Floats, floor: float = SMALLEST_PF) -> SubsetRun:
    """Lead independent draws `u` to failure level by level, or until a level is less likely than `floor`."""
    size = len(u)
    level = _Level(u, margins, np.arange(size))
    reached, levels, step = 1.0, 1, 0.6
    while (level.margins < 0).sum() < size // CHAIN_LENGTH and reached > floor:
        # On a plateau the margin gives no lead, and distance from the origin takes over.
        distances = _squared(level.u)
        edge = np.lexsort((-distances, level.margins))[size // CHAIN_LENGTH]
        threshold = (level.margins[edge], distances[edge])
        seeds = np.flatnonzero(_is_below(level.margins, distances, threshold))
        if not len(seeds):
            break
        reached *= len(seeds) / size
        level, step = _next_level(job, level, job.rng.permutation(seeds), threshold, step)
        levels += 1
        job.report()
    failing = level.margins < 0
    if not failing.any():
        return SubsetRun(0.0, np.inf, reached, levels, level.u[failing])
    # Families that share no ancestor are independent, whatever the chains did (Chan and Lai, 2013).
    shares = np.bincount(level.ancestors[failing]) / failing.sum()
    cov = float(np.sqrt(max(shares @ shares - 1 / size, 0.0)))
    return SubsetRun(reached * float(failing.mean()), cov, reached, levels, level.u[failing])


def moved(job: Job, u: Floats, steps: Floats) -> Floats:
    """A random move that leaves the standard normal law as it is. Steps are between 0 and 1."""
    return np.sqrt(1 - steps**2) * u + steps * job.normal(len(u))


def _squared(u: Floats) -> Floats:
    return np.einsum("ij,ij->i", u, u)


def _is_below(margins: Floats, distances: Floats, threshold: tuple[float, float]) -> np.ndarray:
    return (margins < threshold[0]) | ((margins == threshold[0]) & (distances > threshold[1]))


def _next_level(
    job: Job, level: _Level, seeds: Indices, threshold: tuple[float, float], step: float
) -> tuple[_Level, float]:
    size = len(level.u)
    u, margins = level.u[seeds], level.margins[seeds]
    # A few seeds give only a rough idea of each input's spread.
    spread = np.sqrt((len(u) * np.minimum(u.var(axis=0), 1.0) + 1e-2) / len(u))
    states, values = [u], [margins]
    for done in range(len(seeds), size, len(seeds)):
        u, margins = u[: size - done], margins[: size - done]
        proposed = moved(job, u, np.minimum(step * spread, 1.0))
        found = job.margin(proposed)
        accepted = _is_below(found, _squared(proposed), threshold)
        u, margins = np.where(accepted[:, None], proposed, u), np.where(accepted, found, margins)
        step = min(step * np.exp(1.5 * (accepted.mean() - _ACCEPTANCE) / np.sqrt(len(states))), 1 / spread.min())
        states.append(u)
        values.append(margins)
    return _Level(np.vstack(states), np.concatenate(values), np.resize(level.ancestors[seeds], size)), step
