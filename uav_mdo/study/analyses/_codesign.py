"""`codesign`: the front of part cost against rework rate."""

from fnmatch import fnmatchcase
from typing import Annotated, Any, Literal

from pydantic import Field

from uav_mdo import tolerancing
from uav_mdo._errors import InputError
from uav_mdo.analyses import codesign_tolerances
from uav_mdo.evaluation import factor_and_offset, si_units, to_si
from uav_mdo.files import starts_with_number
from uav_mdo.study.analyses.shared._kind import Entry, Kind, fields_of, outcome
from uav_mdo.study.analyses.shared._request import Request
from uav_mdo.study.analyses.shared._scatter import Sized, Strength
from uav_mdo.study.planning._entries import find_input
from uav_mdo.study.record._limit_entries import condition
from uav_mdo.study.schema._analysis import Names, Sample, Share
from uav_mdo.study.schema._section import Amount, Number, Section
from uav_mdo.uncertainty import RandomInputs


class Tolerance(Section):
    features: Annotated[Names, Field(min_length=1)] = Field(
        description="The inputs that it governs; * stands for any text."
    )
    lower: Amount = Field(description="The least half-width, which is three standard deviations.")
    upper: Amount
    original_std: Amount = Field(description="The features' standard deviation before any tightening.")
    weight: Number = 1.0
    value: Amount = Field(None, description="The half-width for inspection_only.")


class Inspection(Section):
    output: str = Field(description="The gap or mismatch that is measured on each assembly.")
    lower: Amount = Field(None, description="The least acceptance limit, where that is chosen.")
    upper: Amount = None
    value: Amount = Field(None, description="The acceptance limit, where that is fixed.")
    reworked: Amount = Field(None, description="The sized output after a rework: an amount, or another output.")


class Codesign(Sized):
    kind: Literal["codesign"]
    tolerances: dict[str, Tolerance] = Field(min_length=1)
    inspection: Inspection | None = None
    formulation: str = Field("full", json_schema_extra={"enum": [*tolerancing.FORMULATIONS]})
    budgets: list[Share] | None = Field(None, min_length=1, max_length=100, description="The rework rates allowed.")
    strength: Strength | None = None
    samples: Sample | None = None

    def heading(self) -> str:
        return f"Tolerances for {self.output}"


def _tolerance(request: Request, name: str, entry: Tolerance) -> tolerancing.Tolerance:
    at, variables = ("tolerances", name), request.plan.models.flown.variables
    features: list[str] = []
    with request.source.at(*at, "features"):
        for written in entry.features:
            matches = [key for key, each in variables.items() if each.free and fnmatchcase(key, written)]
            features += matches or [find_input(written, variables).name]
        units = variables[features[0]].units
        for feature in features:
            factor_and_offset(variables[feature].units, units)
    keys = ("lower", "upper", "original_std", "value")
    widths: Any = {key: request.amount(getattr(entry, key), units, *at, key, difference=True) for key in keys}
    with request.source.at(*at):
        return tolerancing.Tolerance(features=list(dict.fromkeys(features)), weight=entry.weight, units=units, **widths)


def _inspection(request: Request, entry: Inspection, sized: str | None) -> tolerancing.Inspection:
    units, reworked = request.variable(entry.output, "inspection", "output").units, entry.reworked
    gaps = {key: request.amount(getattr(entry, key), units, "inspection", key) for key in ("lower", "upper", "value")}
    if isinstance(reworked, str) and not starts_with_number(reworked):
        request.variable(reworked, "inspection", "reworked")
    else:
        reworked = request.amount(reworked, sized, "inspection", "reworked")
    with request.source.at("inspection"):
        return tolerancing.Inspection(output=entry.output, reworked=reworked, units=units, **gaps)


def _other_laws(request: Request, features: set[str]) -> RandomInputs:
    """A tolerance takes the place of its features' laws."""
    if replaced := [name for name in request.random if name in features]:
        if features & {name for pair in request.random.correlation for name in pair}:
            raise InputError("the features of a tolerance are independent: take them out of 'correlation'")
        request.notes.append(f"the tolerances take the place of the laws of {', '.join(replaced)}")
    laws = {name: law for name, law in request.random.items() if name not in features}
    return RandomInputs(laws, request.random.correlation)


def _analyse(settings: Codesign, request: Request) -> Entry:
    limit, units = settings.sizing_value(request), request.units
    tolerances = {name: _tolerance(request, name, entry) for name, entry in settings.tolerances.items()}
    inspection = _inspection(request, settings.inspection, units[limit.output]) if settings.inspection else None
    options = tolerancing.CodesignOptions(
        **settings.given("formulation budgets basis samples"),
        strength=settings.strength and settings.strength.as_law(),
        random=_other_laws(request, {feature for each in tolerances.values() for feature in each.features}),
        seed=request.seed,
    )
    found = codesign_tolerances(request.model, tolerances, limit, inspection, options, **request.session)
    front = [
        {
            "budget": point.budget,
            "tolerances": {name: _width(point.tolerances.get(name), each.units) for name, each in tolerances.items()},
            "acceptance": inspection and _width(point.acceptance, inspection.units),
            **fields_of(point, "part_cost rework_rate exceedance exceedance_error failed_runs reason"),
        }
        for point in found.points
    ]
    result = {"assumed": condition(limit, units), **fields_of(found, "formulation form allowed"), "front": front}
    return {**outcome(found), "result": result}


def _width(value: float | None, units: str | None) -> Entry:
    return {"value": to_si(value, units, difference=True), "units": si_units(units)}


KIND = Kind(Codesign, _analyse)
