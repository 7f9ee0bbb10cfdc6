"""Sampling a converged design: by lines that all its limits share, or by another method for each limit."""

import logging
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.design.sora._check import TargetCheck, unsampled_check, with_searched_index
from uav_mdo.design.sora._design_model import LinkedEvaluator
from uav_mdo.design.sora._loop import Loop
from uav_mdo.design.sora._shifted_problem import Target
from uav_mdo.evaluation import Evaluator, Method
from uav_mdo.reliability import Event, Probability, Question, after_declining, estimate_alike, estimate_by_lines

_log = logging.getLogger(__name__)
_FAR = 2.5  # in beta
_ALIKE = 1.0  # the distance between design points
_JOINT_CALLS = 20_000
_FAR_STEPS = 6


@dataclass(frozen=True)
class Sampling:
    """What the user asks of the check. With a `confidence`, each target is a ceiling."""

    method: Method
    max_calls: int
    cov: float
    confidence: float | None


def check_verify_cov(name: str, value: object) -> None:
    if not isinstance(value, Real) or not 0 < float(value) <= 0.3:
        raise InputError(f"{name} is {value!r}: give a number above 0 and at most 0.3, such as 0.02")


def check_verify_confidence(name: str, value: object) -> None:
    if value is not None and (not isinstance(value, Real) or not 0.5 <= float(value) < 1):
        raise InputError(f"{name} is {value!r}: give a number from 0.5 to below 1, such as 0.95")


class Verifier:
    def __init__(
        self, loop: Loop, seed: int, sampling: Sampling, on_progress: Callable[[str, str, int, float | None], None]
    ) -> None:
        self._loop, self._seed, self._sampling, self._on_progress = loop, seed, sampling, on_progress
        self._round, self._will_correct = 0, False
        self._last: dict[Target, TargetCheck] = {}
        self._began, self._forecast = (time.monotonic(), loop.model.calls), ""  # for the log alone

    def check_all(self, will_correct: bool) -> list[TargetCheck]:
        """Each round draws afresh, so a design is never confirmed by the sample that shaped it."""
        self._round += 1
        self._will_correct = will_correct and self._loop.step.status == "optimal"
        targets = self._loop.targets
        *seeds, joint_seed = np.random.SeedSequence([self._seed, self._round]).spawn(len(targets) + 1)
        seed_of = dict(zip(targets, seeds, strict=True))
        groups: dict[tuple[LinkedEvaluator, bytes], list[TargetCheck]] = {}
        for target in targets:
            check = replace(unsampled_check(self._loop, target), confidence=self._sampling.confidence)
            groups.setdefault((target.block, target.setting.tobytes()), []).append(check)
        for checks in groups.values():
            evaluator = self._eased(checks)
            if evaluator.dimension:
                method = self._sampling.method.for_model(evaluator)
                sample = self._by_lines if method.name == "frugal" else self._one_by_one
                checks[:] = sample(evaluator, checks, method, seed_of, joint_seed)
        self._last = {check.target: check for checks in groups.values() for check in checks}
        return [self._last[target] for target in targets]

    def with_form(self, checks: list[TargetCheck]) -> list[TargetCheck]:
        """Lines need no design point of a slack limit, so that search is left until the last design."""
        return [_searched(check) if check.lines or check.sampled is None else check for check in checks]

    def _eased(self, checks: list[TargetCheck]) -> Evaluator:
        """A margin with no scatter that the design step has met may lie a rounding error below zero."""
        evaluator, step = checks[0].target.evaluator, self._loop.step
        allowances = np.zeros(evaluator.columns.size)
        for check in checks:
            for number, row in self._loop.shifted.rows_of(check.target).items():
                if not row.points and abs(step.at.rows[number]) <= step.tolerances[number]:
                    allowances[row.columns[0]] = 2 * step.tolerances[number]
        return evaluator.eased(allowances) if allowances.any() else evaluator

    def _announce(self, checks: list[TargetCheck], method: str) -> None:
        active = sum(check.active for check in checks)
        runs = likely_runs(method, checks[0].target.evaluator, active, len(checks) - active, self._sampling.cov)
        runs = min(runs, self._sampling.max_calls * len(checks))
        seconds = runs * (time.monotonic() - self._began[0]) / max(self._loop.model.calls - self._began[1], 1)
        is_batched = checks[0].target.evaluator.takes_batches()
        pace = "in batches" if is_batched else f"or {_duration(seconds)}"
        self._forecast = f"about {float(f'{runs:.1g}'):,.0f} runs, {pace}"
        _log.info("Checking the design by '%s': %s.", method, self._forecast)

    def _reporter(self, checks: list[TargetCheck]) -> Callable[[int, float | None], None]:
        """A terminal shows only the latest report, so each repeats the forecast."""
        label = ", ".join(check.target.label for check in checks[:3]) + (" and more" if len(checks) > 3 else "")
        return partial(self._on_progress, label, self._forecast)

    def _by_lines(
        self,
        evaluator: Evaluator,
        checks: list[TargetCheck],
        method: Method,
        seeds: dict[Target, np.random.SeedSequence],
        joint_seed: np.random.SeedSequence,
    ) -> list[TargetCheck]:
        """A limit that lines did not suit at the last design is not tried again if it was active there."""
        last = {check.target: self._last.get(check.target, check) for check in checks}
        unsuited = {t: old.lines for t, old in last.items() if old.lines and old.lines.is_unsuited and old.active}
        asked = [check for check in checks if check.target not in unsuited]
        before, answers = evaluator.calls, dict(unsuited)
        if asked:
            self._announce(asked, "frugal")
            found = estimate_by_lines(
                evaluator,
                [self._question(check, last[check.target]) for check in asked],
                seed=joint_seed.spawn(1)[0],
                cov=self._sampling.cov,
                max_calls=self._sampling.max_calls * len(asked),
                on_progress=self._reporter(asked),
            )
            answers |= {check.target: answer for check, answer in zip(asked, found, strict=True)}
        checks = [replace(c, lines=answers[c.target], sampled=answers[c.target].probability) for c in checks]
        checks = _charged(checks, evaluator.calls - before)
        declined = [check for check in checks if check.sampled is None]
        if not declined:
            return checks
        by_auto = {c.target: c for c in self._one_by_one(evaluator, declined, Method.after_frugal(), seeds, joint_seed)}
        return [_with_reason(by_auto[check.target]) if check.target in by_auto else check for check in checks]

    def _question(self, check: TargetCheck, last: TargetCheck) -> Question:
        aim = check.goal_pf if check.active and self._will_correct else None
        return Question(_event(check), _places(check.target), _enough_below(check), last.lines, aim)

    def _one_by_one(
        self,
        evaluator: Evaluator,
        checks: list[TargetCheck],
        method: Method,
        seeds: dict[Target, np.random.SeedSequence],
        joint_seed: np.random.SeedSequence,
    ) -> list[TargetCheck]:
        self._announce(checks, method.name)
        checks = [_searched(check) for check in checks]
        done = self._clear_slack_ones(evaluator, checks, method, joint_seed) if method.name == "auto" else {}
        for alike in _alike_entries(checks) if method.name == "auto" else ():
            done |= self._sample_alike(evaluator, alike, seeds[alike[0].target].spawn(1)[0])
        for check in checks:
            if check.target not in done:
                seed, budget = seeds[check.target], self._sampling.max_calls
                sampled, calls = self._sample(evaluator, [check], method, seed, _enough_below(check), budget)
                done[check.target] = replace(check, sampled=sampled, calls=check.calls + calls)
        return [done[check.target] for check in checks]

    def _clear_slack_ones(
        self, evaluator: Evaluator, checks: list[TargetCheck], method: Method, seed: np.random.SeedSequence
    ) -> dict[Target, TargetCheck]:
        """Limits far from their targets share one set of runs: a bound on any of them failing is a bound on each."""
        strictest = max(check.target.goal for check in checks)
        far = [check for check in checks if not check.active and check.form_beta > strictest + _FAR]
        if len(far) < 2:
            return {}
        least, budget = min(check.goal_pf for check in far), min(self._sampling.max_calls, _JOINT_CALLS)
        sampled, calls = self._sample(evaluator, far, method, seed, least, budget)
        if not sampled.converged or sampled.pf:
            return {}
        bound = replace(sampled, design_points=())
        return {check.target: replace(check, sampled=bound) for check in _charged(far, calls)}

    def _sample_alike(
        self, evaluator: Evaluator, checks: list[TargetCheck], seed: np.random.SeedSequence
    ) -> dict[Target, TargetCheck]:
        before = evaluator.calls
        found = estimate_alike(
            evaluator,
            [_event(check) for check in checks],
            seed=seed,
            cov=self._sampling.cov,
            max_calls=self._sampling.max_calls,
            starts=_starts(checks[0]),
            on_progress=self._reporter(checks),
        )
        pairs = zip(_charged(checks, evaluator.calls - before), found, strict=True)
        return {check.target: replace(check, sampled=sampled) for check, sampled in pairs if sampled is not None}

    def _sample(
        self,
        evaluator: Evaluator,
        checks: list[TargetCheck],
        method: Method,
        seed: np.random.SeedSequence,
        enough_below: float | None,
        max_calls: int,
    ) -> tuple[Probability, int]:
        before = evaluator.calls
        sampled = method.estimate(
            evaluator,
            Event(tuple(column for check in checks for column in _event(check).members)),
            seed=seed,
            cov=self._sampling.cov,
            max_calls=max_calls,
            starts=_starts(checks[0]) if len(checks) == 1 else (),
            enough_below=enough_below,
            on_progress=self._reporter(checks),
        )
        return sampled, evaluator.calls - before


def likely_runs(method: str, evaluator: Evaluator, active: int, slack: int, cov: float) -> float:
    """From the medians of the benchmarks: good to a factor of about three."""
    effort = (0.02 / cov) ** 2
    if method == "frugal":
        per_limit = (40 + 10 * evaluator.gradient_cost) * max(effort, 0.8)
        return 2 * min(evaluator.dimension, 12) + per_limit * active**0.75 + 8 * slack**0.75
    if method in ("active", "separable"):
        return 100 * (active + slack) ** 0.5 if method == "active" else 2000 * effort * max(active, 1)
    return (1500 + 6000 * effort) * active + 1500 * min(slack, 3)


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def _searched(check: TargetCheck) -> TargetCheck:
    """Lines spend so few runs that an exact search by differences would cost more than the whole check. So would a
    long one for a limit that they found to be far off, which often has no design point at all."""
    evaluator, sampled = check.target.evaluator, check.sampled if check.lines else None
    before, unlimited = evaluator.calls, evaluator.function.call_limit
    is_far = sampled is not None and sampled.converged and not sampled.pf and _falls_steadily(check.target)
    if is_far:
        evaluator.function.call_limit = before + _FAR_STEPS * (evaluator.gradient_cost + 2) * len(_places(check.target))
    try:
        found = with_searched_index(check, sampled is not None and (is_far or evaluator.gradient_cost > 0))
    finally:
        evaluator.function.call_limit = unlimited
    if is_far and not found.form_is_searched and found.form_beta > check.form_beta:
        found = check
    return replace(found, calls=check.calls + evaluator.calls - before)


def _falls_steadily(target: Target) -> bool:
    """On the way to each target point, at least as fast as at its gentler end. Across a pole a margin does not."""
    evaluator, origin = target.evaluator, np.zeros(target.evaluator.dimension)
    return all(
        evaluator.value(u)[column] - evaluator.value(origin)[column]
        <= 0.9 * min(max(evaluator.gradient(end)[column] @ u for end in (origin, u)), 0.0)
        for column, u in _places(target)
    )


def _alike_entries(checks: list[TargetCheck]) -> list[list[TargetCheck]]:
    """Groups of active entries of one array whose design points lie close together."""
    groups: list[tuple[Floats, list[TargetCheck]]] = []
    for check in checks:
        if check.active and (u := check.design_point) is not None:
            own = (group for v, group in groups if group[0].target.name == check.target.name and _is_near(u, v))
            if (group := next(own, None)) is None:
                groups.append((u, [check]))
            else:
                group.append(check)
    return [group for _, group in groups if len(group) > 1]


def _is_near(u: Floats, v: Floats) -> bool:
    return bool(np.linalg.norm(u - v) < _ALIKE)


def _charged(checks: list[TargetCheck], calls: int) -> list[TargetCheck]:
    """Shared runs are split evenly, so that the limits' counts add up."""
    each, left = divmod(calls, len(checks))
    return [replace(check, calls=check.calls + each + (number < left)) for number, check in enumerate(checks)]


def _with_reason(check: TargetCheck) -> TargetCheck:
    assert check.lines is not None
    assert check.sampled is not None
    return replace(check, sampled=after_declining(check.lines, check.sampled))


def _event(check: TargetCheck) -> Event:
    return Event(tuple(dict.fromkeys(check.target.requirement.columns)))


def _places(target: Target) -> list[tuple[int, Floats]]:
    held = zip(target.requirement.columns, target.requirement.points, strict=True)
    return [(column, point.u) for column, point in (*held, *target.cuts) if point.slope > 0]


def _enough_below(check: TargetCheck) -> float | None:
    return None if check.active and _places(check.target) else check.goal_pf


def _starts(check: TargetCheck) -> list[Floats]:
    starts = [u for _, u in _places(check.target)]
    return starts if check.design_point is None else [check.design_point, *starts[1:]]
