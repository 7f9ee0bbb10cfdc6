"""The one way in to every method."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from math import inf
from numbers import Real

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.reliability._job import Job, Options
from uav_mdo.reliability._margins import BudgetSpentError, Event, Margins
from uav_mdo.reliability._probability import Probability, index_of
from uav_mdo.reliability._tally import BUDGET_SPENT, no_answer
from uav_mdo.reliability.lines._frugal import Answer, Question, answer_together, frugal
from uav_mdo.reliability.sampling._directional import directional
from uav_mdo.reliability.sampling._importance import auto, importance
from uav_mdo.reliability.sampling._monte_carlo import monte_carlo
from uav_mdo.reliability.sampling._shared import auto_for_members
from uav_mdo.reliability.sampling._subset import subset
from uav_mdo.reliability.search._form import form
from uav_mdo.reliability.search._sorm import sorm
from uav_mdo.uncertainty import whole_number

DEFAULT_MAX_CALLS = 1_000_000

METHODS: dict[str, Callable[[Job], Probability]] = {
    "auto": auto,
    "form": form,
    "sorm": sorm,
    "monte_carlo": monte_carlo,
    "importance": importance,
    "directional": directional,
    "subset": subset,
    "frugal": frugal,
}


def estimate(
    margins: Margins,
    event: Event,
    *,
    method: str = "auto",
    seed: int | np.random.SeedSequence = 0,
    cov: float = 0.05,
    max_calls: int | None = None,
    samples: int | None = None,
    starts: Iterable[Floats] = (),
    enough_below: float | None = None,
    on_progress: Callable[[int, float | None], None] | None = None,
    run: Callable[[Job], Probability] | None = None,
) -> Probability:
    """The probability of `event`. A run of the model that fails counts as a failure.

    A sampler stops at the coefficient of variation `cov`, or once its upper bound is safely under `enough_below`.
    `samples` fixes its size instead, and lifts the default budget. `max_calls` bounds the model's runs, searches
    included; a spent budget gives `converged=False` and the estimate so far. `starts` are points near known design
    points. `on_progress` is given the runs so far and the current CoV, if there is one, after each batch.
    `run` is a method that needs more than the margins, and is reported under the name `method`.
    """
    if run is None and (not isinstance(method, str) or method not in METHODS):
        raise InputError(f"method '{method}' is not known: {nearest_hint(method, METHODS)}")
    job = _job(margins, event, seed, cov, max_calls, samples, starts, enough_below, on_progress)
    try:
        result = (run or METHODS[method])(job) if job.dimension else _certain(job)
    except BudgetSpentError:
        result = no_answer(f"{BUDGET_SPENT} before there was an estimate; raise max_calls")
    return job.with_failed_runs(replace(result, method=result.method or method))


def estimate_by_lines(
    margins: Margins,
    questions: Sequence[Question],
    *,
    seed: int | np.random.SeedSequence = 0,
    cov: float = 0.05,
    max_calls: int | None = None,
    samples: int | None = None,
    on_progress: Callable[[int, float | None], None] | None = None,
) -> list[Answer]:
    """The method `frugal` for several events, which share their runs. The keywords are those of `estimate`.

    An event that lines do not suit is left to the caller, and its answer says why.
    """
    events = Event(tuple(question.event for question in questions))
    return answer_together(_job(margins, events, seed, cov, max_calls, samples, (), None, on_progress), questions)


def estimate_alike(
    margins: Margins,
    events: Sequence[Event],
    *,
    seed: int | np.random.SeedSequence = 0,
    cov: float = 0.05,
    max_calls: int | None = None,
    starts: Iterable[Floats] = (),
    on_progress: Callable[[int, float | None], None] | None = None,
) -> list[Probability | None]:
    """The method `auto` for events that fail on much the same draws; None for one that needs a sample of its own."""
    return auto_for_members(_job(margins, Event(tuple(events)), seed, cov, max_calls, None, starts, None, on_progress))


def _job(
    margins: Margins,
    event: Event,
    seed: int | np.random.SeedSequence,
    cov: float,
    max_calls: int | None,
    samples: int | None,
    starts: Iterable[Floats],
    enough_below: float | None,
    on_progress: Callable[[int, float | None], None] | None,
) -> Job:
    _check_event(event)
    count = None if samples is None else whole_number("samples", samples, 1)
    default_budget = DEFAULT_MAX_CALLS if count is None else inf
    options = Options(
        cov=proper_fraction("cov", cov, "0.05"),
        max_calls=default_budget if max_calls is None else whole_number("max_calls", max_calls, 1),
        samples=count,
        starts=tuple(_point(start, margins.dimension) for start in starts),
        enough_below=None if enough_below is None else proper_fraction("enough_below", enough_below, "1e-4"),
        on_progress=on_progress,
    )
    rng = np.random.default_rng(seed if isinstance(seed, np.random.SeedSequence) else whole_number("seed", seed, 0))
    return Job(margins, event, options, rng)


def _certain(job: Job) -> Probability:
    pf = float(job.margin(np.zeros((1, 0)))[0] < 0)
    return Probability(pf, index_of(pf), (pf, pf), None, True, "nothing is random")


def _check_event(event: Event) -> None:
    if not event.members or event.fails_on not in ("any", "all"):
        raise InputError(f"{event} needs at least one member, and fails_on='any' or 'all'")
    for member in event.members:
        if isinstance(member, Event):
            _check_event(member)


def proper_fraction(name: str, value: object, example: str) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 1:
        raise InputError(f"{name} is {value!r}: give a number between 0 and 1, such as {example}")
    return float(value)


def _point(start: Floats, dimension: int) -> Floats:
    point = np.array(start, dtype=float)
    if point.shape != (dimension,) or not np.isfinite(point).all():
        raise InputError(f"starts holds {start!r}: give points of {dimension} finite standard normal values")
    return point
