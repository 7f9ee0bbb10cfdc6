"""Moving the targets that sampling shows to be wrong, so that the next design is the best one that truly meets them.

Three things can be wrong with FORM's picture of a limit. It may miss a failure region, which is then held too. Its
index may be off, and is then moved. And the error may vary with the design, which a tilt of the row makes good.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.design.sora._check import TargetCheck
from uav_mdo.design.sora._loop import Loop
from uav_mdo.design.sora._searches import SEARCH_TOLERANCE
from uav_mdo.design.sora._shifted_problem import Tangent, Target
from uav_mdo.design.sora._tilts import Tilt, Tilter
from uav_mdo.reliability import Probability, TargetPoint, find_target_point, index_of

_RAYS = 128
_WORTH_HOLDING = 1.5  # in beta, past the target
_MOST_BULGES = 2  # searches that find nothing new, after which a mere crossing of the surface earns none
_WORTH_A_GAIN = 0.05  # in beta: a shorter move ends within the noise whatever its gain
_SAME_REGION = 0.9  # a cosine
# A check by lines is cheap, so at first a smaller error is worth a correction: in standard errors, round by round.
_TRIGGERS = (2.0, 2.5, 3.0)


class Corrector:
    def __init__(self, loop: Loop, cov: float) -> None:
        self._loop, self._cov = loop, cov
        self._round = 0
        self._tried: dict[Target, list[tuple[int, Floats]]] = {}
        self._bulges = Counter[Target]()
        self._earlier: dict[Target, tuple[float, float, float]] = {}  # the index by FORM and by sampling, and gain
        self._tilter = Tilter(loop)

    def correct(self, checks: list[TargetCheck]) -> bool:
        """Move what sampling contradicts by more than its noise; False if nothing was moved."""
        self._round += 1
        wrong = [check for check in checks if self._is_wrong(check)]
        if self._loop.step.status == "infeasible":  # worth another try only if FORM was too harsh
            return any([self._correct(check) for check in wrong if check.surplus > 0])  # noqa: C419
        by_lines = [check for check in checks if check.active and check.by_lines and check.sampled and check.sampled.pf]
        candidates = {check.target: check for check in (*wrong, *by_lines) if check.by_lines}
        regions = {target: self._new_regions(check) for target, check in candidates.items()}
        holds_more = [check for target, check in candidates.items() if regions[target]]
        tilts = {} if holds_more else self._tilter.tilts(by_lines)
        urgent = {check.target: check for check in (*wrong, *holds_more, *(c for c in by_lines if c.target in tilts))}
        moved = [self._correct(check, tilts.get(target), regions.get(target)) for target, check in urgent.items()]
        if not any(moved):
            return False
        for check in by_lines:  # there will be another check in any case
            if check.target not in urgent and check.surplus_beyond(1.0):
                self._correct(check)
        return True

    def _is_wrong(self, check: TargetCheck) -> bool:
        is_early = check.by_lines and self._round <= len(_TRIGGERS) and self._loop.step.status != "infeasible"
        surplus = check.surplus_beyond(_TRIGGERS[self._round - 1]) if is_early else check.surplus
        return surplus < 0 or (surplus > 0 and check.active)

    def _new_regions(self, check: TargetCheck) -> list[tuple[int, TargetPoint]]:
        """Those that lines found, and that have a target point of their own: a mere bulge in a known one has none."""
        target, requirement, evaluator = check.target, check.target.requirement, check.target.evaluator
        held = [(c, p.u) for c, p in zip(requirement.columns, requirement.points, strict=True) if p.slope > 0]
        tried, found = self._tried.setdefault(target, []), []
        for region in check.lines.regions_within(target.goal + _WORTH_HOLDING) if check.lines else ():
            column, u = region.column, region.centre
            if region.is_facet and self._bulges[target] >= _MOST_BULGES:
                continue
            if requirement.index > 0 and u.any() and not _is_among(column, u, held + tried):
                tried.append((column, u))
                radius = max(float(np.linalg.norm(u)), requirement.index)
                point = find_target_point(
                    evaluator, column, radius, TargetPoint(u, radius, 0.0, 1.0, True), SEARCH_TOLERANCE
                )
                if point.converged and point.slope > 0 and not _is_among(column, point.u, held):
                    found.append((column, point))
                    held.append((column, point.u))
                else:
                    self._bulges[target] += 1
        return found

    def _correct(
        self,
        check: TargetCheck,
        tilt: Tilt | None = None,
        regions: list[tuple[int, TargetPoint]] | None = None,
    ) -> bool:
        target, sampled, loop = check.target, check.sampled, self._loop
        assert sampled is not None
        if (
            not (regions or (check.by_lines and check.active))
            and check.surplus < 0
            and _adopt_worse_regions(target, sampled)
        ):
            self._earlier.pop(target, None)
            return True
        if regions:
            _hold_regions(target, regions)
            self._earlier.pop(target, None)
            loop.retarget(target, target.requirement.index)
        is_plain = np.isfinite(check.form_beta) and not target.cuts and not regions
        reached, sampled_beta = check.form_beta if is_plain else loop.predicted_index(target), index_of(sampled.pf)
        if not np.isfinite(reached + sampled_beta):
            return bool(regions)
        next_cov = min(self._cov, 2 * (sampled.cov or self._cov))  # lines often do far better than a loose `cov` asks
        shortfall, gain = index_of(check.aim(next_cov, self._round)) - sampled_beta, 1.0
        if tilt is not None:
            gain, target.tilt = tilt.gain, Tangent(loop.design, np.zeros(1), tilt.slopes[None])
        elif target in self._earlier:
            reached_before, beta_before, gain = self._earlier[target]
            # Over a shorter step, the secant would be mostly the noise of the two samples.
            if target.tilt is None and abs(reached - reached_before) > 15 * (sampled.cov or 0.02) / max(
                sampled_beta, 1
            ):
                gain = (sampled_beta - beta_before) / (reached - reached_before)
        elif is_plain and check.by_lines and check.active and abs(shortfall) > _WORTH_A_GAIN:
            gain = self._tilter.gain(check) or gain
        if not regions:  # the next cycles may yet find that a region is no more than a bulge
            self._earlier[target] = (reached, sampled_beta, gain)
        if gain < 0.05 and abs(shortfall) > 0.1:
            return False  # the failures come from somewhere that this index does not reach
        loop.retarget(target, reached + shortfall / float(np.clip(gain, 0.3, 2.0)))
        return True


def _is_among(column: int, u: Floats, others: list[tuple[int, Floats]]) -> bool:
    return any(c == column and v @ u > _SAME_REGION * np.linalg.norm(v) * np.linalg.norm(u) for c, v in others)


def _hold_regions(target: Target, regions: list[tuple[int, TargetPoint]]) -> None:
    """The regions share the target, as the members of a series system do."""
    requirement = target.requirement
    pairs = zip(requirement.columns, requirement.points, strict=True)
    held = [(column, point) for column, point in pairs if point.slope > 0 or column not in dict(regions)] + regions
    requirement.columns, requirement.points = tuple(column for column, _ in held), [point for _, point in held]
    target.cuts, target.tilt = [], None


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
