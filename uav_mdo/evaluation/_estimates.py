"""From a probability in standard normal space to an estimate in the user's names and units."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from uav_mdo.evaluation._evaluator import Evaluator
from uav_mdo.evaluation._printing import Printable, Value, aligned_lines, plain_value, value_text
from uav_mdo.reliability import LearningStep, Probability, VarianceSplit


@dataclass(frozen=True)
class Estimate(Printable):
    """A probability of failure, and how far it can be trusted.

    Attributes
    ----------
    pf, beta : float
        The probability per flight and its signed reliability index, -Phi^-1(pf).
    interval : tuple of float or None
        The 95 % interval of a sampled pf; None for FORM and SORM, which have no error bound.
    cov : float or None
        The sampled pf's coefficient of variation; None when not sampled or no failure was seen.
    converged : bool
        Whether the method reached its answer.
    reason : str
        What a reader should know of that answer.
    method : str
        The method that gave `pf`.
    calls, failed_runs : int
        The points run, and how many of them crashed or gave NaN. Those count as failures.
    form_beta : float or None
        FORM's index, where a most probable point was searched.
    design_point : mapping
        The most probable point of failure, as physical values by input name; empty when there is none.
    importance : mapping
        Each input's share of the failure direction. The shares sum to one.
    sorm : mapping
        For method="sorm", pf by each second-order formula.
    target_pf : float or None
        In a design, the limit's target.
    active : bool or None
        In a design, whether the limit holds the optimum in place.
    worst_case : mapping
        The values of the `Interval` inputs at which the estimate holds: those of the highest pf.
    entries : tuple of Estimate
        For a limit on an array, each entry's estimate. The other fields are then the worst entry's.
    split : VarianceSplit or None
        For method="separable", the parts of the variance. `split.plan()` gives the sample sizes for another CoV.
    learning : tuple of LearningStep
        For method="active", the estimate after each fit of the surrogate.

    Examples
    --------
    >>> import openmdao.api as om
    >>> import uav_mdo as um
    >>> bar = om.ExecComp("stress = 2 * load", load=100.0)
    >>> estimate = um.assess(bar, {"load": um.Normal(std=10)}, um.Limit("stress", upper=250), method="form")
    >>> round(estimate.beta, 3), round(estimate.design_point["load"], 1)
    (2.5, 125.0)
    """

    pf: float
    beta: float
    interval: tuple[float, float] | None = None
    cov: float | None = None
    converged: bool = True
    reason: str = ""
    method: str = "form"
    calls: int = 0
    failed_runs: int = 0
    form_beta: float | None = None
    design_point: Mapping[str, Value] = field(default_factory=dict)
    importance: Mapping[str, Value] = field(default_factory=dict)
    sorm: Mapping[str, float] = field(default_factory=dict)
    target_pf: float | None = None
    active: bool | None = None
    worst_case: Mapping[str, Value] = field(default_factory=dict)
    entries: tuple["Estimate", ...] = ()
    split: VarianceSplit | None = None
    learning: tuple[LearningStep, ...] = ()

    def __str__(self) -> str:
        places = {name: value_text(value) for name, value in self.design_point.items()}
        for name, share in self.importance.items():
            places[name] += f"  ({np.sum(share):.1%} of the importance)"
        worst = aligned_lines(
            "worst case of the intervals", {name: value_text(x) for name, x in self.worst_case.items()}
        )
        split = [str(self.split)] if self.split else []
        return "\n".join(
            [f"{self._summary()}; {self.calls} runs", *split, *aligned_lines("design point", places), *worst]
        )

    def _summary(self) -> str:
        parts = [f"pf = {self.pf:.4g}, beta = {self.beta:.4f} by {self.method}"]
        if self.interval is not None:
            parts.append(f"95 % interval {self.interval[0]:.3g} to {self.interval[1]:.3g}")
        if self.target_pf is not None:
            parts.append(f"target {self.target_pf:.3g}" + (" (active)" if self.active else ""))
        if self.failed_runs:
            parts.append(f"{self.failed_runs} failed runs")
        if not self.converged:
            parts.append("NOT CONVERGED")
        return ", ".join(parts) + (f" ({self.reason})" if self.reason else "")


def to_estimate(evaluator: Evaluator, probability: Probability, calls: int) -> Estimate:
    """With intervals, `evaluator` is the view at their worst setting."""
    worst_case = {name: plain_value(x) for name, x in evaluator.by_name(evaluator.setting, evaluator.intervals).items()}
    notes = [probability.reason, f"at the worst case of {', '.join(worst_case)}" if worst_case else ""]
    design_point: dict[str, Value] = {}
    importance: dict[str, Value] = {}
    if probability.design_points:
        u = probability.design_points[0]
        design_point = {name: plain_value(x) for name, x in evaluator.by_name(evaluator.map.to_physical(u)).items()}
        if u.any():
            shares = evaluator.by_name(evaluator.map.importance(u))
            importance = {name: plain_value(share) for name, share in shares.items()}
    return Estimate(
        pf=float(probability.pf),
        beta=float(probability.beta),
        interval=probability.interval,
        cov=probability.cov,
        converged=bool(probability.converged),
        reason="; ".join(filter(None, notes)),
        method=probability.method,
        calls=calls,
        failed_runs=probability.failed_runs,
        form_beta=probability.form_beta,
        design_point=design_point,
        importance=importance,
        sorm=probability.sorm,
        worst_case=worst_case,
        split=getattr(probability, "split", None),
        learning=getattr(probability, "learning", ()),
    )


def worst_entry(entries: list[Estimate]) -> Estimate:
    """A limit on an array is as good as its worst entry, and as sure as its least sure one."""
    if len(entries) == 1:
        return entries[0]
    number = int(np.argmin(np.nan_to_num([entry.beta for entry in entries], nan=-np.inf)))
    worst = entries[number]
    # An entry that saw no failure needs no estimate, so long as its bound lies under the worst one's pf.
    unsure = [k for k, e in enumerate(entries) if not (e.converged or (e.interval and e.interval[1] < worst.pf))]
    notes = [f"entry {number} is the worst of {len(entries)}", worst.reason]
    notes += [f"entry {k}: {entries[k].reason}" for k in unsure[:1] if k != number]
    return replace(
        worst,
        converged=worst.converged and (not unsure or worst.target_pf is not None),
        reason="; ".join(filter(None, notes)),
        calls=sum(entry.calls for entry in entries),
        failed_runs=sum(entry.failed_runs for entry in entries),
        entries=tuple(entries),
    )
