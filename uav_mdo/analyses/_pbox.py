"""The probability box of an output: bounds on its distribution."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.analyses._responses import Responses, chaos_options, one_of, reading
from uav_mdo.analyses._session import Executor, Model, Session
from uav_mdo.epistemic import Extremes, Plan, Propagation
from uav_mdo.evaluation import Names, Printable, SolveFor, StorePath, aligned_lines, value_text
from uav_mdo.uncertainty import RandomInputs, as_random_inputs, finite_numbers

_LEVELS = (0.025, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.975)


@dataclass(frozen=True)
class Propagated(Printable):
    """How a p-box or a gate was computed.

    Attributes
    ----------
    method, degree, validation_error
        "sampling" of the model; or "chaos", its degree, and its error over the standard deviation at fresh points and
        at the extremes.
    converged, reason, calls
        As in an `Estimate`.
    failed_runs
        Runs that crashed or gave NaN; each is ranked as the worst value, for either bound.
    """

    method: str
    degree: int | None
    validation_error: float | None
    converged: bool
    reason: str
    calls: int
    failed_runs: int

    def _footer(self) -> str:
        text = f"by {self.method}" + (f" of degree {self.degree}" if self.degree else "") + f"; {self.calls} runs"
        return text + ("" if self.converged else ", NOT CONVERGED") + (f" ({self.reason})" if self.reason else "")


@dataclass(frozen=True)
class PBox(Propagated):
    """The least and the greatest quantile that the intervals allow, at each level.

    Attributes
    ----------
    levels
        Cumulative probabilities.
    lower, upper
        The quantiles, one row a level. `lower` traces the left CDF, and `upper` the right one.
    lower_at, upper_at
        For each `Interval`, its value at each of those quantiles.
    """

    output: str
    units: str | None
    levels: Floats
    lower: Floats
    upper: Floats
    lower_at: Mapping[str, Floats] = field(repr=False)
    upper_at: Mapping[str, Floats] = field(repr=False)

    def __str__(self) -> str:
        rows = zip(self.levels, self.lower, self.upper, strict=True)
        table = {f"{level:g}": f"{value_text(lower)} to {value_text(upper)}" for level, lower, upper in rows}
        return "\n".join([*aligned_lines(f"quantiles of {self.output}", table), self._footer()])


def checked_plan(method: Any, search: Any, samples: Any, degree: Any, oversampling: Any, seed: Any) -> Plan:
    method = one_of("method", method, ("auto", "chaos", "sampling"))
    search = one_of("search", "optimisation" if search == "optimization" else search, ("optimisation", "sampling"))
    degree, oversampling, samples, seed = chaos_options(degree, oversampling, samples, seed)
    if degree and method == "sampling":
        raise InputError("degree applies to method='chaos'; leave it out for sampling")
    return Plan("chaos" if degree else method, search, samples, degree, oversampling, seed)


def propagate(responses: Responses, levels: Floats, plan: Plan) -> tuple[Extremes, dict[str, Any]]:
    """The extremes, and the fields of a `Propagated`."""
    evaluator = responses.evaluator
    before = evaluator.calls
    found = Propagation(
        responses, responses.strict, responses.space.bounded, evaluator.dimension, levels, plan
    ).extremes()
    fit = found.expansion
    warning, notes = "" if fit is None else fit.complaint(found.error), []
    if responses.failed_runs:
        notes.append(f"{responses.failed_runs} runs failed and are ranked as the worst, {responses.first_failure}")
    if not np.isfinite(found.values).all():
        warning = "so many runs failed that a quantile has no bound"
    if plan.search == "sampling" and evaluator.intervals:
        notes.append("the intervals were only sampled, so the true bounds may be wider")
    return found, {
        "method": "sampling" if fit is None else "chaos",
        "degree": None if fit is None else fit.degree,
        "validation_error": None if fit is None else found.error,
        "converged": not warning,
        "reason": "; ".join(filter(None, [warning, *notes])),
        "calls": evaluator.calls - before,
        "failed_runs": responses.failed_runs,
    }


def pbox(
    model: Model,
    random: RandomInputs | Mapping[str, Any],
    output: str,
    *,
    levels: ArrayLike = _LEVELS,
    method: str = "auto",
    search: str = "optimisation",
    samples: int | None = None,
    degree: int | None = None,
    oversampling: float = 2.0,
    seed: int = 0,
    units: str | None = None,
    inputs: Mapping[str, Any] | None = None,
    scope: Names | None = None,
    hold: Names | None = None,
    solve_for: SolveFor | None = None,
    batch: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    store: StorePath | None = None,
) -> PBox:
    """The probability box of an output: its quantiles over the distributions, at their extremes over the intervals.

    Parameters
    ----------
    model, random
        As in `assess`.
    output
        The output's name.
    levels
        The cumulative probabilities.
    method
        What the distributions are sampled on: "chaos", the model ("sampling"), or "auto": chaos if a degree fits
        closely.
    search
        How the intervals are searched: by "optimisation" from the best of a sample, or by "sampling" alone.
    samples
        The size of the one sample of the distributions that serves every setting of the intervals.
    degree, oversampling, units
        As in `polynomial_chaos`. With no degree, it rises until the fit is close.
    seed, inputs, scope, hold, solve_for, batch, workers, executor, store
        As in `assess`.

    Returns
    -------
    PBox
        The least and the greatest quantile at each level.

    Examples
    --------
    >>> import openmdao.api as om
    >>> import uav_mdo as um
    >>> model = om.ExecComp("margin = strength - load")
    >>> random = {"strength": um.Interval(9, 10), "load": um.Normal(7, 1)}
    >>> box = um.pbox(model, random, "margin", levels=[0.5])
    >>> print(f"median {box.lower[0]:.1f} to {box.upper[0]:.1f}")
    median 2.0 to 3.0
    """
    plan = checked_plan(method, search, samples, degree, oversampling, seed)
    shares = np.array(finite_numbers(levels, "levels")).ravel()
    if not np.all((shares > 0) & (shares < 1)):
        raise InputError(f"levels must lie strictly between 0 and 1, not be {levels!r}")
    limits = [reading(output, units)]
    session = Session(inputs, scope, hold, solve_for, batch, workers, executor, store)
    with session.evaluating(model, as_random_inputs(random), limits) as evaluator:
        responses = Responses(evaluator)
        found, how = propagate(responses, shares, plan)
        shape = (2, shares.size, *(responses.shape_of(output) if found.values.shape[2] > 1 else ()))
    settings = [
        responses.named_setting(point) for point in found.points.reshape(found.values.size, found.points.shape[-1])
    ]
    places = {name: np.array([setting[name] for setting in settings]) for name in evaluator.intervals}
    lower_at, upper_at = (
        {name: place.reshape(*shape, *place.shape[1:])[side] for name, place in places.items()} for side in (0, 1)
    )
    lower, upper = found.values.reshape(shape)
    return PBox(
        **how,
        output=output,
        units=evaluator.columns.units[output],
        levels=shares,
        lower=lower,
        upper=upper,
        lower_at=lower_at,
        upper_at=upper_at,
    )
