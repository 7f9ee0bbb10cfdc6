"""What is uncertain about a vehicle, by kind, and the risks that follow."""

from uav_mdo.analyses import assess
from uav_mdo.evaluation import Estimate
from uav_mdo.results import is_answer
from uav_mdo.study._problem import Subject, who_sees_draws
from uav_mdo.study.short._bands import laws_among
from uav_mdo.study.short._kind import Data, Hazard, VehicleKind
from uav_mdo.uncertainty import Limit, RandomInputs

_RISK_COV = 0.1
_PLAIN_DRAWS = 8192
_MOST_RUNS = 20_000


def unknowns(kind: VehicleKind, results: Data) -> list[Data]:
    """The study's random inputs. One that the study adds is taken as drawn anew for each flight."""
    usual = {each.variable.name: each for each in kind.unknowns}
    listed = []
    for name, law in results["random"].items():
        std = law.get("std") if isinstance(law.get("std"), float) else None
        units = law["units"]
        if law["law"] == "lognormal" and std:  # as a share of the mean, which is how it is given
            std, units = round(std / law["mean"], 12), None
        entry = {"name": name, "label": name, "kind": "flight", "evidence": "given in the study"}
        if known := usual.get(name):
            evidence = {known.tested_std: f"what is left after a {known.test}", known.std: known.evidence}
            entry |= {"label": known.label, "kind": known.kind, "evidence": evidence.get(std or -1, entry["evidence"])}
        listed.append({**entry, "std": std, "units": units})
    return listed


def of_kind(briefing: Data, kind: str) -> list[str]:
    return [each["name"] for each in briefing["uncertainty"] if each["kind"] == kind]


def risks(kind: VehicleKind, subject: Subject, results: Data, briefing: Data) -> list[Data]:
    """One for each hazard that the model has. The run's own estimate is used where it made one."""
    if not subject.plan.random:
        return []
    hazards = [each for each in kind.hazards if each.name in subject.plan.models.flown.variables]
    found = [_risk(hazard, subject, results) for hazard in hazards]
    on_the_day = laws_among(subject.plan.random, of_kind(briefing, "design"))
    if found and 0 < len(on_the_day) < len(subject.plan.random):
        estimate = _assess(hazards[0], subject, on_the_day, "form")
        found[0]["flight_pf"] = estimate.pf if estimate.converged else None
    return found


def _risk(hazard: Hazard, subject: Subject, results: Data) -> Data:
    found = results.get("limits", {}).get(hazard.name)
    if found is None:
        found = vars(_assess(hazard, subject, subject.plan.random, "monte_carlo", samples=_PLAIN_DRAWS))
        if (found["cov"] or 1) > 1.5 * _RISK_COV:
            found = vars(_assess(hazard, subject, subject.plan.random, "importance", max_calls=_MOST_RUNS))
    risk = {"name": hazard.name, "label": hazard.label, "remark": hazard.remark, "target_pf": found["target_pf"]}
    if not is_answer(found):
        return {**risk, "pf": None, "remark": f"no estimate: {found['reason']}"}
    return {**risk, "pf": found["pf"], "interval": found["interval"]}


def _assess(hazard: Hazard, subject: Subject, random: RandomInputs, method: str, **runs: int) -> Estimate:
    session = {"inputs": subject.inputs, **runs, **who_sees_draws(subject.plan)}
    return assess(
        subject.model, random, Limit(hazard.name, lower=0.0), method, subject.plan.study.seed, _RISK_COV, **session
    )
