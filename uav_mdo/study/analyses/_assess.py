"""`assess` and `pf_bounds`: each limit's probability of failure at a fixed design."""

from dataclasses import asdict
from functools import partial
from math import isfinite, sqrt
from typing import Annotated, Any, Literal

from pydantic import Field

from uav_mdo._errors import InputError
from uav_mdo.evaluation import Estimate
from uav_mdo.reliability import METHODS
from uav_mdo.results import is_answer
from uav_mdo.study._progress import Progress
from uav_mdo.study.analyses._kind import Entry, Kind, Names, Settings, Share, fields_of
from uav_mdo.study.analyses._request import Request
from uav_mdo.study.record._limit_entries import limit_entry
from uav_mdo.study.schema._section import Count, Number, Section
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


class SamplePlan(Section):
    cov: Share = Field(description="The CoV of pf to plan the two sample sizes for.")
    cost_ratio: Annotated[Number, Field(gt=0)] = Field(1.0, description="The capacities that one response costs.")


class Assess(CostlyEstimating, OfLimits):
    kind: Literal["assess"]
    plan: SamplePlan | None = Field(None, description="For 'separable': also give the sizes of a finer estimate.")

    def heading(self) -> str:
        return f"Probability of failure ({self.method})"


class PfBounds(Estimating, OfLimits):
    kind: Literal["pf_bounds"]

    def heading(self) -> str:
        return "Bounds on the probability of failure"


def _assess(settings: Assess, request: Request) -> Entry:
    from uav_mdo.analyses import assess

    if settings.plan and settings.method != "separable":
        raise request.source.error(("plan",), "only the method 'separable' has two sample sizes to plan: remove this")
    limits, splits, learning = {}, [], []
    for name, limit in settings.chosen(request).items():
        progress = partial(_show_sampling, request.progress, name, settings)
        estimate = assess(request.model, request.random, limit, progress=progress, **settings.arguments(request))
        limits[name] = _entry(estimate, limit, request)
        for label, each in {f"{name}[{k}]": each for k, each in enumerate(estimate.entries)}.items() or [
            (name, estimate)
        ]:
            splits += [{"limit": label, **_split(each.split, settings.plan)}] if each.split else []
            learning += [{"limit": label, **_step(step)} for step in each.learning]
    result = {"variance_split": splits, "learning": learning}
    return {**_outcome_of(list(limits.items())), "limits": limits, "result": result}


def _split(split: Any, plan: SamplePlan | None) -> Entry:
    n, m = split.response_samples, split.capacity_samples
    parts = {"response": split.response / n, "capacity": split.capacity / m, "interaction": split.interaction / (n * m)}
    total = sum(parts.values())
    shares = {f"{name}_share": part / total if total else None for name, part in parts.items()}
    planned = None
    if plan and split.pf:
        responses, capacities = split.plan(plan.cov, cost_ratio=plan.cost_ratio)
        planned = {"cov": plan.cov, "response_samples": responses, "capacity_samples": capacities}
    return {**asdict(split), **shares, "plan": planned}


def _step(step: Any) -> Entry:
    stds = {"surrogate_std": sqrt(step.surrogate_variance), "sampling_std": sqrt(step.sampling_variance)}
    return {**fields_of(step, "runs pf"), **stds}


def _bound_pf(settings: PfBounds, request: Request) -> Entry:
    from uav_mdo.analyses import pf_bounds

    options = {**settings.given("method cov samples max_calls"), "seed": request.seed, **request.session}
    limits, ends, rows = {}, [], []
    for name, limit in settings.chosen(request).items():
        request.progress.stage(f"Bounding the pf of {name}")
        found = pf_bounds(request.model, request.random, limit, **options)
        best, worst = _entry(found.best, limit, request), _entry(found.worst, limit, request)
        limits[name] = worst
        # At the best setting no failure may be seen, which still bounds pf from below: by 0.
        best["converged"] = best["converged"] or best["pf"] == 0
        ends += [(name, best), (name, worst)]
        row = {"limit": name, "target_pf": limit.pf, **fields_of(found, "lower upper")}
        row |= {"lower_interval": best["interval"], "upper_interval": worst["interval"]}
        rows.append({**row, "lower_at": best["worst_case"], "upper_at": worst["worst_case"]})
    return {**_outcome_of(ends), "limits": limits, "result": {"bounds": rows}}


def _entry(estimate: Estimate, limit: AnyLimit, request: Request) -> Entry:
    limited = {name: variable.units for name, variable in request.plan.models.flown.variables.items()}
    return limit_entry(estimate, limit, request.units, limited)


def _outcome_of(limits: list[tuple[str, Entry]]) -> Entry:
    open_questions = [f"for '{name}', {limit['reason']}" for name, limit in limits if not is_answer(limit)]
    counts = {key: sum(limit[key] for _, limit in limits) for key in ("calls", "failed_runs")}
    return {"converged": not open_questions, "reason": "; ".join(open_questions), **counts}


def _show_sampling(progress: Progress, name: str, settings: Assess, calls: int, cov: float | None) -> None:
    """A sampler's CoV falls with the root of its runs, which tells how many it will take."""
    expected = settings.samples or (cov and calls * (cov / (settings.cov or 0.05)) ** 2)
    progress.stage(
        f"Sampling {name}",
        calls,
        int(min(expected, settings.max_calls or expected)) if expected and isfinite(expected) else None,
    )


ASSESS = Kind(Assess, _assess)
PF_BOUNDS = Kind(PfBounds, _bound_pf)
