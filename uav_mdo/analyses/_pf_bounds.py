"""The least and the greatest probability of failure that the `Interval` inputs allow."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from uav_mdo._errors import InputError
from uav_mdo.analyses._session import Executor, Model, Session
from uav_mdo.analyses._worst_case import best_case, worst_case
from uav_mdo.evaluation import Estimate, Names, Printable, SolveFor, StorePath, to_estimate, value_text, worst_entry
from uav_mdo.uncertainty import AnyLimit, Limit, LimitSystem, RandomInputs, as_random_inputs, whole_number


@dataclass(frozen=True)
class PfBounds(Printable):
    """The least and the greatest probability of failure.

    Attributes
    ----------
    lower, upper
        The two probabilities.
    best, worst
        The `Estimate` of each. Its `worst_case` holds the values of the intervals at which it occurs.
    converged, calls
        Whether both converged, and the runs of both.
    """

    lower: float
    upper: float
    best: Estimate
    worst: Estimate
    converged: bool
    calls: int

    def __str__(self) -> str:
        lines = [f"pf lies between {self.lower:.4g} and {self.upper:.4g}; {self.calls} runs"]
        for heading, end in (("least", self.best), ("greatest", self.worst)):
            lines.append(f"{heading}: {end._summary()}")
            lines += [f"  {name} = {value_text(value)}" for name, value in end.worst_case.items()]
        return "\n".join(lines)


def pf_bounds(
    model: Model,
    random: RandomInputs | Mapping[str, Any],
    limit: AnyLimit,
    *,
    method: str = "auto",
    seed: int = 0,
    cov: float = 0.05,
    max_calls: int | None = None,
    samples: int | None = None,
    inputs: Mapping[str, Any] | None = None,
    scope: Names | None = None,
    hold: Names | None = None,
    solve_for: SolveFor | None = None,
    batch: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    store: StorePath | None = None,
) -> PfBounds:
    """The least and the greatest probability of failure that the intervals allow.

    On an array, each entry is bounded on its own, and the highest of the lower and of the upper bounds are returned.

    Parameters
    ----------
    model, random
        As in `assess`.
    limit
        A `Limit`, `AnyOf` or `AllOf`.
    method, cov, max_calls, samples
        As in `assess`, but the methods "separable" and "active" are not taken.
    seed, inputs, scope, hold, solve_for, batch, workers, executor, store
        As in `assess`.

    Returns
    -------
    PfBounds
        Both probabilities, and where each occurs.

    Examples
    --------
    >>> import openmdao.api as om
    >>> import uav_mdo as um
    >>> model = om.ExecComp("margin = strength - load")
    >>> random = {"strength": um.Interval(9, 10), "load": um.Normal(7, 1)}
    >>> found = um.pf_bounds(model, random, um.Limit("margin", lower=0), method="form")
    >>> print(f"{found.lower:.4f} to {found.upper:.4f}")
    0.0013 to 0.0228
    """
    random = as_random_inputs(random)
    if not isinstance(limit, Limit | LimitSystem):
        raise InputError(f"limit must be one um.Limit, um.AnyOf or um.AllOf, not {limit!r}")
    options = {"method": method, "seed": seed, "cov": cov, "samples": samples}
    session = Session(inputs, scope, hold, solve_for, batch, workers, executor, store)
    with session.evaluating(model, random, [limit]) as evaluator:
        if not evaluator.intervals:
            raise InputError("pf_bounds needs an Interval among the inputs; without one, um.assess gives the one pf")
        events = evaluator.columns.events[limit.name]
        share = (
            None if max_calls is None else whole_number("max_calls", max_calls, 2 * len(events)) // (2 * len(events))
        )
        ends = []
        for case in (best_case, worst_case):
            entries = []
            for event in events:
                before = evaluator.calls
                view, probability = case(evaluator, event, options, share)
                entries.append(to_estimate(view, probability, evaluator.calls - before))
            ends.append(worst_entry(entries))
    best, worst = replace(ends[0], reason=ends[0].reason.replace("the worst case", "the best case")), ends[1]
    # Where the intervals hardly matter, sampling error can put the two ends in the wrong order.
    lower = min(best.pf, worst.pf)
    return PfBounds(lower, worst.pf, best, worst, best.converged and worst.converged, evaluator.calls)
