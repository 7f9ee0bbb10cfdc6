"""`sobol`, `polynomial_chaos`, `screening` and `modes`: which inputs matter."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from uav_mdo._errors import InputError
from uav_mdo.files import si_units, to_si
from uav_mdo.reliability import METHODS
from uav_mdo.study.analyses._kind import Entry, Kind, Names, Sample, Settings, Share, fields_of, outcome
from uav_mdo.study.analyses._request import Request
from uav_mdo.study.schema._section import Count, Number

_MOST_POINTS_KEPT = 500


class Fitting(Settings):
    """The keys of a polynomial chaos expansion."""

    degree: Annotated[Count, Field(le=1000)] | None = Field(None, description="The expansion's total degree.")
    oversampling: Annotated[Number, Field(le=1000)] | None = Field(None, description="The runs fitted for each term.")
    samples: Sample | None = None

    def fitting(self, request: Request) -> dict[str, Any]:
        return {**self.given("degree oversampling samples"), "seed": request.seed, **request.session}


class Sobol(Fitting):
    kind: Literal["sobol"]
    output: str | None = Field(None, description="The output whose variance is shared out.")
    limit: str | None = Field(None, description="In its place, the limit whose pf the epistemic inputs move.")
    method: Literal["auto", "chaos", "sampling"] = "auto"
    groups: dict[str, list[str]] | None = Field(None, description="Inputs that share one index.")
    epistemic: Names = Field([], description="For a limit: the inputs with a law that are epistemic, as intervals are.")
    pf_method: str | None = Field(None, json_schema_extra={"enum": [*METHODS]})
    cov: Share | None = Field(None, description="For a limit: the CoV of each estimate of pf.")

    def named_limits(self) -> list[str]:
        return [] if self.limit is None else [self.limit]

    def heading(self) -> str:
        return f"Sobol indices of {self.output or f'the pf of {self.limit}'}"


class Chaos(Fitting):
    kind: Literal["polynomial_chaos"]
    output: str
    validation: Sample | None = Field(None, description="The fresh points at which the error is measured.")

    def heading(self) -> str:
        return f"Polynomial chaos of {self.output}"


class Reducing(Settings):
    output: Annotated[Names, Field(min_length=1)] = Field(description="One output, or several.")
    samples: Sample | None = None

    def heading(self) -> str:
        more = f" and {len(self.output) - 1} more" if len(self.output) > 1 else ""
        return f"{self.kind.capitalize()} of {self.output[0]}{more}"

    def outputs(self, request: Request) -> list[str]:
        return [request.variable(name, "output", k).name for k, name in enumerate(self.output)]


class Screening(Reducing):
    kind: Literal["screening"]
    threshold: Share = Field(0.01, description="The share of the largest term under which one counts as zero.")


class Modes(Reducing):
    kind: Literal["modes"]
    method: Literal["pls", "pca"] = "pls"
    explain: Share = Field(0.99, description="The share of the variance that the modes are to explain.")


def entries_of(count: int) -> Iterator[tuple[int, int | None]]:
    """Each place in a flattened output, with its `entry` in the results: None where there is only one."""
    return ((place, place if count > 1 else None) for place in range(count))


def _sobol(settings: Sobol, request: Request) -> Entry:
    from uav_mdo.analyses import sobol

    if (settings.output is None) == (settings.limit is None):
        raise InputError("give one of 'output' and 'limit'")
    subject: Any
    if settings.limit is not None:
        subject, units = request.plan.limits[settings.limit], None
    else:
        for key in sorted(settings.model_fields_set & {"epistemic", "pf_method", "cov"}):
            raise request.source.error((key,), "this applies to the pf of a 'limit', not to an output: remove it")
        subject, units = settings.output, request.variable(settings.output or "", "output").units
    options = {**settings.given("method groups epistemic pf_method cov"), **settings.fitting(request)}
    found = sobol(request.model, request.random, subject, **options)
    rows = []
    for place, entry in entries_of(np.size(found.mean)):
        for name in sorted(found.total, key=lambda name: -np.ravel(found.total[name])[place]):
            row: Entry = {"entry": entry, "input": name}
            for order in ("first", "total"):
                row[order] = np.ravel(getattr(found, order)[name])[place]
                row[f"{order}_interval"] = [np.ravel(end)[place] for end in getattr(found, f"{order}_interval")[name]]
            rows.append(row)
    result = fields_of(found, "output of_pf method degree validation_error weighted_uniformly")
    return {**outcome(found), "result": {**result, **_moments(found.mean, found.variance**0.5, units), "indices": rows}}


def _moments(mean: Any, std: Any, units: str | None) -> Entry:
    return {"mean": to_si(mean, units), "std": to_si(std, units, difference=True), "units": si_units(units)}


def _chaos(settings: Chaos, request: Request) -> Entry:
    from uav_mdo.analyses import polynomial_chaos

    output = request.variable(settings.output, "output").name
    options = {**settings.given("validation"), **settings.fitting(request)}
    fit = polynomial_chaos(request.model, request.random, output, **options)
    observed, predicted = (
        to_si(values, fit.units).reshape(len(values), -1)[:_MOST_POINTS_KEPT]
        for values in (fit.observed, fit.predicted)
    )
    points = [
        {"entry": entry, "observed": x, "predicted": y, "units": si_units(fit.units)}
        for place, entry in entries_of(observed.shape[1])
        for x, y in zip(observed[:, place], predicted[:, place], strict=True)
    ]
    result = fields_of(fit, "output degree terms samples validation_error loo_error")
    return {**outcome(fit), "result": {**result, **_moments(fit.mean, fit.std, fit.units), "validation": points}}


def _screen(settings: Screening, request: Request) -> Entry:
    from uav_mdo.analyses import screen

    options = {**settings.given("samples threshold"), "seed": request.seed, **request.session}
    found = screen(request.model, request.random, settings.outputs(request), **options)
    group_of = {name: number for number, group in enumerate(found.groups, 1) for name in group}
    names, terms = found.names, found.second_order
    effects = [
        {"input": name, "group": group_of.get(name), "linear": found.linear[k], "square": terms[k, k]}
        for k, name in enumerate(names)
    ]
    pairs = [
        {"first": names[i], "second": names[j], "coefficient": terms[i, j]} for i, j in np.argwhere(np.triu(terms, 1))
    ]
    result = fields_of(found, "outputs r2 dropped groups")
    return {**outcome(found), "result": {**result, "effects": effects, "interactions": pairs}}


def _find_modes(settings: Modes, request: Request) -> Entry:
    from uav_mdo.analyses import find_modes

    options = {**settings.given("samples method explain"), "seed": request.seed, **request.session}
    found, known = find_modes(request.model, request.random, settings.outputs(request), **options), request.units
    variables = []
    for k, name in enumerate(found.names):
        units = known[name if name in known else name.rpartition("[")[0]]
        scale = to_si(found.scale[k], units, difference=True)
        row = {"name": name, "mean": to_si(found.mean[k], units), "scale": scale, "units": si_units(units)}
        variables.append({**row, "weights": found.modes[:, k]})
    modes = [{"mode": k + 1, "explained": found.explained[k], "drift": drift} for k, drift in enumerate(found.drift)]
    result = {"outputs": settings.output, "method": found.method, "variables": variables, "modes": modes}
    return {**outcome(found), "result": result}


SOBOL = Kind(Sobol, _sobol)
CHAOS = Kind(Chaos, _chaos)
SCREENING = Kind(Screening, _screen)
MODES = Kind(Modes, _find_modes)
