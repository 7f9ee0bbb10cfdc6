"""Limits from results.json as rows: in full for a CSV file, in short for the terminal."""

from collections.abc import Mapping
from typing import Any

from uav_mdo.report import Standing, standing
from uav_mdo.report import is_answer as is_answer

_LEADING = ("condition", "target_pf", "target_beta", "pf", "beta")
_TRAILING = ("form_beta", "method", "active", "converged", "calls", "failed_runs", "reason")
_HOURLY = ("target_pf_per_hour", "pf_per_hour")


def limit_table(limits: Mapping[str, Any]) -> list[list[Any]]:
    rows: list[list[Any]] = [["limit", *_LEADING, "pf_lower_95", "pf_upper_95", *_TRAILING, *_HOURLY]]
    for name, whole in limits.items():
        for label, limit in [(name, whole), *((f"{name}[{k}]", entry) for k, entry in enumerate(whole["entries"]))]:
            interval = limit["interval"] or [None, None]
            rows.append(
                [
                    label,
                    *(limit[key] for key in _LEADING),
                    *interval,
                    *(limit.get(key) for key in (*_TRAILING, *_HOURLY)),
                ]
            )
    return rows


def limit_summary(limits: Mapping[str, Any]) -> list[list[Any]]:
    rows: list[list[Any]] = [["limit", "target pf", "pf", "beta", "sampled (95 %)", "target per hour", "per hour", ""]]
    for name, limit in limits.items():
        beta = _infinite_beta(limit) if limit["beta"] is None else f"{limit['beta']:.3f}"
        hourly = [None if limit.get(key) is None else _figure(limit[key]) for key in _HOURLY]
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
    found = standing(limit)
    return "; ".join(filter(None, ["" if found is Standing.NO_TARGET else found.value, limit["active"] and "active"]))
