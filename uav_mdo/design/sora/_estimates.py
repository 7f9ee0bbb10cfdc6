"""The `Estimate` of each limit at the last design, from the checks of its targets."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from uav_mdo.design.sora._check import TargetCheck, in_driver_terms
from uav_mdo.evaluation import Estimate, to_estimate, worst_entry
from uav_mdo.reliability import Probability


def estimates(checks: list[TargetCheck], has_targets: bool) -> dict[str, Estimate]:
    entries: dict[str, dict[str, Estimate]] = {}
    for check in checks:
        found = replace(_estimate(check), active=check.active, target_pf=check.goal_pf if has_targets else None)
        of_limit = entries.setdefault(check.target.name, {})
        of_limit[check.target.label] = min(found, of_limit.get(check.target.label, found), key=lambda e: e.beta)
    return {name: worst_entry(list(found.values())) for name, found in entries.items()}


def _estimate(check: TargetCheck) -> Estimate:
    sampled = check.sampled
    points = () if check.design_point is None else (check.design_point,)
    if sampled is not None and sampled.pf > 0:
        searched = points if check.by_lines else ()  # lines are aimed only roughly
        probability = replace(sampled, design_points=searched or sampled.design_points or points)
    else:
        reason = "" if check.form_is_searched else "beta is extrapolated from the target point, and may be far off"
        if check.form_beta == np.inf:
            reason = "FORM finds no way for the random inputs to break this limit"
        probability = Probability(
            pf=float(ndtr(-check.form_beta)),
            beta=check.form_beta,
            interval=None if sampled is None else sampled.interval,
            converged=check.form_is_searched if sampled is None else not check.why_unconfirmed,
            reason="; ".join(filter(None, ["" if sampled is None else sampled.reason, reason])),
            method="form",
            design_points=points,
        )
    probability = replace(probability, form_beta=check.form_beta, reason=in_driver_terms(probability.reason))
    return to_estimate(check.target.evaluator, probability, check.calls)
