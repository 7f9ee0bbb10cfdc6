"""What is known of one target at a design: by FORM, and by sampling."""

import re
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtr, ndtri

from uav_mdo._arrays import Floats
from uav_mdo.design.sora._loop import Loop
from uav_mdo.design.sora._shifted_problem import Target
from uav_mdo.reliability import Answer, Probability, find_design_point, series_index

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
    confidence: float | None = None  # if given, the target is a ceiling
    lines: Answer | None = field(default=None, compare=False)

    @property
    def goal_pf(self) -> float:
        return float(ndtr(-self.target.goal))

    @property
    def by_lines(self) -> bool:
        return self.lines is not None and self.lines.probability is not None

    @property
    def upper(self) -> float:
        """The upper end of the interval; or, with a `confidence`, the one-sided bound at that confidence."""
        sampled = self.sampled
        if sampled is None or sampled.interval is None:
            return np.inf
        if self.confidence is None:
            return sampled.interval[1]
        if not sampled.pf > 0:
            return sampled.interval[1] * max(np.log1p(-self.confidence) / np.log(0.025), 1.0)
        return sampled.pf * (sampled.interval[1] / sampled.pf) ** float(ndtri(self.confidence) / ndtri(0.975))

    def aim(self, cov: float, attempt: int) -> float:
        """The pf to correct towards. Under a ceiling it leaves room for the next check's error, more at each try."""
        if self.confidence is None or self.sampled is None:
            return self.goal_pf
        error = min(max(self.sampled.cov or 0.0, 0.75 * cov), 1.5 * cov)
        return self.goal_pf * float(np.exp(-error * (1.06 * ndtri(self.confidence) + 1 + attempt / 2)))

    @property
    def surplus(self) -> int:
        """+1 if sampling shows the design safer than its target, -1 if less safe, 0 if it cannot tell them apart."""
        return self.surplus_beyond(_STANDARD_ERRORS)

    def surplus_beyond(self, standard_errors: float) -> int:
        sampled = self.sampled
        if sampled is None or not sampled.pf > 0:
            return 0
        error = sampled.pf * (sampled.cov or 0.0)
        if self.confidence is not None and sampled.converged:
            room = self.goal_pf - self.upper
            return -1 if room < 0 else int(room > max((standard_errors + 2) * error, 0.06 * self.goal_pf))
        is_clear = abs(sampled.pf - self.goal_pf) > standard_errors * error
        return int(np.sign(self.goal_pf - sampled.pf)) if is_clear else 0

    @property
    def _lines_missed_a_region(self) -> bool:
        """Lines are aimed by the target points, and a failure well inside those shows that they misled."""
        if self.sampled is None or not (self.by_lines and self.form_is_searched):
            return False
        return self.form_beta < self.target.requirement.index - 0.1 and self.sampled.pf < ndtr(-self.form_beta - 1)

    @property
    def why_unconfirmed(self) -> str:
        """Why sampling does not confirm the design; empty if it does."""
        sampled = self.sampled
        if sampled is None:
            return ""
        if self.surplus < 0:
            failed = f", with {sampled.failed_runs} failed runs counted as failures" if sampled.failed_runs else ""
            bound = f", or {self.upper:.3g} at {100 * self.confidence:g} % confidence," if self.confidence else ""
            return f"sampling gives pf = {sampled.pf:.3g}{bound} against the target {self.goal_pf:.3g}{failed}"
        if self._lines_missed_a_region:
            return (
                f"a search finds a failure at beta = {self.form_beta:.3g} that the check's lines passed over; "
                "use verify_method='auto'"
            )
        if sampled.converged and (sampled.pf > 0 or self.upper <= self.goal_pf):
            return ""
        if self.upper <= self.goal_pf and not self.active:
            return ""
        return f"sampling could not decide ({in_driver_terms(sampled.reason) or 'it saw no failure'})"


def in_driver_terms(reason: str) -> str:
    """A sampler's advice names the keywords of `assess`."""
    return re.sub(r"\b(max_calls\b|method=|cov\b)", r"verify_\1", reason)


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


def with_searched_index(check: TargetCheck, is_rough: bool = False) -> TargetCheck:
    if check.form_is_searched or check.form_beta == -np.inf:
        return check
    evaluator, requirement = check.target.evaluator, check.target.requirement
    points = zip(requirement.columns, requirement.points, strict=True)
    found = [find_design_point(evaluator, column, point.u, is_rough) for column, point in points if point.slope > 0]
    if not found or any(np.isnan(point.beta) for point in found):
        return check
    nearest = min(found, key=lambda point: point.beta)
    return replace(
        check,
        form_beta=series_index(np.array([point.beta for point in found]))[0],
        form_is_searched=nearest.converged,
        design_point=nearest.u if nearest.converged else None,
    )
