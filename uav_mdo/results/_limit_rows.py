"""Limits from results.json as the rows of a CSV file."""

from collections.abc import Mapping
from typing import Any

_LEADING = ("condition", "target_pf", "target_beta", "pf", "beta")
_TRAILING = ("form_beta", "method", "active", "converged", "calls", "failed_runs", "reason")
HOURLY_KEYS = ("target_pf_per_hour", "pf_per_hour")


def limit_table(limits: Mapping[str, Any]) -> list[list[Any]]:
    rows: list[list[Any]] = [["limit", *_LEADING, "pf_lower_95", "pf_upper_95", *_TRAILING, *HOURLY_KEYS]]
    for name, whole in limits.items():
        for label, limit in [(name, whole), *((f"{name}[{k}]", entry) for k, entry in enumerate(whole["entries"]))]:
            interval = limit["interval"] or [None, None]
            rows.append(
                [
                    label,
                    *(limit[key] for key in _LEADING),
                    *interval,
                    *(limit.get(key) for key in (*_TRAILING, *HOURLY_KEYS)),
                ]
            )
    return rows
