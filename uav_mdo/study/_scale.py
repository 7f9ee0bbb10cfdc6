"""Where a command's work is done, and where its runs are kept."""

import hashlib
import os
import socket
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, chdir, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from uav_mdo._errors import InputError, ResourceError
from uav_mdo.evaluation import using, wants_workers, worker_pool
from uav_mdo.study._error_location import locating_errors
from uav_mdo.study._progress import Progress
from uav_mdo.study.models._code import forget_code, noting_imports, source_files
from uav_mdo.study.schema._source import LocatedError, Source

_SCRATCH = "OPENMDAO_WORKDIR"
_one_at_a_time = threading.Lock()  # the current folder, the warnings and the loaded code belong to the whole process
_last_visit = [""]


class _WorkerError(LocatedError, ResourceError):
    """A fault of the model, located on the worker, since its traceback does not travel."""


@dataclass(frozen=True)
class _Visit:
    """Gives a task on a worker the command's current folder and the same code."""

    source: Source
    digests: dict[str, bytes]
    folder: str = field(default_factory=os.getcwd)
    scratch: str = field(default_factory=lambda: os.environ.get(_SCRATCH, ""))
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with _one_at_a_time, ExitStack() as stack, noting_imports():
            if os.path.isdir(self.folder):
                stack.enter_context(chdir(self.folder))
            if os.path.isdir(self.scratch) and _SCRATCH not in os.environ:
                os.environ[_SCRATCH] = self.scratch
                stack.callback(os.environ.pop, _SCRATCH)
            if _last_visit != [self.token]:
                self.check_code()
                forget_code()
                _last_visit[0] = self.token
            try:
                yield
            except InputError:
                raise
            except (Exception, SystemExit):
                try:
                    with locating_errors(self.source):
                        raise
                except LocatedError as error:
                    raise _WorkerError(str(error)) from None

    def check_code(self) -> None:
        for path, digest in _digests(list(self.digests)).items():
            if digest and digest != self.digests[path]:
                raise _WorkerError(f"{path} has changed since the command began, or differs on a worker: start again")


def _digests(paths: list[str]) -> dict[str, bytes]:
    from uav_mdo.evaluation import file_digest

    return {path: file_digest(path) for path in paths}


@dataclass(frozen=True)
class Scale:
    """By default, all is done in this process and nothing is kept; there is then no `visit`."""

    workers: int | None = None
    client: Any = None
    store: Path | None = None
    visit: _Visit | None = None
    pools_used: list[bool] = field(default_factory=list)
    store_uses: list[Any] = field(default_factory=list)

    @contextmanager
    def sharing_runs(self, section: bytes = b"") -> Iterator[None]:
        """The runs of the model in this block go to the workers and to the store."""
        with using(self.workers, self.client, self.store, context=self.visit, section=section) as resources:
            yield
        self.pools_used.append(resources.pool is not None and resources.pool.is_used)
        if resources.store is not None:
            self.store_uses.append(resources.store.use)

    def each(self, work: Callable[..., Any], tasks: Sequence[tuple], progress: Progress) -> Iterator[tuple[int, Any]]:
        """Each task's number and result, as they finish. A task is a whole study, and its arguments are plain data."""
        if len(tasks) > 1 and wants_workers(self.workers, self.client) and self._workers_reach_store(progress):
            self.pools_used.append(True)
            sent, host = Scale(store=self.store, visit=self.visit), socket.gethostname()
            with worker_pool(self.workers and min(self.workers, len(tasks)), self.client, self.visit) as pool:
                for number, (result, uses) in pool.map(_on_worker, [(sent, host, work, task) for task in tasks]):
                    self.store_uses.extend(uses)
                    yield number, result
        else:
            for number, task in enumerate(tasks):
                yield number, self.whole(work, task)

    def whole(self, work: Callable[..., Any], task: tuple) -> Any:
        """A task has its own section of the store, so that its digits do not depend on which others ran before it."""
        if self.visit is not None:
            self.visit.check_code()
        with self.sharing_runs(_section(task)):
            return work(*task)

    def _workers_reach_store(self, progress: Progress) -> bool:
        if self.client is None or self.store is None:
            return True
        if set(self.client.run(socket.gethostname).values()) == {socket.gethostname()}:
            return True
        progress.note("The store must stay on this machine, so the workers take single runs, not whole studies.")
        return False


def _on_worker(scale: Scale, host: str, work: Callable[..., Any], task: tuple) -> tuple[Any, list[Any]]:
    if scale.store is not None and (socket.gethostname() != host or not scale.store.is_file()):
        raise ResourceError(f"a worker cannot reach the store '{scale.store}': resume, or leave the store out")
    own = replace(scale, store_uses=[])
    return own.whole(work, task), own.store_uses


def _section(task: tuple) -> bytes:
    """The line numbers of a study, and the way its path is written, are no part of it."""
    parts = [getattr(part, "identity", part) for part in task]
    return hashlib.sha256(repr([part.data if isinstance(part, Source) else part for part in parts]).encode()).digest()


@contextmanager
def scaled(
    source: Source, progress: Progress, *, workers: int | None, scheduler: str | None, store: Path | None
) -> Iterator[Scale]:
    """A store or a scheduler that cannot serve is refused here, before any run."""
    if not wants_workers(workers, scheduler) and store is None:
        yield Scale()
        return
    with ExitStack() as stack:
        client = None
        if scheduler is not None:
            from uav_mdo.evaluation import connected

            client = stack.enter_context(connected(scheduler))
            threads = client.nthreads()
            workers = workers or len(threads)
            idle = " Each makes one run at a time, so give each one thread." * (sum(threads.values()) > len(threads))
            progress.note(f"Workers at {scheduler}: {len(threads)}.{idle}")
        if store is not None:
            progress.note(_open_once(store))
        scale = Scale(workers, client, store, _Visit(source, _digests(source_files())))
        yield scale
    if scale.store_uses:
        progress.note(str(sum(scale.store_uses[1:], scale.store_uses[0])))
    if wants_workers(workers, scheduler) and not any(scale.pools_used):
        progress.note("The workers had nothing to do: no runs were left that could be made side by side.")


def _open_once(path: Path) -> str:
    """It is closed again, since a worker must not be forked with a database open that it will use too."""
    from uav_mdo.evaluation import Store

    is_there = os.path.exists(path)
    with Store(path) as store:
        [(count,)] = store.query("SELECT count(*) FROM runs")
    if is_there:
        return f"Resuming from {path}, which holds {count:,} records; runs of this same model are not made again."
    return f"There is no store yet, so this starts from the beginning and keeps its runs in {path}."
