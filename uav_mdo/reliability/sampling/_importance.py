"""Importance sampling, and `auto`, which explores harder and takes another method where that does better."""

from dataclasses import replace
from math import inf

import numpy as np

from uav_mdo.reliability._job import Job
from uav_mdo.reliability._margins import BudgetSpentError
from uav_mdo.reliability._mixture import Mixture
from uav_mdo.reliability._probability import Probability, index_of
from uav_mdo.reliability._tally import BUDGET_SPENT, is_slack, wanted_cov
from uav_mdo.reliability.sampling._adaptive import AdaptiveSampler
from uav_mdo.reliability.sampling._exploration import Exploration
from uav_mdo.reliability.sampling._monte_carlo import monte_carlo
from uav_mdo.reliability.sampling._reported_points import with_design_points
from uav_mdo.reliability.sampling._slack import bound_if_slack
from uav_mdo.reliability.sampling._subset import predicted_calls, subset
from uav_mdo.reliability.sampling._subset_run import SMALLEST_PF, SubsetRun

_PLAIN_IS_CHEAPER = 4096
_FULL_POPULATION = 128
# Uneven weights understate their own variance, so importance sampling must promise to be this much cheaper.
_TRUSTED_SAVING = 4


def importance(job: Job) -> Probability:
    """Importance sampling round the design points, and round what a short look finds beside them."""
    return _explored(job, thorough=False)


def auto(job: Job) -> Probability:
    """Explore by every means, then sample by whichever method suits what was found."""
    return _explored(job, thorough=True)


def sampling_law(job: Job) -> tuple[Mixture, float] | None:
    """The law that `auto` settles on and the pf that it gives; None where importance sampling does not suit."""
    result, sampler = _sampled(job, Exploration(job), thorough=True)
    return (sampler.law, result.pf) if sampler is not None and result.converged and not result.reason else None


def _explored(job: Job, *, thorough: bool) -> Probability:
    exploration = Exploration(job)
    sampler = None
    try:
        result, sampler = (
            (bound, None) if (bound := bound_if_slack(job, exploration)) else _sampled(job, exploration, thorough)
        )
    except BudgetSpentError:
        pf = exploration.pf or float(np.mean(exploration.pilot_margins < 0))
        reason = f"{BUDGET_SPENT} during the search for failure regions, so pf is only a guess; raise max_calls"
        result = Probability(pf, index_of(pf), (0.0, 1.0), reason=reason)
    if result.converged and not result.reason and exploration.population < _FULL_POPULATION:
        result = replace(result, reason="max_calls left room for only a short search for other failure regions")
    if sampler is not None:
        return with_design_points(result, exploration.regions, *sampler.failures)
    rarer = exploration.pilot[(exploration.pilot_margins < 0) != (result.pf > 0.5)]
    return with_design_points(result, exploration.regions, rarer, np.ones(len(rarer)))


def _sampled(job: Job, exploration: Exploration, thorough: bool) -> tuple[Probability, AdaptiveSampler | None]:
    seen = float(np.mean(exploration.pilot_margins < 0))
    if seen > 0.3 or (seen > 0.05 and (1 - seen) / seen < _PLAIN_IS_CHEAPER * wanted_cov(job, seen) ** 2):
        return monte_carlo(job), None
    if thorough or not exploration.has_design_point:
        exploration.follow_margin()
    clusters = exploration.look_around(min(exploration.population * (4 if thorough else 1), 1024))
    if clusters is None:
        upper = exploration.upper
        reason = f"no failure was seen, so pf is below {upper:.2g} unless it lies in a small island that was missed"
        return Probability(0.0, np.inf, (0.0, upper), None, is_slack(job, upper), reason), None
    sampler = AdaptiveSampler(job, clusters, exploration)
    return _adaptive_or_subset(job, sampler, exploration.descent, thorough), sampler


def _adaptive_or_subset(job: Job, sampler: AdaptiveSampler, descent: SubsetRun | None, thorough: bool) -> Probability:
    has_fallback = thorough and descent is not None and descent.pf > 0
    fallback_calls = predicted_calls(job, max(sampler.pf, SMALLEST_PF)) if has_fallback else inf
    result = sampler.run(fallback_calls / _TRUSTED_SAVING if fallback_calls < job.calls_left else inf)
    if result is None:
        return _by_subset(job, sampler.pf)
    if result.converged and descent is not None and sampler.uncovered_share(descent.failures, job.calls) > 0.1:
        reason = "the sample does not reach failures that the search found; use method='subset'"
        if has_fallback and job.options.samples is None and fallback_calls < job.calls_left:
            return _by_subset(job, sampler.pf)
        return replace(result, converged=False, reason=reason)
    return result


def _by_subset(job: Job, seen_pf: float) -> Probability:
    """Subset simulation, unless it falls far short of what importance sampling has already seen."""
    result = subset(job)
    if result.converged and 3 * result.pf < seen_pf:
        reason = f"subset simulation disagrees with importance sampling, which put pf near {seen_pf:.2g}"
        return replace(result, converged=False, reason=reason)
    return replace(result, reason=result.reason or "importance sampling did not suit, so subset simulation was used")
