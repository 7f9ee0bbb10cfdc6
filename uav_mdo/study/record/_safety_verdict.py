"""A sized multirotor against the safety objective, with the risks of its flight counted beside its hardware's."""

from collections.abc import Mapping
from typing import Any

from uav_mdo.report import probability
from uav_mdo.safety import EASA_LIMITS, MAX_MASS, MAX_SPAN, verdict
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.record._vehicle import figure
from uav_mdo.uncertainty import AllOf, AnyLimit, Law, Limit
from uav_mdo.vehicle import AUTHORITY, CLOSURE_MARGIN, MultirotorSizing

Results = Mapping[str, Any]

_ENERGY = ("data:margin:energy", "data:constraint:energy")
_RATINGS = tuple(f"data:margin:{name}" for name in ("voltage", "power", "torque", "propeller_speed"))
_CRASH = "catastrophic"
_TOO_HEAVY = "The parts outweigh the mass that they are sized to lift, at the best size that was found."
_LEAST_AUTHORITY = 1e-6


def judge(sizing: MultirotorSizing, plan: Plan, results: Results) -> dict[str, Any]:
    """The keys that a verdict adds to `layout`. `passed` is None where the study cannot show it either way."""
    layout = results["layout"]
    if layout.get("hardware_risk") is None:
        is_open = not results["constraints"].get(CLOSURE_MARGIN.name, {"met": True})["met"]
        return {"reason": _TOO_HEAVY if is_open and results["status"] == "infeasible" else results["message"]}
    hours = layout["flight_time"] / 3600
    energy = _estimates(plan, results, _ENERGY)
    ratings = [limit for limit in _estimates(plan, results, _RATINGS) if limit not in energy]
    risks = {
        "hardware_risk": layout["hardware_risk"],
        "energy_risk": sum(limit["pf"] for limit in energy) / hours if energy else None,
        "rating_risk": sum(limit["pf"] for limit in ratings) / hours if ratings else None,
    }
    if objection := _hardware_objection(sizing, layout["hardware_risk"]):
        return {**risks, "hardware_passed": False, "passed": False, "reason": f"Hardware fails: {objection}."}
    highest = {
        **risks,
        "energy_risk": sum(map(_highest_pf, energy)) / hours,
        "rating_risk": sum(map(_highest_pf, ratings)) / hours,
    }
    severity = plan.study.compare.energy_severity
    passed, words = _against_limits(risks, severity)
    caveats = {
        "the risk of running out of energy is not known: that takes random inputs and a limit on "
        f"'{_ENERGY[0]}'": not energy,
        "the risk is within its sampling error of the limit": not _against_limits(highest, severity)[0],
        "sampling has not confirmed the risk of its flight": results["status"] != "optimal"
        or results["verify"] == "off",
        f"the objectives hold only under {MAX_SPAN:g} m and {MAX_MASS:g} kg": (layout["span"] or 0) >= MAX_SPAN
        or (layout["mass"] or 0) >= MAX_MASS,
    }
    caveat = next((text for text, applies in caveats.items() if applies), None) if passed else None
    reason = f"Hardware passes, {'and' if passed and not caveat else 'but'} {caveat or words}."
    return {**risks, "hardware_passed": True, "passed": None if caveat else passed, "reason": reason}


def _estimates(plan: Plan, results: Results, outputs: tuple[str, ...]) -> list[Results]:
    """Those of the limits that fail whenever one of these margins falls below zero."""

    def covers(limit: AnyLimit) -> bool:
        if isinstance(limit, Limit):
            return limit.output in outputs and isinstance(limit.lower, float) and limit.lower >= 0
        return not isinstance(limit, AllOf) and any(map(covers, limit.members))

    found = [results["limits"].get(name) for name, limit in plan.limits.items() if covers(limit)]
    return [limit for limit in found if limit and limit["pf"] is not None] if _has_scatter(plan) else []


def _has_scatter(plan: Plan) -> bool:
    return any(isinstance(law, Law) for law in plan.random.values())


def _highest_pf(limit: Results) -> float:
    """Where sampling saw no failure, the estimate is FORM's and the interval only reflects the sample's size."""
    return limit["interval"][1] if limit["interval"] and limit["method"] != "form" else limit["pf"]


def _hardware_objection(sizing: MultirotorSizing, risk: float) -> str:
    found = verdict(sizing.tolerance, risk, redundancy=sizing.redundancy)
    if not found.passed:
        return found.reason
    if (figure(sizing, AUTHORITY) or 0.0) <= _LEAST_AUTHORITY:
        return (
            "the sized rotors leave no control after some failures that count as survived, so the true risk is higher"
        )
    return ""


def _against_limits(risks: Mapping[str, float | None], energy_severity: str) -> tuple[bool, str]:
    """Causes of a crash share one limit, so their risks add. Energy has its own only if the study rates it lower."""
    energy, limit = risks["energy_risk"] or 0.0, EASA_LIMITS[energy_severity]
    rated = "" if energy_severity == _CRASH else f", which the study rates as {energy_severity.replace('_', ' ')},"
    if energy >= limit:
        return False, f"running out of energy{rated} alone takes {_against(energy, limit)}"
    crash = sum(risk or 0.0 for name, risk in risks.items() if name != "energy_risk" or not rated)
    causes = f"without running out of energy{rated} the other causes" if rated else "all causes together"
    return crash < EASA_LIMITS[_CRASH], f"{causes} take {_against(crash, EASA_LIMITS[_CRASH])}"


def _against(risk: float, limit: float) -> str:
    return f"{probability(risk)} per flight hour, against a limit of {probability(limit)}"
