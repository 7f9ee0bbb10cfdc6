"""The keys and the results of the kinds that estimate a probability."""

from typing import Any

from pydantic import Field

from uav_mdo._errors import InputError
from uav_mdo.evaluation import Estimate
from uav_mdo.reliability import METHODS
from uav_mdo.results import is_answer
from uav_mdo.study.analyses.shared._kind import Entry
from uav_mdo.study.analyses.shared._request import Request
from uav_mdo.study.record._limit_entries import limit_entry
from uav_mdo.study.schema._analysis import Names, Settings, Share
from uav_mdo.study.schema._section import Count
from uav_mdo.uncertainty import AnyLimit


class Estimating(Settings):
    """The keys of an estimate of a probability."""

    method: str = Field("auto", json_schema_extra={"enum": [*METHODS]})
    cov: Share | None = Field(None, description="Sampling stops at this CoV of the probability.")
    samples: Count | None = Field(None, description="Draw exactly this many points.")
    max_calls: Count | None = Field(None, description="The model runs that each limit may take.")


class CostlyEstimating(Estimating):
    method: str = Field("auto", json_schema_extra={"enum": [*METHODS, "separable", "active"]})
    capacity: Names | None = Field(None, description="For 'separable' and 'active': the cheap random inputs.")
    options: dict[str, Any] | None = Field(None, description="Those of 'separable' or 'active'.")

    def arguments(self, request: Request) -> dict[str, Any]:
        return {**self.given("method cov samples max_calls capacity options"), "seed": request.seed, **request.session}


class OfLimits(Settings):
    limits: Names = Field([], description="The names of the limits to analyse; by default all.")

    def named_limits(self) -> list[str]:
        return self.limits

    def chosen(self, request: Request) -> dict[str, AnyLimit]:
        if not request.plan.limits:
            raise InputError("there is nothing to assess: add 'limits' to the study")
        return {name: request.plan.limits[name] for name in self.limits or request.plan.limits}


def estimate_entry(estimate: Estimate, limit: AnyLimit, request: Request) -> Entry:
    limited = request.plan.models.flown.variables.units()
    return limit_entry(estimate, limit, request.units, limited)


def limits_outcome(limits: list[tuple[str, Entry]]) -> Entry:
    open_questions = [f"for '{name}', {limit['reason']}" for name, limit in limits if not is_answer(limit)]
    counts = {key: sum(limit[key] for _, limit in limits) for key in ("calls", "failed_runs")}
    return {"converged": not open_questions, "reason": "; ".join(open_questions), **counts}
