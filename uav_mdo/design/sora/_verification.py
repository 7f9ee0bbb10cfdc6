"""Sampling a converged design, and moving the target indices that sampling shows to be wrong."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.design.sora._check import TargetCheck, unsampled_check, with_searched_index
from uav_mdo.design.sora._loop import SEARCH_TOLERANCE, Loop
from uav_mdo.design.sora._shifted_problem import Target
from uav_mdo.evaluation import Method
from uav_mdo.reliability import Event, Probability, find_target_point, index_of

_COV = 0.02
_RAYS = 128
_FAR = 2.5  # in beta
_JOINT_CALLS = 20_000


class Verifier:
    def __init__(
        self,
        loop: Loop,
        seed: int,
        max_calls: int,
        on_progress: Callable[[str, int, float | None], None],
        method: Method,
    ) -> None:
        self._method = method
        self._loop, self._seed, self._max_calls, self._on_progress = loop, seed, max_calls, on_progress
        self._round = 0
        self._earlier: dict[Target, tuple[float, float]] = {}

    def check_all(self) -> list[TargetCheck]:
        """Each round draws afresh, so a design is never confirmed by the sample that shaped it."""
        self._round += 1
        *seeds, joint_seed = np.random.SeedSequence([self._seed, self._round]).spawn(len(self._loop.targets) + 1)
        checks = [self._by_form(target) for target in self._loop.targets]
        cleared = self._clear_slack_ones(checks, joint_seed)
        return [
            cleared.get(check.target) or self._sampled(check, seed) for check, seed in zip(checks, seeds, strict=True)
        ]

    def _by_form(self, target: Target) -> TargetCheck:
        before = target.evaluator.calls
        check = with_searched_index(unsampled_check(self._loop, target))
        return replace(check, calls=target.evaluator.calls - before)

    def _sampled(self, check: TargetCheck, seed: np.random.SeedSequence) -> TargetCheck:
        if not check.target.evaluator.dimension or not _columns(check):
            return check
        enough_below = None if check.active and _starts(check) else check.goal_pf
        sampled, calls = self._sample([check], seed, enough_below, self._max_calls)
        return replace(check, sampled=sampled, calls=check.calls + calls)

    def _clear_slack_ones(self, checks: list[TargetCheck], seed: np.random.SeedSequence) -> dict[Target, TargetCheck]:
        """Limits far from their targets share one set of runs: a bound on any of them failing is a bound on each."""
        cleared: dict[Target, TargetCheck] = {}
        for block in self._loop.model.blocks if self._method.name == "auto" else ():
            own = [check for check in checks if check.target.block is block and not check.target.setting.size]
            strictest = max((check.target.goal for check in own), default=0.0)
            far = [
                check for check in own if not check.active and check.form_beta > strictest + _FAR and _columns(check)
            ]
            if len(far) > 1 and block.evaluator.dimension:
                least = min(check.goal_pf for check in far)
                sampled, calls = self._sample(far, seed, least, min(self._max_calls, _JOINT_CALLS))
                if sampled.converged and sampled.pf == 0:
                    bound = replace(sampled, design_points=())
                    cleared |= {c.target: replace(c, sampled=bound, calls=c.calls + calls // len(far)) for c in far}
        return cleared

    def _sample(
        self, checks: list[TargetCheck], seed: np.random.SeedSequence, enough_below: float | None, max_calls: int
    ) -> tuple[Probability, int]:
        evaluator, label = checks[0].target.evaluator, ", ".join(check.target.label for check in checks[:3])
        before = evaluator.calls
        sampled = self._method.estimate(
            evaluator,
            Event(tuple(column for check in checks for column in _columns(check))),
            seed=seed,
            cov=_COV,
            max_calls=max_calls,
            starts=_starts(checks[0]) if len(checks) == 1 else (),
            enough_below=enough_below,
            on_progress=lambda calls, cov: self._on_progress(label, calls, cov),
        )
        return sampled, evaluator.calls - before

    def correct(self, checks: list[TargetCheck]) -> bool:
        """Move what sampling contradicts by more than its noise; False if nothing was moved."""
        wrong = [check for check in checks if check.surplus < 0 or (check.surplus > 0 and check.active)]
        if self._loop.step.status == "infeasible":  # worth another try only if FORM was too harsh
            wrong = [check for check in wrong if check.surplus > 0]
        moved = [self._correct(check) for check in wrong]
        return any(moved)

    def _correct(self, check: TargetCheck) -> bool:
        target, sampled = check.target, check.sampled
        assert sampled is not None
        if check.surplus < 0 and _adopt_worse_regions(target, sampled):
            self._earlier.pop(target, None)
            return True
        reached, sampled_beta = self._loop.predicted_index(target), index_of(sampled.pf)
        reached = check.form_beta if np.isfinite(check.form_beta) and not target.cuts else reached
        if not np.isfinite(reached + sampled_beta):
            return False
        gain = 1.0
        if target in self._earlier and abs(reached - self._earlier[target][0]) > 0.02:
            gain = (sampled_beta - self._earlier[target][1]) / (reached - self._earlier[target][0])
        self._earlier[target] = (reached, sampled_beta)
        if gain < 0.05 and abs(sampled_beta - target.goal) > 0.1:
            return False  # the failures come from somewhere that this index does not reach
        self._loop.retarget(target, reached + (target.goal - sampled_beta) / float(np.clip(gain, 0.3, 2.0)))
        return True


def _columns(check: TargetCheck) -> list[int]:
    """A margin with no scatter that the design step has met may lie a rounding error below zero, and is left out."""
    requirement = check.target.requirement
    points = zip(requirement.columns, requirement.points, strict=True)
    return [column for column, point in points if point.slope or point.value >= 0 or check.form_beta == -np.inf]


def _starts(check: TargetCheck) -> list[Floats]:
    target = check.target
    starts = [point.u for point in target.requirement.points if point.slope > 0] + [point.u for _, point in target.cuts]
    return starts if check.design_point is None else [check.design_point, *starts[1:]]


def _adopt_worse_regions(target: Target, sampled: Probability) -> bool:
    """The local search may have missed a failure region. If that one is the worse, both are held from now on."""
    requirement, evaluator, adopted = target.requirement, target.evaluator, False
    if requirement.index <= 0:
        return False
    rays = np.random.default_rng(0).standard_normal((_RAYS, evaluator.dimension))
    rays *= requirement.index / np.linalg.norm(rays, axis=1, keepdims=True)
    worst_rays = rays[np.nan_to_num(evaluator.values(rays), nan=np.inf).argmin(axis=0)]
    for number, column in enumerate(requirement.columns):
        for u in filter(np.any, (*sampled.design_points, worst_rays[column])):
            current = requirement.points[number]
            start = replace(current, u=u, curvature=())
            found = find_target_point(evaluator, column, current.radius, start, SEARCH_TOLERANCE)
            if found.converged and found.slope > 0 and found.value < min(current.value, 0.0) - 0.01 * found.slope:
                if len(requirement.columns) == 1:
                    target.cuts += [(column, point) for point in (current, found) if point.slope > 0]
                requirement.points[number], adopted = found, True
    return adopted
