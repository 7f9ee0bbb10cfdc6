"""What a verdict must say where the user has left unsaid what follows the draws."""

import logging

from scipy.special import ndtr

from uav_mdo.design.sora._verdict import Evidence
from uav_mdo.evaluation import equality_warning, moved_by_draws, scope_warnings

_log = logging.getLogger(__name__)


def review_draws(evidence: Evidence) -> None:
    loop = evidence.loop
    for block in loop.model.blocks:
        evaluator = block.evaluator
        if not (evaluator.watched or evaluator.scope):
            continue
        loop.model.move_to(loop.design)
        checks = [check for check in evidence.checks if check.target.block is block]
        moved = moved_by_draws(evaluator)
        remarks = scope_warnings(evaluator, max(float(ndtr(-check.target.goal)) for check in checks))
        still = (check for check in checks if check.active and not any(row.points for row in check.target.rows()))
        names = ", ".join(list(dict.fromkeys(f"'{check.target.name}'" for check in still))[:4])
        # With solve_for, the other equalities are meant to be nominal, unless a frozen limit shows one forgotten.
        if (warning := equality_warning(moved)) and (names or not evaluator.scope.solved):
            remarks.append(warning)
            if names:
                evidence.doubts.append(f"the active limit {names} has no scatter while the draws break an equality")
        for remark in remarks:
            _log.warning("SORADriver: %s", remark)
        evidence.remarks += remarks + [
            f"The objective '{declared.name}' moves with the draws, so the model may be resized for each draw; if "
            "the vehicle is built once, name what is sized in hold=, or what is flown in scope=."
            for declared in moved
            if declared.equals is None
        ]
