"""Active learning with the variance-based stop (Menz and others, 2021; with KPLS, Capasso, 2023)."""

from dataclasses import dataclass, field
from math import inf, sqrt

import numpy as np
from scipy.special import ndtr, ndtri

from uav_mdo._arrays import Floats
from uav_mdo.reliability._costly_results import CostlyProbability, LearningStep
from uav_mdo.reliability._events import combined
from uav_mdo.reliability._margins import BudgetSpentError
from uav_mdo.reliability._mixture import Mixture
from uav_mdo.reliability._probability import Probability, index_of
from uav_mdo.reliability._tally import BUDGET_SPENT, is_slack, lognormal_interval, no_answer, wanted_cov
from uav_mdo.reliability.learning._event_surrogate import EventSurrogate, Prediction
from uav_mdo.reliability.learning._learning_space import Space, wide_scale
from uav_mdo.reliability.learning._pole import POLE, has_pole
from uav_mdo.reliability.learning._population import Population, failure_law

MOST_RUNS = 500  # a fit's time grows with the cube of this
_SMALLEST_DESIGN = 4
_FEWEST_ADDED = 6  # each added run also tests the surrogate
_SMALLEST_POPULATION, _LARGEST_POPULATION_NUMBERS = 2000, 8e6
_FINAL_POPULATIONS = 6
_NEGLIGIBLE_PF = 1e-12
_CAUTION = 1.6  # the loop stops at a step where the variance happens to look low
_PATIENCE, _STALL = 12, 60
_MOST_AXES = 12
_LEAST_U, _LARGEST_EFF, _FLAT_U = 2.0, 1e-3, 1e6


@dataclass(frozen=True)
class LearningOptions:
    """`learning` picks the next run and `stop` ends the loop: each by "variance", or by the classical "eff" or "u"."""

    learning: str = "variance"
    stop: str = "variance"
    initial_runs: int | None = None
    modes: int = 4


def expected_feasibility(z: Floats) -> Floats:
    """EFF (Bichon and others, 2008) at mean / std = z, in units of the standard deviation."""

    def shortfall(t: Floats) -> Floats:
        return np.exp(-t * t / 2) / sqrt(2 * np.pi) + t * ndtr(t)

    near = -np.minimum(np.abs(z), 40.0)
    return shortfall(near + 2) - 2 * shortfall(near) + shortfall(near - 2)


def active(space: Space, options: LearningOptions) -> Probability:
    """Add one run at a time, where the surrogate is least sure of the sign, until it no longer limits the estimate."""
    learner = _Learner(space, options, EventSurrogate(space, options.modes))
    try:
        learner.start()
        if not learner.surrogate.can_fit:
            return no_answer(
                f"only {len(learner.surrogate.worked)} of {len(space.points)} runs worked, too few to learn from"
            )
        return learner.learn()
    except BudgetSpentError:
        if not learner.steps:
            raise
        return learner.result(f"{BUDGET_SPENT} after {len(space.points)} runs; raise max_calls")


@dataclass
class _Learner:
    space: Space
    options: LearningOptions
    surrogate: EventSurrogate
    steps: list[LearningStep] = field(default_factory=list)
    size: int = 4 * _SMALLEST_POPULATION
    law: Mixture | None = None
    known_variance: float = 0.0
    challenged: bool = False

    def start(self) -> None:
        """A Latin hypercube, spread into the tails. It leaves part of a small budget to the learning."""
        job, dimension = self.space.job, self.space.dimension
        wanted = self.options.initial_runs or int(np.clip(dimension // 2 + 4, 12, 50))
        missing = int(min(wanted - len(self.space.points), max(job.calls_left // 2, _SMALLEST_DESIGN), job.calls_left))
        if missing > 0:
            strata = job.rng.permuted(np.tile(np.arange(missing), (dimension, 1)), axis=1).T
            scale = 1 + 3 / max(dimension, 2)  # with many inputs, a wider design would bias the surrogate's level
            self.space.run(scale * ndtri((strata + job.rng.uniform(0.1, 0.9, strata.shape)) / missing))
        if len(self.space.points) < _SMALLEST_DESIGN:
            raise BudgetSpentError

    def learn(self) -> Probability:
        job, idle = self.space.job, 0
        while True:
            margins = self.space.targets + self.space.known(self.space.points)
            if any(has_pole(self.space.points, margins[:, column]) for column in job.columns):
                return no_answer(POLE)
            self.surrogate.update()
            population = self._judge()
            step = self.steps[-1]
            job.report(sqrt(step.surrogate_variance + step.sampling_variance) / step.pf if step.pf else None)
            candidates = self._candidates(population)
            tested = len(self.steps) > _FEWEST_ADDED
            is_precise = self._is_precise(population, candidates)
            if tested and (is_slack(job, _interval(step)[1]) or (is_precise and self._has_seen_both_sides)):
                if self._challenge(step.pf):
                    continue
                return self.result("")
            idle = idle + 1 if _interval(step)[1] <= _NEGLIGIBLE_PF or step.pf > 1 - _NEGLIGIBLE_PF else 0
            if idle > _PATIENCE:
                return self.result("the surrogate finds no limit within reach")
            if len(self.space.points) >= MOST_RUNS or self._has_stalled:
                why = f"the surrogate did not settle in {len(self.space.points)} runs: the margin may be too rough"
                return self.result(f"{why} for it; use method='frugal' or 'auto'")
            unseen = is_precise and not self.surrogate.failures_seen
            self.space.run(self._likeliest_failure(population) if unseen else self._next_point(population, candidates))

    def _challenge(self, pf: float) -> bool:
        """Once, with few inputs: run each axis a little beyond the limit's distance, wherever the surrogate says safe
        and no run has been. Another way to fail may hide there. False if there was nothing to run."""
        space, reach = self.space, min(index_of(max(pf, self.space.job.options.enough_below or 0.0)), 8.0) + 0.75
        if self.challenged or space.dimension > _MOST_AXES or reach < 1:
            return False
        self.challenged = True
        axes = np.vstack([np.eye(space.dimension), -np.eye(space.dimension)])
        tried = (space.points @ axes.T).max(axis=0) >= reach - 0.25
        probes = reach * axes[~tried & (self.surrogate.margin(self.surrogate.predict(reach * axes).mean) >= 0)]
        if len(probes):
            space.run(probes)
        return bool(len(probes))

    @property
    def _has_stalled(self) -> bool:
        """The surrogate's doubt is far too large, and many runs have not made it smaller."""
        if len(self.steps) < 2 * _STALL:
            return False
        covs = [sqrt(step.surrogate_variance) / step.pf if step.pf else inf for step in self.steps]
        before, now = np.median(covs[-2 * _STALL : -_STALL]), np.median(covs[-_STALL:])
        return bool(now > max(0.9 * before, 2 * self.space.job.options.cov))

    @property
    def _has_seen_both_sides(self) -> bool:
        return 0 < self.surrogate.failures_seen < len(self.space.points)

    def _target(self, pf: float) -> float:
        return (wanted_cov(self.space.job, min(pf, 1.0)) * pf) ** 2

    def _judge(self) -> Population:
        """Draw a population whose own variance is about half of the target, and record what it says."""
        self.law = failure_law(self.surrogate)
        largest = int(_LARGEST_POPULATION_NUMBERS / max(self.space.dimension, 20))
        if not self._has_seen_both_sides:
            largest = 10 * _SMALLEST_POPULATION
        while True:
            population = Population.draw(self.surrogate, self.law, self.size)
            target, of_surrogate = self._target(population.pf), population.surrogate_variance()
            is_close = target > 0 and of_surrogate <= target
            learnt = self.surrogate.learnt_margins(population.prediction)
            self.known_variance = self.space.known_variance(learnt, population.weights * self.size)
            too_rough = is_close and self.known_variance > target / 8
            if too_rough and self.space.refine_known(10 * self.known_variance / target):
                continue
            sampling, size = population.sampling_variance, self.size
            # A large population is of no use while the surrogate is far off.
            room = max(0.47 * target - self.known_variance, 0.1 * target, of_surrogate / 8)
            if sampling:
                self.size = int(np.clip(size * sampling / room, _SMALLEST_POPULATION, largest))
            sampling += self.known_variance
            if not (of_surrogate <= sampling and of_surrogate + sampling > target and self.size > 1.05 * size):
                self.steps.append(LearningStep(len(self.space.points), population.pf, of_surrogate, sampling))
                return population

    def _candidates(self, population: Population) -> Prediction:
        """The points that a plain Monte Carlo population of the same precision would hold."""
        prediction, job = population.prediction, self.space.job
        pf = max(population.pf, 1e-300)
        kept = job.rng.random(len(prediction.u)) * min(pf, 0.5) * job.options.cov**2 / 2 < population.weights
        return prediction.at(np.flatnonzero(kept) if kept.any() else np.arange(len(kept)))

    def _learning_functions(self, candidates: Prediction) -> tuple[Floats, Floats]:
        """U, and EFF in units of the margin's scatter, of the margin that decides the event at each point."""
        z = combined(self.surrogate.event, candidates.z)
        deciding = np.argmax((candidates.z == z[:, None]) & (candidates.std > 0), axis=1)
        std = (candidates.std / self.surrogate.scales)[np.arange(len(z)), deciding]
        return np.abs(z), std * expected_feasibility(z)

    def _is_precise(self, population: Population, candidates: Prediction) -> bool:
        step = self.steps[-1]
        target = self._target(step.pf)
        # A surrogate that has learnt little takes the model for noise, whose pf hardly varies but is not its mean's.
        if not 0 < step.sampling_variance <= target or (step.pf - population.pf_of_mean) ** 2 > 4 * target:
            return False
        if self.options.stop == "variance":
            return step.surrogate_variance <= min(step.sampling_variance, target - step.sampling_variance)
        u, eff = self._learning_functions(candidates)
        return bool(u.min() >= _LEAST_U if self.options.stop == "u" else eff.max() <= _LARGEST_EFF)

    def _next_point(self, population: Population, candidates: Prediction) -> Floats:
        """By "variance", points are drawn by their share of the doubt about pf, and EFF chooses among them.

        The most doubtful of many points is far out in every direction. With many inputs, such runs misplace the level
        of a curved margin, so there the draw is of one point only.
        """
        rng, dimension = self.space.job.rng, self.space.dimension
        doubt = population.weights * population.chance * (1 - population.chance)
        if self.options.learning == "variance" and doubt.any():
            count = max(int(150 / dimension**1.3), 1)
            candidates = population.prediction.at(rng.choice(len(doubt), count, p=doubt / doubt.sum()))
        u, eff = self._learning_functions(candidates)
        if u.min() > _FLAT_U:  # a flat surrogate gives no lead
            return 1.5 * wide_scale(dimension) * rng.standard_normal((1, dimension))
        return candidates.u[[eff.argmax() if self.options.learning != "u" and eff.max() > 0 else u.argmin()]]

    def _likeliest_failure(self, population: Population) -> Floats:
        failing = np.flatnonzero(population.fails)
        weights = (population.weights * population.chance**8)[failing]
        return population.prediction.u[[self.space.job.rng.choice(failing, p=weights / weights.sum())]]

    def result(self, why_stopped: str) -> Probability:
        """The estimate is taken on fresh and larger populations, which cost no run and did not decide the stop."""
        assert self.law is not None
        finals = (Population.draw(self.surrogate, self.law, self.size) for _ in range(_FINAL_POPULATIONS))
        pf, variance = np.mean([(final.pf, final.sampling_variance) for final in finals], axis=0).tolist()
        last, pf = self.steps[-1], min(pf, 1.0)
        final = LearningStep(
            last.runs, pf, _CAUTION * last.surrogate_variance, variance / _FINAL_POPULATIONS + self.known_variance
        )
        cov = sqrt(final.surrogate_variance + final.sampling_variance) / pf if pf else None
        notes = [why_stopped]
        if not self._has_seen_both_sides:
            seen = "every one" if self.surrogate.failures_seen else "none"
            notes.append(
                f"{seen} of the {last.runs} runs failed, so pf and its interval are only the surrogate's guess"
            )
        reason = "; ".join(filter(None, notes))
        # A surrogate that is still learning cannot vouch for its own error.
        interval = (0.0, 1.0) if why_stopped and not self._has_seen_both_sides else _interval(final)
        return CostlyProbability(pf, index_of(pf), interval, cov, not reason, reason, learning=tuple(self.steps))


def _interval(step: LearningStep) -> tuple[float, float]:
    error = sqrt(step.surrogate_variance + step.sampling_variance)
    lower, upper = lognormal_interval(step.pf, error / step.pf) if step.pf else (0.0, inf)
    return lower, max(min(upper, step.pf + 4 * error, 1.0), _NEGLIGIBLE_PF)
