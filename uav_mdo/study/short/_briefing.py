"""What a short form adds to a run: the speed to fly at before it, and the briefing after it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import openmdao.api as om

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.evaluation import si_quantity
from uav_mdo.results import SUCCESSES
from uav_mdo.study._notices import notices
from uav_mdo.study._problem import Subject, build_problem, subject_of
from uav_mdo.study._progress import Progress
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.short._amounts import read_amounts
from uav_mdo.study.short._bands import CONFIDENCE, banded
from uav_mdo.study.short._closing import closing_sentence, would_close
from uav_mdo.study.short._common import layout_surviving
from uav_mdo.study.short._curves import (
    AMPLE_THRUST,
    AT_SPEED,
    BEST_SPEED,
    GIVEN_KV,
    POWER,
    SPEED,
    THRUST,
    bands_and_curves,
)
from uav_mdo.study.short._kind import Data, Shown, VehicleKind, value_in
from uav_mdo.study.short._risks import of_kind, risks, unknowns
from uav_mdo.study.short._vehicles import VEHICLES
from uav_mdo.study.short._worth import worth_of_tests
from uav_mdo.vehicle import MTOW

_CRUISE_SPEED = "data:mission:cruise_speed"
_WIND = "data:mission:headwind"
_COMMON_PF = 0.03  # from here up, plain sampling of a batched model costs less than a search for where it fails
_OPENMDAO_PREFIX = re.compile(r".*Error calling compute\(\), ")


def prepared(plan: Plan) -> Plan:
    """With the defaults that depend on what `--set` or a sweep has changed."""
    if plan.study.size is not None:
        return _with_check(plan)
    return _with_speed(plan) if plan.study.fly is not None and not plan.optimizes else plan


def _with_check(plan: Plan) -> Plan:
    """A target is a ceiling. Unless the study names a sampler, it is the cheapest for the targets."""
    study, targets = plan.study, [limit.pf for limit in plan.design_limits if limit.pf]
    if not targets or study.verify != "correct":
        return plan
    plain = {"verify_method": "monte_carlo", "verify_cov": study.verify_cov or 0.03}
    cheapest = plain if min(targets) >= _COMMON_PF else {"verify_method": "importance"}
    chosen = {} if study.verify_method or not study.batch else cheapest
    ceiling = {"verify_confidence": study.verify_confidence or 0.95}
    return replace(plan, study=study.model_copy(update={**chosen, **ceiling}))


def _with_speed(plan: Plan) -> Plan:
    """An existing vehicle flies at the speed given, or else as near that of its best range as it can.

    If its motor is not known, it is taken to be one that reaches the speed.
    """
    given = plan.values.get(SPEED, plan.values.get(_CRUISE_SPEED))
    with notices():  # the run itself gives them
        problem = build_problem(plan)

        def flies_with(values: Mapping[str, Floats]) -> bool:
            for name, value in values.items():
                problem.set_val(name, value)
            try:
                problem.run_model()
            except (InputError, om.AnalysisError) as error:
                raise plan.source.error((), _OPENMDAO_PREFIX.sub("", str(error))) from None
            return bool(np.isfinite(problem.get_val(POWER)).all())

        if given is None:
            flies_with({SPEED: np.zeros(1)})
        speed = problem.get_val(BEST_SPEED).copy() if given is None else given
        tries = [{SPEED: speed}]
        if GIVEN_KV in plan.models.variables and THRUST not in plan.values:
            tries += [{SPEED: speed, THRUST: np.array([thrust])} for thrust in AMPLE_THRUST]
        if given is None:
            tries += [{**tries[-1], SPEED: share * speed} for share in np.linspace(0.95, 0, 20)]
        found = next(filter(flies_with, tries), None)
    if found is None:
        cause = f"the vehicle cannot fly at {speed.item():.3g} m/s: its motors, propellers or battery would give out"
        raise plan.source.error(("inputs", SPEED), cause)
    if given is None and found[SPEED].item() <= (wind := plan.values.get(_WIND, np.zeros(1)).item()):
        raise plan.source.error(("inputs", _WIND), f"the vehicle cannot hold its place in a wind of {wind:.3g} m/s")
    variable = plan.models.variables.get(_CRUISE_SPEED)
    cruise = {_CRUISE_SPEED: found[SPEED]} if variable and variable.free else {}
    return replace(plan, values={**cruise, **plan.values, **found})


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
    if task == "size" and _loses_control(briefing, results, plan):
        return
    if results["status"] not in (*SUCCESSES, "unverified") and (task == "size" or "outputs" not in results):
        if plan.optimizes:
            _explain_failure(briefing, results, plan, progress)
        return
    progress.stage("Finding the bands and the risks")
    subject = subject_of(plan, problem, progress)
    for name in sorted(subject.inputs.keys() - {*results["inputs"], *results["outputs"]}):  # the flight's alone
        results["inputs"][name] = si_quantity(subject.inputs[name], plan.models.flown.variables[name].units)
    with notices():  # those of single draws, and those that the run has given
        briefing["risks"] = risks(kind, subject, results, briefing)
        (_brief_sizing if task == "size" else _brief_flight)(briefing, kind, subject, results)
    results["study"] = plan.source.data
    getattr(kind, task).remarks(briefing, results)


def _loses_control(briefing: Data, results: Data, plan: Plan) -> bool:
    """The model sizes only for the failures that a layout can survive, but the short form asks for all."""
    layout, asked = results.get("layout"), plan.study.model_options.get("max_failures") or 0
    if not layout or not asked:
        return False
    rotors = "any one rotor" if asked == 1 else f"any {asked} rotors"
    if layout["faults_tolerated"] >= asked:
        briefing["notes"].append(f"The layout, {layout['label']}, is sized to fly on after the loss of {rotors}.")
        return False
    mend = f"take the layout {other}" if (other := layout_surviving(asked)) else "ask for fewer failures"
    message = f"The layout {layout['label']} cannot stay in control after the loss of {rotors}: {mend}."
    results |= {"status": "infeasible", "message": message}
    return True


def _explain_failure(briefing: Data, results: Data, plan: Plan, progress: Progress) -> None:
    """A range that is the greatest to close, and is short of the mission's, shows that the mission is infeasible."""
    found = would_close(plan, progress)
    if found or (found is not None and results["status"] == "infeasible"):
        briefing["would_close"] = found
        briefing["notes"].append(f"The search ended so: {results['message']}")
        target = " to its target" if plan.design_limits else ""
        message = f"No vehicle was found that flies this mission{target}. {closing_sentence(briefing['would_close'])}"
        results |= {"status": "infeasible", "message": message}


def _brief_sizing(briefing: Data, kind: VehicleKind, subject: Subject, results: Data) -> None:
    bands = banded(subject, [MTOW.name], ()) if subject.plan.random else {}
    briefing["figures"] = _figures(kind.size.figures, bands, results)
    briefing["tests"] = worth_of_tests(kind, results) if subject.plan.optimizes else []
    briefing["shopping"] = kind.shopping(results)
    if briefing["tests"]:
        briefing["notes"].append("A test wins that mass back if it bears the model out; it may also find it wrong.")
    if not subject.plan.design_limits:
        briefing["notes"].append("This design has no margin for what is uncertain.")


def _brief_flight(briefing: Data, kind: VehicleKind, subject: Subject, results: Data) -> None:
    plan, assumed = subject.plan, of_kind(briefing, "assumed")
    shown = [each for each in kind.fly.figures if each.name in results["outputs"]]
    speed, best = value_in(results, SPEED) or 0.0, value_in(results, BEST_SPEED) or 0.0
    is_given = bool(plan.study.inputs.keys() & {SPEED, _CRUISE_SPEED})
    if is_given or not np.isclose(speed, best):
        shown += [Shown(name, f"{label} at {speed:.3g} m/s", units) for name, (label, units) in AT_SPEED.items()]
        if not is_given:
            results["warnings"].append(
                f"The vehicle cannot reach {best:.3g} m/s, the speed of its best range: go by the range at "
                f"{speed:.3g} m/s, which is near its top speed."
            )
    aboard = read_amounts(plan.study.fly, plan.source, "fly").get("payload", 0.0) if plan.study.fly else 0.0
    bands, curves = bands_and_curves(subject, results, [each.name for each in shown], assumed, aboard)
    figures = _figures([*shown, *(each for each in kind.fly.figures if each not in shown)], bands, results)
    if briefing["risks"] and (risk := briefing["risks"][0])["pf"] is not None:
        chance = {"name": "finishing", "label": "Chance of finishing", "value": 1 - risk["pf"], "shown_in": "%"}
        remark = "with the reserve untouched" + f", at {speed:.3g} m/s" * bool(value_in(results, "data:mission:range"))
        figures.append({**chance, "remark": remark})
    briefing |= {"figures": figures, **curves}
    if assumed:
        briefing["notes"].append("The bands leave out the assumed scatter, which counts only in a mission's risks.")


def _figures(shown: Sequence[Shown], bands: Mapping[str, Floats], results: Data) -> list[Data]:
    figures = []
    for each in shown:
        quantity = results["outputs"].get(each.name) or results["inputs"].get(each.name)
        if quantity is None or (each.optional and not quantity["value"]):
            continue
        figure = {"name": each.name, "label": each.label, "shown_in": each.shown_in, "remark": each.remark, **quantity}
        _, low, high = bands[each.name][:, 0] if each.name in bands else (None, None, None)
        figures.append({**figure, "low": low, "high": high} if low != high else {**figure, "low": None, "high": None})
    return figures
