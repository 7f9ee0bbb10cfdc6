"""`assess`: each limit's probability of failure at a fixed design."""

from dataclasses import asdict
from functools import partial
from math import isfinite, sqrt
from typing import Annotated, Any, Literal

from pydantic import Field

from uav_mdo.analyses import assess
from uav_mdo.study._progress import Progress
from uav_mdo.study.analyses.shared._estimating import (
    CostlyEstimating,
    OfLimits,
    estimate_entry,
    limits_outcome,
)
from uav_mdo.study.analyses.shared._kind import Entry, Kind, fields_of
from uav_mdo.study.analyses.shared._request import Request
from uav_mdo.study.schema._analysis import Share
from uav_mdo.study.schema._section import Number, Section


class SamplePlan(Section):
    cov: Share = Field(description="The CoV of pf to plan the two sample sizes for.")
    cost_ratio: Annotated[Number, Field(gt=0)] = Field(1.0, description="The capacities that one response costs.")


class Assess(CostlyEstimating, OfLimits):
    kind: Literal["assess"]
    plan: SamplePlan | None = Field(None, description="For 'separable': also give the sizes of a finer estimate.")

    def heading(self) -> str:
        return f"Probability of failure ({self.method})"


def _analyse(settings: Assess, request: Request) -> Entry:
    if settings.plan and settings.method != "separable":
        raise request.source.error(("plan",), "only the method 'separable' has two sample sizes to plan: remove this")
    limits, splits, learning = {}, [], []
    for name, limit in settings.chosen(request).items():
        progress = partial(_show_sampling, request.progress, name, settings)
        estimate = assess(request.model, request.random, limit, progress=progress, **settings.arguments(request))
        limits[name] = estimate_entry(estimate, limit, request)
        for label, each in {f"{name}[{k}]": each for k, each in enumerate(estimate.entries)}.items() or [
            (name, estimate)
        ]:
            splits += [{"limit": label, **_split(each.split, settings.plan)}] if each.split else []
            learning += [{"limit": label, **_step(step)} for step in each.learning]
    result = {"variance_split": splits, "learning": learning}
    return {**limits_outcome(list(limits.items())), "limits": limits, "result": result}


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


def _show_sampling(progress: Progress, name: str, settings: Assess, calls: int, cov: float | None) -> None:
    """A sampler's CoV falls with the root of its runs, which tells how many it will take."""
    expected = settings.samples or (cov and calls * (cov / (settings.cov or 0.05)) ** 2)
    progress.stage(
        f"Sampling {name}",
        calls,
        int(min(expected, settings.max_calls or expected)) if expected and isfinite(expected) else None,
    )


KIND = Kind(Assess, _analyse)
