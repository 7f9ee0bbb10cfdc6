"""A limit with a kink, as from a `max`, has a failure region for each branch. A search finds only one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.design.sora._design_model import DesignModel
from uav_mdo.design.sora._shifted_problem import ShiftedProblem, Target
from uav_mdo.design.sora.step._design_step import Step
from uav_mdo.reliability import TargetPoint, find_target_point

_SAME_REGION, _SAME_POINT = 0.95, 0.9995  # cosines

Branch = tuple[Target, int, Floats]  # a column of a target, and the direction in which one branch of it fails


def branches_met(model: DesignModel, shifted: ShiftedProblem, step: Step) -> list[Branch]:
    """A design step that ends on a limit's kink has been on each side of it. The model is left at the step's design."""
    found = list(_directions(model, shifted, step))
    if found:
        model.move_to(step.at.design)
    return found


def _directions(model: DesignModel, shifted: ShiftedProblem, step: Step) -> Iterator[Branch]:
    for number, designs in (step.branches or {}).items():
        row = shifted.rows[number - shifted.first_row] if number >= shifted.first_row else None
        if row is None or row.target.tangent or row.target.requirement.index <= 0 or not row.target.evaluator.dimension:
            continue
        for design in designs:
            model.move_to(design)
            for column, u in row.places:
                gradient = row.target.evaluator.gradient(u)[column]
                if 0 < (length := np.linalg.norm(gradient)) < np.inf:
                    yield row.target, column, -gradient / length


def hold_branches(branches: list[Branch], tolerance: float) -> bool:
    """Search each branch whose region is not held yet, and hold it from now on. True if any was new."""
    added = False
    for target, column, direction in branches:
        requirement, index = target.requirement, target.requirement.index
        if target.tangent or not requirement.ran or _closeness(target, column, direction) > _SAME_POINT:
            continue
        start = TargetPoint(index * direction, index, 0.0, 0.0, converged=False)
        found = find_target_point(target.evaluator, column, index, start, tolerance, 0.02)
        closeness = _closeness(target, column, found.u / np.linalg.norm(found.u)) if found.u.any() else 1.0
        if not (found.converged and found.slope > 0) or closeness > _SAME_POINT:
            continue
        if closeness > _SAME_REGION:  # they fail together, so their probabilities must not be added
            target.cuts.append((column, replace(found, curvature=())))
        else:
            requirement.columns, requirement.points = (*requirement.columns, column), [*requirement.points, found]
        added = True
    return added


def hold_cuts_as_regions(shifted: ShiftedProblem, step: Step, tolerance: float) -> bool:
    """An old target point that still holds the design, far from the present one, may be a region of its own."""
    added = False
    for target in dict.fromkeys(row.target for row in shifted.rows if row.target.cuts):
        cuts = target.cuts
        holding = [row for number, row in shifted.rows_of(target).items() if step.balance.multipliers[number]]
        target.cuts, regions = [], len(target.requirement.points)
        for column, u in (place for row in holding for place in row.places):
            if u is not None and u.any() and _closeness(target, column, u / np.linalg.norm(u)) < _SAME_REGION:
                hold_branches([(target, column, u / np.linalg.norm(u))], tolerance)
        target.cuts = cuts
        added |= len(target.requirement.points) > regions
    return added


def _closeness(target: Target, column: int, direction: Floats) -> float:
    held = (*zip(target.requirement.columns, target.requirement.points, strict=True), *target.cuts)
    points = [point.u for own, point in held if own == column and point.u.any()]
    return max((float(direction @ u / np.linalg.norm(u)) for u in points), default=-1.0)
