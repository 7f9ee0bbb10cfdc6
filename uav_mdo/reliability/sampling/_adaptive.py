"""Adaptive importance sampling: rounds that improve the mixture, then fresh draws that alone make the estimate."""

from dataclasses import replace
from math import inf

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._job import Job
from uav_mdo.reliability._mixture import Mixture
from uav_mdo.reliability._probability import Probability
from uav_mdo.reliability._tally import Tally, fill, verdict, wanted_cov
from uav_mdo.reliability.sampling._clusters import FEW_INPUTS, ClusterFit, Clusters, effective_count
from uav_mdo.reliability.sampling._exploration import Exploration, covering

_MOST_ROUNDS = 8
_DRAWS_PER_CLUSTER = 32
_RESTARTS = 3
_POINTS_FITTED = 4096
_POINTS_KEPT = 16384
_BLENDS = (0.1, 0.3, 0.5, 0.75)


class _Pool:
    """The failures of all rounds, weighted against the mixture of all their laws (Cornuet and others, 2012)."""

    def __init__(self, dimension: int) -> None:
        self.u = np.empty((0, dimension))
        self._log_ratios = np.empty(0)
        self._rounds: list[tuple[Mixture, int]] = []

    def add(self, sampler: Mixture, count: int, failures: Floats) -> None:
        if not count:  # the budget left nothing for this round
            return
        self._rounds.append((sampler, count))
        earlier = np.logaddexp(self._log_ratios, np.log(count) + sampler.log_ratio(self.u))
        new = np.logaddexp.reduce([np.log(size) + law.log_ratio(failures) for law, size in self._rounds])
        self.u, self._log_ratios = np.vstack([self.u, failures]), np.concatenate([earlier, new])

    @property
    def weights(self) -> Floats:
        """They add up to an estimate of pf."""
        return np.exp(-self._log_ratios)


class AdaptiveSampler:
    """Samples the regions of `clusters`, which `exploration` found."""

    def __init__(self, job: Job, clusters: Clusters, exploration: Exploration) -> None:
        self.pf = exploration.pf
        self._job = job
        self._clusters = clusters
        self._first_centres = clusters.centres
        # Regions too many for clusters, such as the outside of a sphere, are better served by one Gaussian.
        self._whole = exploration.whole if job.dimension > FEW_INPUTS and len(clusters.parts) > 1 else None
        self._blend = _BLENDS[0] if job.dimension <= 3 else _BLENDS[1]
        self._guides = exploration.guides
        self._size = min(2 * exploration.population, 1024)  # draws in a round
        self._pool = _Pool(job.dimension)
        self._variance = inf  # of one draw's score, over pf squared, in the last round

    def run(self, worth_at_most: float = inf) -> Probability | None:
        """The estimate, or None if it would take more than `worth_at_most` runs."""
        self._adapt()
        fixed = self._job.options.samples is not None
        for _ in range(0 if fixed else _RESTARTS):
            if result := self._final_stage(True, worth_at_most):
                return result
            before = self._variance
            self._refit()
            self._adapt()
            if self._variance > 0.7 * before:
                break
        return self._final_stage(False, inf if fixed else worth_at_most)

    def uncovered_share(self, u: Floats, draws: float) -> float:
        """The share of failure points that lie where so many draws would hardly ever reach."""
        log_weights = -self._sampler(self._blend).log_ratio(u)
        return np.count_nonzero(log_weights > np.log(self.pf * draws)) / max(len(u), 1)

    @property
    def law(self) -> Mixture:
        return self._sampler(self._blend)

    @property
    def failures(self) -> tuple[Floats, Floats]:
        """The failing points of the rounds, and their weights."""
        return self._pool.u, self._pool.weights

    def _sampler(self, blend: float) -> Mixture:
        clusters = self._clusters if self._whole is None else self._clusters.joined(self._whole, blend)
        return clusters.sampler(self.pf)

    def _choose_blend(self, failures: Floats, weights: Floats) -> None:
        """The blend that best predicts failures to which it was not fitted."""
        if self._whole is not None and len(failures):
            weights = np.minimum(weights, np.quantile(weights, 0.97))
            self._blend = max(_BLENDS, key=lambda blend: weights @ self._sampler(blend).log_ratio(failures))

    def _needed(self, variance: float) -> float:
        return self._job.options.samples or variance / wanted_cov(self._job, self.pf) ** 2

    def _adapt(self) -> None:
        best, stalls = inf, 0
        for done in range(_MOST_ROUNDS):
            crowding = _DRAWS_PER_CLUSTER * len(self._clusters.parts) // max(self._size, 512)
            size = self._size * min(max(1 + crowding, 2 if done >= 3 else 1), 8)
            if self._job.calls_left < 3 * size:
                return
            sampler = self._sampler(self._blend)
            scores, failures = self._draw(sampler, size)
            self._choose_blend(failures, np.exp(-sampler.log_ratio(failures)))
            self._pool.add(sampler, size, failures)
            self._refit()
            self._job.report()
            count = effective_count(scores)
            self._variance = size / count - 1 if count else inf
            stalls = stalls + 1 if self._variance > 0.7 * best else 0
            best = min(best, self._variance)
            # With few effective points the variance is itself unknown, and more rounds are the way to learn it.
            if count >= 40 and (stalls or self._variance < 6):
                return
            if count >= 100 and self._variance / wanted_cov(self._job, self.pf) ** 2 < 3 * size:
                return  # another round would cost more than it could save

    def _refit(self) -> None:
        u, weights = self._pool.u, self._pool.weights
        if not weights.any():
            return
        self.pf = min(float(weights.sum()), 1.0)
        if len(u) > _POINTS_FITTED:
            chances = np.minimum(weights * _POINTS_FITTED / weights.sum(), 1.0)
            kept = self._job.rng.random(len(u)) < chances
            u, weights = u[kept], weights[kept] / chances[kept]
        fit = ClusterFit(u, weights, self._guides)
        self._clusters = fit.refit(self._clusters)
        self._whole = fit.whole() if len(self._clusters.parts) > 1 else None
        if self._job.dimension <= FEW_INPUTS:
            # Clusters drift as they are fitted, and must not leave a known part of the domain behind.
            heavy = np.vstack([u[weights > 2e-3 * weights.sum()], self._first_centres])
            if missed := covering(heavy, self._clusters.centres, self.pf, 4):
                self._clusters = self._clusters.joined(Clusters.at(heavy[missed]), 0.1)

    def _draw(self, sampler: Mixture, count: int) -> tuple[Floats, Floats]:
        u = sampler.draw(self._job.rng, count)
        failing = self._job.margin(u) < 0
        scores = np.zeros(count)
        scores[failing] = np.exp(-sampler.log_ratio(u[failing]))
        return scores, u[failing]

    def _final_stage(self, may_restart: bool, worth_at_most: float) -> Probability | None:
        """None if the weights turn out so uneven that the stage is better begun again, or not at all."""
        job, sampler, tally = self._job, self._sampler(self._blend), Tally()
        kept: list[tuple[int, Floats]] = []

        def draw(count: int) -> Floats:
            scores, failures = self._draw(sampler, count)
            if tally.count < _POINTS_KEPT:
                kept.append((count, failures))
            return scores

        def is_hopeless() -> bool:
            needed = self._needed(min(tally.cov, 1.0) ** 2 * tally.count)
            if not tally.hits:
                return tally.count >= _POINTS_KEPT and job.options.samples is None
            if may_restart and tally.count <= _POINTS_KEPT and job.calls_left > 8 * self._size + tally.count:
                return needed > max(6 * self._size, 3 * tally.count, 2 * self._needed(self._variance))
            return needed - tally.count > worth_at_most

        # Rare heavy weights need room to show themselves, however good the first draws look.
        least = min(self._size, 512) // 8 * int(np.clip(4 * len(self._clusters.parts), 24, 64))
        fill(job, tally, draw, least, give_up=is_hopeless)
        result = verdict(job, tally, least)
        if not result.converged and job.calls_left >= 1 and job.options.samples is None:
            self._pool.add(
                sampler, sum(count for count, _ in kept), np.vstack([self._pool.u[:0], *(u for _, u in kept)])
            )
            if may_restart or worth_at_most < inf:
                return None
        if tally.count and not tally.hits:
            reason = "the sample saw no failure, though the search before it did: the failure region is very thin"
            return replace(result, interval=(0.0, 1.0), converged=False, reason=reason)
        self.pf = tally.pf or self.pf
        return result
