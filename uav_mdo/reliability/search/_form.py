"""FORM: the event with each limit replaced by its tangent planes."""

from dataclasses import replace

import numpy as np

from uav_mdo.reliability._job import Job
from uav_mdo.reliability._margins import BudgetSpentError
from uav_mdo.reliability._probability import Probability
from uav_mdo.reliability.search._curvature_error import Paraboloid, curvature_error
from uav_mdo.reliability.search._regions import Regions, find_regions

_NOTED_FACTOR = 1.7
_LINE_PAIRS = (4,)


def form(job: Job) -> Probability:
    """The first-order probability of every region found."""
    regions = find_regions(job)
    result = first_order(regions)
    if result.converged and _is_far_from_flat(regions):
        note = "the limit is far from flat, so FORM's pf may be off by a factor of two or more; sample it"
        return replace(result, reason="; ".join(filter(None, [note, result.reason])))
    return result


def _is_far_from_flat(regions: Regions) -> bool:
    planes = [Paraboloid.flat(column, point) for column, point in regions.branches]
    try:
        return curvature_error(regions, planes, _LINE_PAIRS) > _NOTED_FACTOR
    except BudgetSpentError:
        return False


def first_order(regions: Regions) -> Probability:
    """FORM's result. With several regions of one limit, pf is that of their union and beta that of the nearest."""
    searches = [points[0] for points in regions.points.values()]
    # Within a system, a limit that never changes sign is simply never, or always, a failure.
    warnings = [p.reason for p in searches if not p.converged and not np.isinf(p.beta)] + regions.warnings
    linearised = regions.linearised()
    if linearised is None:
        return Probability(
            np.nan, np.nan, reason=warnings[0] if warnings else "the event has too many cut sets; sample it"
        )
    beta = regions.index(linearised)
    result = Probability(linearised.pf, beta, form_beta=beta, design_points=linearised.design_points)
    if np.isinf(beta):
        warnings += [point.reason for point in searches if not point.converged]
    if warnings:
        return replace(result, reason=warnings[0])
    note = ""
    if len(searches) == 1 < len(regions.branches):
        note = f"{len(regions.branches)} design points were found: pf counts them all, and beta is that of the nearest"
    elif any(np.isinf(point.beta) and point.reason for point in searches):
        note = "a limit for which no design point was found is taken never to change sign"
    return replace(result, converged=True, reason=note)
