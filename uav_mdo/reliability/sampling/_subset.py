"""Subset simulation, repeated until the mean of its runs is precise enough."""

from dataclasses import replace
from math import ceil, sqrt

import numpy as np

from uav_mdo.reliability._job import Job
from uav_mdo.reliability._margins import BudgetSpentError
from uav_mdo.reliability._mixture import Gaussian, Mixture
from uav_mdo.reliability._probability import Probability, index_of
from uav_mdo.reliability._tally import (
    BUDGET_SPENT,
    ROUGHEST_COV,
    Tally,
    binomial_interval,
    is_slack,
    lognormal_interval,
    no_answer,
    wanted_cov,
)
from uav_mdo.reliability.sampling._subset_run import CHAIN_LENGTH, SMALLEST_PF, SubsetRun, descend

_FIRST_SIZE = 4096  # a run's bias falls as one over its size
_SMALLEST_SIZE = 2 * CHAIN_LENGTH
_NUMBERS_HELD = 2**21
_LEVELS_EXPECTED = 8
_CROSS_CHECK = 1024
# How far a small run may underestimate the probability of a level.
LEVEL_ERROR = 30.0


def subset(job: Job) -> Probability:
    """The size-weighted mean of independent runs. `samples` is the number of points in each level."""
    runs: list[tuple[int, SubsetRun]] = []
    floor = SMALLEST_PF if job.options.enough_below is None else job.options.enough_below / (4 * LEVEL_ERROR)
    result = no_answer(f"{BUDGET_SPENT} before the first run of subset simulation ended; raise max_calls")
    try:
        while size := _next_size(job, runs, result):
            u = job.normal(size)
            runs.append((size, replace(descend(job, u, job.margin(u), floor), failures=np.empty(0))))
            result = _pooled(job, runs)
            job.report(result.cov)
        return _cross_checked(job, result) if result.converged and job.options.samples is None else result
    except BudgetSpentError:
        return replace(result, converged=False, reason=result.reason or f"{BUDGET_SPENT}; raise max_calls")


def predicted_calls(job: Job, pf: float) -> float:
    """About how many runs of the model subset simulation needs, if four steps of a chain are worth one draw."""
    levels = max(1.0, np.log(pf) / np.log(1 / CHAIN_LENGTH))
    return 4 * (CHAIN_LENGTH - 1) * levels**2 / wanted_cov(job, pf) ** 2


def _next_size(job: Job, runs: list[tuple[int, SubsetRun]], result: Probability) -> int:
    drawn = sum(size for size, _ in runs)
    largest = max(_FIRST_SIZE, min(_NUMBERS_HELD // job.dimension, 2**16))
    if job.options.samples is not None:
        left = job.options.samples - drawn
        return max(ceil(left / ceil(left / largest)), _SMALLEST_SIZE) if left > 0 else 0
    if not runs:
        return int(max(min(_FIRST_SIZE, job.calls_left / _LEVELS_EXPECTED), _SMALLEST_SIZE))
    if result.converged or result.cov is None:
        return 0
    wanted = 1024 * ceil(min(drawn * ((result.cov / wanted_cov(job, result.pf)) ** 2 - 1), 3 * drawn) / 1024)
    affordable = (job.calls_left - _CROSS_CHECK) / (runs[-1][1].levels + 1)
    return int(min(max(wanted, _FIRST_SIZE), largest, affordable)) if affordable >= runs[0][0] / 2 else 0


def _pooled(job: Job, runs: list[tuple[int, SubsetRun]]) -> Probability:
    drawn = sum(size for size, _ in runs)
    pf = sum(size * run.pf for size, run in runs) / drawn
    if pf == 0:
        upper = min(max(run.reached * LEVEL_ERROR * binomial_interval(0, size)[1] for size, run in runs), 1.0)
        reason = f"no failure was seen, so pf is below {upper:.2g} if the margin falls on the way to failure"
        return Probability(0.0, np.inf, (0.0, upper), None, is_slack(job, upper) and drawn >= 128, reason)
    cov = sqrt(sum((size * run.pf * run.cov) ** 2 for size, run in runs if run.pf)) / (drawn * pf)
    plain = all(run.levels == 1 for _, run in runs)
    interval = binomial_interval(round(pf * drawn), drawn) if plain else lognormal_interval(pf, cov)
    fixed = job.options.samples is not None
    converged = cov <= (ROUGHEST_COV if fixed or is_slack(job, interval[1]) else wanted_cov(job, pf))
    reason = f"the CoV is {cov:.2g}; draw more" if fixed else f"{BUDGET_SPENT} at a CoV of {cov:.2g}; raise max_calls"
    return Probability(pf, index_of(pf), interval, cov, converged, "" if converged else reason)


def _cross_checked(job: Job, result: Probability) -> Probability:
    """The levels follow the margin, which can lead away from the main failure region. Wide draws do not follow it."""
    if result.interval is None or result.pf > 0.01:
        return result
    wide = Mixture([Gaussian.round(np.zeros(job.dimension), max(index_of(result.interval[1]) / 2, 1.0))], np.ones(1))
    u = wide.draw(job.rng, _CROSS_CHECK)
    tally = Tally()
    tally.add(np.where(job.margin(u) < 0, np.exp(-wide.log_ratio(u)), 0.0))
    if tally.cov < 0.6 and tally.interval[0] > 2 * result.interval[1]:
        reason = f"the levels missed a failure region: wide draws put pf near {tally.pf:.2g}; use method='auto'"
        return replace(result, converged=False, reason=reason)
    return result
