"""Tables and progress in a terminal. Every string passes through `plain`, so none is read as markup."""

import logging
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich import progress as bars
from rich.console import Console, RenderableType
from rich.table import Column, Table
from rich.text import Text

from uav_mdo.files import printable
from uav_mdo.report import cell_text
from uav_mdo.study import Progress

_UNWRAPPED = 10_000


def plain(value: Any, style: str = "") -> Text:
    return Text(cell_text(value), style)


def say(line: str, style: str = "", *, stderr: bool = False) -> None:
    Console(stderr=stderr).print(plain(line, style), soft_wrap=True)


def say_prose(line: str, style: str = "") -> None:
    """A terminal breaks it between words. In a pipe it stays one line."""
    Console().print(plain(line, style), soft_wrap=not sys.stdout.isatty())


def show_table(rows: Sequence[Sequence[Any]]) -> None:
    """The first row is the header. Columns with nothing in them are left out, and nothing is cut short."""
    if len(rows) < 2:
        return
    filled = [index for index in range(len(rows[0])) if any(row[index] not in (None, "") for row in rows[1:])]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for index in filled:
        is_numeric = any(isinstance(row[index], float) for row in rows[1:])
        table.add_column(plain(rows[0][index]), justify="right" if is_numeric else "left", overflow="fold")
    for row in rows[1:]:
        table.add_row(*(plain(row[index]) for index in filled))
    console = Console(width=None if sys.stdout.isatty() else _UNWRAPPED)
    console.print()
    for line in console.render_lines(table, pad=False):
        text = Text.assemble(*((segment.text, segment.style or "") for segment in line))
        text.rstrip()
        console.print(text, soft_wrap=True)


class _Lines(Progress):
    def note(self, line: str) -> None:
        say(line, stderr=True)


class _Bar(Progress):
    def __init__(self, display: bars.Progress) -> None:
        self._display = display
        self._task = display.add_task("", total=None, status="")

    def stage(self, label: str, done: int = 0, total: int | None = None) -> None:
        if total is None and self._display.tasks[0].total is not None:  # a task cannot give up its total
            self._display.remove_task(self._task)
            self._task = self._display.add_task("", total=None, status="")
        before = int(self._display.tasks[0].percentage)
        self._display.update(self._task, description=printable(label), completed=done, total=total, status="")
        if int(self._display.tasks[0].percentage) != before:  # the timer alone can miss a short step
            self._display.refresh()

    def status(self, line: str) -> None:
        self._display.update(self._task, status=" ".join(printable(line).split()))

    def note(self, line: str) -> None:
        self._display.console.print(plain(line), soft_wrap=True)


class _LiveLine(bars.ProgressColumn):
    """The stage's status, or its bar if its length is known. It is cut short rather than wrapped."""

    def __init__(self) -> None:
        super().__init__(Column(ratio=1, no_wrap=True, overflow="ellipsis"))
        self._bar = bars.BarColumn()

    def render(self, task: bars.Task) -> RenderableType:
        return self._bar.render(task) if task.total else Text(task.fields["status"])


class _LogAsStatus(logging.Handler):
    """The library reports its progress in the log. A forked worker inherits this handler, but not the display."""

    def __init__(self, progress: Progress) -> None:
        super().__init__()
        self._progress, self._process = progress, os.getpid()

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.INFO and os.getpid() == self._process:
            self._progress.status(record.getMessage())


@contextmanager
def progress_display() -> Iterator[Progress]:
    """Notes on standard error; in a terminal, one live line below them too."""
    if not sys.stderr.isatty():
        yield _Lines()
        return
    label = bars.TextColumn("{task.description}", markup=False)
    columns = (bars.SpinnerColumn(), bars.TimeElapsedColumn(), label, bars.TaskProgressColumn(), _LiveLine())
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, expand=True) as display:
        bar, logger = _Bar(display), logging.getLogger("uav_mdo")
        handler, level = _LogAsStatus(bar), logger.level
        logger.addHandler(handler)
        logger.setLevel(min(logger.getEffectiveLevel(), logging.INFO))
        try:
            yield bar
        finally:
            logger.removeHandler(handler)
            logger.setLevel(level)
