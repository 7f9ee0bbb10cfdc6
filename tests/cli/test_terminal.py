"""The live line, and Ctrl-C."""

import io
import logging
from contextlib import redirect_stderr
from pathlib import Path

from tests.cli.shell import uav_mdo, write_study
from uav_mdo.cli._terminal import progress_display
from uav_mdo.study import Progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_gets_one_line_with_the_latest_news(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    with redirect_stderr(Terminal()) as screen, progress_display() as progress:
        progress.stage("Designing")
        for number in range(20):
            progress.status(f"cycle {number}")
        logging.getLogger("uav_mdo.design").info("checking [bold] by sampling" + ", and so on" * 50)
    assert "checking [bold] by sampling" in screen.getvalue()
    assert screen.getvalue().count("\n") == 1
    assert logging.getLogger("uav_mdo").level == logging.NOTSET


def test_after_ctrl_c_the_last_design_is_shown_and_nothing_is_written(monkeypatch):
    def interrupt(_, line):
        if line.startswith("cycle 0: mass = 1 kg; limits short of target by FORM: 1 of 1"):
            raise KeyboardInterrupt

    monkeypatch.setattr(Progress, "status", interrupt)
    outcome = uav_mdo("run", write_study())
    assert (outcome.status, outcome.out, Path("results/bar/results.json").exists()) == (130, "", False)
    for words in ("unverified: The run was interrupted", "area = 500 mm**2", "no results were written"):
        assert words in outcome.err
