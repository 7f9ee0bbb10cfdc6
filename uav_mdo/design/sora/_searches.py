"""The second half of a cycle: which target points are searched at the new design, and which stay held."""

from dataclasses import replace
from functools import partial

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.design._worst_case import worst_setting
from uav_mdo.design.sora._design_model import DesignModel
from uav_mdo.design.sora._shifted_problem import ShiftedProblem, Tangent, Target, run_ahead
from uav_mdo.design.sora.step._design_step import BALANCED, Step
from uav_mdo.reliability import Requirement, TargetPoint

SEARCH_TOLERANCE = 2e-3
_ROUGH_SEARCH = 0.02
_SETTLED = 2e-5  # in beta, at the default tolerance
_FAR_FROM_ACTIVE = 1.0


def search_targets(targets: list[Target]) -> None:
    def search(target: Target, requirement: Requirement) -> None:
        requirement.search(target.evaluator, SEARCH_TOLERANCE, _ROUGH_SEARCH)

    def rehearse(target: Target) -> None:
        search(target, replace(target.requirement))

    run_ahead((target, partial(rehearse, target)) for target in targets)
    for target in targets:
        search(target, target.requirement)


def set_aside_what_is_far(model: DesignModel, design: Floats, targets: list[Target]) -> None:
    """Judged by the gradient at the origin of standard normal space, which one run gives for every limit."""
    of_host, known = model.gradients(design)[2], dict[tuple, np.ndarray]()
    for target in targets:
        if target.setting.size:
            continue
        target.requirement.guess_from_origin(target.evaluator)
        rows = target.rows()
        values = np.array([row.value()[0] for row in rows])
        if (values > [_FAR_FROM_ACTIVE if row.points else 0.0 for row in rows]).all():
            tangent = Tangent(design, values, np.array([row.gradient(of_host, known) for row in rows]))
            target.tangent = tangent if np.isfinite(tangent.jacobian).all() else None


def search_what_is_near(
    targets: list[Target], shifted: ShiftedProblem, step: Step, tolerance: float
) -> dict[Target, float]:
    """Returns each target's drift. One whose straight line has come near is held in earnest from now on."""
    drifts = {}
    for target in targets:
        if target.tangent and (target.tangent.guard(step.at.design) < 0.5 * target.tangent.values).any():
            target.tangent, drifts[target] = None, np.inf
    near = [target for target in targets if target.tangent is None]
    search_targets(near)
    return {target: drifts.get(target) or _drift(target, shifted, step, tolerance) for target in near}


def what_is_far_still_is(targets: list[Target]) -> bool:
    far = [target for target in targets if target.tangent is not None]
    search_targets(far)
    for target in far:
        target.tangent = None
    return all(row.value()[0] >= 0 for target in far if target.requirement.ran for row in target.rows())


def _drift(target: Target, shifted: ShiftedProblem, step: Step, tolerance: float) -> float:
    """How much the search has changed the target's rows, over the change that does not matter."""
    if not target.requirement.ran:
        return 0.0  # more cycles cannot help; the verdict names the limit
    told = [number for number, row in shifted.rows_of(target).items() if row.points]
    now = [row.value()[0] for row in target.rows() if row.points]
    if not now:
        return np.inf if told else 0.0
    if not told:
        return 0.0 if min(now) >= 0 else np.inf
    tightest = min(told, key=lambda number: step.at.rows[number])
    old, new = step.at.rows[tightest], min(now)
    allowed = max(_SETTLED * tolerance / BALANCED, step.tolerances[tightest], -1e-2 * old)
    is_slack = old > allowed and new >= 0 and not step.balance.multipliers[told].any()
    return 0.0 if is_slack else float(abs(new - old) / allowed)


def keep_as_cuts(target: Target, shifted: ShiftedProblem, least_angle: float) -> None:
    """Its point swings to and fro. Each must be safe in any case, so holding the old ones too costs nothing."""
    index, now = (
        target.requirement.index,
        list(zip(target.requirement.columns, target.requirement.points, strict=True)),
    )
    for row in shifted.rows_of(target).values():
        for column, point in zip(row.columns, row.points, strict=False):
            swung = all(np.linalg.norm(point.u - p.u) > least_angle * point.radius for c, p in now if c == column)
            if swung and point.radius >= index > 0 and not any(point is cut for _, cut in target.cuts):
                target.cuts.append((column, at_radius(point, index)))


def add_worst_settings(targets: list[Target], shifted: ShiftedProblem, step: Step) -> bool:
    """The intervals' worst case moves with the design. A setting once found stays held, or they could alternate."""
    added = False
    for label in dict.fromkeys(target.label for target in targets if target.setting.size):
        held = [target for target in targets if target.label == label and target.requirement.ran]
        if not held or step.status == "infeasible":
            continue
        worst = min(held, key=lambda target: target.requirement.share_out()[0])
        setting, requirement = worst_setting(worst.block.evaluator, worst.requirement, worst.setting)
        left, known = requirement.share_out()[0] if requirement.ran else -np.inf, worst.requirement.share_out()[0]
        noise = max(
            step.tolerances[number] * (row.points[0].slope if row.points else 1.0)
            for number, row in shifted.rows_of(worst).items()
        ) + _SETTLED * max(point.slope for point in worst.requirement.points)
        if left > 0 and known > noise:  # slack either way: only the report needs the worse one
            worst.setting, worst.requirement = setting, requirement
        elif left < min(known, 0) - noise:
            targets.append(replace(worst, setting=setting, requirement=requirement, cuts=[]))
            added = True
    return added


def at_radius(point: TargetPoint, radius: float) -> TargetPoint:
    return point if radius == point.radius else replace(point, u=point.u * (radius / point.radius), radius=radius)
