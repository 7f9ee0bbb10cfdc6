"""Standard output that cannot be written, as on a full disk, ends a command with one line."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, TextIO

from uav_mdo._errors import InputError


class _Guarded:
    """Only what is written through this is blamed on standard output, never a model's own files."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.error: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        self._try(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)

    def _try(self, action: Callable[[], object]) -> None:
        try:
            action()
        except OSError as error:
            self.error = error
            with suppress(OSError), open(os.devnull, "w") as nowhere:  # or Python fails again as it exits
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def guarded_output() -> Iterator[None]:
    """The command goes on, so that its results are kept. A reader that stops early, as `head` does, is no error."""
    output = _Guarded(sys.stdout)
    try:
        with redirect_stdout(output):
            yield
    finally:
        output.flush()
        if output.error and not isinstance(output.error, BrokenPipeError):
            raise InputError(f"standard output cannot be written ({output.error.strerror}), so it is incomplete")
