"""`quantile_bound`: a bound on a quantile of an output, from order statistics."""

from typing import Literal

import numpy as np
from pydantic import Field

from uav_mdo._errors import InputError
from uav_mdo.analyses import as_scatter, evaluating, reading
from uav_mdo.evaluation import si_quantity, si_units, to_si
from uav_mdo.reliability import quantile_bound, quantile_sample_size, wilks_rank
from uav_mdo.study.analyses.shared._kind import Entry, Kind, fields_of
from uav_mdo.study.analyses.shared._request import Request
from uav_mdo.study.analyses.shared._scatter import check_sample_size, worst_first
from uav_mdo.study.schema._analysis import Sample, Settings, Share


class QuantileBound(Settings):
    kind: Literal["quantile_bound"]
    output: str
    side: Literal["upper", "lower"] = "upper"
    level: Share = Field(0.9, description="The share of units that lie on the near side of the bound.")
    confidence: Share = 0.95
    samples: Sample | None = Field(None, description="By default the fewest that give a bound.")

    def heading(self) -> str:
        return f"{self.side.capitalize()} bound on {self.output}"


def _analyse(settings: QuantileBound, request: Request) -> Entry:
    output, random = request.variable(settings.output, "output"), as_scatter(request.random)
    if not random:
        raise InputError("no input is random, so there is nothing to bound: add 'random'")
    count = check_sample_size(settings.samples or quantile_sample_size(settings.level, settings.confidence))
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
        {"rank": k, "value": to_si(sign * x, output.units), "units": units} for k, x in worst_first(values)
    ]
    return {
        "converged": bool(np.isfinite(bound)),
        "reason": f"{failed.sum()} of {count} runs failed ({why}), and count as the worst" if failed.any() else "",
        "calls": evaluator.calls,
        "failed_runs": int(failed.sum()),
        "notes": ["each unit counts by its worst entry"] * (output.value.size > 1),
        "result": result,
    }


KIND = Kind(QuantileBound, _analyse)
