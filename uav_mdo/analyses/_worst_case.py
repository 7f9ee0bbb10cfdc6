"""The search for the values of the `Interval` inputs at which a probability of failure is highest, or lowest."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.epistemic import BoxSearch, covering, few_starts
from uav_mdo.evaluation import Evaluator
from uav_mdo.reliability import BudgetSpentError, Event, Probability, combined, estimate

_APPROXIMATIONS = ("form", "sorm")
_SEARCH_SHARE = 0.7  # of the budget; the estimate that is reported has the rest
_SCREENING_COV = 0.1
_MOST_RUNS_A_SETTING = 20_000
_FINALISTS = 3
_ALTERNATIONS = 4
_SCAN_POINTS = 64
_BEYOND_ANY_INDEX = 50.0
_CLOSE_IN_BETA = 0.3
_AGREEMENT_IN_BETA = 0.06


def worst_case(
    evaluator: Evaluator, event: Event, options: Mapping[str, Any], max_calls: int | None
) -> tuple[Evaluator, Probability]:
    """The view at the setting of the highest pf, and the probability there. `options` are those of `estimate`."""
    return _Search(evaluator, event, options, max_calls, sign=1.0).run()


def best_case(
    evaluator: Evaluator, event: Event, options: Mapping[str, Any], max_calls: int | None
) -> tuple[Evaluator, Probability]:
    """As `worst_case`, for the lowest pf."""
    return _Search(evaluator, event, options, max_calls, sign=-1.0).run()


class _Search:
    """Minimises sign * beta over the box. FORM proposes settings; the method that was asked for judges them."""

    def __init__(
        self, evaluator: Evaluator, event: Event, options: Mapping[str, Any], max_calls: int | None, sign: float
    ) -> None:
        self._evaluator, self._event, self._sign = evaluator, event, sign
        self._options: dict[str, Any] = {"method": "auto", "cov": 0.05, "seed": 0, **options}
        self._lower, self._upper = evaluator.setting_bounds
        self._budget = np.inf if max_calls is None else max_calls
        self._end = evaluator.calls + self._budget
        self._chosen = np.full(self._lower.size, 0.5)
        self._found: dict[bytes, Probability] = {}
        self._failed_runs = 0
        with self._spending(0):  # bad options are refused before any run
            estimate(evaluator, event, max_calls=1, **self._options)

    def run(self) -> tuple[Evaluator, Probability]:
        finished = False
        with suppress(BudgetSpentError), self._spending(np.floor(_SEARCH_SHARE * self._budget)):
            self._search()
            finished = True
        view = self._view(self._chosen)
        left = self._end - self._evaluator.calls
        with self._spending(left):
            result = estimate(view, self._event, max_calls=None if left == np.inf else int(left), **self._options)
        warning = (
            self._unsure_settings(result)
            if finished
            else "the budget ran out in the search of the intervals; raise max_calls"
        )
        return view, replace(
            result,
            converged=result.converged and not warning,
            reason="; ".join(filter(None, [result.reason, warning])),
            failed_runs=result.failed_runs + self._failed_runs,
        )

    def _search(self) -> None:
        if not self._evaluator.dimension:
            self._chosen = self._scan(np.empty(0), _SCAN_POINTS * 4)
            return
        method = self._options["method"]
        rough = self._stage(method if method in _APPROXIMATIONS else "form")
        self._alternate(rough)
        rough(few_starts(np.rint(self._chosen)))
        self._alternate(rough)
        rough.descend(self._chosen, finest=1 / 64)
        if method not in _APPROXIMATIONS:
            self._judge_by_sampling("auto" if method == "monte_carlo" else method, rough)

    def _judge_by_sampling(self, sampler: str, form: BoxSearch) -> None:
        proposed = self._chosen
        screened = np.vstack([proposed, np.full(proposed.size, 0.5), few_starts(np.rint(proposed))])
        by_form = form(screened)
        screening = self._stage(sampler, max(self._options["cov"], _SCREENING_COV), stream=1)
        sampled = screening(screened)
        near = sampled < sampled.min() + _CLOSE_IN_BETA
        if near[0] and np.all(np.abs(sampled[near] - by_form[near]) < _AGREEMENT_IN_BETA):
            self._chosen = proposed  # FORM is a good guide wherever it matters, and it has no noise
            return
        self._alternate(screening)
        finalists = screening.lowest(count=_FINALISTS)
        close = self._stage(sampler, self._options["cov"], stream=2)
        close(finalists)
        start = self._chosen
        close.descend(start, finest=1 / 32, noise=self._options["cov"] / 5)
        # Noise alone can draw a search off the end of an interval, so a finer sample has the last word.
        ends = np.rint(self._chosen)
        rivals = np.unique(
            [start, self._chosen, np.where(np.abs(self._chosen - ends) < 0.15, ends, self._chosen)], axis=0
        )
        if len(rivals) > 1:
            self._stage(sampler, self._options["cov"] / 3, stream=3)(rivals)

    def _stage(self, method: str, cov: float = _SCREENING_COV, stream: int = 0) -> BoxSearch:
        """Scores by one method. Its settings share their random numbers, which the final estimate does not use:
        the highest of many noisy estimates is biased."""
        seed = int(np.random.SeedSequence([int(self._options["seed"]), stream]).generate_state(1)[0])
        options = {**self._options, "method": method, "cov": cov, "seed": seed, "samples": None, "on_progress": None}
        if method in _APPROXIMATIONS and method != self._options["method"]:
            options = {"method": method}
        lowest, highest_pf = np.inf, 0.0

        def score(point: Floats) -> float:
            nonlocal lowest, highest_pf
            found = self._estimate(point, options, highest_pf)
            value = self._sign * self._index(point, found)
            if value < lowest:
                lowest, self._chosen = value, point
                highest_pf = found.pf if self._sign > 0 and found.converged else 0.0
            return value

        if stream < 2:
            self._found = {}
        return BoxSearch(lambda points: np.array([score(point) for point in points]))

    def _estimate(self, point: Floats, options: dict[str, Any], to_beat: float) -> Probability:
        left = self._evaluator.function.call_limit - self._evaluator.calls
        most = max(_MOST_RUNS_A_SETTING, 500 * self._evaluator.dimension)
        if left < 1:
            raise BudgetSpentError
        found = estimate(
            self._view(point),
            self._event,
            max_calls=int(min(left, most)),
            enough_below=to_beat if 0 < to_beat < 1 else None,
            **options,
        )
        self._failed_runs += found.failed_runs
        if left < most and not found.converged and "budget" in found.reason:
            raise BudgetSpentError
        self._found[point.tobytes()] = found
        if self._options.get("on_progress") is not None:
            self._options["on_progress"](self._evaluator.calls, None)
        return found

    def _index(self, point: Floats, found: Probability) -> float:
        """Beta. Where failure is never or always seen, the margin at the median still says which way to go."""
        if np.isnan(found.beta):
            return self._sign * np.inf
        if np.isfinite(found.beta):
            return found.beta
        margin = self._margins(np.zeros(self._evaluator.dimension), point[None])[0]
        return float(np.sign(found.beta) * _BEYOND_ANY_INDEX + np.arctan(margin))

    def _alternate(self, search: BoxSearch) -> None:
        """A setting that lowers the margin at the likeliest failure lowers beta, and trying one costs a single run."""
        search(self._chosen[None])
        for _ in range(_ALTERNATIONS):
            before = self._chosen
            points = self._found[before.tobytes()].design_points[:2] or (np.zeros(self._evaluator.dimension),)
            search(np.array([self._scan(u, _SCAN_POINTS) for u in points]))
            if np.abs(self._chosen - before).max() < 0.01:
                return

    def _scan(self, u: Floats, count: int) -> Floats:
        """The setting of the extreme margin at a fixed u."""
        search = BoxSearch(lambda points: self._sign * self._margins(u, points))
        count = int(min(count, max(self._budget // 50, 2)))
        try:
            search(covering(self._lower.size, count, 0))
            for start in search.lowest(count=1 if u.size else _FINALISTS):
                search.descend(start)
        except BudgetSpentError:
            if not u.size:
                with suppress(IndexError):
                    self._chosen = search.lowest()[0]
            raise
        return search.lowest()[0]

    def _margins(self, u: Floats, points: Floats) -> Floats:
        physical = np.tile(self._evaluator.map.to_physical(u), (len(points), 1))
        margins = combined(self._event, self._evaluator.values_at(physical, self._setting(points)))
        self._failed_runs += int(np.isnan(margins).sum())
        return np.where(np.isnan(margins), -np.inf, margins)

    def _unsure_settings(self, result: Probability) -> str:
        """Whether a setting at which the method reached no answer might beat the one chosen."""

        def might_beat(found: Probability) -> bool:
            if found.converged or (found.interval is None and np.isinf(found.beta)):
                return False
            low, high = found.interval or (0.0, 1.0)
            return high > 1.2 * result.pf if self._sign > 0 else low < result.pf / 1.2

        chosen = self._chosen.tobytes()
        unsure = [found for key, found in self._found.items() if key != chosen and might_beat(found)]
        if not unsure or not result.converged:
            return ""
        return f"at {len(unsure)} other settings of the intervals pf is not known well enough ({unsure[0].reason})"

    def _setting(self, points: Floats) -> Floats:
        return self._lower * (1 - points) + self._upper * points

    def _view(self, point: Floats) -> Evaluator:
        return self._evaluator.at(self._setting(point))

    @contextmanager
    def _spending(self, runs: float) -> Iterator[None]:
        function = self._evaluator.function
        kept = function.call_limit
        function.call_limit = min(kept, function.calls + runs)
        try:
            yield
        finally:
            function.call_limit = kept
