"""Runs in this process, each with its outcome: numbers, or the reason why there are none."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import ResourceError
from uav_mdo.evaluation._solver_internals import solvers_cannot_print
from uav_mdo.evaluation.model._batches import Batches
from uav_mdo.evaluation.model._files_read import files_read
from uav_mdo.evaluation.model._runners import ProblemRunner, is_failed_run

NO_DERIVATIVES = "could not be computed"
_FAULTS_IN_A_ROW = 8


@dataclass(frozen=True)
class Outcome:
    """`numbers` is empty after a failure that left none; otherwise NaN stands for each that is not finite.

    `may_be_fault` marks an error by which the model does not plainly give up. It may be a bug, or a file out of reach.
    """

    numbers: Floats
    failure: str = ""
    files_read: Sequence[str] = ()
    may_be_fault: bool = False


class LocalModel:
    def __init__(self, runner: ProblemRunner, batches: Batches | None) -> None:
        self.runner, self.batches = runner, batches
        self.watch_files = False
        self._base_that_runs: bytes | None = None

    def run(self, point: Floats, *, is_nominal: bool = False) -> Outcome:
        """Any error is a failed run, but at the nominal point one that may be a fault is raised."""
        if not np.isfinite(point).all():
            self.runner.refuse_missing_inputs(point)
            return Outcome(np.empty(0), "an input is not a finite number")
        return self._guarded(lambda: self.runner.run(point), is_nominal)

    def jacobian(self) -> Outcome:
        """At the point last run. A fault is told apart from a singular point, which says nothing about the next."""
        try:
            with np.errstate(all="ignore"), solvers_cannot_print:
                return Outcome(self.runner.jacobian())
        except Exception as error:
            return Outcome(np.empty(0), "" if is_failed_run(error) else f"{NO_DERIVATIVES} ({_one_line(error)})")

    def run_chunks(self, base: Floats, varying: Indices, chunks: Sequence[Floats]) -> Iterator[Outcome]:
        """A chunk is one point, or one batch. Each starts from the same guesses, so their order does not matter."""
        with self.runner.from_one_start(restore=len(chunks) > 1) as reset:
            faults = 0
            for chunk in chunks:
                if len(chunk) == 1:
                    point = base.copy()
                    point[varying] = chunk[0]
                    reset()
                    outcome = self.run(point)
                else:
                    outcome = self._run_batch(base, varying, chunk)
                faults = faults + 1 if outcome.may_be_fault else 0
                if faults and (self._base_that_runs != base.tobytes() or faults == _FAULTS_IN_A_ROW):
                    reset()
                    self.run(base, is_nominal=True)  # raises the error, unless it is the draws that cause it
                    self._base_that_runs = base.tobytes()
                yield outcome

    def _run_batch(self, base: Floats, varying: Indices, chunk: Floats) -> Outcome:
        batches = self.batches
        assert batches is not None
        outcome = self._guarded(lambda: batches.run(base, varying, chunk))
        # One bad node may have spoilt all the others.
        if outcome.failure and outcome.numbers.size and np.isnan(outcome.numbers).all(axis=0).any():
            return Outcome(np.empty(0), outcome.failure, outcome.files_read)
        return outcome

    def _guarded(self, run: Callable[[], Floats], is_nominal: bool = False) -> Outcome:
        may_be_fault = False
        with files_read() if self.watch_files else nullcontext(()) as files:
            try:
                numbers, failure = run(), ""
            except (ResourceError, MemoryError):
                raise
            except Exception as error:
                if (may_be_fault := not is_failed_run(error)) and is_nominal:
                    raise
                numbers, failure = np.empty(0), f"{type(error).__name__}: " * may_be_fault + _one_line(error)
        if not np.isfinite(numbers).all():
            numbers, failure = np.where(np.isfinite(numbers), numbers, np.nan), "an output is not a finite number"
        return Outcome(numbers, failure, files, may_be_fault)


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split()) or type(error).__name__
