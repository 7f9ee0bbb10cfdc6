"""The probability of failure of a given design."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from uav_mdo._errors import InputError
from uav_mdo.analyses._session import Executor, Model, Session
from uav_mdo.analyses._worst_case import worst_case
from uav_mdo.evaluation import Estimate, Evaluator, Method, Names, SolveFor, StorePath, to_estimate, worst_entry
from uav_mdo.reliability import Event, Probability, Question, after_declining, estimate, estimate_by_lines
from uav_mdo.uncertainty import AnyLimit, Limit, LimitSystem, RandomInputs, as_random_inputs


def assess(
    model: Model,
    random: RandomInputs | Mapping[str, Any],
    limit: AnyLimit,
    method: str = "auto",
    seed: int = 0,
    cov: float = 0.05,
    *,
    max_calls: int | None = None,
    samples: int | None = None,
    capacity: Iterable[str] | None = None,
    options: Mapping[str, Any] | None = None,
    inputs: Mapping[str, Any] | None = None,
    scope: Names | None = None,
    hold: Names | None = None,
    solve_for: SolveFor | None = None,
    batch: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    store: StorePath | None = None,
    progress: Callable[[int, float | None], None] | None = None,
) -> Estimate:
    """The probability that `limit` fails.

    Parameters
    ----------
    model
        A set-up problem, which is run in place and restored; a system not yet set up; or a function giving either.
    random
        The random inputs. A distribution with no mean is centred on the input's value in the model.
    limit
        A `Limit`, `AnyOf` or `AllOf`. On an array, each entry is assessed and the worst is returned.
    method
        One of auto, form, sorm, monte_carlo, importance, directional or subset; for a costly model, frugal,
        separable or active.
    seed, cov
        A sampler's seed, and the coefficient of variation at which it stops.
    max_calls
        The most points that the model may be run at, searches and finite differences included.
    samples
        Draw exactly this many points, whatever `cov` says. For "separable", this many responses.
    capacity
        The random inputs of the limit's cheap side. "separable" needs them, and "active" can use them.
    options
        `shift` and `capacity_samples` for "separable"; `learning`, `stop`, `initial_runs` and `modes` for "active".
    inputs
        Values to set first, each a number or array in the input's units, or a pair (value, units).
    scope
        The subsystem, or a list of them, that alone sees the draws; by default a `ReliabilityComp`'s group, if any.
    hold
        Outputs that keep their nominal values in every draw.
    solve_for
        Design variables of the model that are solved again in every draw, each with its equality constraint or a
        list of them. `{}` says that none is meant to be.
    batch
        Whether a system with a `num_nodes` option may be run many points at a time.
    workers, executor
        Local processes, or a concurrent.futures executor or Dask client, to run the model on.
    store
        A file that keeps every run, and is read before running.
    progress
        Called after each batch with the runs so far and the coefficient of variation, if there is one yet.

    Returns
    -------
    Estimate
        The probability, its interval, and how it was found.

    Examples
    --------
    >>> import openmdao.api as om
    >>> import uav_mdo as um
    >>> model = om.ExecComp("margin = strength - load")
    >>> random = {"strength": um.Normal(10, 0.6), "load": um.Normal(7, 0.8)}
    >>> found = um.assess(model, random, um.Limit("margin", lower=0), method="form")
    >>> print(f"beta {found.beta:.2f}, pf {found.pf:.2e}")
    beta 3.00, pf 1.35e-03
    """
    if not isinstance(limit, Limit | LimitSystem):
        raise InputError(f"limit must be one um.Limit, um.AnyOf or um.AllOf, not {limit!r}")
    chosen = Method(method, capacity, options)
    session = Session(inputs, scope, hold, solve_for, batch, workers, executor, store)
    with session.evaluating(model, as_random_inputs(random), [limit]) as evaluator:
        chosen.check([evaluator])
        keywords = {"seed": seed, "cov": cov, "samples": samples, "on_progress": progress}
        return _assess_entries(evaluator, limit.name, chosen, max_calls, keywords)


def _assess_entries(
    evaluator: Evaluator, name: str, method: Method, max_calls: int | None, keywords: dict[str, Any]
) -> Estimate:
    events = evaluator.columns.events[name]
    is_count = isinstance(max_calls, int | float | np.integer) and max_calls >= len(events)
    if max_calls is not None and not is_count:
        raise InputError(f"max_calls is {max_calls!r}: give a whole number of at least {len(events)}")
    if method.name == "frugal" and len(events) > 1 and evaluator.dimension and not evaluator.intervals:
        return worst_entry(_by_shared_lines(evaluator, events, max_calls, keywords))
    entries = []
    for number, event in enumerate(events):
        before = evaluator.calls
        share = None if max_calls is None else (max_calls - before) // (len(events) - number)
        evaluator.function.call_limit = np.inf if share is None else before + share
        budget = None if share is None else int(share)
        if evaluator.intervals:
            view, probability = _at_worst_case(evaluator, event, method, budget, keywords)
        else:
            view, probability = evaluator, method.estimate(evaluator, event, max_calls=budget, **keywords)
        entries.append(to_estimate(view, probability, evaluator.calls - before))
    return worst_entry(entries)


def _by_shared_lines(
    evaluator: Evaluator, events: list[Event], max_calls: int | None, keywords: dict[str, Any]
) -> list[Estimate]:
    """Every run serves every entry, so the runs are split evenly among them. `auto` takes those that are declined."""
    evaluator.function.call_limit = np.inf if max_calls is None else max_calls
    answers = estimate_by_lines(evaluator, [Question(event) for event in events], max_calls=max_calls, **keywords)
    each, left = divmod(evaluator.calls, len(events))
    entries = []
    for number, (event, answer) in enumerate(zip(events, answers, strict=True)):
        before, probability = evaluator.calls, answer.probability
        if probability is None:
            waiting = sum(later.probability is None for later in answers[number:])
            budget = None if max_calls is None else max(int(max_calls - before) // waiting, 1)
            probability = after_declining(answer, estimate(evaluator, event, max_calls=budget, **keywords))
        entries.append(to_estimate(evaluator, probability, each + (number < left) + evaluator.calls - before))
    return entries


def _at_worst_case(
    evaluator: Evaluator, event: Event, method: Method, budget: int | None, keywords: dict[str, Any]
) -> tuple[Evaluator, Probability]:
    """A costly model cannot afford an estimate at each setting of the intervals, so there FORM alone chooses one."""
    if not method.is_for_costly_models:
        return worst_case(evaluator, event, {"method": method.name, **keywords}, budget)
    before = evaluator.calls
    view, rough = worst_case(evaluator, event, {"method": "form"}, None if budget is None else max(budget // 2, 1))
    left = None if budget is None else max(budget - (evaluator.calls - before), 1)
    found = method.estimate(view, event, max_calls=left, **keywords)
    note = "FORM chose the setting of the intervals" + ("" if rough.converged else f", but {rough.reason}")
    reason = "; ".join(filter(None, [found.reason, note]))
    return view, replace(found, converged=found.converged and rough.converged, reason=reason)
