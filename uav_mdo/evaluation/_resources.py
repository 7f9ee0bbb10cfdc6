"""The workers and the store that the analysis in progress may use. Every evaluator made meanwhile finds them here."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from uav_mdo.uncertainty import whole_number

if TYPE_CHECKING:
    from uav_mdo.evaluation.store._store import Store
    from uav_mdo.evaluation.workers._pool import Pool

StorePath = str | os.PathLike[str]
ContextFactory = Callable[[], AbstractContextManager]


@dataclass(frozen=True, eq=False)
class Resources:
    pool: "Pool | None" = None
    store: "Store | None" = None


_NONE = Resources()
_current: ContextVar[Resources] = ContextVar("uav_mdo_resources", default=_NONE)


def current_resources() -> Resources:
    return _current.get()


def wants_workers(workers: Any, executor: Any) -> bool:
    return (workers is not None and whole_number("workers", workers, 1) > 1) or executor is not None


def worker_pool(workers: int | None, executor: Any, context: ContextFactory | None = None) -> "Pool":
    """`context` is sent with each task, and gives the context in which the worker does it."""
    from uav_mdo.evaluation.workers._pool import Pool

    return Pool(workers, executor, partial(_task_context, context or nullcontext))


@contextmanager
def using(
    workers: int | None = None,
    executor: Any = None,
    store: StorePath | None = None,
    *,
    context: ContextFactory | None = None,
    section: bytes = b"",
) -> Iterator[Resources]:
    """What is not given is kept from an enclosing use. `context` is the pool's, and `section` the store's."""
    outer = _current.get()
    pool, opened = outer.pool, outer.store
    with ExitStack() as stack:
        if wants_workers(workers, executor):
            pool = stack.enter_context(worker_pool(workers, executor, context))
        if store is not None:
            from uav_mdo.evaluation.store._store import Store

            opened = stack.enter_context(Store(store, section))
        resources = outer if (pool, opened) == (outer.pool, outer.store) else Resources(pool, opened)
        stack.callback(_current.reset, _current.set(resources))
        yield resources


@contextmanager
def without_resources() -> Iterator[None]:
    """Inside a model's run, or on a worker: a forked process must not touch its parent's pool or database."""
    token = _current.set(_NONE)
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def _task_context(context: ContextFactory) -> Iterator[None]:
    with without_resources(), context():
        yield
