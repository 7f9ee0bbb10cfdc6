"""A cheap check that a limit fails far less often than it may."""

import numpy as np

from uav_mdo.reliability._job import Job
from uav_mdo.reliability._probability import Probability, index_of
from uav_mdo.reliability._tally import is_slack
from uav_mdo.reliability.sampling._exploration import Exploration, half_space_bound
from uav_mdo.reliability.sampling._subset import LEVEL_ERROR
from uav_mdo.reliability.sampling._subset_run import descend

_POPULATION = 128
_WIDE_DRAWS = 512


def bound_if_slack(job: Job, exploration: Exploration) -> Probability | None:
    """An upper bound safely under `enough_below`, if design points, wide draws and a descent all agree on it."""
    limit = job.options.enough_below
    if limit is None or job.options.samples is not None or (exploration.pilot_margins < 0).any():
        return None
    if not is_slack(job, LEVEL_ERROR * exploration.pf):
        return None
    reach = index_of(limit / 2)
    scale = max(reach / 2, 1.0)
    u = scale * job.normal(_WIDE_DRAWS)
    distances = np.linalg.norm(u[job.margin(u) < 0], axis=1)
    upper = half_space_bound(len(distances), len(u), scale)
    if not is_slack(job, upper) or (distances < reach + 1).any():
        return None
    floor = limit / (2 * LEVEL_ERROR)
    descent = descend(job, exploration.pilot[:_POPULATION], exploration.pilot_margins[:_POPULATION], floor)
    if descent.reached > floor:
        return None
    upper = max(upper, LEVEL_ERROR * descent.pf, exploration.pf)
    seen = "no failure was seen" if not len(distances) else "failures were seen only far out"
    reason = f"{seen}, so pf is below {upper:.2g} unless a small island of failure lies where the margin does not lead"
    return Probability(0.0, np.inf, (0.0, upper), None, True, reason) if is_slack(job, upper) else None
