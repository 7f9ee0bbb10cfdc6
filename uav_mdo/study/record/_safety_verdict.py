"""A sized vehicle against the safety objective, with the risks of its flight counted beside its hardware's."""

from collections.abc import Mapping
from typing import Any

from uav_mdo.report import probability
from uav_mdo.safety import EASA_LIMITS, MAX_MASS, MAX_SPAN, verdict
from uav_mdo.study._problem import Subject
from uav_mdo.study.record._candidate import Sizing
from uav_mdo.study.record._flight_risks import Results, flight_estimates
from uav_mdo.study.record._vehicle import figure
from uav_mdo.study.schema._study import Comparison
from uav_mdo.vehicle import AUTHORITY, CLOSURE_MARGIN, FixedWingSizing, LiftCruiseSizing, MultirotorSizing

_ENERGY = ("data:margin:energy", "data:constraint:energy")
_LANDING = "data:margin:landing"
_OF_A_DRIVE = ("voltage", "power", "torque", "propeller_speed")
_RATINGS = tuple(
    f"data:margin:{name}"
    for name in (*_OF_A_DRIVE, *(f"cruise_drive:{name}" for name in _OF_A_DRIVE), "battery_power", "stall", "gust")
)
_CRASH = "catastrophic"
_TOO_HEAVY = "The parts outweigh the mass that they are sized to lift, at the best size that was found."
_NO_HARDWARE_MODEL = "The failures of a fixed wing's servos and motor are not modelled, so it is not judged."
_LEAST_AUTHORITY = 1e-6


def judge(sizing: Sizing, subject: Subject, results: Results) -> dict[str, Any]:
    """The keys that a verdict adds to `layout`. `passed` is None where the study cannot show it either way."""
    layout = results["layout"]
    has_no_hardware = isinstance(sizing, FixedWingSizing)
    if layout.get("flight_time" if has_no_hardware else "hardware_risk") is None:
        is_open = not results["constraints"].get(CLOSURE_MARGIN.name, {"met": True})["met"]
        return {"reason": _TOO_HEAVY if is_open and results["status"] == "infeasible" else results["message"]}
    hours, estimates = layout["flight_time"] / 3600, _estimates(subject, results)
    risks = {"hardware_risk": layout.get("hardware_risk")} | {
        name: sum(each["pf"] for each in found) / hours if _is_known(found) else None
        for name, found in estimates.items()
    }
    if isinstance(sizing, FixedWingSizing):
        return {**risks, "reason": _NO_HARDWARE_MODEL}
    if objection := _hardware_objection(sizing, layout["hardware_risk"]):
        return {**risks, "hardware_passed": False, "passed": False, "reason": f"Hardware fails: {objection}."}
    known = {name: found for name, found in estimates.items() if _is_known(found)}
    highest = risks | {name: sum(map(_highest_pf, found)) / hours for name, found in known.items()}
    severities = subject.plan.study.compare
    passed, words = _against_limits(risks, severities)
    caveats = {
        "the risk of running out of energy is not known: that takes random inputs and a limit on "
        f"'{_ENERGY[0]}'": not estimates["energy_risk"],
        "a risk of its flight could not be estimated": any(
            found and name not in known for name, found in estimates.items()
        ),
        "the risk is within its sampling error of the limit": not _against_limits(highest, severities)[0],
        "sampling has not confirmed the risk of its flight": results["status"] != "optimal"
        or results["verify"] == "off",
        f"the objectives hold only under {MAX_SPAN:g} m and {MAX_MASS:g} kg": (layout["span"] or 0) >= MAX_SPAN
        or (layout["mass"] or 0) >= MAX_MASS,
    }
    caveat = next((text for text, applies in caveats.items() if applies), None) if passed else None
    reason = f"Hardware passes, {'and' if passed and not caveat else 'but'} {caveat or words}."
    return {**risks, "hardware_passed": True, "passed": None if caveat else passed, "reason": reason}


def _estimates(subject: Subject, results: Results) -> dict[str, list[Results]]:
    """A model that cannot say whether its reserve would land it counts every shortfall as running out of energy."""
    ratings = flight_estimates(subject, results, _RATINGS)
    if _LANDING in subject.plan.models.flown.variables:
        early, energy = (flight_estimates(subject, results, each, always=True) for each in (_ENERGY, [_LANDING]))
    else:
        early, energy = [], flight_estimates(subject, results, _ENERGY)
    ratings = [found for found in ratings if not any(found is each for each in energy)]
    return {"early_landing_risk": early, "energy_risk": energy, "rating_risk": ratings}


def _is_known(estimates: list[Results]) -> bool:
    return bool(estimates) and all(each["pf"] is not None for each in estimates)


def _highest_pf(limit: Results) -> float:
    """Where sampling saw no failure, the estimate is FORM's and the interval only reflects the sample's size."""
    return limit["interval"][1] if limit["interval"] and limit["method"] != "form" else limit["pf"]


def _hardware_objection(sizing: MultirotorSizing | LiftCruiseSizing, risk: float) -> str:
    found = verdict(sizing.tolerance, risk, redundancy=sizing.redundancy)
    if not found.passed:
        return found.reason
    if (figure(sizing, AUTHORITY) or 0.0) <= _LEAST_AUTHORITY:
        return (
            "the sized rotors leave no control after some failures that count as survived, so the true risk is higher"
        )
    return ""


def _against_limits(risks: Mapping[str, float | None], severities: Comparison) -> tuple[bool, str]:
    """Causes of a crash share one limit, so their risks add. Energy has its own only if the study rates it lower."""
    energy, severity = risks["energy_risk"] or 0.0, severities.energy_severity
    rated = "" if severity == _CRASH else f", which the study rates as {severity},"
    if energy >= EASA_LIMITS[severity]:
        return False, f"running out of energy{rated} alone takes {_against(energy, severity)}"
    crash = sum(risks[name] or 0.0 for name in ("hardware_risk", *([] if rated else ["energy_risk"]), "rating_risk"))
    causes = f"without running out of energy{rated} the other causes" if rated else "all causes together"
    early, early_severity = risks["early_landing_risk"], severities.early_landing_severity
    if early is None:
        return crash < EASA_LIMITS[_CRASH], f"{causes} take {_against(crash, _CRASH)}"
    crashes = f"{causes if rated else 'all causes of a crash'} take {_against(crash, _CRASH)}"
    if crash >= EASA_LIMITS[_CRASH]:
        return False, crashes
    landings = f"early landings, rated as {early_severity}, take {_against(early, early_severity)}"
    return (True, f"{crashes}; {landings}") if early < EASA_LIMITS[early_severity] else (False, landings)


def _against(risk: float, severity: str) -> str:
    return f"{probability(risk)} per flight hour, against a limit of {probability(EASA_LIMITS[severity])}"
