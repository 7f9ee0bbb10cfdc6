"""What a short form adds to a run: the speed to fly at before it, and the briefing after it."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import openmdao.api as om

from uav_mdo._errors import InputError
from uav_mdo.results import SUCCESSES
from uav_mdo.study._notices import notices
from uav_mdo.study._problem import Subject, build_problem, subject_of
from uav_mdo.study._progress import Progress
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.short._amounts import read_amounts
from uav_mdo.study.short._bands import CONFIDENCE, banded
from uav_mdo.study.short._closing import closing_sentence, would_close
from uav_mdo.study.short._curves import BEST_SPEED, POWER, SPEED, payload_range, power_curve
from uav_mdo.study.short._kind import Data, Shown, VehicleKind, value_in
from uav_mdo.study.short._risks import of_kind, risks, unknowns
from uav_mdo.study.short._vehicles import VEHICLES
from uav_mdo.study.short._worth import worth_of_tests
from uav_mdo.vehicle import MTOW

_CRUISE_SPEED = "data:mission:cruise_speed"
_AT_SPEED = (
    ("data:performance:flight_time", "Flight time", "min"),
    ("data:performance:range", "Range", "km"),
    (POWER, "Power", "W"),
)
_OPENMDAO_PREFIX = re.compile(r".*Error calling compute\(\), ")


def prepared(plan: Plan) -> Plan:
    """An existing vehicle flies at the speed given, or else at that of its best range. It must be able to."""
    if plan.study.fly is None or plan.optimizes:
        return plan
    with notices():  # the run itself gives them
        problem = build_problem(plan)
        try:
            problem.run_model()
            speed = plan.values.get(SPEED, plan.values.get(_CRUISE_SPEED))
            if speed is None:
                speed = _best_attainable_speed(problem)
            problem.set_val(SPEED, speed)
            problem.run_model()
        except (InputError, om.AnalysisError) as error:
            raise plan.source.error((), _OPENMDAO_PREFIX.sub("", str(error))) from None
    if not np.isfinite(problem.get_val(POWER)).all():
        cause = f"the vehicle cannot fly at {speed.item():.3g} m/s: its motors, propellers or battery would give out"
        raise plan.source.error(("inputs", SPEED), cause)
    variable = plan.models.variables.get(_CRUISE_SPEED)
    cruise = {_CRUISE_SPEED: speed} if variable and variable.free else {}
    return replace(plan, values={**cruise, **plan.values, SPEED: speed})


def _best_attainable_speed(problem: om.Problem) -> np.ndarray:
    best = problem.get_val(BEST_SPEED).copy()
    for share in np.arange(1, 0, -0.05):
        problem.set_val(SPEED, share * best)
        problem.run_model()
        if np.isfinite(problem.get_val(POWER)).all():
            break
    return share * best


def add_briefing(results: Data, plan: Plan, problem: om.Problem, progress: Progress) -> None:
    """For a study in the short form; any other is left as it is."""
    form = plan.study.size or plan.study.fly
    if form is None:
        return
    kind, task = VEHICLES[form.vehicle], "size" if plan.study.size else "fly"
    results.setdefault("random", {})
    briefing: Data = {"task": task, "vehicle": form.vehicle, "confidence": CONFIDENCE, "notes": []}
    briefing["uncertainty"] = unknowns(kind, results)
    results["briefing"] = briefing
    if task == "size" and not form.model_fields_set & {"range", "hover"}:
        hover = " with 2 min of hover" * kind.can_hover
        results["warnings"].append(f"No range or hover time was given, so the mission is 15 km{hover}.")
    if results["status"] not in (*SUCCESSES, "unverified") and (task == "size" or "outputs" not in results):
        if plan.optimizes:
            _explain_failure(briefing, results, plan, progress)
        return
    progress.stage("Finding the bands and the risks")
    subject = subject_of(plan, problem, progress)
    with notices():  # those of single draws, and those that the run has given
        briefing["risks"] = risks(kind, subject, results, briefing)
        (_brief_sizing if task == "size" else _brief_flight)(briefing, kind, subject, results)
    results["study"] = plan.source.data
    getattr(kind, task).remarks(briefing, results)


def _explain_failure(briefing: Data, results: Data, plan: Plan, progress: Progress) -> None:
    """A range that is the greatest to close, and is short of the mission's, shows that the mission is infeasible."""
    briefing["would_close"] = would_close(plan, progress)
    if briefing["would_close"] or results["status"] == "infeasible":
        briefing["notes"].append(f"The search ended so: {results['message']}")
        target = " to its target" if plan.design_limits else ""
        message = f"No vehicle was found that flies this mission{target}. {closing_sentence(briefing['would_close'])}"
        results |= {"status": "infeasible", "message": message}


def _brief_sizing(briefing: Data, kind: VehicleKind, subject: Subject, results: Data) -> None:
    briefing["figures"] = _figures(kind.size.figures, [MTOW.name], subject, results, ())
    briefing["tests"] = worth_of_tests(kind, results) if subject.plan.optimizes else []
    briefing["shopping"] = kind.shopping(results)
    if briefing["tests"]:
        briefing["notes"].append("A test wins that mass back if it bears the model out; it may also find it wrong.")
    if not subject.plan.design_limits:
        briefing["notes"].append("This design has no margin for what is uncertain.")


def _brief_flight(briefing: Data, kind: VehicleKind, subject: Subject, results: Data) -> None:
    plan, assumed = subject.plan, of_kind(briefing, "assumed")
    outputs = [each.name for each in kind.fly.figures if each.name in results["outputs"]]
    figures = _figures(kind.fly.figures, outputs, subject, results, assumed)
    speed, best = value_in(results, SPEED) or 0.0, value_in(results, BEST_SPEED) or 0.0
    if not np.isclose(speed, best):
        at_speed = [Shown(name, f"{label} at {speed:.3g} m/s", units) for name, label, units in _AT_SPEED]
        place = sum(figure["name"] in outputs for figure in figures)
        figures[place:place] = _figures(at_speed, [each.name for each in at_speed], subject, results, assumed)
        if not plan.study.inputs.keys() & {SPEED, _CRUISE_SPEED}:
            results["warnings"].append(
                f"The vehicle cannot reach {best:.3g} m/s, the speed of its best range: go by the range at "
                f"{speed:.3g} m/s, which is near its top speed."
            )
    if briefing["risks"] and (risk := briefing["risks"][0])["pf"] is not None:
        low, high = (1 - end for end in reversed(risk["interval"])) if risk["interval"] else (None, None)
        chance = {"name": "finishing", "label": "Chance of finishing", "value": 1 - risk["pf"], "shown_in": "%"}
        remark = "with the reserve untouched" + f", at {speed:.3g} m/s" * bool(value_in(results, "data:mission:range"))
        figures.append({**chance, "low": low, "high": high, "remark": remark})
    aboard = read_amounts(plan.study.fly, plan.source, "fly").get("payload", 0.0) if plan.study.fly else 0.0
    briefing["figures"] = figures
    briefing["power_curve"] = power_curve(subject, results, assumed)
    briefing["payload_range"] = payload_range(subject, results, assumed, aboard)
    if assumed:
        briefing["notes"].append("The bands leave out the assumed scatter, which counts only in a mission's risks.")


def _figures(
    shown: Sequence[Shown], with_band: Sequence[str], subject: Subject, results: Data, left_out: Collection[str]
) -> list[Data]:
    bands = banded(subject, with_band, left_out) if subject.plan.random else {}
    figures = []
    for each in shown:
        quantity = results["outputs"].get(each.name) or results["inputs"].get(each.name)
        if quantity is None or (each.optional and not quantity["value"]):
            continue
        figure = {"name": each.name, "label": each.label, "shown_in": each.shown_in, "remark": each.remark, **quantity}
        _, low, high = bands[each.name][:, 0] if each.name in bands else (None, None, None)
        figures.append({**figure, "low": low, "high": high} if low != high else {**figure, "low": None, "high": None})
    return figures
