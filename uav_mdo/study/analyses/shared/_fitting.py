"""The keys and the results of the kinds that fit a model to sampled runs."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from uav_mdo.evaluation import si_units, to_si
from uav_mdo.study.analyses.shared._kind import Entry
from uav_mdo.study.analyses.shared._request import Request
from uav_mdo.study.schema._analysis import Names, Sample, Settings
from uav_mdo.study.schema._section import Count, Number


class Fitting(Settings):
    """The keys of a polynomial chaos expansion."""

    degree: Annotated[Count, Field(le=1000)] | None = Field(None, description="The expansion's total degree.")
    oversampling: Annotated[Number, Field(le=1000)] | None = Field(None, description="The runs fitted for each term.")
    samples: Sample | None = None

    def fitting(self, request: Request) -> dict[str, Any]:
        return {**self.given("degree oversampling samples"), "seed": request.seed, **request.session}


def entries_of(count: int) -> Iterator[tuple[int, int | None]]:
    """Each place in a flattened output, with its `entry` in the results: None where there is only one."""
    return ((place, place if count > 1 else None) for place in range(count))


def moments(mean: Any, std: Any, units: str | None) -> Entry:
    return {"mean": to_si(mean, units), "std": to_si(std, units, difference=True), "units": si_units(units)}


class Reducing(Settings):
    output: Annotated[Names, Field(min_length=1)] = Field(description="One output, or several.")
    samples: Sample | None = None

    def heading(self) -> str:
        more = f" and {len(self.output) - 1} more" if len(self.output) > 1 else ""
        return f"{self.kind.capitalize()} of {self.output[0]}{more}"

    def outputs(self, request: Request) -> list[str]:
        return [request.variable(name, "output", k).name for k, name in enumerate(self.output)]


class Propagating(Fitting):
    method: Literal["auto", "chaos", "sampling"] = "auto"
    search: Literal["optimisation", "optimization", "sampling"] = "optimisation"

    def propagation(self, request: Request) -> dict[str, Any]:
        return {**self.given("method search"), **self.fitting(request)}
