"""A rotor layout's figures and outcome in words."""

from uav_mdo.report._blocks import Tone
from uav_mdo.report._words import Results, amount, number, probability, titled
from uav_mdo.results import Candidate, ranking_of

CAVEAT = "This is conceptual design and no certification."


def figure_cells(each: Candidate) -> list[str]:
    """Mass, span, flight time, faults tolerated, sizing factor and the two risks. Without a design there is no size."""
    sized = each if each.has_design else Candidate(label=each.label)
    return [
        "" if sized.mass is None else amount(sized.mass, "kg"),
        "" if sized.span is None else amount(sized.span, "m", 3),
        "" if sized.flight_time is None else amount(sized.flight_time / 60, "min", 3),
        *("" if value is None else number(value) for value in (each.faults_tolerated, each.sizing_factor)),
        *("" if risk is None else probability(risk) for risk in (each.hardware_risk, sized.energy_risk)),
    ]


def other_objective(results: Results) -> str:
    """The heading of the objective that the layouts are ranked by, unless that is their mass."""
    objective = results["objective"]
    is_other = objective and any(each.objective not in (None, each.mass) for each in ranking_of(results))
    return titled(objective["name"], objective["units"]) if is_other else ""


def outcome_tone(each: Candidate) -> Tone:
    tones: dict[str, Tone] = {"passes": "good", "unverified": "caution", "not judged": ""}
    return tones.get(each.outcome, "bad")
