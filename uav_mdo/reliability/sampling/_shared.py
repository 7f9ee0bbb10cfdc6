"""`auto` for events that fail on much the same draws: it explores their union, and each draw then counts for all."""

from dataclasses import replace
from functools import partial

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._events import combined
from uav_mdo.reliability._job import Job
from uav_mdo.reliability._margins import BudgetSpentError
from uav_mdo.reliability._probability import Probability
from uav_mdo.reliability._tally import Tally, fill, verdict
from uav_mdo.reliability.sampling._importance import sampling_law

_FEWEST_DRAWS = 2048
_ROUGH_COV = 0.1
_SMALLEST_SHARE = 0.1  # of the union's pf; a rarer event is better served by a sample of its own


def auto_for_members(job: Job) -> list[Probability | None]:
    """The probability of each member of the job's event; None for one that the shared draws do not settle."""
    members = job.event.members
    try:
        found = sampling_law(Job(job, job.event, replace(job.options, cov=max(job.options.cov, _ROUGH_COV)), job.rng))
    except BudgetSpentError:
        found = None
    if found is None:
        return [None] * len(members)
    (law, union_pf), tallies = found, [Tally() for _ in members]

    def draw_for(own: Tally, count: int) -> Floats:
        u = law.draw(job.rng, count)
        margins, weights = job.values(u), np.exp(-law.log_ratio(u))
        scores = {t: weights * ~(combined(member, margins) >= 0) for t, member in zip(tallies, members, strict=True)}
        for tally in tallies:
            if tally is not own:
                tally.add(scores[tally])
        return scores[own]

    def is_rare(tally: Tally) -> bool:
        return tally.pf < _SMALLEST_SHARE * union_pf

    for tally in tallies:
        fill(job, tally, partial(draw_for, tally), _FEWEST_DRAWS, give_up=partial(is_rare, tally))
    results = (verdict(job, tally, _FEWEST_DRAWS) for tally in tallies)
    return [job.with_failed_runs(replace(r, method="auto")) if r.converged else None for r in results]
