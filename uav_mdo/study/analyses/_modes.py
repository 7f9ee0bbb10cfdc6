"""`modes`: the few combinations of the inputs that explain the outputs."""

from typing import Literal

from pydantic import Field

from uav_mdo.analyses import find_modes
from uav_mdo.evaluation import si_units, to_si
from uav_mdo.study.analyses.shared._fitting import Reducing
from uav_mdo.study.analyses.shared._kind import Entry, Kind, outcome
from uav_mdo.study.analyses.shared._request import Request
from uav_mdo.study.schema._analysis import Share


class Modes(Reducing):
    kind: Literal["modes"]
    method: Literal["pls", "pca"] = "pls"
    explain: Share = Field(0.99, description="The share of the variance that the modes are to explain.")


def _analyse(settings: Modes, request: Request) -> Entry:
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


KIND = Kind(Modes, _analyse)
