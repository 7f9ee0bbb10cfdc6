"""The data files and programs that a model uses as it runs. Its stored runs hold only while they do."""

import os
import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from uav_mdo._errors import ResourceError

_WRITING = os.O_WRONLY | os.O_RDWR
_CLOCK_TICK = 0.02  # a file's time stamp may lag the clock by this much
_written: set[str] = set()
_temporary: set[tuple[int, str]] = set()  # with the process that made each, since a forked one inherits this


@dataclass
class _Run:
    read: set[str] = field(default_factory=set)
    starts_program: bool = False


_run: ContextVar[_Run | None] = ContextVar("uav_mdo_files_read", default=None)
_among_workers: ContextVar[bool] = ContextVar("uav_mdo_among_workers", default=False)


def is_among_workers() -> bool:
    return _among_workers.get()


@contextmanager
def among_workers() -> Iterator[None]:
    """Other runs of the same model may be under way meanwhile."""
    _listen()
    before = _among_workers.set(True)
    try:
        yield
    finally:
        _among_workers.reset(before)


@contextmanager
def files_read() -> Iterator[list[str]]:
    """The list is filled on leaving. A file that a run writes, or lets a program write, is an output and not listed."""
    _listen()
    started, run, found = time.time(), _Run(), list[str]()
    before = _run.set(run)
    try:
        yield found
    finally:
        _run.reset(before)
        files = [path for path in run.read if not _is_code_or_system(path)]
        _written.update(path for path in files if _changed_after(path, started))
        found += sorted(path for path in files if path not in _written and os.path.isfile(path))
        if run.starts_program and is_among_workers():
            _refuse_shared([path for path in files if path in _written or _changed_after(path, started - _CLOCK_TICK)])


def _changed_after(path: str, moment: float) -> bool:
    try:
        return os.path.getmtime(path) > moment and os.path.isfile(path)
    except (OSError, ValueError):
        return False


def _refuse_shared(exchanged: list[str]) -> None:
    """One worker would read the answer to another's question, and nothing would show it."""
    process = os.getpid()
    for path in sorted(exchanged):
        is_own = any((process, str(place)) in _temporary for place in (path, *Path(path).parents))
        if not is_own and str(process) not in re.findall(r"\d+", path):
            raise ResourceError(
                f"the model talks to a program through {path}, which workers would overwrite for each other; "
                "keep such files in a folder that the run makes with `tempfile`, or use no workers"
            )


@cache
def _listen() -> None:
    """Python cannot remove an audit hook, so it is added only once a store or a worker is used."""
    sys.addaudithook(_note)


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event in ("tempfile.mkdtemp", "tempfile.mkstemp") and is_among_workers():
        _temporary.add((os.getpid(), os.path.abspath(os.fsdecode(arguments[0]))))
    if event not in ("open", "subprocess.Popen", "os.system") or (run := _run.get()) is None:
        return
    if event == "open":
        if not isinstance(arguments[0], int):
            (_written if arguments[2] & _WRITING else run.read).add(os.path.abspath(os.fsdecode(arguments[0])))
        return
    command, folder = arguments[1:3] if event == "subprocess.Popen" else (arguments[0], None)
    parts = map(os.fsdecode, command if isinstance(command, list | tuple) else [command])
    words = [word for part in parts for word in (part, *part.split())]
    run.read.update(os.path.abspath(os.path.join(os.fsdecode(folder or "."), word)) for word in words)
    run.read.update(filter(None, map(shutil.which, words[:2])))
    run.starts_program = True


def _is_code_or_system(path: str) -> bool:
    """Installed packages are known by their versions, and compiled files follow from their source."""
    is_installed = "site-packages" in path or path.startswith(
        (sys.base_prefix + os.sep + "lib", "/proc/", "/sys/", "/dev/")
    )
    return is_installed or path.endswith(".pyc")
