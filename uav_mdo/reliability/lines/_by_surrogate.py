"""Design points from the surrogate of `active`, where differences are dear or lead nowhere. It only aims the lines."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._job import Job
from uav_mdo.reliability._margins import BudgetSpentError, Event
from uav_mdo.reliability.learning._active import LearningOptions, active
from uav_mdo.reliability.learning._event_surrogate import EventSurrogate
from uav_mdo.reliability.learning._learning_space import Runs, Space
from uav_mdo.reliability.lines._fit import Fit
from uav_mdo.reliability.search._regions import find_regions

_ROUGH_COV = 0.25
_MOST_RUNS = 80
_STEP = 1e-3


class _Predicted:
    """The surrogate's mean as `Margins`."""

    calls = gradient_cost = 0

    def __init__(self, surrogate: EventSurrogate) -> None:
        self._surrogate, self.dimension = surrogate, surrogate.space.dimension

    def values(self, u: Floats) -> Floats:
        return self._surrogate.learnt_margins(self._surrogate.predict(u))

    def value(self, u: Floats) -> Floats:
        return self.values(u[None])[0]

    def gradient(self, u: Floats) -> Floats:
        steps = _STEP * np.eye(self.dimension)
        return (self.values(u + steps) - self.values(u - steps)).T / (2 * _STEP)


def planes_by_surrogate(job: Job, event: Event) -> list[Fit]:
    """The surrogate's design points, already taught its runs; none unless some of those runs failed."""
    options = replace(job.options, cov=_ROUGH_COV, samples=None, starts=(), enough_below=None, on_progress=None)
    budget = min(_MOST_RUNS, job.calls_left)
    space = Space(Job(job, event, replace(options, max_calls=budget), job.rng), Runs(), lambda u: u)
    with suppress(BudgetSpentError):
        active(space, LearningOptions())
    surrogate = EventSurrogate(space, LearningOptions.modes)
    if not len(space.points) or not surrogate.can_fit or not surrogate.failures_seen:
        return []
    surrogate.update()
    regions = find_regions(Job(_Predicted(surrogate), event, replace(options, max_calls=np.inf), job.rng))
    points = [(column, point) for column, point in regions.branches if point.converged and point.beta > 0]
    fits = [Fit(column, point.u, 0.0, point.gradient, is_guess=True) for column, point in points]
    for fit in fits:
        fit.learn(space.points, space.targets[:, fit.column], None)
    return fits
