"""A weighted population on which a surrogate is judged. It is importance-sampled, so a rare failure needs no more."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._mixture import Gaussian, Mixture
from uav_mdo.reliability.learning._event_surrogate import EventSurrogate, Prediction
from uav_mdo.reliability.learning._learning_space import wide_scale

_LEVEL_SIZE, _MOST_LEVELS, _ELITE = 1500, 11, 0.1
_CLUSTERS = 8
_PLAIN_SHARE, _WIDE_SHARE = 0.2, 0.15
_TRAJECTORIES, _MOST_DOUBTFUL = 300, 1200


@dataclass(frozen=True)
class Population:
    """Points with their predictions. Each weight is the probability that its point stands for."""

    surrogate: EventSurrogate
    prediction: Prediction
    weights: Floats

    @classmethod
    def draw(cls, surrogate: EventSurrogate, law: Mixture, count: int) -> "Population":
        u = law.draw(surrogate.space.job.rng, count)
        return cls(surrogate, surrogate.predict(u), np.exp(-law.log_ratio(u)) / count)

    @cached_property
    def fails(self) -> Floats:
        return (self.surrogate.margin(self.prediction.mean) < 0).astype(float)

    @cached_property
    def chance(self) -> Floats:
        return self.surrogate.chance(self.prediction)

    @property
    def pf(self) -> float:
        """The mean over the models that the runs allow."""
        return float(self.weights @ self.chance)

    @property
    def pf_of_mean(self) -> float:
        """The pf of the one model that is their mean."""
        return float(self.weights @ self.fails)

    @property
    def sampling_variance(self) -> float:
        return float(np.var(self.weights * self.chance, ddof=1) * len(self.weights))

    def surrogate_variance(self) -> float:
        """The variance of pf between those models, from trajectories through a draw of the doubtful points."""
        spread = self.weights * np.sqrt(self.chance * (1 - self.chance))
        if not spread.any():
            return 0.0
        kept = np.minimum(_MOST_DOUBTFUL * spread / spread.sum(), 1.0)
        rows = np.flatnonzero(self.surrogate.space.job.rng.random(len(kept)) < kept)
        fails = self.surrogate.trajectories(self.prediction.u[rows], self.prediction.mean[rows], _TRAJECTORIES)
        weights = self.weights[rows] / kept[rows]
        variance = float(np.var(weights @ fails, ddof=1))
        # Each point's covariance with itself is there only because the points are few.
        return max(variance - float(weights**2 @ fails.var(axis=1)), variance / 2)


def failure_law(surrogate: EventSurrogate) -> Mixture:
    """A law to draw the population from, led level by level to wherever the surrogate allows failure."""
    rng, dimension = surrogate.space.job.rng, surrogate.space.dimension
    origin = np.zeros(dimension)
    guards = [Gaussian.round(origin), Gaussian.round(origin, wide_scale(dimension))]
    law, reached = Mixture(guards, np.ones(2)), 0
    for _ in range(_MOST_LEVELS):
        level = Population.draw(surrogate, law, _LEVEL_SIZE)
        prediction = level.prediction
        margins = surrogate.margin(prediction.mean + prediction.std * rng.standard_normal(prediction.std.shape))
        threshold = np.quantile(margins, _ELITE, method="lower")
        elite = margins <= threshold if threshold >= 0 else margins < 0
        centres, masses = _clusters(prediction.u[elite], level.weights[elite], rng)
        shares = (1 - _PLAIN_SHARE - _WIDE_SHARE) * np.sqrt(masses) / np.sqrt(masses).sum()
        law = Mixture([*guards, *map(Gaussian.round, centres)], np.array([_PLAIN_SHARE, _WIDE_SHARE, *shares]))
        reached += bool(threshold < 0)
        if reached == 2:
            break
    return law


def _clusters(u: Floats, weights: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Weighted centres of the points, by k-means on their directions, and the weight that each holds."""
    weights = np.minimum(weights, np.quantile(weights, 0.9)) + 1e-300
    # With many inputs, the centre of a few points is mostly noise.
    count = int(np.clip(weights.sum() ** 2 / (weights @ weights + 1e-300) / (2 * u.shape[1]), 1, _CLUSTERS))
    centres = u[[rng.integers(len(u))]]
    while len(centres) < count:
        nearest = np.min(np.sum(centres**2, axis=1) - 2 * u @ centres.T, axis=1) + np.sum(u**2, axis=1)
        centres = np.vstack([centres, u[nearest.argmax()]])
    for _ in range(5):
        owners = np.argmin(np.sum(centres**2, axis=1) - 2 * u @ centres.T, axis=1)
        members = (owners == np.unique(owners)[:, None]) * weights
        centres = members @ u / members.sum(axis=1)[:, None]
    return centres, members.sum(axis=1)
