"""The keys and the samples of the kinds that ask how far units scatter."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, WithJsonSchema

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.files import read_number, starts_with_number
from uav_mdo.study.analyses.shared._request import Request, own_limit
from uav_mdo.study.schema._analysis import Settings
from uav_mdo.study.schema._section import Amount, Indices, Number, Section, Units
from uav_mdo.tolerancing import allowed_exceedance
from uav_mdo.uncertainty import Limit, as_law

_MOST_UNITS_KEPT = 400


def _read_basis(basis: Any) -> Any:
    if isinstance(basis, str) and not starts_with_number(basis):
        basis = basis.upper() if len(basis) == 1 else basis.lower()
    else:
        basis = read_number(basis)
    allowed_exceedance(basis)
    return basis


Basis = Annotated[Any, BeforeValidator(_read_basis), WithJsonSchema({"type": ["string", "number"], "examples": ["A"]})]
Bases = Annotated[
    list[Basis],
    BeforeValidator(lambda one: one if isinstance(one, list) else [one]),
    WithJsonSchema({"type": ["array", "string", "number"]}),
]


class Strength(Section):
    """Only a strength's relative scatter counts."""

    law: Annotated[Literal["normal", "lognormal", "gumbel", "weibull"], BeforeValidator(lambda law: str(law).lower())]
    cov: Annotated[Number, Field(gt=0)]

    def as_law(self) -> Any:
        return as_law(self.model_dump())


class Sized(Settings):
    """The value of an output that the sizing assumed. It is no limit of the study, and has no target of failure."""

    output: str
    upper: Amount = Field(None, description="The highest value that the sizing assumed.")
    lower: Amount = Field(None, description="The lowest value that the sizing assumed.")
    units: Units | None = None
    indices: Indices | None = None
    basis: Basis = Field("A", description="The share of units that may exceed: A (1 %), B (10 %), or a number.")

    def sizing_value(self, request: Request) -> Limit:
        request.variable(self.output, "output")
        return own_limit(request, self.output, self.given("lower upper units indices"))


def check_sample_size(count: int) -> int:
    if count > 2**22:
        raise InputError(f"such a bound needs {count:,} runs: ask for a share nearer the middle, or use exceedance")
    return count


def worst_first(values: Floats) -> list[tuple[int, float]]:
    """Ranks, from 1 for the highest, with their values. Of a large sample, mostly the highest are kept."""
    ranks = np.arange(1, values.size + 1)
    if values.size > _MOST_UNITS_KEPT:
        ranks = np.unique(np.geomspace(1, values.size, _MOST_UNITS_KEPT).round().astype(int))
    return list(zip(ranks.tolist(), np.sort(values)[-ranks].tolist(), strict=True))
