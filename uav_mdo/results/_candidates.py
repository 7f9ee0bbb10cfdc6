"""A rotor layout or a kind of vehicle with its figures: the `layout` of results.json, and each row of its `ranking`."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, ValidationError, model_validator

from uav_mdo.results._format import SUCCESSES, Entry, LimitResult, MassBand, Number, Quantity, Status

VEHICLE_NAMES = {"multirotor": "multirotor", "lift_cruise": "lift+cruise", "fixed_wing": "fixed wing"}


class Candidate(Entry):
    """In SI units; the risks are per flight hour. With a `rotor_diameter`, the positions are in metres."""

    label: str
    vehicle: str = "multirotor"
    can_fly: bool = True
    positions: tuple[tuple[float, float], ...] = ()
    spins: Annotated[str, Field(pattern="^[PN]*$")] = ""
    rotor_diameter: Annotated[float, Field(gt=0)] | None = None
    status: Status | None = None
    mass: Number = None
    mass_band: MassBand | None = None
    span: Number = None
    flight_time: Number = None
    faults_tolerated: int | None = None
    sizing_factor: Number = None
    hardware_risk: Number = None
    early_landing_risk: Number = None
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
    def outcome(self) -> str:
        """As ranking.csv has it."""
        if not self.can_fly:
            return "cannot fly it"
        if not self.has_design:
            return "cannot close" if self.status == "infeasible" else "not converged"
        if self.passed is False:
            return "fails"
        if self.status not in (None, *SUCCESSES):
            return "unverified"
        return "passes" if self.passed else "not judged"


def ranking_of(results: Mapping[str, Any]) -> list[Candidate]:
    """Empty too if it has another shape than this version knows."""
    return _read(results["ranking"] or [])


def layout_of(results: Mapping[str, Any]) -> Candidate | None:
    return next(iter(_read([results["layout"]] if results["layout"] else [])), None)


def _read(rows: list[Mapping[str, Any]]) -> list[Candidate]:
    try:
        return [Candidate.model_validate(row) for row in rows]
    except ValidationError:
        return []
