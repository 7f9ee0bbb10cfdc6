"""`pf_bounds`: the least and greatest probability of failure that the intervals allow."""

from typing import Literal

from uav_mdo.analyses import pf_bounds
from uav_mdo.study.analyses.shared._estimating import Estimating, OfLimits, estimate_entry, limits_outcome
from uav_mdo.study.analyses.shared._kind import Entry, Kind, fields_of
from uav_mdo.study.analyses.shared._request import Request


class PfBounds(Estimating, OfLimits):
    kind: Literal["pf_bounds"]

    def heading(self) -> str:
        return "Bounds on the probability of failure"


def _analyse(settings: PfBounds, request: Request) -> Entry:
    options = {**settings.given("method cov samples max_calls"), "seed": request.seed, **request.session}
    limits, ends, rows = {}, [], []
    for name, limit in settings.chosen(request).items():
        request.progress.stage(f"Bounding the pf of {name}")
        found = pf_bounds(request.model, request.random, limit, **options)
        best, worst = estimate_entry(found.best, limit, request), estimate_entry(found.worst, limit, request)
        limits[name] = worst
        # At the best setting no failure may be seen, which still bounds pf from below: by 0.
        best["converged"] = best["converged"] or best["pf"] == 0
        ends += [(name, best), (name, worst)]
        row = {"limit": name, "target_pf": limit.pf, **fields_of(found, "lower upper")}
        row |= {"lower_interval": best["interval"], "upper_interval": worst["interval"]}
        rows.append({**row, "lower_at": best["worst_case"], "upper_at": worst["worst_case"]})
    return {**limits_outcome(ends), "limits": limits, "result": {"bounds": rows}}


KIND = Kind(PfBounds, _analyse)
