"""For a mission that no vehicle flies: the range, the hover time or the payload with which one would."""

from dataclasses import replace
from math import floor, log10

from uav_mdo.evaluation import convert, si_quantity
from uav_mdo.study._notices import notices
from uav_mdo.study._progress import Progress
from uav_mdo.study._solving import solve
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.short._kind import Data, Shown

_EASED = (
    Shown("data:mission:range", "Range", "km"),
    Shown("data:mission:hover:duration", "Hover time", "min"),
    Shown("data:mission:payload", "Payload", "kg"),
)
_STEP_BACK = 0.95  # the very edge is found by FORM alone, and sampling may ask for a little more


def would_close(plan: Plan, progress: Progress) -> list[Data] | None:
    """Each with the rest of the mission, and the targets, as they are. None if the mission itself closes."""
    found = []
    for eased in _EASED:
        variable = plan.models.main.variables.get(eased.name)
        if variable is None or eased.name in plan.design_names:
            continue
        asked = plan.values.get(eased.name, variable.value).item()
        progress.stage(f"Finding the {eased.label.lower()} that would close")
        most = _greatest(plan, eased.name, asked) if asked > 0 else 0.0
        if most > 1e-3 * asked:
            shown = _rounded_down(_STEP_BACK * float(convert(most, variable.units, eased.shown_in)))
            quantity = si_quantity(shown, eased.shown_in)
            found.append({"name": eased.name, "label": eased.label, "shown_in": eased.shown_in, **quantity})
            if most >= asked * (1 - 1e-6):
                return None
    return found


def closing_sentence(found: list[Data]) -> str:
    if not found:
        return "Less range, hover or payload alone would not close it: ease two of them, the target or the span."
    ways = [
        f"a {each['label'].lower()} of {convert(each['value'], each['units'], each['shown_in']):g} {each['shown_in']}"
        for each in found
    ]
    return f"It would close with {', or with '.join(ways)}."


def _greatest(plan: Plan, name: str, asked: float) -> float:
    unchecked = {"verify": "off", "verify_confidence": None}
    study = plan.study.model_copy(update={"minimize": None, "maximize": name, **unchecked})
    start = plan.models.variables[name].value * 0 + asked / 10
    design = {**plan.design, name: {"lower": 0.0, "upper": asked}}
    with notices():  # they would be about another vehicle
        _, problem, solution = solve(
            replace(plan, study=study, design=design, values={**plan.values, name: start}), Progress()
        )
    problem.cleanup()
    return float(solution.design[name]) if solution.status in ("optimal", "unverified") else 0.0


def _rounded_down(value: float) -> float:
    digits = 1 - floor(log10(value))
    return round(floor(value * 10.0**digits) / 10.0**digits, digits)
