"""A limit's status and estimate in words."""

from uav_mdo.report._blocks import Text
from uav_mdo.report._words import Results, probability
from uav_mdo.results import LimitStatus, interval_of, limit_status

_WORDING = {
    LimitStatus.MISSED: Text("missed", "bad"),
    LimitStatus.NOT_CONVERGED: Text("not converged", "caution"),
    LimitStatus.UNDECIDED: Text("undecided", "caution"),
    LimitStatus.JUST_ABOVE: Text("just above target", "caution"),
    LimitStatus.AT_TARGET: Text("at target", "good"),
    LimitStatus.MET_UNSAMPLED: Text("met, not sampled", "good"),
    LimitStatus.MET: Text("met", "good"),
    LimitStatus.NO_TARGET: Text("no target", ""),
}


def status_text(limit: Results) -> Text:
    return _WORDING[limit_status(limit)]


def estimate_text(limit: Results) -> str:
    """Samples that never fail do not show that pf is 0: they bound it."""
    interval = interval_of(limit)
    if limit["pf"] == 0 and interval and interval[1] > 0:
        return f"<\u00a0{probability(interval[1])}"
    return probability(limit["pf"])


def most_critical_first(limits: Results) -> list[str]:
    """Those in trouble, then the active ones, and among equals the nearest to its target."""

    def rank(name: str) -> tuple[bool, bool, bool, float]:
        limit, tone = limits[name], status_text(limits[name]).tone
        return tone != "bad", tone != "caution", not limit["active"], -(limit["pf"] or 0) / (limit["target_pf"] or 1)

    return sorted(limits, key=rank)
