"""`sobol`: each input's share of the variance of an output or of a pf."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from uav_mdo._errors import InputError
from uav_mdo.analyses import sobol
from uav_mdo.reliability import METHODS
from uav_mdo.study.analyses.shared._fitting import Fitting, entries_of, moments
from uav_mdo.study.analyses.shared._kind import Entry, Kind, fields_of, outcome
from uav_mdo.study.analyses.shared._request import Request
from uav_mdo.study.schema._analysis import Names, Share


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


def _analyse(settings: Sobol, request: Request) -> Entry:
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
    return {**outcome(found), "result": {**result, **moments(found.mean, found.variance**0.5, units), "indices": rows}}


KIND = Kind(Sobol, _analyse)
