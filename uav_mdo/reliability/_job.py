"""One call of `estimate`: its event, its options and its budget, as every method sees them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._events import columns_of, combined
from uav_mdo.reliability._failed_runs import FailedRuns
from uav_mdo.reliability._margins import BudgetSpentError, Event, Margins
from uav_mdo.reliability._probability import Probability

_OUT_OF_REACH = 1e3


@dataclass(frozen=True)
class Options:
    """The checked options of `estimate`."""

    cov: float
    max_calls: float
    samples: int | None
    starts: tuple[Floats, ...]
    enough_below: float | None
    on_progress: Callable[[int, float | None], None] | None


class Job:
    """`Margins` that keep to the budget and count failed runs, and the event as a single margin."""

    def __init__(self, margins: Margins, event: Event, options: Options, rng: np.random.Generator) -> None:
        self.event = event
        self.options = options
        self.rng = rng
        self.columns = columns_of(event)
        self.dimension = margins.dimension
        self.failed_runs = 0
        self._failures = FailedRuns(self.dimension)
        self._margins = margins
        self._calls_before = margins.calls
        self._scales: Floats | None = None
        self._run_ahead: set[bytes] = set()

    @property
    def calls(self) -> int:
        return self._margins.calls - self._calls_before

    @property
    def gradient_cost(self) -> int:
        return self._margins.gradient_cost

    @property
    def noise(self) -> Floats | None:
        return getattr(self._margins, "noise", None)

    @property
    def gradient_noise(self) -> Floats | None:
        return getattr(self._margins, "gradient_noise", None)

    @property
    def to_physical(self) -> Callable[[Floats], Floats] | None:
        """From u to the inputs' own values, if the margins have a `map`."""
        return getattr(getattr(self._margins, "map", None), "to_physical", None)

    @property
    def calls_left(self) -> float:
        return self.options.max_calls - self.calls

    @property
    def largest_batch(self) -> int:
        """Rows that keep a batch to a few megabytes."""
        return 32768 if self.dimension <= 8 else 8192 if self.dimension <= 128 else 1024

    def values(self, u: Floats) -> Floats:
        self._afford(len(u))
        margins = self._margins.values(u)
        if np.isnan(margins).any():
            self.note_failed(u[np.isnan(margins[:, self.columns]).any(axis=1)])
        return margins

    def value(self, u: Floats) -> Floats:
        self._afford(1)
        before = self.calls
        margins = self._margins.value(u)
        is_new = self.calls > before or u.tobytes() in self._run_ahead
        self._run_ahead.discard(u.tobytes())
        if is_new and np.isnan(margins[self.columns]).any():
            self.note_failed(u[None])
        return margins

    def note_failed(self, u: Floats) -> None:
        """The runs just made at these points have failed."""
        self.failed_runs += len(u)
        self._failures.note(u, getattr(self._margins, "last_failure", ""))

    def with_failed_runs(self, result: Probability) -> Probability:
        return self._failures.reported(replace(result, failed_runs=self.failed_runs), self.calls)

    def gradient(self, u: Floats) -> Floats:
        self._afford(max(self.gradient_cost, 1))
        return self._margins.gradient(u)

    def run_ahead(self, u: Floats) -> None:
        """Margins that have workers run these points side by side, for `value` and `gradient` to find."""
        self._afford(len(u) + 1)  # `gradient` keeps one run in hand
        before = self.calls
        getattr(self._margins, "run_ahead", lambda _: None)(u)
        if self.calls > before:
            self._run_ahead = {point.tobytes() for point in u}

    def margin(self, u: Floats) -> Floats:
        """The event's margin at each point: negative where it fails, and -inf where the run did."""
        size = self.largest_batch
        parts = [self.event_margin(self.values(u[at : at + size])) for at in range(0, len(u), size)]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def event_margin(self, margins: Floats) -> Floats:
        """The event's margin from those of its columns, each in units of its scatter over the first batch."""
        if len(self.columns) > 1:
            if self._scales is None:
                self._scales = np.array([scatter(column) for column in margins.T])
            with np.errstate(over="ignore"):
                margins = margins / self._scales
        margin = combined(self.event if len(self.columns) > 1 else self.columns[0], margins)
        return np.fmax(margin, -np.inf)

    def normal(self, count: int) -> Floats:
        return self.rng.standard_normal((count, self.dimension))

    def report(self, cov: float | None = None) -> None:
        if self.options.on_progress is not None:
            self.options.on_progress(self.calls, cov)

    def _afford(self, runs: int) -> None:
        if runs > self.calls_left:
            raise BudgetSpentError


def scatter(column: Floats) -> float:
    """A positive measure of a column's spread that outliers and failed runs do not disturb."""
    finite = column[np.isfinite(column)]
    if not len(finite):
        return 1.0
    low, high = np.quantile(finite, [0.16, 0.84])
    # A column that does not move must never be the one that steers a search.
    return float((high - low) / 2 or np.ptp(finite) or abs(high) / _OUT_OF_REACH or 1.0)
