"""Progress in the log, at a rate that a person can read. The clock decides only what is shown."""

import logging
from time import monotonic

_log = logging.getLogger(__name__)
_BETWEEN_REPORTS = 5.0  # seconds
_LONGEST_SILENCE = 15.0
_last_report = [-float("inf")]


def _report(message: str) -> None:
    _last_report[0] = monotonic()
    _log.info("%s", message)


class SamplingProgress:
    """Called after each batch of a check. It reports each sampling as it begins, and then every few seconds."""

    def __init__(self) -> None:
        self._limit, self._calls = "", 0

    def __call__(self, limit: str, forecast: str, calls: int, cov: float | None) -> None:
        is_new = limit != self._limit or calls < self._calls
        self._limit, self._calls = limit, calls
        if is_new or monotonic() - _last_report[0] >= _BETWEEN_REPORTS:
            precision = f", CoV {100 * cov:.3g} %" if cov and cov < float("inf") else ""
            _report(f"checking {limit} by sampling: {calls:,} runs so far{precision} (likely {forecast})")


class RunProgress:
    """Breaks a long silence, as when one batch of a slow model takes minutes."""

    def __init__(self) -> None:
        self._began, self._runs = monotonic(), 0

    def count(self, runs: int) -> None:
        self._runs += runs
        now = monotonic()
        if now - max(self._began, _last_report[0]) >= _LONGEST_SILENCE:
            _report(f"still running the model: {self._runs:,} runs in {now - self._began:,.0f} s")
