"""For a mission that no vehicle flies: the range, the hover time or the payload with which one would."""

from dataclasses import replace
from math import floor, log10

import numpy as np

from uav_mdo.evaluation import convert, si_quantity
from uav_mdo.study._notices import notices
from uav_mdo.study._progress import Progress
from uav_mdo.study._solving import solve
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.short._kind import Data, Shown

_PAYLOAD = Shown("data:mission:payload", "Payload", "kg")
_EASED = (
    Shown("data:mission:range", "Range", "km"),
    Shown("data:mission:hover:duration", "Hover time", "min"),
    _PAYLOAD,
)
_TOGETHER = "together with the others"
_STEP_BACK = 0.95  # at the very edge the mass has no bound, and another sample may ask for a little more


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
            found.append(_entry(eased, _STEP_BACK * most, plan))
    if found or not asked.get(_PAYLOAD):
        return found
    shorter = {eased: amount / 4 for eased, amount in asked.items() if eased != _PAYLOAD and amount}
    values = {**plan.values, **{eased.name: np.array([amount]) for eased, amount in shorter.items()}}
    most = _greatest(replace(plan, values=values), _PAYLOAD.name, asked[_PAYLOAD])
    together = {**shorter, _PAYLOAD: _STEP_BACK * most} if most else {}
    return [{**_entry(eased, amount, plan), "remark": _TOGETHER} for eased, amount in together.items()]


def closing_sentence(found: list[Data]) -> str:
    if not found:
        return "Nor does a much shorter flight with less payload close: ease the target, the span or the conditions."
    ways = [
        f"a {each['label'].lower()} of {convert(each['value'], each['units'], each['shown_in']):g} {each['shown_in']}"
        for each in found
    ]
    return f"It would close with {(' and ' if found[0].get('remark') == _TOGETHER else ', or with ').join(ways)}."


def _entry(eased: Shown, amount: float, plan: Plan) -> Data:
    shown = _rounded_down(float(convert(amount, plan.models.variables[eased.name].units, eased.shown_in)))
    return {"name": eased.name, "label": eased.label, "shown_in": eased.shown_in, **si_quantity(shown, eased.shown_in)}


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
