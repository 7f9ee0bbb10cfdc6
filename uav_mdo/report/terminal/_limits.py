"""Limits as short rows."""

from collections.abc import Mapping
from typing import Any

from uav_mdo.report._limit_words import status_text
from uav_mdo.results import HOURLY_KEYS, LimitStatus, limit_status


def limit_summary(limits: Mapping[str, Any]) -> list[list[Any]]:
    rows: list[list[Any]] = [["limit", "target pf", "pf", "beta", "sampled (95 %)", "target per hour", "per hour", ""]]
    for name, limit in limits.items():
        beta = _infinite_beta(limit) if limit["beta"] is None else f"{limit['beta']:.3f}"
        hourly = [None if limit.get(key) is None else _figure(limit[key]) for key in HOURLY_KEYS]
        rows.append(
            [name, _figure(limit["target_pf"]), short_pf(limit), beta, _sampled(limit), *hourly, _remark(limit)]
        )
    return rows


def short_pf(limit: Mapping[str, Any]) -> str:
    """A pf of 0 from sampling is shown by its upper bound."""
    if limit["pf"] == 0 and limit["interval"] and limit["interval"][1]:
        return f"< {_figure(limit['interval'][1])}"
    return _figure(limit["pf"])


def _infinite_beta(limit: Mapping[str, Any]) -> str:
    """A sampler that saw no failure has not shown that there is none."""
    if limit["form_beta"] is not None:
        return f"{limit['form_beta']:.3f} (FORM)"
    return {0: "inf", 1: "-inf"}.get(limit["pf"], "-") if limit["converged"] else "-"


def _figure(probability: float | None) -> str:
    if probability is None:
        return "-"
    return f"{probability:.2e}".replace("e-0", "e-") if 0 < probability < 0.01 else f"{probability:.3g}"


def _sampled(limit: Mapping[str, Any]) -> str:
    if not limit["interval"]:
        return "not sampled"
    low, high = limit["interval"]
    return "certain" if low == high and low in (0, 1) else f"{_figure(low)} to {_figure(high)}"


def _remark(limit: Mapping[str, Any]) -> str:
    status = "" if limit_status(limit) is LimitStatus.NO_TARGET else status_text(limit).text
    return "; ".join(filter(None, [status, limit["active"] and "active"]))
