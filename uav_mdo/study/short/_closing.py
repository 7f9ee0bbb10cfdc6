"""For a mission that no vehicle flies: the range, the hover time or the payload with which one would."""

from collections.abc import Mapping
from dataclasses import replace
from math import floor, log10
from operator import add

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.evaluation import convert, si_quantity
from uav_mdo.results import SUCCESSES
from uav_mdo.study._notices import notices
from uav_mdo.study._progress import Progress
from uav_mdo.study._solving import solve
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.short._kind import Data, Shown
from uav_mdo.vehicle import MTOW

_PAYLOAD = Shown("data:mission:payload", "Payload", "kg")
_EASED = (
    Shown("data:mission:range", "Range", "km"),
    Shown("data:mission:hover:duration", "Hover time", "min"),
    _PAYLOAD,
)
_TOGETHER = "together with the others"
_STEP_BACK = 0.95  # at the very edge the mass has no bound, and another sample may ask for a little more
_CUTS = (1.0, 0.9, 0.7)


def would_close(plan: Plan, progress: Progress) -> list[Data] | None:
    """Each with the rest of the mission, and the targets, as they are. None if the mission itself closes.

    If none will do alone, the flight is cut to a quarter, and the payload is that which then closes.
    """
    asked = {
        eased: plan.values.get(eased.name, variable.value).item()
        for eased in _EASED
        if (variable := plan.models.main.variables.get(eased.name)) and eased.name not in plan.design_names
    }
    found = []
    for eased in filter(asked.get, asked):
        progress.stage(f"Finding the {eased.label.lower()} that would close")
        if most := _greatest(plan, eased.name, asked[eased]):
            if most >= asked[eased] * (1 - 1e-6):
                return None
            found += _sized(plan, {eased: _STEP_BACK * most})
    if found or not asked.get(_PAYLOAD):
        return found
    shorter = {eased: amount / 4 for eased, amount in asked.items() if eased != _PAYLOAD and amount}
    values = {**plan.values, **{eased.name: np.array([amount]) for eased, amount in shorter.items()}}
    most = _greatest(replace(plan, values=values), _PAYLOAD.name, asked[_PAYLOAD])
    together = _sized(plan, {**shorter, _PAYLOAD: _STEP_BACK * most}) if most else []
    return [{**entry, "remark": _TOGETHER} for entry in together]


def closing_sentence(found: list[Data]) -> str:
    if not found:
        return "Nor does a much shorter flight with less payload close: ease the target, the span or the conditions."
    ways = [
        f"a {each['label'].lower()} of {convert(each['value'], each['units'], each['shown_in']):g} {each['shown_in']}"
        for each in found
    ]
    masses = [f" (a vehicle of {each['mass']:.3g} kg)" for each in found]
    if found[0].get("remark") == _TOGETHER:
        return f"It would close with {' and '.join(ways)}{masses[0]}."
    return f"It would close with {', or with '.join(map(add, ways, masses))}."


def _sized(plan: Plan, amounts: Mapping[Shown, float]) -> list[Data]:
    """The amounts as they are shown, with the mass that sizing for them gives: near the edge it is very large.

    They are cut further if that sizing fails, so what is named is known to close.
    """
    for cut in _CUTS:
        entries = [_entry(eased, cut * amount, plan) for eased, amount in amounts.items()]
        values = {each["name"]: _as_input(each, plan) for each in entries}
        with notices():
            _, problem, solution = solve(replace(plan, values={**plan.values, **values}), Progress())
        problem.cleanup()
        if solution.status in SUCCESSES:
            return [{**each, "mass": problem.get_val(MTOW.name, "kg").item()} for each in entries]
    return []


def _entry(eased: Shown, amount: float, plan: Plan) -> Data:
    shown = _rounded_down(float(convert(amount, plan.models.variables[eased.name].units, eased.shown_in)))
    return {"name": eased.name, "label": eased.label, "shown_in": eased.shown_in, **si_quantity(shown, eased.shown_in)}


def _as_input(entry: Data, plan: Plan) -> Floats:
    return np.atleast_1d(convert(entry["value"], entry["units"], plan.models.variables[entry["name"]].units))


def _greatest(plan: Plan, name: str, asked: float) -> float:
    """Under the study's own check: FORM alone is hopeful here, by more than the step back."""
    study = plan.study.model_copy(update={"minimize": None, "maximize": name})
    start = plan.models.variables[name].value * 0 + asked / 10
    design = {**plan.design, name: {"lower": 0.0, "upper": asked}}
    with notices():  # they would be about another vehicle
        _, problem, solution = solve(
            replace(plan, study=study, design=design, values={**plan.values, name: start}), Progress()
        )
    problem.cleanup()
    most = float(solution.design[name]) if solution.status in ("optimal", "unverified") else 0.0
    return most if most > 1e-3 * asked else 0.0


def _rounded_down(value: float) -> float:
    digits = 1 - floor(log10(value))
    return round(floor(value * 10.0**digits) / 10.0**digits, digits)
