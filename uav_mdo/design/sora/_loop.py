"""The cycles of SORA: a design step with the target points held, then a search for those points at the new design.

Model runs are saved in three ways. Both halves of an early cycle are solved roughly. A limit that is far from active
is held by a straight line, and searched only at the end. And curvature is carried from each cycle to the next.
The last cycle is always exact, with every limit searched at the final design.
"""

import logging
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.design._solution import Cycle
from uav_mdo.design._worst_case import worst_setting
from uav_mdo.design.sora._branches import branches_met, hold_branches, hold_cuts_as_regions
from uav_mdo.design.sora._design_model import DesignModel
from uav_mdo.design.sora._pole_watch import PoleWatch, unsearched
from uav_mdo.design.sora._searches import (
    SEARCH_TOLERANCE,
    add_worst_settings,
    at_radius,
    keep_as_cuts,
    search_targets,
    search_what_is_near,
    set_aside_what_is_far,
    what_is_far_still_is,
)
from uav_mdo.design.sora._shifted_problem import ShiftedProblem, Target
from uav_mdo.design.sora.step._design_step import BALANCED, DesignStep, Step
from uav_mdo.design.sora.step._optimality import Curvature

_log = logging.getLogger(__name__)
_ROUGH_CYCLES = 8
_RECHECKS = 2
_LOOKS_FOR_POLE = range(3, 9)  # cycles that swing across one would do so until they ran out


class NoDesignRunsError(Exception):
    """The model failed at every design that was tried."""


class Loop:
    """`step` is the last design step and `shifted` its problem; the model's blocks are at its design."""

    step: Step

    def __init__(
        self, model: DesignModel, targets: list[Target], max_cycles: int, on_cycle: Callable[[Cycle], None]
    ) -> None:
        self.model, self.targets = model, targets
        self.max_cycles, self._on_cycle = max_cycles, on_cycle
        self.history: list[Cycle] = []
        self.design = model.box.start
        self.deterministic: Cycle | None = None
        self.shifted = ShiftedProblem(model, targets)
        self.tolerance = BALANCED
        self.pole = PoleWatch(model)
        self._curvature = Curvature()
        self._noise_measured_at = self.design
        self._rechecks = _RECHECKS

    @property
    def is_random(self) -> bool:
        return any(block.evaluator.random for block in self.model.blocks)

    def first_optimum(self) -> tuple[bool, bool]:
        """Whether cycles are needed, and whether they settled. If they crossed a pole, all is done again."""
        while True:
            needs_cycles, knew_of_pole = self.start(), bool(self.pole.found)
            settled = not needs_cycles or self.converge(until_pole=not knew_of_pole)
            if settled and not self.pole.found and hold_cuts_as_regions(self.shifted, self.step, SEARCH_TOLERANCE):
                search_targets(self.targets)
                settled = self.converge()
            # A target point that is past a pole shows as trouble in the cycles.
            is_calm = settled and self.step.status == "optimal" and all(t.requirement.converged for t in self.targets)
            if knew_of_pole:
                self.pole.was_passed = self.pole.is_crossed(self.design, self.targets, at_target_points=False)
                return needs_cycles, settled
            if not (self.pole.found or self.pole.is_crossed(self.design, self.targets, needs_cycles and not is_calm)):
                return needs_cycles, settled
            self._go_back()

    def start(self) -> bool:
        """Cycle 0: the deterministic design, at nominal values. True if that leaves cycles to be run."""
        if not self.is_random:
            self.model.move_to(self.design)
            search_targets(self.targets)
        self._take_step(search_box=True)
        while not self.is_random and self._derivatives_misled():
            self._take_step(search_box=True)
        for block in self.model.blocks:
            block.evaluator.check_scatter(block.moving)
        # What fails at nominal values fails about half the time, so no target that is worth the name can be met.
        hopeless = self.step.status == "infeasible" and all(target.goal >= 1 for target in self.targets)
        if self.is_random and not hopeless:
            set_aside_what_is_far(self.model, self.design, self.targets)
        search_targets([target for target in self.targets if target.tangent is None])
        if not hopeless:
            self._hold_new_branches()
        self._report()
        self.deterministic = self.history[-1] if self.step.status == "optimal" else None
        if self.pole.found and self.is_random and not hopeless:  # this design's target points may be past it
            self._go_back()
            search_targets(self.targets)
        for target in self.targets:
            if target.setting.size and not hopeless:
                target.setting, target.requirement = worst_setting(target.block.evaluator, target.requirement)
        return self.is_random and not hopeless

    def converge(self, until_pole: bool = False) -> bool:
        """Cycle until the search no longer changes what the design step was told; False if the cycles run out."""
        last_drifts: dict[Target, float] = {}
        search_box = False
        for cycle in range(self.max_cycles):
            if self.pole.found:
                self.design = self.pole.next_start(self.design, self.targets)
            was_infeasible = self.step.status == "infeasible"
            rough = cycle < min(_ROUGH_CYCLES, self.max_cycles - 2)
            self._take_step(rough=rough, restore_first=was_infeasible, search_box=search_box)
            drifts = search_what_is_near(self.targets, self.shifted, self.step, self.tolerance)
            settled = max(drifts.values(), default=0.0) <= 1 and self.step.status != "rough"
            settled = (
                not self._hold_new_branches()
                and settled
                and what_is_far_still_is(self.targets)
                and not add_worst_settings(self.targets, self.shifted, self.step)
            )
            if settled and self._derivatives_misled():
                search_targets(self.targets)
                settled = False
            self._report()
            if settled and (self.step.status != "infeasible" or search_box):
                return True
            if until_pole and cycle in _LOOKS_FOR_POLE and self.pole.misleads_searches(self.design, self.targets):
                return False
            search_box = settled
            for target, drift in drifts.items():
                if drift > max(1, 0.5 * last_drifts.get(target, np.inf)):
                    keep_as_cuts(target, self.shifted, 0.15 if cycle < 3 else 5e-4)
            last_drifts = {target: drift for target, drift in drifts.items() if drift > 1}
        what_is_far_still_is(self.targets)
        return False

    def retarget(self, target: Target, index: float) -> None:
        target.requirement.index, target.tangent = index, None
        search_targets([target])
        target.cuts = [(column, at_radius(point, index)) for column, point in target.cuts if index * point.radius > 0]

    def _take_step(self, **how: bool) -> None:
        def step_from(design: Floats) -> Step | None:
            self.shifted = ShiftedProblem(self.model, self.targets)
            problem = self.pole.guarded(self.shifted, design)
            step = DesignStep(problem, self.model.box, self._curvature, self.tolerance)
            return (step.with_no_kinks() if self.pole.found else step).take(design, **how)

        step = step_from(self.design)
        if step is None:
            raise NoDesignRunsError
        while self._zooms(step) or self._noise_differs(step):
            self._curvature.forget()
            step = step_from(step.at.design) or step
        self.step, self.design = step, step.at.design
        for target in self.targets:
            if target.tilt is not None:
                target.requirement.index -= float(target.tilt.at(self.design)[0])
                target.tilt = replace(target.tilt, design=self.design)
        self.model.move_to(self.design)

    def _zooms(self, step: Step) -> bool:
        """Cutting planes leave a variable a hair above its bound, which says nothing of its scale."""
        return step.branches is None and self.model.box.zoom(step.at.design, _held_variables(step))

    def _hold_new_branches(self) -> bool:
        branches = branches_met(self.model, self.shifted, self.step)
        if not hold_branches(branches, SEARCH_TOLERANCE):
            return False
        search_targets(list(dict.fromkeys(target for target, _, _ in branches if not target.tangent)))
        self._curvature.is_kinked = False
        return True

    def _go_back(self) -> None:
        """To the start, with nothing known of the targets."""
        self.design, self._curvature = self.model.box.start, Curvature()
        for target in self.targets:
            target.requirement, target.cuts, target.tangent = unsearched(target), [], None
        if self.model.is_noisy:  # what was measured beside a pole is no noise
            self._noise_measured_at = self.design
            self.model.measure_noise(self.design)
        self.model.move_to(self.design)

    def _noise_differs(self, step: Step) -> bool:
        """Noise grows and shrinks with the design, and a model that was clean at the start may not be so here."""
        design, last = step.at.design, self._noise_measured_at
        moved = np.abs(design - last) / np.maximum(
            np.minimum(np.abs(design), np.abs(last)), 0.1 * self.model.box.scale(design)
        )
        if step.status in ("not_converged", "swamped"):
            if moved.max() < 0.05:
                return False
        elif not (self.model.is_noisy and moved.max() > 1):
            return False
        self._noise_measured_at = design
        return self.model.measure_noise(design)

    def _derivatives_misled(self) -> bool:
        """Derivatives that were right at the start may be wrong where they decide: here, and at the dearest limit."""
        if not self._rechecks:
            return False
        misled = self.model.recheck(self.design)
        prices = np.abs(self.step.balance.multipliers[self.shifted.first_row :])
        if prices.any() and (row := self.shifted.rows[prices.argmax()]).points:
            misled |= row.target.evaluator.recheck(row.points[0].u)
        self._rechecks = self._rechecks - 1 if misled else 0
        if misled:
            self._curvature.forget()
        return misled

    def _report(self) -> None:
        betas: dict[str, float] = {}
        for target in self.targets:
            betas[target.name] = min(betas.get(target.name, np.inf), self.predicted_index(target))
        cycle = Cycle(
            number=len(self.history),
            objective=self.model.sign * self.step.at.objective,
            design=self.model.named(self.design),
            betas=betas,
            feasible=self.step.status != "infeasible",
            calls=self.model.calls,
        )
        self.history.append(cycle)
        _log.info("%s", cycle)
        self._on_cycle(cycle)

    def predicted_index(self, target: Target) -> float:
        """The index that the target points imply, to first order."""
        rows = target.rows()
        values = target.tangent.at(self.design) if target.tangent else [row.value()[0] for row in rows]
        met = self.step.status != "infeasible" and not target.setting.size
        return min(
            float(value) + target.requirement.index if row.points else np.inf if value >= 0 or met else -np.inf
            for row, value in zip(rows, values, strict=True)
        )


def _held_variables(step: Step) -> np.ndarray:
    return step.at.jacobian[(step.balance.multipliers != 0) | (step.at.rows < 0)].any(axis=0)
