"""Separable Monte Carlo, and its importance-sampled form (Capasso, 2023)."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil, inf

import numpy as np
from scipy.special import ndtr

from uav_mdo._arrays import Floats
from uav_mdo.reliability._costly_results import CostlyProbability, VarianceSplit
from uav_mdo.reliability._job import Job
from uav_mdo.reliability._margins import BudgetSpentError
from uav_mdo.reliability._mixture import Gaussian, Mixture
from uav_mdo.reliability._probability import Probability, index_of
from uav_mdo.reliability._tally import (
    BUDGET_SPENT,
    ROUGHEST_COV,
    binomial_interval,
    is_slack,
    lognormal_interval,
    wanted_cov,
)
from uav_mdo.reliability.sampling._capacity_response import CapacityResponse
from uav_mdo.reliability.sampling._importance import auto
from uav_mdo.reliability.sampling._pairs import Sample, compare_pairs
from uav_mdo.reliability.search._form import first_order
from uav_mdo.reliability.search._regions import find_regions
from uav_mdo.reliability.search._rough_centre import Centre, rough_centre

_PILOT = 100
_DEAR_GRADIENT = 8  # runs
_TAIL_PROBES = 4
_FRUITLESS_RESPONSES = 1600  # where the search met no failure either
_CHEAP_RATIO = 20  # capacities for each response, before there is a plan
_COST_RATIO = 300.0  # of a response to a cheap capacity
_MOST_CAPACITIES = 2_000_000
_MOST_SYSTEM_PAIRS = 1e9
_PLAIN_SHARE = 0.1  # of the capacities: it bounds their weights, and costs little
_WIDEST_VARIANCE, _LEADING_SHARE = 1.5, 0.01
_LEAST_SHIFT, _LARGEST_SHIFT = 1.0, 15.0  # in beta; beyond the second, the squares of the weights underflow


class _Side:
    """The growing sample of one side."""

    def __init__(self, job: Job, run: Callable[[Floats], Floats], law: Mixture) -> None:
        self._job, self._run, self._law = job, run, law
        self._parts: list[Sample] = []
        self.count = 0

    def grow_to(self, count: int) -> None:
        while self.count < count:
            u = self._law.draw(self._job.rng, min(count - self.count, self._job.largest_batch))
            self._parts.append(Sample(self._run(u), np.exp(-self._law.log_ratio(u))))
            self.count += len(u)

    @property
    def sample(self) -> Sample:
        values, weights = zip(*((part.values, part.weights) for part in self._parts), strict=True)
        return Sample(np.concatenate(values), np.concatenate(weights))


def separable(
    job: Job, sides: CapacityResponse, *, shift: bool = True, capacity_samples: int | None = None
) -> Probability:
    """Compare every response with every capacity. With `shift`, both are drawn round the design points."""
    is_dear = job.gradient_cost >= _DEAR_GRADIENT and len(job.columns) == 1 and not job.options.starts
    if shift and is_dear and (centre := rough_centre(job)) is not None:
        return _sampled(job, sides, [centre], capacity_samples)
    found = first_order(find_regions(job)) if shift else Probability(np.nan, np.nan)
    is_unbroken = found.beta == inf
    if is_unbroken and job.options.enough_below is not None:  # only a bound is wanted, and pairs give none cheaply
        return auto(job)
    if found.converged and _LARGEST_SHIFT < found.beta < inf:
        reason = "failure is too remote to sample, so pf is FORM's"
        return replace(found, interval=(0.0, float(ndtr(-_LARGEST_SHIFT))), reason=reason)
    shifted = found.converged and found.beta > _LEAST_SHIFT and bool(found.design_points)
    centres = [Centre(np.zeros(job.dimension))]
    if shifted:
        column, is_single = job.columns[0], len(job.columns) == 1
        centres = [Centre(u, job.gradient(u)[column] if is_single else None) for u in found.design_points]
    result = _sampled(job, sides, centres, capacity_samples, _FRUITLESS_RESPONSES if is_unbroken else inf)
    notes = [result.reason]
    if shift and not found.converged:
        notes.append(f"the draws were not shifted, because {found.reason}")
    result = replace(result, reason="; ".join(filter(None, notes)))
    return replace(result, form_beta=found.form_beta, design_points=found.design_points) if found.converged else result


def _sampled(
    job: Job, sides: CapacityResponse, centres: list[Centre], fixed_capacities: int | None, patience: float = inf
) -> Probability:
    points = np.array([centre.u for centre in centres])
    if not sides.is_cheap:  # the sides may meet only in the tail
        sides.check(
            np.vstack([points, np.repeat(points, _TAIL_PROBES, axis=0) + job.normal(_TAIL_PROBES * len(points))])
        )
    chances = ndtr(-np.linalg.norm(points, axis=1))
    shares = np.sqrt(chances / chances.sum())  # FORM may underrate a lesser region
    shares /= shares.sum()
    responses = _Side(job, sides.responses, Mixture([_response_law(job, sides, each) for each in centres], shares))
    with_origin = np.vstack([points, np.zeros(job.dimension)])[:, sides.of_capacity]
    with_plain = np.append((1 - _PLAIN_SHARE) * shares, _PLAIN_SHARE)
    capacities = _Side(job, sides.capacities, Mixture([Gaussian.round(u) for u in with_origin], with_plain))
    split = None
    try:
        while split is None or not _is_done(job, split):
            if split is not None and not split.pf and split.response_samples >= patience:
                break
            wanted = _next_sizes(job, split, sides.is_cheap, fixed_capacities)
            n, m = _affordable(job, (responses.count, capacities.count), wanted, sides.is_cheap)
            if (n, m) == (responses.count, capacities.count) or not n * m:
                break
            responses.grow_to(n)
            capacities.grow_to(m)
            split = replace(compare_pairs(capacities.sample, responses.sample, job.event), shifted=bool(points.any()))
            job.report(split.cov if split.pf else None)
    except BudgetSpentError:
        pass
    if split is None:
        raise BudgetSpentError
    return _verdict(job, split)


def _response_law(job: Job, sides: CapacityResponse, centre: Centre) -> Gaussian:
    """Round a design point, and wider in the leading inputs whose slope has grown on the way there.

    The failure region bends towards the origin along those, as it does for a Gumbel load; a round law would leave a few
    heavy weights there. The growth of a slope is the variance that a secant estimate of that curvature asks for.
    """
    mean = centre.u[sides.of_response]
    if centre.gradient is None:
        return Gaussian.round(mean)
    there = centre.gradient[sides.of_response]
    at_origin = job.gradient(np.zeros(job.dimension))[job.columns[0], sides.of_response]
    usable = np.flatnonzero(there * at_origin > 0)
    if not usable.size:
        return Gaussian.round(mean)
    growth = there[usable] / at_origin[usable]
    variances = np.minimum(growth / np.median(growth), _WIDEST_VARIANCE)  # what all slopes share bends nothing
    wider = (variances > 1.05) & (mean[usable] ** 2 > _LEADING_SHARE * (mean @ mean))
    return Gaussian(mean, np.eye(len(mean))[usable[wider]], np.sqrt(variances[wider]), 1.0)


def _interval(split: VarianceSplit) -> tuple[float, float]:
    fewest = min(split.response_samples, split.capacity_samples)
    if split.pf and split.cov:
        lower, upper = lognormal_interval(min(split.pf, 1.0), split.cov)
        # Unshifted draws say nothing of failures rarer than one in their number.
        return lower, upper if split.shifted or split.cov <= ROUGHEST_COV else max(
            upper, binomial_interval(0, fewest)[1]
        )
    return (0.0, 1.0) if split.shifted else binomial_interval(fewest if split.pf else 0, fewest)


def _is_precise(job: Job, split: VarianceSplit) -> bool:
    return split.cov <= wanted_cov(job, min(split.pf, 1.0)) or is_slack(job, _interval(split)[1])


def _is_done(job: Job, split: VarianceSplit) -> bool:
    if job.options.samples is not None:
        return split.response_samples >= job.options.samples
    return split.response_samples >= _PILOT and _is_precise(job, split)


def _next_sizes(job: Job, split: VarianceSplit | None, is_cheap: bool, fixed_capacities: int | None) -> tuple[int, int]:
    """Towards the plan, in steps that neither trust a rough plan far nor overshoot a good one."""
    ratio = _CHEAP_RATIO if is_cheap else 1
    if split is None or job.options.samples is not None:
        n = job.options.samples or _PILOT
        return n, fixed_capacities or max(n, min(ratio * n, 100_000))
    n, m = split.response_samples, split.capacity_samples
    if not split.pf:
        return 2 * n, fixed_capacities or max(m, 2 * n)
    cov = wanted_cov(job, min(split.pf, 1.0))
    if fixed_capacities:
        room = (cov * split.pf) ** 2 - split.capacity / m
        planned = (split.response + split.interaction / m) / room if room > 0 else n
        return (_towards(n, planned) if split.cov > ROUGHEST_COV or room > 0 else n), m
    planned_n, planned_m = split.plan(cov, cost_ratio=_COST_RATIO if is_cheap else 1.0)
    return _towards(n, planned_n), _towards(m, planned_m)


def _towards(count: int, planned: float) -> int:
    return count if planned <= count else ceil(min(max(planned, 1.03 * count), 2 * count))


def _affordable(job: Job, have: tuple[int, int], wanted: tuple[int, int], is_cheap: bool) -> tuple[int, int]:
    n, m = wanted
    most = _MOST_CAPACITIES if len(job.columns) == 1 else max(int(_MOST_SYSTEM_PAIRS / n), 1000)
    if have[1]:
        m = max(min(m, most), have[1])
    more_n, more_m = n - have[0], m - have[1]
    cost = more_n + (0 if is_cheap else more_m)
    if cost <= job.calls_left:
        return n, m
    part = job.calls_left / cost
    return have[0] + int(part * more_n), m if is_cheap and part else have[1] + int(part * more_m)


def _verdict(job: Job, split: VarianceSplit) -> Probability:
    pf, interval = min(split.pf, 1.0), _interval(split)
    sizes = f"{split.response_samples:,} responses and {split.capacity_samples:,} capacities"
    finished = _is_done(job, split)
    converged = finished and (split.cov <= ROUGHEST_COV or is_slack(job, interval[1]))
    reason = ""
    if not pf:
        reason = f"no failure was seen among {sizes}, so pf is below {interval[1]:.2g}"
    elif not finished and job.calls_left < 2:
        reason = f"{BUDGET_SPENT} after {sizes}, at a CoV of {split.cov:.2g}; raise max_calls"
    elif not converged:
        n, m = split.plan(job.options.cov, cost_ratio=_COST_RATIO)
        reason = f"{sizes} give a CoV of only {split.cov:.2g}; about {n:,} and {m:,} would reach {job.options.cov:g}"
    cov = split.cov if split.cov < inf else None
    return CostlyProbability(pf, index_of(pf), interval, cov, converged, reason, split=split)
