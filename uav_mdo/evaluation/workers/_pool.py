"""Tasks on local processes, on any `concurrent.futures` executor, or on a Dask client."""

import io
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import AbstractContextManager
from typing import Any

import cloudpickle

from uav_mdo._errors import ResourceError
from uav_mdo.evaluation._openmdao_internals import reduce_whole
from uav_mdo.evaluation.model._files_read import among_workers

_RESTARTS = 3
_THREADS = "/proc/self/task"  # lists those of compiled code too, which `threading` does not
_SENT_AHEAD = 2  # tasks for each worker: enough to keep it busy, and all that a kill can lose


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, item: Any) -> Any:
        return reduce_whole(item) or super().reducer_override(item)


def pack(item: Any, label: str) -> bytes:
    """Pickled so that classes from a script or a notebook travel too."""
    buffer = io.BytesIO()
    try:
        _Pickler(buffer).dump(item)
    except Exception as error:
        raise ResourceError(f"{label} cannot be sent to workers ({error}); give a function that builds it") from None
    return buffer.getvalue()


unpack = pickle.loads


class Pool:
    """`context` is sent with each task, and gives the context in which the worker does it."""

    def __init__(self, workers: int | None, executor: Any, context: Callable[[], AbstractContextManager]) -> None:
        self._context, self.is_used = context, False
        self._client = executor if hasattr(executor, "get_executor") else None  # of Dask
        if self._client is not None:
            workers = workers or sum(executor.nthreads().values())
            executor = executor.get_executor(pure=False)
        if executor is not None and not isinstance(executor, Executor):
            raise ResourceError(f"executor is {executor!r}; give a concurrent.futures.Executor or a Dask client")
        self.size = int(workers or getattr(executor, "_max_workers", 0) or os.cpu_count() or 1)
        self._executor: Executor | None = executor
        self._is_own = executor is None
        self._fault: ResourceError | None = None

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, kind: Any, *_: Any) -> None:
        self._stop(at_once=kind is not None)
        if kind is None and self._fault is not None:  # it was taken for the failure of one analysis
            raise self._fault

    def map(self, function: Callable[..., Any], tasks: Sequence[tuple]) -> Iterator[tuple[int, Any]]:
        """Each task's number and result, as they finish. A task that fails is raised once the others are in."""
        waiting = dict(enumerate(tasks))
        if not waiting:
            return
        try:
            yield from self._with_restarts(function, waiting)
        except ResourceError as error:
            self._fault = self._fault or error
            raise

    def _with_restarts(self, function: Callable[..., Any], waiting: dict[int, tuple]) -> Iterator[tuple[int, Any]]:
        for restarts_left in range(_RESTARTS, -1, -1):
            try:
                yield from self._attempt(function, waiting)
                return
            except BrokenExecutor as error:
                if not self._is_own or not restarts_left:
                    raise ResourceError(
                        f"the workers keep dying ({error}); does the model crash its process, or does the script "
                        "lack `if __name__ == '__main__':`?"
                    ) from error
                self._stop(at_once=True)

    def _attempt(self, function: Callable[..., Any], waiting: dict[int, tuple]) -> Iterator[tuple[int, Any]]:
        executor = self._executor = self._executor or self._start()
        self.is_used = True
        unsent, retried = deque(waiting), set[int]()
        futures: dict[Future, int] = {}
        fault: BaseException | None = None
        try:
            while True:
                while unsent and not fault and len(futures) < _SENT_AHEAD * self.size:
                    self._check_scheduler()
                    number = unsent.popleft()
                    futures[executor.submit(_do_task, self._context, function, *waiting[number])] = number
                if not futures:
                    break
                for future in self._next_done(futures):
                    number, failure = futures.pop(future), _failure_of(future)
                    if failure is None:
                        del waiting[number]
                        yield number, future.result()
                    elif self._client is not None and number not in retried:
                        # Dask's executor fails a finished task whose worker dies just as its result is fetched.
                        retried.add(number)
                        unsent.appendleft(number)
                    else:
                        fault = fault or failure
        finally:
            for future in futures:
                future.cancel()
        if fault is not None:
            raise fault

    def _next_done(self, futures: Collection[Future]) -> set[Future]:
        while not (done := wait(futures, timeout=1, return_when=FIRST_COMPLETED).done):
            self._check_scheduler()
        return done

    def _check_scheduler(self) -> None:
        """A Dask client that has lost its scheduler may leave its futures pending for ever."""
        if getattr(self._client, "status", "running") != "running":
            raise ResourceError("the Dask scheduler no longer answers; with a store, the runs made so far are kept")

    def _start(self) -> Executor:
        context = multiprocessing.get_context("fork" if _can_fork() else "spawn")
        return ProcessPoolExecutor(self.size, context, initializer=_die_with, initargs=(os.getpid(),))

    def _stop(self, at_once: bool) -> None:
        if self._is_own and self._executor is not None:
            for process in list(getattr(self._executor, "_processes", None) or {}) if at_once else ():
                _terminate(process)
            self._executor.shutdown(cancel_futures=True)
            self._executor = None


def _can_fork() -> bool:
    """Forking spares each worker seconds of imports, but a child waits for ever on threads that it did not inherit.

    OpenBLAS stops its threads at a fork, and OpenMP does not. So fork once for nothing, and see which are left.
    """
    if sys.platform != "linux" or threading.active_count() > 1 or not os.path.isdir(_THREADS):
        return False
    if len(os.listdir(_THREADS)) > 1:
        with warnings.catch_warnings(action="ignore"):  # about forking with threads
            child = os.fork()
        if not child:
            os._exit(0)
        os.waitpid(child, 0)
    return len(os.listdir(_THREADS)) == 1


def _terminate(pid: int) -> None:
    for child in multiprocessing.active_children():
        if child.pid == pid:
            child.terminate()


def _failure_of(future: Future) -> BaseException | None:
    if future.cancelled():
        return ResourceError("a task was cancelled on its worker; is the scheduler still there?")
    error = future.exception()
    if type(error).__module__.startswith("distributed."):  # the cluster's own, such as KilledWorker
        return ResourceError(f"the cluster gave a task up ({' '.join(str(error).split())})")
    return error


def _do_task(context: Callable[[], AbstractContextManager], function: Callable[..., Any], *arguments: Any) -> Any:
    with among_workers(), context():
        return function(*arguments)


def _die_with(parent: int) -> None:
    """Ctrl-C is the parent's to handle; and after a `kill -9` of it, nobody else would stop this worker."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
