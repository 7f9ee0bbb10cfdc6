"""The workers and the store that the analysis in progress may use. Every evaluator made meanwhile finds them here."""

import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from uav_mdo._errors import InputError

if TYPE_CHECKING:
    from uav_mdo.evaluation.store._store import Store
    from uav_mdo.evaluation.workers._pool import Pool

StorePath = str | os.PathLike[str]
Around = Callable[[], AbstractContextManager]


@dataclass(frozen=True, eq=False)
class Resources:
    pool: "Pool | None" = None
    store: "Store | None" = None


_NONE = Resources()
_current: ContextVar[Resources] = ContextVar("uav_mdo_resources", default=_NONE)


def current_resources() -> Resources:
    return _current.get()


def wants_workers(workers: Any, executor: Any) -> bool:
    if workers is not None and (isinstance(workers, bool) or not isinstance(workers, int | np.integer) or workers < 1):
        raise InputError(f"workers is {workers!r}; give a whole number of at least 1")
    return executor is not None or int(workers or 1) > 1


@contextmanager
def using(
    workers: int | None = None,
    executor: Any = None,
    store: StorePath | None = None,
    *,
    around: Around | None = None,
    section: bytes = b"",
) -> Iterator[Resources]:
    """What is not given is kept from an enclosing use. `around` is the pool's, and `section` the store's."""
    outer = _current.get()
    pool, opened = outer.pool, outer.store
    with ExitStack() as stack:
        if wants_workers(workers, executor):
            from uav_mdo.evaluation.workers._pool import Pool

            pool = stack.enter_context(Pool(workers, executor, around))
        if store is not None:
            from uav_mdo.evaluation.store._store import Store

            opened = stack.enter_context(Store(store, section))
        resources = outer if (pool, opened) == (outer.pool, outer.store) else Resources(pool, opened)
        stack.callback(_current.reset, _current.set(resources))
        yield resources


@contextmanager
def alone() -> Iterator[None]:
    """Inside a model's run, or on a worker: a forked process must not touch its parent's pool or database."""
    token = _current.set(_NONE)
    try:
        yield
    finally:
        _current.reset(token)
