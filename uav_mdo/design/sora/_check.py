"""What is known of one target at a design: by FORM, and by sampling."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from uav_mdo._arrays import Floats
from uav_mdo.design.sora._loop import Loop
from uav_mdo.design.sora._shifted_problem import Target
from uav_mdo.reliability import Probability, find_design_point, series_index

_STANDARD_ERRORS = 4.0
_NEARLY_ACTIVE = 1e-3  # in beta


@dataclass(frozen=True)
class TargetCheck:
    """What is known of one target at the final design. `sampled` is None where sampling is off."""

    target: Target
    active: bool
    form_beta: float
    form_is_searched: bool
    design_point: Floats | None
    sampled: Probability | None = None
    calls: int = 0

    @property
    def goal_pf(self) -> float:
        return float(ndtr(-self.target.goal))

    @property
    def surplus(self) -> int:
        """+1 if sampling shows the design safer than its target, -1 if less safe, 0 if it cannot tell them apart."""
        sampled = self.sampled
        if sampled is None or not sampled.pf > 0:
            return 0
        error = sampled.pf * (sampled.cov or 0.0)
        return (
            int(np.sign(self.goal_pf - sampled.pf)) if abs(sampled.pf - self.goal_pf) > _STANDARD_ERRORS * error else 0
        )

    @property
    def why_unconfirmed(self) -> str:
        """Why sampling does not confirm the design; empty if it does."""
        sampled = self.sampled
        if sampled is None:
            return ""
        if self.surplus < 0:
            failed = f", with {sampled.failed_runs} failed runs counted as failures" if sampled.failed_runs else ""
            return f"sampling gives pf = {sampled.pf:.3g} against the target {self.goal_pf:.3g}{failed}"
        if sampled.converged and (sampled.pf > 0 or _upper(sampled) <= self.goal_pf):
            return ""
        if _upper(sampled) <= self.goal_pf and not self.active:
            return ""
        reason = sampled.reason.replace("raise max_calls", "raise verify_max_calls")
        return f"sampling could not decide ({reason or 'it saw no failure'})"


def _upper(sampled: Probability) -> float:
    return sampled.interval[1] if sampled.interval else np.inf


def unsampled_check(loop: Loop, target: Target) -> TargetCheck:
    """With no model run. Away from its target, the index is an extrapolation from the target point."""
    step, numbers = loop.step, list(loop.shifted.rows_of(target))
    missed = {
        row.columns
        for number, row in loop.shifted.rows_of(target).items()
        if step.at.rows[number] < -step.tolerances[number]
    }
    rows = [row for row in target.rows() if row.points]
    beta = min((row.value()[0] + target.requirement.index for row in rows), default=np.inf)
    if any(row.columns in missed for row in target.rows() if not row.points):
        beta = -np.inf
    at_target = abs(beta - target.requirement.index) <= _NEARLY_ACTIVE
    nearest = min(rows[0].points, key=lambda point: point.radius + point.value / point.slope) if rows else None
    return TargetCheck(
        target,
        active=at_target or bool(missed) or bool(step.balance.multipliers[numbers].any()),
        form_beta=beta,
        form_is_searched=(at_target or not np.isfinite(beta)) and target.requirement.converged,
        design_point=nearest.u if nearest is not None and at_target else None,
    )


def with_searched_index(check: TargetCheck) -> TargetCheck:
    if check.form_is_searched or check.form_beta == -np.inf:
        return check
    evaluator, requirement = check.target.evaluator, check.target.requirement
    points = zip(requirement.columns, requirement.points, strict=True)
    found = [find_design_point(evaluator, column, point.u) for column, point in points if point.slope > 0]
    if not found or any(np.isnan(point.beta) for point in found):
        return check
    nearest = min(found, key=lambda point: point.beta)
    return replace(
        check,
        form_beta=series_index(np.array([point.beta for point in found]))[0],
        form_is_searched=nearest.converged,
        design_point=nearest.u if nearest.converged else None,
    )
