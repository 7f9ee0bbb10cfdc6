"""Keeping a solve on the start's side of a pole, once it has been seen to cross one."""

from dataclasses import replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.design.sora._design_model import DesignModel
from uav_mdo.design.sora._shifted_problem import ShiftedProblem, Target
from uav_mdo.design.sora.step._poles import ShortOfPoles, function_with_pole
from uav_mdo.design.sora.step._subproblem import Subproblem
from uav_mdo.evaluation import Evaluator
from uav_mdo.reliability import Requirement, TargetPoint

_STEEP = 30.0  # times the slope at a safe design
_SHORT_FALL = 0.95


class PoleWatch:
    """`found` names what has the pole, and is empty until one is crossed."""

    def __init__(self, model: DesignModel) -> None:
        self._model = model
        self.found = ""
        self.was_passed = False  # even by the solve that was to stay short of it
        self._safe_design: Floats | None = None
        self._safe_slopes: dict[Target, float] = {}

    @property
    def _has_slopes(self) -> bool:
        """Whether gradients cost no runs."""
        functions = (self._model.host, *(block.evaluator.function for block in self._model.blocks))
        return not any(function.differenced.any() for function in functions)

    def is_crossed(self, design: Floats, targets: list[Target], at_target_points: bool) -> bool:
        """Look between the start and this design: at nominal values, and if asked at the target points too."""
        nominal = [replace(target, requirement=unsearched(target), cuts=[], tangent=None) for target in targets]
        suspects = _suspects(targets)
        return self._lies_before(design, [nominal, *filter(None, [targets if at_target_points else [], suspects])])

    def misleads_searches(self, design: Floats, targets: list[Target]) -> bool:
        """Look only where a search gives cause to, which costs no runs if none does."""
        return bool(suspects := _suspects(targets)) and self._lies_before(design, [suspects])

    def _lies_before(self, design: Floats, views: list[list[Target]]) -> bool:
        model, row = self._model, None
        for held in views:
            problem = ShiftedProblem(model, held)
            with model.unrecorded():
                row = function_with_pole(problem, model.box.start, design, self._has_slopes)
            if row is not None:
                names = [*model.row_names, *(each.target.label for each in problem.rows)]
                self.found = "the objective" if row < 0 else f"'{names[row]}'"
                break
        model.move_to(design)
        return row is not None

    def guarded(self, problem: Subproblem, start: Floats) -> Subproblem:
        return ShortOfPoles(problem, start, self._has_slopes) if self.found else problem

    def next_start(self, design: Floats, targets: list[Target]) -> Floats:
        """A search that falls into a pole finds too steep a slope to move the design by.

        So the point at the full radius in that direction is held instead, from the last design that was safe.
        """
        points = [(target, k, point) for target in targets for k, point in enumerate(target.requirement.points)]
        fallen = [
            (target, k, point)
            for target, k, point in points
            if point.value < 0 < point.slope
            and (not point.converged or point.slope > _STEEP * self._safe_slopes.get(target, np.inf))
        ]
        if all(point.converged and point.value >= 0 for _, _, point in points):
            self._safe_design, self._safe_slopes = design, {target: p.slope for target, _, p in points if p.slope}
        if self._safe_design is None or not fallen:
            return design
        normals = [target.evaluator.gradient(point.u)[target.requirement.columns[k]] for target, k, point in fallen]
        self._model.move_to(self._safe_design)
        for (target, k, _), normal in zip(fallen, normals, strict=True):
            if normal.any():
                column, index = target.requirement.columns[k], target.requirement.index
                u = -index * normal / np.linalg.norm(normal)
                value, slope = target.evaluator.value(u)[column], np.linalg.norm(target.evaluator.gradient(u)[column])
                target.requirement.points[k] = TargetPoint(u, index, float(value), float(slope), converged=False)
        return self._safe_design


def _suspects(targets: list[Target]) -> list[Target]:
    return [suspect for target in targets if (suspect := _aimed_from_origin(target))]


def _aimed_from_origin(target: Target) -> Target | None:
    """A worst case that is oddly safe, or was not found, may lie past a pole or face away from it.

    Then this is the target with its points at the full radius, where the margin at the origin falls fastest.
    """
    evaluator, index = target.evaluator, target.requirement.index
    aimed = Requirement((), index)
    for column, point in zip(target.requirement.columns, target.requirement.points, strict=False):
        is_searched = min(index, point.radius, point.slope) > 0
        if is_searched and (not point.converged or _rises_on_the_way(evaluator, column, point)):
            normal = evaluator.gradient(np.zeros_like(point.u))[column]
            if (slope := float(np.linalg.norm(normal))) > 0:
                aimed.columns += (column,)
                aimed.points.append(TargetPoint(-index * normal / slope, index, point.value, slope, converged=False))
    return replace(target, requirement=aimed, cuts=[], tangent=None, tilt=None) if aimed.points else None


def _rises_on_the_way(evaluator: Evaluator, column: int, point: TargetPoint) -> bool:
    """Whether the margin falls less from the origin than its slopes at both ends say, as it does across a pole."""
    fall, origin = evaluator.value(None)[column] - point.value, np.zeros_like(point.u)
    if not 0 <= fall < _SHORT_FALL * point.slope * point.radius:  # this much costs no run
        return bool(fall < 0)
    return bool(
        evaluator.value(origin)[column] - point.value < -_SHORT_FALL * evaluator.gradient(origin)[column] @ point.u
    )


def unsearched(target: Target) -> Requirement:
    return Requirement(tuple(dict.fromkeys(target.requirement.columns)), target.requirement.index)
