"""A model as a function whose runs are counted, cached and batched, and whose derivatives are checked."""

import logging
from collections import OrderedDict
from collections.abc import Callable, Iterable
from contextlib import nullcontext, suppress
from dataclasses import dataclass

import numpy as np
import openmdao.api as om

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import InputError
from uav_mdo.evaluation._engine import Engine
from uav_mdo.evaluation._resources import ContextFactory
from uav_mdo.evaluation.derivatives._check import DerivativeCheck, differences, usable_scales
from uav_mdo.evaluation.derivatives._naming import promoted_name, wrong_derivatives_text
from uav_mdo.evaluation.derivatives._noise import Noise
from uav_mdo.evaluation.model._builder import ModelBuilder
from uav_mdo.evaluation.model._local_model import Outcome
from uav_mdo.evaluation.model._runners import ProblemRunner
from uav_mdo.reliability import BudgetSpentError

_log = logging.getLogger(__name__)
_CACHED_NUMBERS = 2e7
_CACHED_POINTS = 4096
FIRST_BATCH = 16
_ROUNDING, _SOLVED_TO = 1e-15, 1e-11  # of an output's size: in its value, and in a derivative from a linear solve
_NODES_CHECKED = [0, 7, 15]
_FEWEST_SHARED_CHUNKS = 4


@dataclass
class _Run:
    outputs: Floats
    jacobian: Floats | None = None  # a column of NaN is one not differenced yet
    from_worker: Outcome | None = None  # the model's own Jacobian, not checked yet
    sizes: Floats | None = None  # of the terms that make up each output, once it has a Jacobian


class _NotRunYetError(Exception):
    """Stops a rehearsal at the first point that is not in the cache."""


class ModelFunction:
    """Outputs, NaN where a run fails, and their derivatives: the model's own if they are sound, else differences.

    `calls` counts a run that the store answers too, so that a resumed analysis takes the same course.
    """

    def __init__(
        self, runner: ProblemRunner, builder: ModelBuilder | None = None, *, batch: bool = True, stored: bool = True
    ) -> None:
        self.runner = runner
        self.inputs, self.outputs = runner.inputs, runner.outputs
        self.calls = 0
        self.call_limit = np.inf
        self.last_failure = ""  # the first in the last request that had any
        self._request_has_failed = False
        self.differenced = np.full(self.inputs.size, not runner.has_derivatives)
        self.is_exact = runner.has_derivatives  # whether any of the model's own derivatives are in use
        self.noise = Noise(self.outputs.size)
        self.sizes = np.zeros(self.outputs.size)  # those of the run whose Jacobian was last asked for
        self._steepest = np.zeros(self.outputs.size)
        # The size of a meaningful change in each input; 0 for those whose derivative nobody needs.
        self.scales = np.zeros(self.inputs.size)
        self._engine = Engine(runner, builder, batch=batch, stored=stored)
        self._check = DerivativeCheck(self._probe, self.inputs.size, self.noise)
        self._batches = self._engine.batches
        self._batches_checked = False
        self._cache: OrderedDict[bytes, _Run] = OrderedDict()
        per_point = (self.inputs.size + 1) * (self.outputs.size + 1)
        self._capacity = int(np.clip(_CACHED_NUMBERS / per_point, 16, _CACHED_POINTS))
        self._last_run: bytes | None = None
        self._is_rehearsing = False

    def forget(self) -> None:
        """The model has changed in a way that its inputs do not show."""
        self._cache.clear()
        self._engine.forget()
        self._last_run = None

    def value(self, point: Floats, context: ContextFactory = nullcontext) -> Floats:
        """`context` encloses the run, if one is needed."""
        key = point.tobytes()
        if key not in self._cache:
            if self._is_rehearsing:
                raise _NotRunYetError(point)
            self._remember(point, _Run(self._run(point, context)))
        self._cache.move_to_end(key)
        return self._cache[key].outputs

    def run(self, point: Floats, context: ContextFactory = nullcontext) -> Floats:
        """Run the model in this process, whatever is cached or stored, and leave it at this point."""
        return self._run(point, context, force=True)

    def linearize(self, point: Floats) -> None:
        """Take the model's own derivatives while it is still at this point, which saves running it again."""
        if self.is_exact:
            self.jacobian(point, np.empty(0, np.intp))

    def jacobian(self, point: Floats, columns: Indices) -> Floats:
        outputs = self.value(point)
        run = self._cache[point.tobytes()]
        if run.jacobian is None:
            run.jacobian = self._own_jacobian(point, run)
            self._review(point, run)
        known = run.jacobian[:, columns]
        has_gaps = known.size and not np.isfinite(known).all()
        if has_gaps and (unknown := columns[~np.isfinite(known[np.isfinite(outputs)]).all(axis=0)]).size:
            if not self.noise.is_measured and self.differenced[unknown].any():
                self.measure_noise(point, unknown)
            run.jacobian[:, unknown] = differences(
                self._probe, point, outputs, unknown, self.scales[unknown], self.noise
            )
            known, run.sizes = run.jacobian[:, columns], None
        if run.sizes is None:
            run.sizes = self._sizes_of(run)
        self.sizes = run.sizes
        return known

    def measure_noise(self, point: Floats, columns: Indices | None = None) -> None:
        """Along the inputs that have a scale, and these `columns`."""
        scales, step = self.scales.copy(), self.noise.step
        if columns is not None:
            scales[columns] = usable_scales(point[columns], scales[columns])
        self.noise.measure(self._probe, point, self.value(point), scales)
        if not 0.5 < self.noise.step / step < 2:
            self._drop_slopes(self.differenced)

    def slope_noise(self, differenced: int) -> Floats:
        """The error in each output's slope per scale, over inputs of which so many are differenced."""
        gain = self.noise.gain * differenced**0.5
        return (1 + gain) * self.noise.std + (_SOLVED_TO + gain * _ROUNDING) * self.sizes

    def noisiest_output(self) -> tuple[str, float, float]:
        """Its name and its noise, also as a part of its size."""
        shares = self.noise.std / np.where(self.sizes > 0, self.sizes, 1.0)
        row = int(shares.argmax())
        source = next(source for source, rows in self.outputs.slices.items() if rows.start <= row < rows.stop)
        return promoted_name(self.runner.variables, source), float(self.noise.std[row]), float(shares[row])

    def recheck(self, point: Floats) -> bool:
        """Check the model's own derivatives here too, for they may have been right by chance. True if some are not."""
        before = self.differenced.sum()
        if self.is_exact:
            self.linearize(point)
            self._check.forget()
            self._review(point, self._cache[point.tobytes()])
        return bool(self.differenced.sum() > before)

    def values(self, base: Floats, varying: Indices, values: Floats) -> Floats:
        """Outputs (n, outputs) at `base` with the `varying` inputs set to each row of `values`."""
        self._require(len(values))
        self._request_has_failed = False
        checked = [] if self._batches is None or self._batches_checked else self._check_batches(base, varying, values)
        rest = values[sum(map(len, checked)) :]
        largest = len(rest) if self._batches_checked else 1
        if self._engine.is_shared:
            largest = min(largest, max(len(rest) // _FEWEST_SHARED_CHUNKS, FIRST_BATCH))
        parts = [*checked, *self._run_in_chunks(base, varying, rest, largest)]
        return parts[0] if len(parts) == 1 else np.concatenate([np.empty((0, self.outputs.size)), *parts])

    def takes_batches(self, base: Floats, varying: Indices, values: Floats) -> bool:
        """Whether `values` runs many points at a time. These points are run only if that has yet to be tried."""
        if self._batches is not None and not self._batches_checked:
            self._check_batches(base, varying, values)
        return self._batches is not None and self._batches.largest(FIRST_BATCH, varying) == FIRST_BATCH

    def run_ahead(self, jobs: Iterable[Callable[[], object]]) -> None:
        """With workers, fill the cache with the runs that these independent jobs will ask for, side by side.

        Each job is rehearsed until it needs a new point, and again once that is run; so it must change nothing.
        """
        waiting, asked = list(jobs) if self._engine.is_parallel else [], set[bytes]()
        while len(waiting) > 1:
            needs = [(job, point) for job in waiting if (point := self._rehearse(job)) is not None]
            points = {point.tobytes(): point for _, point in needs}
            if asked & points.keys():  # the cache is too small to hold them all
                return
            asked |= points.keys()
            self._spend(len(points))
            outcomes = self._engine.run_together(list(points.values()), self.is_exact)
            for point, (outcome, jacobian) in zip(points.values(), outcomes, strict=True):
                self._remember(point, _Run(self._outputs_of(outcome, 1)[0], from_worker=jacobian))
            waiting = [job for job, _ in needs]

    def _rehearse(self, job: Callable[[], object]) -> Floats | None:
        self._is_rehearsing = True
        try:
            with suppress(InputError):  # the job itself will raise it
                job()
        except _NotRunYetError as stop:
            return stop.args[0]
        finally:
            self._is_rehearsing = False
        return None

    def _remember(self, point: Floats, run: _Run) -> None:
        self._cache[point.tobytes()] = run
        if len(self._cache) > self._capacity:
            self._cache.popitem(last=False)

    def _run(self, point: Floats, context: ContextFactory = nullcontext, *, force: bool = False) -> Floats:
        self._spend(1)
        self._last_run, self._request_has_failed = None, False
        outcome = self._engine.run(point, context, force=force)
        self._last_run = point.tobytes()
        return self._outputs_of(outcome, 1)[0]

    def _outputs_of(self, outcome: Outcome, points: int) -> Floats:
        if outcome.failure and not self._request_has_failed:
            self.last_failure, self._request_has_failed = outcome.failure, True
        if outcome.failure and not outcome.numbers.size:
            return np.full((points, self.outputs.size), np.nan)
        return outcome.numbers.reshape(points, self.outputs.size)

    def _run_in_chunks(self, base: Floats, varying: Indices, values: Floats, largest: int) -> list[Floats]:
        chunks, done = [], 0
        while done < len(values):
            size = self._batches.largest(min(len(values) - done, largest), varying) if self._batches else 1
            chunks.append(values[done : done + size])
            done += size
        self._spend(len(values))
        self._last_run = None
        parts = []
        for chunk, outcome in zip(chunks, self._engine.run_chunks(base, varying, chunks), strict=True):
            if len(chunk) > 1 and outcome.failure and not outcome.numbers.size:
                parts += self._run_in_chunks(base, varying, chunk, len(chunk) - 1)
            else:
                parts.append(self._outputs_of(outcome, len(chunk)))
        return parts

    def _check_batches(self, base: Floats, varying: Indices, values: Floats) -> list[Floats]:
        """Run a first small batch, and some of its points singly: nodes may be coupled, as time steps are."""
        assert self._batches is not None
        size, done = FIRST_BATCH, list[Floats]()
        while not self._batches_checked and (left := len(values) - size * len(done)) >= size:
            if self.calls + left + len(_NODES_CHECKED) > self.call_limit or self._batches.largest(size, varying) < size:
                break
            first = values[size * len(done) :][:size]
            self._spend(size)
            [outcome] = self._engine.run_chunks(base, varying, [first])
            if not outcome.numbers.size:
                done.append(np.concatenate(self._run_in_chunks(base, varying, first, 1)))
                continue
            batched = self._outputs_of(outcome, size)
            singly = np.concatenate(self._run_in_chunks(base, varying, first[_NODES_CHECKED], 1))
            if not _agree(batched[_NODES_CHECKED], singly):
                _log.warning("The model's nodes are not independent points, so it is run point by point.")
                self._batches = None
                break
            done.append(batched)
            self._batches_checked = bool(np.isfinite(singly).any())
        self._last_run = None
        return done

    def _own_jacobian(self, point: Floats, run: _Run) -> Floats:
        """NaN where the model gives none, or none that is trusted."""
        jacobian = np.full((run.outputs.size, point.size), np.nan)
        if not (self.is_exact and np.isfinite(run.outputs).any()):
            return jacobian
        if run.from_worker is None and self._last_run != point.tobytes():
            self._spend(1)  # the engine must take the model back to this point
            self._last_run = point.tobytes()
        outcome, run.from_worker = run.from_worker or self._engine.jacobian(point), None
        if outcome.failure:
            self._distrust(outcome.failure, np.arange(point.size))
        if outcome.numbers.size:
            jacobian = outcome.numbers.reshape(jacobian.shape)
            # Outside a function's real domain, a complex step yields 1e40 times the imaginary part, not a derivative.
            jacobian[np.abs(jacobian) * self.scales > 1e25 * (1 + np.abs(run.outputs[:, None]))] = np.nan
            jacobian[~np.isfinite(run.outputs)] = jacobian[:, self.differenced] = np.nan
        return jacobian

    def _review(self, point: Floats, run: _Run) -> None:
        assert run.jacobian is not None
        if not self.is_exact or np.isnan(run.jacobian).all():
            return
        wrong = self._check.review(point, run.outputs, run.jacobian, np.where(self.differenced, 0.0, self.scales))
        if wrong is not None:
            self._distrust(wrong_derivatives_text(self.runner, wrong.entries), wrong.columns)
            run.jacobian[:, wrong.columns], run.sizes = wrong.slopes, None

    def _distrust(self, why: str, columns: Indices) -> None:
        self.differenced[columns] = True
        self.is_exact = not self.differenced.all()
        runs = f"{self.differenced.sum()} of {self.differenced.size} inputs"
        om.issue_warning(
            f"The model's derivatives {why}; using finite differences for {runs}, at one more run for each.",
            category=om.DerivativesWarning,
        )
        self._drop_slopes(columns)

    def _drop_slopes(self, columns: np.ndarray) -> None:
        for run in self._cache.values():
            if run.jacobian is not None:
                run.jacobian[:, columns] = np.nan

    def _sizes_of(self, run: _Run) -> Floats:
        """A margin near zero still has the rounding error of its terms, whose size its slopes give away."""
        assert run.jacobian is not None
        slopes = np.abs(run.jacobian) * self.scales
        steepest = np.fmax.reduce(slopes, axis=1, initial=0.0)
        is_partial = self.differenced.any() and np.isnan(slopes[:, self.scales > 0]).any()
        if not is_partial:
            self._steepest = steepest
        return np.fmax(np.abs(run.outputs), 10 * np.maximum(steepest, self._steepest))

    def _probe(self, points: Floats) -> Floats:
        """Runs a small step from a good point."""
        return np.concatenate(self._run_in_chunks(points[0], np.arange(self.inputs.size), points, 1))

    def _require(self, count: int) -> None:
        if self.calls + count > self.call_limit:
            raise BudgetSpentError

    def _spend(self, count: int) -> None:
        self._require(count)
        self.calls += count


def _agree(batched: Floats, singly: Floats) -> bool:
    finite = np.nan_to_num(singly)
    # Against the scatter, not the size: a small coupling in a large value can still decide a failure.
    tolerance = 1e-6 * np.ptp(finite, axis=0) + 1e-9 * np.abs(finite)
    return bool(np.all((np.abs(batched - singly) <= tolerance) | (np.isnan(batched) & np.isnan(singly))))
