"""Targets per flight hour. A target per flight is that rate times the hours that the design itself flies."""

from dataclasses import replace
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo.study.planning._limits import plan_limit
from uav_mdo.study.planning._plan import Plan


def hourly_targets(plan: Plan) -> dict[str, float]:
    rates = {name: plan.study.limits[name].pf_per_hour for name in plan.limits}
    return {name: rate for name, rate in rates.items() if rate is not None}


def flight_hours(plan: Plan, problem: om.Problem) -> float | None:
    """Those of the design that the problem holds, at nominal values; None if it has none."""
    hours = problem.get_val(plan.study.flight_time, units="h").item()
    return hours if np.isfinite(hours) and hours > 0 else None


def for_flight_of(plan: Plan, hours: float) -> Plan:
    limits = {
        name: plan_limit(plan.source, ("limits", name), plan.study.limits[name], plan.models, hours)
        for name in hourly_targets(plan)
    }
    return replace(plan, limits={**plan.limits, **limits})


def add_hourly_figures(results: dict[str, Any], plan: Plan, hours: float) -> None:
    for holder in (results, *results.get("analyses", ())):
        for name, rate in hourly_targets(plan).items():
            if limit := holder.get("limits", {}).get(name):
                limit["target_pf_per_hour"] = rate
                limit["pf_per_hour"] = None if limit["pf"] is None else limit["pf"] / hours
