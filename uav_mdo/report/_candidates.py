"""A rotor layout with its figures: the `layout` of results.json, and each row of its `ranking`."""

from typing import Annotated, Self

from pydantic import Field, ValidationError, model_validator

from uav_mdo.report._blocks import Tone
from uav_mdo.report._words import Results, amount, number, probability, titled
from uav_mdo.results import SUCCESSES, Entry, LimitResult, Number, Quantity, Status

CAVEAT = "This is conceptual design and no certification."


class Candidate(Entry):
    """In SI units; the risks are per flight hour. With a `rotor_diameter`, the positions are in metres."""

    label: str
    positions: tuple[tuple[float, float], ...] = ()
    spins: Annotated[str, Field(pattern="^[PN]*$")] = ""
    rotor_diameter: Annotated[float, Field(gt=0)] | None = None
    status: Status | None = None
    mass: Number = None
    span: Number = None
    flight_time: Number = None
    faults_tolerated: int | None = None
    sizing_factor: Number = None
    hardware_risk: Number = None
    energy_risk: Number = None
    rating_risk: Number = None
    hardware_passed: bool | None = None
    passed: bool | None = None
    reason: str = ""
    objective: Number = None
    design: dict[str, Quantity] = Field(default_factory=dict)
    mass_breakdown: dict[str, Quantity] = Field(default_factory=dict)
    limits: dict[str, LimitResult] = Field(default_factory=dict)
    message: str = ""
    calls: int = 0

    @model_validator(mode="after")
    def _one_spin_each(self) -> Self:
        if self.positions and len(self.positions) != len(self.spins):
            raise ValueError("each rotor needs a position and a spin")
        return self

    @property
    def has_design(self) -> bool:
        return self.status not in ("infeasible", "not_converged")

    @property
    def outcome(self) -> tuple[str, Tone]:
        if not self.has_design:
            return "cannot close" if self.status == "infeasible" else "not converged", "bad"
        if self.passed is False:
            return "fails", "bad"
        if self.status not in (None, *SUCCESSES):
            return "unverified", "caution"
        return ("passes", "good") if self.passed else ("not judged", "")


def ranking_of(results: Results) -> list[Candidate]:
    """Empty too if it has another shape than this version knows."""
    return _read(results["ranking"] or [])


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


def layout_of(results: Results) -> Candidate | None:
    return next(iter(_read([results["layout"]] if results["layout"] else [])), None)


def _read(rows: list[Results]) -> list[Candidate]:
    try:
        return [Candidate.model_validate(row) for row in rows]
    except ValidationError:
        return []
