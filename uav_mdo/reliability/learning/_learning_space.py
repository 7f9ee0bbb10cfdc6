"""The runs that active learning trains on, and the space in which it looks for the next one."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import ceil

import numpy as np
from scipy.special import ndtr

from uav_mdo._arrays import Floats
from uav_mdo.reliability._events import combined
from uav_mdo.reliability._job import Job
from uav_mdo.reliability._mixture import Gaussian, Mixture
from uav_mdo.reliability.sampling._capacity_response import CapacityResponse
from uav_mdo.reliability.sampling._pairs import Sample, compare_pairs

_FIRST_POOL, _LARGEST_POOL = 5000, 320_000


@dataclass
class Runs:
    """Points and all the margins there. Every limit of one design can learn from the same runs."""

    points: list[Floats] = field(default_factory=list)
    margins: list[Floats] = field(default_factory=list)


def wide_scale(dimension: int) -> float:
    """The spread of a normal law that reaches the tails, and whose weights stay usable with this many inputs."""
    return 1 + 2 / max(dimension, 2) ** 0.5


class Space:
    """Standard normal space, in which each margin is `known(u)` plus a function of `features(u)` to be learnt."""

    def __init__(self, job: Job, runs: Runs, to_physical: Callable[[Floats], Floats]) -> None:
        self.job, self.runs, self._to_physical = job, runs, to_physical
        self.dimension = job.dimension
        self.points = np.reshape(runs.points, (-1, job.dimension))

    def run(self, u: Floats) -> None:
        in_model = self._in_model(u)
        self.runs.margins.extend(self.job.values(in_model))
        self.runs.points.extend(in_model)
        self.points = np.vstack([self.points, u])

    @property
    def targets(self) -> Floats:
        return np.array(self.runs.margins)

    def features(self, u: Floats) -> Floats:
        return self._to_physical(u)

    def known(self, u: Floats) -> Floats:
        return np.zeros((len(u), len(self.runs.margins[0])))

    def known_variance(self, learnt: Floats, weights: Floats) -> float:
        """The variance that `known` adds to pf, given the learnt part over a weighted population."""
        return 0.0

    def refine_known(self, factor: float) -> bool:
        """Cut that variance by `factor`; False if it cannot be cut."""
        return False

    def _in_model(self, u: Floats) -> Floats:
        return u


class SeparatedSpace(Space):
    """Only the response is learnt. The first coordinate is a rank in a pool of true capacities, sorted once."""

    def __init__(self, job: Job, runs: Runs, to_physical: Callable[[Floats], Floats], sides: CapacityResponse) -> None:
        super().__init__(job, runs, to_physical)
        self._sides = sides
        self.dimension = 1 + len(sides.of_response)
        self.points = np.column_stack([np.zeros(len(self.points)), self.points[:, sides.of_response]])
        origin = np.zeros(len(sides.of_capacity))
        self._law = Mixture([Gaussian.round(origin), Gaussian.round(origin, wide_scale(len(origin)))], np.ones(2))
        self._sort(self._draw(_FIRST_POOL))

    @property
    def targets(self) -> Floats:
        return -self._sides.responses_from(np.array(self.runs.margins))

    def features(self, u: Floats) -> Floats:
        return self._to_physical(self._in_model(u))[:, self._sides.of_response]

    def known(self, u: Floats) -> Floats:
        return self._pool.values[np.minimum(np.searchsorted(self._ranks, ndtr(u[:, 0])), len(self._ranks) - 1)]

    def known_variance(self, learnt: Floats, weights: Floats) -> float:
        step = 1 if len(self.job.columns) == 1 else ceil(len(weights) * len(self._pool) / 1e7)
        split = compare_pairs(self._pool, Sample(-learnt[::step], weights[::step]), self.job.event)
        return split.capacity / len(self._pool)

    def refine_known(self, factor: float) -> bool:
        more = min(int(len(self._pool) * (np.clip(factor, 1.5, 4) - 1)), _LARGEST_POOL - len(self._pool))
        if more > 0:
            self._sort(self._pool.joined(self._draw(more)))
        return more > 0

    def _in_model(self, u: Floats) -> Floats:
        return self._sides.embedded(u[:, 1:], self._sides.of_response)

    def _draw(self, count: int) -> Sample:
        u = self._law.draw(self.job.rng, count)
        values = np.vstack([self._sides.capacities(part) for part in np.array_split(u, ceil(count / 4096))])
        return Sample(np.where(np.isnan(values), -np.inf, values), np.exp(-self._law.log_ratio(u)))

    def _sort(self, pool: Sample) -> None:
        order = np.argsort(combined(self.job.event, pool.values))
        self._pool = Sample(pool.values[order], pool.weights[order])
        # Over their own sum, the weights would bring that sum's noise into the tail, which `known_variance` leaves out.
        self._ranks = np.cumsum(self._pool.weights) / len(self._pool)
