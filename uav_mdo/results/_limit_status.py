"""Whether a limit meets its target, as far as its estimate shows."""

from collections.abc import Mapping
from enum import Enum, auto
from typing import Any

_SLACK = 1.01  # an optimiser meets an index to about 1e-3, which is under 1 % of pf
_NEGLIGIBLE = 1e-9
_NEAR = 1.5  # an interval that holds the target and ends within this factor of it pins pf to the target


class LimitStatus(Enum):
    """From worst to best."""

    MISSED = auto()
    NOT_CONVERGED = auto()
    UNDECIDED = auto()
    JUST_ABOVE = auto()
    AT_TARGET = auto()
    MET_UNSAMPLED = auto()
    MET = auto()
    NO_TARGET = auto()


def is_answer(limit: Mapping[str, Any]) -> bool:
    """Sampling that saw no failure has still answered, if its upper bound is under the target or negligible."""
    interval = interval_of(limit)
    bounded = limit["pf"] == 0 and interval and interval[1] < (limit["target_pf"] or _NEGLIGIBLE)
    return bool(limit["converged"] or bounded)


def limit_status(limit: Mapping[str, Any]) -> LimitStatus:
    pf, target = limit["pf"], limit["target_pf"]
    low, high = interval_of(limit) or (None, None)
    if target is not None and low is not None and low > _SLACK * target:
        return LimitStatus.JUST_ABOVE if _is_within_noise(limit) else LimitStatus.MISSED
    if not is_answer(limit) or pf is None:
        return LimitStatus.NOT_CONVERGED
    if target is None:
        return LimitStatus.MISSED if pf == 1 else LimitStatus.NO_TARGET
    if high is not None and high <= _SLACK * target:
        return LimitStatus.MET
    if high is None or (low == 0 and limit["method"] in ("form", "sorm")):
        return LimitStatus.MET_UNSAMPLED if pf <= _SLACK * target else LimitStatus.MISSED
    return LimitStatus.AT_TARGET if high <= _NEAR * target else LimitStatus.UNDECIDED


def _is_within_noise(limit: Mapping[str, Any]) -> bool:
    """One 95 % interval in forty lies above a target that is just met, so the driver allows four standard errors."""
    if not (limit["converged"] and limit["pf"] and limit["cov"]):
        return False
    return bool(1 - limit["target_pf"] / limit["pf"] <= min(4 * limit["cov"], 0.2))


def interval_of(limit: Mapping[str, Any]) -> tuple[float, float] | None:
    interval = limit["interval"]
    return None if not interval or None in interval else (interval[0], interval[1])
