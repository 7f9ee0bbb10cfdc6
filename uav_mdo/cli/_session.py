"""The surroundings in which a command runs a user's model."""

import gc
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from typing import TYPE_CHECKING

from uav_mdo.cli._terminal import progress_display
from uav_mdo.study import Progress, Source, read_source

if TYPE_CHECKING:
    from uav_mdo.study import Plan


@contextmanager
def session(study: str | Source, assignments: list[str] | None) -> Iterator[tuple["Plan", Progress]]:
    """A study's plan. What goes wrong in the block is blamed on the entry or the line of code that caused it."""
    source = read_source(study) if isinstance(study, str) else study
    with contained(), progress_display() as progress:
        progress.stage("Loading")
        from uav_mdo.study import locating_errors, plan_study

        plan = plan_study(source, assignments or [])
        with locating_errors(plan.source), _imports_frozen():
            try:
                yield plan, progress
            except KeyboardInterrupt:
                progress.note(
                    "Interrupted: no results were written. A command given --resume or --store keeps its runs."
                )
                raise


@contextmanager
def contained() -> Iterator[None]:
    """Send what a model prints to standard error, and OpenMDAO's own files to a folder that is then removed."""
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory(prefix="uav-mdo-", ignore_cleanup_errors=True))
        for name, value in (("OPENMDAO_WORKDIR", scratch), ("OPENMDAO_REPORTS", "0")):
            stack.callback(_set_environment, name, os.environ.get(name))
            _set_environment(name, value)
        stack.callback(os.chdir, os.getcwd())
        sys.stdout.flush()
        standard_output = os.dup(1)  # compiled code and child processes write past sys.stdout
        stack.callback(os.close, standard_output)
        stack.callback(os.dup2, standard_output, 1)
        os.dup2(2, 1)
        stack.enter_context(redirect_stdout(sys.stderr))
        yield


@contextmanager
def _imports_frozen() -> Iterator[None]:
    """Spare the garbage collector from searching the imported libraries again and again."""
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()


def _set_environment(name: str, value: str | None) -> None:
    if value is None:
        os.environ.pop(name, None)
    else:
        os.environ[name] = value
