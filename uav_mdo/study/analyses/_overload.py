"""`overload`: how far a unit's load may lie above the nominal one."""

from typing import Annotated, Literal

from pydantic import Field

from uav_mdo.analyses import overload
from uav_mdo.evaluation import si_quantity
from uav_mdo.study.analyses.shared._kind import Entry, Kind, fields_of, outcome
from uav_mdo.study.analyses.shared._request import Request
from uav_mdo.study.analyses.shared._scatter import Bases, Strength, check_sample_size, worst_first
from uav_mdo.study.schema._analysis import Sample, Settings, Share
from uav_mdo.study.schema._section import Count
from uav_mdo.tolerancing import OverloadOptions


class Overload(Settings):
    kind: Literal["overload"]
    output: str = Field(description="The internal load, or that of each location.")
    basis: Bases | None = None
    confidence: Share | None = None
    strength: Strength | None = None
    samples: Sample | None = None
    bootstrap: Annotated[Count, Field(le=100_000)] | None = None
    per_location: bool = False

    def heading(self) -> str:
        return f"Overload of {self.output}"


def _analyse(settings: Overload, request: Request) -> Entry:
    output = request.variable(settings.output, "output")
    given = settings.given("basis confidence samples bootstrap per_location")
    options = OverloadOptions(**given, strength=settings.strength and settings.strength.as_law(), seed=request.seed)
    check_sample_size(options.units)
    found = overload(request.model, request.random, output.name, options, **request.session)
    factors = [
        {"basis": str(basis), "allowed": allowed, "load_only": found.load_only[basis]}
        | {"with_strength": found.with_strength.get(basis)}
        for basis, allowed in options.allowed.items()
    ]
    result = {"output": output.name, "nominal": si_quantity(found.nominal, output.units), "samples": found.values.size}
    result |= {**fields_of(options, "confidence bootstrap per_location"), "factors": factors}
    result["sample"] = [{"rank": rank, "overload": value} for rank, value in worst_first(found.values)]
    return {**outcome(found), "result": result}


KIND = Kind(Overload, _analyse)
