"""`exceedance`: the share of units that exceed the value that the sizing assumed."""

from typing import Literal

from uav_mdo._errors import InputError
from uav_mdo.analyses import exceedance
from uav_mdo.study.analyses.shared._estimating import CostlyEstimating
from uav_mdo.study.analyses.shared._kind import Entry, Kind, fields_of, outcome
from uav_mdo.study.analyses.shared._request import Request
from uav_mdo.study.analyses.shared._scatter import Sized
from uav_mdo.study.record._limit_entries import condition


class Exceedance(CostlyEstimating, Sized):
    kind: Literal["exceedance"]

    def heading(self) -> str:
        return f"Exceedance of {self.output}"


def _analyse(settings: Exceedance, request: Request) -> Entry:
    limit = settings.sizing_value(request)
    if not request.random:
        raise InputError("no input is random, so nothing scatters: add 'random'")
    found = exceedance(request.model, request.random, limit, settings.basis, **settings.arguments(request))
    row = {"output": limit.output, "assumed": condition(limit, request.units), "exceedance": found.probability}
    row |= fields_of(found, "interval allowed met method")
    verdict = {True: "", False: "is above", None: "cannot be told apart from"}[found.met]
    concern = verdict and f"the probability of exceedance of '{limit.output}' {verdict} the {found.allowed:g} allowed"
    return {**outcome(found), "concern": concern * found.converged, "result": {"estimates": [row]}}


KIND = Kind(Exceedance, _analyse)
