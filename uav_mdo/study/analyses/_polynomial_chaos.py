"""`polynomial_chaos`: an output's moments from a fitted expansion, and its error."""

from typing import Literal

from pydantic import Field

from uav_mdo.analyses import polynomial_chaos
from uav_mdo.evaluation import si_units, to_si
from uav_mdo.study.analyses.shared._fitting import Fitting, entries_of, moments
from uav_mdo.study.analyses.shared._kind import Entry, Kind, fields_of, outcome
from uav_mdo.study.analyses.shared._request import Request
from uav_mdo.study.schema._analysis import Sample

_MOST_POINTS_KEPT = 500


class Chaos(Fitting):
    kind: Literal["polynomial_chaos"]
    output: str
    validation: Sample | None = Field(None, description="The fresh points at which the error is measured.")

    def heading(self) -> str:
        return f"Polynomial chaos of {self.output}"


def _analyse(settings: Chaos, request: Request) -> Entry:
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
    return {**outcome(fit), "result": {**result, **moments(fit.mean, fit.std, fit.units), "validation": points}}


KIND = Kind(Chaos, _analyse)
