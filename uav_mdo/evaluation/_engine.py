"""Where a run is done: it is read from the store if it is there, and otherwise run on a worker or in this process."""

import hashlib
import uuid
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import ResourceError
from uav_mdo.evaluation._progress import RunProgress
from uav_mdo.evaluation._resources import ContextFactory, Resources, current_resources, without_resources
from uav_mdo.evaluation.model._batches import Batches
from uav_mdo.evaluation.model._builder import ModelBuilder
from uav_mdo.evaluation.model._files_read import is_among_workers
from uav_mdo.evaluation.model._local_model import LocalModel, Outcome
from uav_mdo.evaluation.model._runners import ProblemRunner
from uav_mdo.evaluation.scopes._runner import ScopeRunner

if TYPE_CHECKING:
    from uav_mdo.evaluation.store._store import StoredRuns
    from uav_mdo.evaluation.workers._pool import Pool
    from uav_mdo.evaluation.workers._worker import Recipe, State

_TASKS_A_WORKER = 4


class Engine:
    """`builder` makes more copies of the model, for batches and for workers."""

    def __init__(self, runner: ProblemRunner, builder: ModelBuilder | None, *, batch: bool, stored: bool) -> None:
        self.runner, self._builder, self._is_stored = runner, builder, stored
        self.batches = Batches(builder, runner) if builder and batch and builder.can_batch and not runner.path else None
        self._local = LocalModel(runner, self.batches)
        self._resources: Resources | None = None
        self._pool: Pool | None = None
        self._stored_runs: StoredRuns | None = None
        self._recipe: Recipe | None = None
        self._model_is_at: bytes | None = None
        self._progress = RunProgress()
        self._has_run = False  # until it has, a single point is the nominal one, where every search starts
        self._point_that_ran: Floats | None = None

    def forget(self) -> None:
        self._resources = self._model_is_at = None

    @property
    def is_parallel(self) -> bool:
        self._attach()
        return self._pool is not None

    @property
    def is_shared(self) -> bool:
        """Whether chunks go to workers or to a store. They are then cut the same way for any number of workers."""
        return self.is_parallel or self._stored_runs is not None

    def run(self, point: Floats, context: ContextFactory = nullcontext, *, force: bool = False) -> Outcome:
        """With `force`, the model is run here and left at this point, whatever the store holds."""
        self._attach()
        if not force and (stored := self._stored(b"run", point)):
            self._point_that_ran = point if stored.numbers.size else self._point_that_ran
            return stored
        self._model_is_at = None
        with context(), without_resources():
            outcome = self._local.run(point, is_nominal=not self._has_run)
        self._model_is_at = point.tobytes()
        self._point_that_ran = point if outcome.numbers.size else self._point_that_ran
        self._progress.count(1)
        return self._keep(outcome, b"run", point)

    def jacobian(self, point: Floats) -> Outcome:
        self._attach()
        if stored := self._stored(b"jacobian", point):
            return stored
        if self._model_is_at != point.tobytes():
            self.run(point, force=True)
        with without_resources():
            return self._keep(self._local.jacobian(), b"jacobian", point)

    def run_together(self, points: Sequence[Floats], linearize: bool) -> list[tuple[Outcome, Outcome | None]]:
        """Each point's outputs and Jacobian, on the workers."""
        from uav_mdo.evaluation.workers._worker import run_and_linearize

        assert self._pool is not None
        found = {}
        for number, point in enumerate(points):
            run, jacobian = self._stored(b"run", point), self._stored(b"jacobian", point)
            if run and (jacobian or run.failure or not linearize):
                found[number] = (run, jacobian)
        missing = [number for number in range(len(points)) if number not in found]
        sender = self._sender(points[missing[0]]) if missing else ()
        for task, (run, jacobian) in self._pool.map(
            run_and_linearize, [(*sender, points[k], linearize) for k in missing]
        ):
            point = points[missing[task]]
            if run.may_be_fault:  # perhaps only on that worker
                found[missing[task]] = (self.run(point), None)
                continue
            self._progress.count(1)
            found[missing[task]] = (
                self._keep(run, b"run", point),
                jacobian and self._keep(jacobian, b"jacobian", point),
            )
        return [found[number] for number in range(len(points))]

    def run_chunks(self, base: Floats, varying: Indices, chunks: Sequence[Floats]) -> list[Outcome]:
        self._attach()
        if chunks and self._point_that_ran is not None and np.array_equal(base, chunks[0][0]):
            base = self._point_that_ran  # a finite difference gives its first step for a base, which need not run
        keys = [self._chunk_key(base, varying, chunk) for chunk in chunks] if self._stored_runs else [()] * len(chunks)
        found = {number: stored for number, key in enumerate(keys) if key and (stored := self._stored(*key))}
        missing = [number for number in range(len(chunks)) if number not in found]
        self._model_is_at = None
        for number, outcome in self._outcomes(base, varying, [chunks[number] for number in missing]):
            self._progress.count(len(chunks[missing[number]]))
            found[missing[number]] = self._keep(outcome, *keys[missing[number]])
        return [found[number] for number in range(len(chunks))]

    def _outcomes(self, base: Floats, varying: Indices, chunks: list[Floats]) -> Iterator[tuple[int, Outcome]]:
        if self._pool is None or len(chunks) < 2:
            with without_resources():
                yield from enumerate(self._local.run_chunks(base, varying, chunks))
            return
        from uav_mdo.evaluation.workers._worker import run_chunks

        # With a store each run is its own task, or a kill would lose those that a task had finished.
        tasks = len(chunks) if self._stored_runs else min(len(chunks), _TASKS_A_WORKER * self._pool.size)
        shares = [range(first, len(chunks), tasks) for first in range(tasks)]
        sender = self._sender(self._chunk_key(base, varying, chunks[0][:1])[1])
        for task, outcomes in self._pool.map(
            run_chunks, [(*sender, base, varying, [chunks[k] for k in s]) for s in shares]
        ):
            yield from zip(shares[task], outcomes, strict=True)

    def _attach(self) -> None:
        resources = current_resources()
        if resources is self._resources:
            return
        self._pool, self._stored_runs = resources.pool if self._builder else None, None
        if resources.store is not None and self._is_stored:
            from uav_mdo.evaluation.store._fingerprint import fingerprint

            self._stored_runs = resources.store.runs_of(fingerprint(self.runner, resources.store.first_values))
        self._local.watch_files = self._stored_runs is not None or is_among_workers()
        self._resources, self._recipe = resources, None

    def _sender(self, example: Floats) -> tuple["Recipe", "State"]:
        from uav_mdo.evaluation.workers._pool import pack
        from uav_mdo.evaluation.workers._worker import Recipe, State

        assert self._builder is not None
        runner, problem = self.runner, self.runner.variables.problem
        names = (meta["prom_name"] for name, meta in runner.variables.outputs.items() if meta["discrete"])
        state = State(problem.model.get_nonlinear_vectors()[1].asarray().copy(), {n: problem.get_val(n) for n in names})
        if self._recipe is None:
            layout = (tuple(packing.slices) for packing in (runner.inputs, runner.outputs))
            model = pack(self._builder.model, "the model")
            self._recipe = Recipe(
                uuid.uuid4().hex,
                model,
                runner.rebuild if isinstance(runner, ScopeRunner) else None,
                next(layout),
                next(layout),
            )
            if self._builder.problem is not problem:
                self._check_worker_model(state, example)
        return self._recipe, state

    def _check_worker_model(self, state: "State", point: Floats) -> None:
        """The workers' model comes from a function that the user only says builds the same one."""
        from uav_mdo.evaluation.workers._worker import run_and_linearize

        assert self._pool is not None
        [(_, (theirs, _))] = self._pool.map(run_and_linearize, [(self._recipe, state, point, False)])
        self._model_is_at = None
        with without_resources():  # not stored: its last digits may differ from the worker's, which will be used
            ours = self._local.run(point, is_nominal=not self._has_run).numbers
        if ours.shape != theirs.numbers.shape or not np.allclose(ours, theirs.numbers, 1e-6, 1e-12, equal_nan=True):
            self._recipe = None
            raise ResourceError(
                "model builds a model that gives other outputs than the one being run; it must be the same"
            )

    @staticmethod
    def _chunk_key(base: Floats, varying: Indices, chunk: Floats) -> tuple:
        if len(chunk) > 1:
            return b"batch", base, varying.astype(float), chunk
        point = base.copy()
        point[varying] = chunk[0]
        return b"run", point

    def _stored(self, kind: bytes, *arrays: Floats) -> Outcome | None:
        found = self._stored_runs.get(_key(kind, arrays), _runs_in(kind, arrays)) if self._stored_runs else None
        self._has_run |= found is not None and bool(found[0].size)
        return Outcome(*found) if found else None

    def _keep(self, outcome: Outcome, kind: bytes = b"", *arrays: Floats) -> Outcome:
        self._has_run |= bool(outcome.numbers.size)
        if self._stored_runs and not outcome.may_be_fault:  # it may be gone on the next try
            key, runs = _key(kind, arrays), _runs_in(kind, arrays)
            self._stored_runs.put(key, outcome.numbers, outcome.failure, outcome.files_read, runs)
        return outcome


def _runs_in(kind: bytes, arrays: Sequence[Floats]) -> int:
    return len(arrays[-1]) if kind == b"batch" else int(kind == b"run")


def _key(kind: bytes, arrays: Sequence[Floats]) -> bytes:
    return hashlib.sha256(b"".join([kind, *(np.asarray(array, "<f8").tobytes() for array in arrays)])).digest()
