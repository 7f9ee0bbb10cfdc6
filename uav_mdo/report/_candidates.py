"""A rotor layout's figures and outcome in words."""

from collections.abc import Sequence

from uav_mdo.report._blocks import Tone
from uav_mdo.report._words import Results, amount, between, number, probability, titled
from uav_mdo.results import Candidate, ranking_of

CAVEAT = "This is conceptual design and no certification."
_BAND = (
    "The 90 % band is the error of a design never flown: where the mass may end once the vehicle has been weighed, "
    "flown and sized again. Layouts of one kind share most of that error; kinds do not."
)
_OPEN_BAND = "A band with no upper end is one whose mass loop may not close."
_TWO_RISKS = (
    "An early landing draws on the reserve. Running out of energy, a crash, is when the whole pack cannot finish the "
    "flight and land. Both count the scatter from flight to flight, and not the error of a design never flown."
)
_LEAST_RISK = 1e-12


def band_cell(each: Candidate) -> str:
    band = each.mass_band
    if band is None:
        return ""
    if band.low is None:
        return "may not close"
    return f"{amount(band.low, 'kg', 2)} or more" if band.high is None else between(band.low, band.high, "kg", 2)


def footnotes(candidates: Sequence[Candidate]) -> list[str]:
    """What the bands and the risks count, where the candidates have them."""
    notes = {
        _BAND: any(each.mass_band for each in candidates),
        _OPEN_BAND: any(each.mass_band and each.mass_band.high is None for each in candidates),
        _TWO_RISKS: any(each.early_landing_risk is not None for each in candidates),
    }
    return [note for note, applies in notes.items() if applies]


def figure_cells(each: Candidate) -> list[str]:
    """Mass and band, span, flight time, faults tolerated, sizing factor and the risks. With no design, no size."""
    sized = each if each.has_design else Candidate(label=each.label)
    return [
        "" if sized.mass is None else amount(sized.mass, "kg", 3 if sized.mass_band else 4),
        band_cell(sized),
        "" if sized.span is None else amount(sized.span, "m", 3),
        "" if sized.flight_time is None else amount(sized.flight_time / 60, "min", 3),
        *("" if value is None else number(value) for value in (each.faults_tolerated, each.sizing_factor)),
        "" if each.hardware_risk is None else probability(each.hardware_risk),
        *map(_risk_cell, (sized.energy_risk, sized.early_landing_risk)),
    ]


def _risk_cell(risk: float | None) -> str:
    """No distribution of a flight's scatter is known far enough into its tail to give less."""
    return "" if risk is None else probability(risk) if risk >= _LEAST_RISK else f"<\u00a0{probability(_LEAST_RISK)}"


def other_objective(results: Results) -> str:
    """The heading of the objective that the layouts are ranked by, unless that is their mass."""
    objective = results["objective"]
    is_other = objective and any(each.objective not in (None, each.mass) for each in ranking_of(results))
    return titled(objective["name"], objective["units"]) if is_other else ""


def outcome_tone(each: Candidate) -> Tone:
    tones: dict[str, Tone] = {"passes": "good", "unverified": "caution", "not judged": ""}
    return tones.get(each.outcome, "bad")
