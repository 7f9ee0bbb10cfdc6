"""How a limit stands against its target."""

from enum import Enum

from uav_mdo.report._blocks import Tone
from uav_mdo.report._words import Results, probability

_SLACK = 1.01  # an optimiser meets an index to about 1e-3, which is under 1 % of pf
_NEGLIGIBLE = 1e-9
_NEAR = 1.5  # an interval that holds the target and ends within this factor of it pins pf to the target


class Standing(Enum):
    """From worst to best."""

    MISSED = "missed"
    NOT_CONVERGED = "not converged"
    UNDECIDED = "undecided"
    JUST_ABOVE = "just above target"
    AT_TARGET = "at target"
    MET_UNSAMPLED = "met, not sampled"
    MET = "met"
    NO_TARGET = "no target"

    @property
    def tone(self) -> Tone:
        if self is Standing.MISSED:
            return "bad"
        if self in (Standing.NOT_CONVERGED, Standing.UNDECIDED, Standing.JUST_ABOVE):
            return "caution"
        return "" if self is Standing.NO_TARGET else "good"


def is_answer(limit: Results) -> bool:
    """Sampling that saw no failure has still answered, if its upper bound is under the target or negligible."""
    interval = interval_of(limit)
    bounded = limit["pf"] == 0 and interval and interval[1] < (limit["target_pf"] or _NEGLIGIBLE)
    return bool(limit["converged"] or bounded)


def standing(limit: Results) -> Standing:
    pf, target = limit["pf"], limit["target_pf"]
    low, high = interval_of(limit) or (None, None)
    if target is not None and low is not None and low > _SLACK * target:
        return Standing.JUST_ABOVE if _is_within_noise(limit) else Standing.MISSED
    if not is_answer(limit) or pf is None:
        return Standing.NOT_CONVERGED
    if target is None:
        return Standing.MISSED if pf == 1 else Standing.NO_TARGET
    if high is not None and high <= _SLACK * target:
        return Standing.MET
    if high is None or (low == 0 and limit["method"] in ("form", "sorm")):
        return Standing.MET_UNSAMPLED if pf <= _SLACK * target else Standing.MISSED
    return Standing.AT_TARGET if high <= _NEAR * target else Standing.UNDECIDED


def _is_within_noise(limit: Results) -> bool:
    """One 95 % interval in forty lies above a target that is just met, so the driver allows four standard errors."""
    if not (limit["converged"] and limit["pf"] and limit["cov"]):
        return False
    return bool(1 - limit["target_pf"] / limit["pf"] <= min(4 * limit["cov"], 0.2))


def interval_of(limit: Results) -> tuple[float, float] | None:
    interval = limit["interval"]
    return None if not interval or None in interval else (interval[0], interval[1])


def estimate_text(limit: Results) -> str:
    """Samples that never fail do not show that pf is 0: they bound it."""
    interval = interval_of(limit)
    if limit["pf"] == 0 and interval and interval[1] > 0:
        return f"<\u00a0{probability(interval[1])}"
    return probability(limit["pf"])


def most_critical_first(limits: Results) -> list[str]:
    """Those in trouble, then the active ones, and among equals the nearest to its target."""

    def rank(name: str) -> tuple[bool, bool, bool, float]:
        limit, tone = limits[name], standing(limits[name]).tone
        return tone != "bad", tone != "caution", not limit["active"], -(limit["pf"] or 0) / (limit["target_pf"] or 1)

    return sorted(limits, key=rank)
