"""What the runs so far say of an event: one Gaussian process for each of its margins."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from uav_mdo._arrays import Floats, Indices
from uav_mdo.reliability._events import combined
from uav_mdo.reliability._margins import Event
from uav_mdo.reliability.learning._learning_space import Space
from uav_mdo.surrogates import Kernel, Kriging, fit_kernel, fit_signs, straightened

_RECENT, _LARGEST_SURPRISE = 6, 30.0
_REFIT_GROWTH = 1.03
_FEWEST_RUNS = 3


@dataclass(frozen=True)
class Prediction:
    """Each margin's mean and standard deviation at points `u`, as (points, columns), once straightened.

    `learnt` is the processes' part of the mean.
    """

    u: Floats
    mean: Floats
    std: Floats
    learnt: Floats

    @property
    def z(self) -> Floats:
        with np.errstate(over="ignore"):
            return np.clip(self.mean / np.maximum(self.std, 1e-300), -1e12, 1e12)

    def at(self, rows: Indices) -> "Prediction":
        return Prediction(self.u[rows], self.mean[rows], self.std[rows], self.learnt[rows])


class EventSurrogate:
    """A Gaussian process for each margin. Its errors are widened by as much as the latest runs surprised it.

    A failed run has no margin to learn from. If the margins already call its point a failure, that is all. If not, one
    more column, positive at the runs that worked and negative at the others, learns where the model fails.
    """

    def __init__(self, space: Space, modes: int) -> None:
        self.space, self._modes = space, modes
        self.event = space.job.event
        self._processes: dict[int, Kriging] = {}
        self._kernels: dict[int, tuple[int, Kernel]] = {}
        self._surprises: dict[int, list[float]] = defaultdict(list)
        self._trained_on = 0
        self.scales = np.ones(0)

    @property
    def worked(self) -> Indices:
        return np.flatnonzero(np.isfinite(self.space.targets[:, self.space.job.columns]).all(axis=1))

    @property
    def can_fit(self) -> bool:
        return len(self.worked) >= _FEWEST_RUNS

    @property
    def failures_seen(self) -> int:
        """The true runs that failed the event, or did not work."""
        space = self.space
        return int(np.sum(~(combined(space.job.event, space.targets + space.known(space.points)) >= 0)))

    def update(self) -> None:
        space, worked = self.space, self.worked
        x, columns = space.features(space.points), space.job.columns
        broken = np.setdiff1d(np.arange(len(x)), worked)
        targets = np.column_stack([space.targets, np.ones(len(x))])
        targets[broken, -1] = -1.0
        self._note_surprises(x[self._trained_on :], targets[self._trained_on :])
        self._trained_on = len(x)
        self._processes = {column: self._fit(column, x[worked], targets[worked, column]) for column in columns}
        self.scales = np.ones(targets.shape[1])
        known = np.nan_to_num(space.known(space.points[worked]), neginf=0.0)
        targets[:, :-1] = straightened(targets[:, :-1], self._bends)
        self.scales[columns] = (np.std(targets[worked, :-1], axis=0) + np.std(known, axis=0))[columns] + 1e-300
        self.event = space.job.event
        if not broken.size:
            return
        believed = self.predict(space.points[broken])
        for column in columns:  # taking the mean for the truth there stops the search from coming back
            targets[broken, column] = believed.learnt[:, column]
            self._processes[column] = Kriging(x, targets[:, column], self._processes[column].kernel)
        if (combined(self.event, believed.mean) >= 0).any():
            last = targets.shape[1] - 1
            self._processes[last] = fit_signs(x, targets[:, last])
            self.scales[last] = np.std(self._processes[last].predict(x)[0]) + 1e-300
            self.event = Event((self.event, last))

    def predict(self, u: Floats) -> Prediction:
        x = self.space.features(u)
        learnt, std = np.zeros((2, len(u), len(self.scales)))
        for column, process in self._processes.items():
            learnt[:, column], std[:, column] = process.predict(x)
            std[:, column] *= self._widening(column)
        mean = learnt.copy()
        mean[:, :-1] -= straightened(-self.space.known(u), self._bends)
        return Prediction(u, mean, std, learnt[:, :-1])

    def learnt_margins(self, prediction: Prediction) -> Floats:
        """The learnt part of the margins, in their own units."""
        bends = self._bends
        return np.where(
            bends, np.expm1(np.minimum(bends * prediction.learnt, 100)) / np.where(bends, bends, 1), prediction.learnt
        )

    @property
    def _bends(self) -> Floats:
        return np.array([self._kernels[k][1].bend if k in self._kernels else 0.0 for k in range(len(self.scales) - 1)])

    def margin(self, columns: Floats) -> Floats:
        """The event's margin, with each column in units of its scatter."""
        with np.errstate(over="ignore"):
            return combined(self.event, columns / self.scales)

    def chance(self, prediction: Prediction) -> Floats:
        """The chance at each point that the event fails."""
        return _chance(self.event, ndtr(-prediction.z))

    def trajectories(self, u: Floats, mean: Floats, count: int) -> Floats:
        """Whether each point fails (points, count) in each of `count` models that the runs allow."""
        x, rng = self.space.features(u), self.space.job.rng
        fails = np.zeros((len(u), count, len(self.scales)))
        for column, process in self._processes.items():
            fails[..., column] = mean[:, [column]] + self._widening(column) * process.errors(x, count, rng) < 0
        return -combined(self.event, -fails.reshape(-1, len(self.scales))).reshape(len(u), count)

    def _fit(self, column: int, x: Floats, y: Floats) -> Kriging:
        size, kernel = self._kernels.get(column, (0, None))
        if kernel is None or len(x) >= _REFIT_GROWTH * size or np.min(kernel.bend * y) <= -1:
            kernel = fit_kernel(x, y, self._modes, kernel)
            self._kernels[column] = (len(x), kernel)
        return Kriging(x, straightened(y, kernel.bend), kernel)

    def _note_surprises(self, x: Floats, targets: Floats) -> None:
        for column in self.space.job.columns if self._processes else ():
            mean, std = self._processes[column].predict(x)
            errors = np.abs(straightened(targets[:, column], self._bends[column]) - mean)
            errors /= np.maximum(std, 1e-9 * self.scales[column] + 1e-300)
            self._surprises[column].extend(np.sort(np.minimum(errors[np.isfinite(errors)], _LARGEST_SURPRISE)))

    def _widening(self, column: int) -> float:
        return max(float(np.sqrt(np.mean(np.square(self._surprises[column][-_RECENT:] or [1.0])))), 1.0)


def _chance(event: Event | int, chances: Floats) -> Floats:
    if not isinstance(event, Event):
        return chances[:, event]
    members = np.array([_chance(member, chances) for member in event.members])
    if event.fails_on == "all":
        return members.prod(axis=0)
    return np.maximum(1 - (1 - members).prod(axis=0), members.max(axis=0))  # the second survives rounding
