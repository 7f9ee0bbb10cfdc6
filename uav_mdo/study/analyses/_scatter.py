"""`quantile_bound`, `overload` and `exceedance`: how far units scatter. None is a probability of failure."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, WithJsonSchema

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.files import read_number, si_quantity, si_units, starts_with_number, to_si
from uav_mdo.study.analyses._assess import CostlyEstimating
from uav_mdo.study.analyses._kind import Entry, Kind, Sample, Settings, Share, fields_of, outcome
from uav_mdo.study.analyses._margins import own_limit
from uav_mdo.study.analyses._request import Request
from uav_mdo.study.record._limit_entries import condition
from uav_mdo.study.schema._section import Amount, Count, Indices, Number, Section, Units
from uav_mdo.uncertainty import Limit, as_law

_MOST_UNITS_KEPT = 400


def _read_basis(basis: Any) -> Any:
    from uav_mdo.tolerancing import allowed_exceedance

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


class QuantileBound(Settings):
    kind: Literal["quantile_bound"]
    output: str
    side: Literal["upper", "lower"] = "upper"
    level: Share = Field(0.9, description="The share of units that lie on the near side of the bound.")
    confidence: Share = 0.95
    samples: Sample | None = Field(None, description="By default the fewest that give a bound.")

    def heading(self) -> str:
        return f"{self.side.capitalize()} bound on {self.output}"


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


class Exceedance(CostlyEstimating, Sized):
    kind: Literal["exceedance"]

    def heading(self) -> str:
        return f"Exceedance of {self.output}"


def _check_size(count: int) -> int:
    if count > 2**22:
        raise InputError(f"such a bound needs {count:,} runs: ask for a share nearer the middle, or use exceedance")
    return count


def _worst_first(values: Floats) -> list[tuple[int, float]]:
    """Ranks, from 1 for the highest, with their values. Of a large sample, mostly the highest are kept."""
    ranks = np.arange(1, values.size + 1)
    if values.size > _MOST_UNITS_KEPT:
        ranks = np.unique(np.geomspace(1, values.size, _MOST_UNITS_KEPT).round().astype(int))
    return list(zip(ranks.tolist(), np.sort(values)[-ranks].tolist(), strict=True))


def _bound_quantile(settings: QuantileBound, request: Request) -> Entry:
    from uav_mdo.analyses import as_scatter, evaluating, reading
    from uav_mdo.reliability import quantile_bound, quantile_sample_size, wilks_rank

    output, random = request.variable(settings.output, "output"), as_scatter(request.random)
    if not random:
        raise InputError("no input is random, so there is nothing to bound: add 'random'")
    count = _check_size(settings.samples or quantile_sample_size(settings.level, settings.confidence))
    with request.source.at("samples"):
        rank = wilks_rank(count, settings.level, settings.confidence)
    sign = 1.0 if settings.side == "upper" else -1.0
    with evaluating(request.model, random, [reading(output.name)], **request.session) as evaluator:
        u = np.random.default_rng(request.seed).standard_normal((count, evaluator.dimension))
        values = (sign * evaluator.values(u)).max(axis=1)
    failed = np.isnan(values)
    values[failed] = np.inf
    bound = quantile_bound(values, settings.level, settings.confidence)
    why = evaluator.function.last_failure or "an output is not a finite number"
    units = si_units(output.units)
    result = {**fields_of(settings, "output side level confidence"), "samples": count, "rank": rank + 1}
    result["bound"] = si_quantity(sign * bound, output.units)
    result["sample"] = [
        {"rank": k, "value": to_si(sign * x, output.units), "units": units} for k, x in _worst_first(values)
    ]
    return {
        "converged": bool(np.isfinite(bound)),
        "reason": f"{failed.sum()} of {count} runs failed ({why}), and count as the worst" if failed.any() else "",
        "calls": evaluator.calls,
        "failed_runs": int(failed.sum()),
        "notes": ["each unit counts by its worst entry"] * (output.value.size > 1),
        "result": result,
    }


def _overload(settings: Overload, request: Request) -> Entry:
    from uav_mdo.analyses import overload
    from uav_mdo.tolerancing import OverloadOptions

    output = request.variable(settings.output, "output")
    given = settings.given("basis confidence samples bootstrap per_location")
    options = OverloadOptions(**given, strength=settings.strength and settings.strength.as_law(), seed=request.seed)
    _check_size(options.units)
    found = overload(request.model, request.random, output.name, options, **request.session)
    factors = [
        {"basis": str(basis), "allowed": allowed, "load_only": found.load_only[basis]}
        | {"with_strength": found.with_strength.get(basis)}
        for basis, allowed in options.allowed.items()
    ]
    result = {"output": output.name, "nominal": si_quantity(found.nominal, output.units), "samples": found.values.size}
    result |= {**fields_of(options, "confidence bootstrap per_location"), "factors": factors}
    result["sample"] = [{"rank": rank, "overload": value} for rank, value in _worst_first(found.values)]
    return {**outcome(found), "result": result}


def _exceed(settings: Exceedance, request: Request) -> Entry:
    from uav_mdo.analyses import exceedance

    limit = settings.sizing_value(request)
    if not request.random:
        raise InputError("no input is random, so nothing scatters: add 'random'")
    found = exceedance(request.model, request.random, limit, settings.basis, **settings.arguments(request))
    row = {"output": limit.output, "assumed": condition(limit, request.units), "exceedance": found.probability}
    row |= fields_of(found, "interval allowed met method")
    verdict = {True: "", False: "is above", None: "cannot be told apart from"}[found.met]
    concern = verdict and f"the probability of exceedance of '{limit.output}' {verdict} the {found.allowed:g} allowed"
    return {**outcome(found), "concern": concern * found.converged, "result": {"estimates": [row]}}


QUANTILE_BOUND = Kind(QuantileBound, _bound_quantile)
OVERLOAD = Kind(Overload, _overload)
EXCEEDANCE = Kind(Exceedance, _exceed)
