"""The method `frugal`: find the failure regions, guard against others, and sample them by lines, or decline."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import unit
from uav_mdo.reliability._job import Job
from uav_mdo.reliability._margins import BudgetSpentError, Event
from uav_mdo.reliability._probability import Probability, index_of
from uav_mdo.reliability._tally import BUDGET_SPENT, ROUGHEST_COV, no_answer
from uav_mdo.reliability.lines._axes import Axes
from uav_mdo.reliability.lines._by_surrogate import planes_by_surrogate
from uav_mdo.reliability.lines._family import Family, families_of
from uav_mdo.reliability.lines._fit import Fit
from uav_mdo.reliability.lines._guard import (
    PROBES_PAST_INDEX,
    guard,
    lay_out,
    moved,
    plane_at,
    search_from_origin,
)
from uav_mdo.reliability.lines._limit_state import SAME_DIRECTION, DeclinedError, LimitState, Runs
from uav_mdo.reliability.lines._line_tally import LineTally
from uav_mdo.reliability.lines._probes import corner_probes, first_probes
from uav_mdo.reliability.lines._surface import Surface
from uav_mdo.reliability.sampling._importance import auto

_log = logging.getLogger(__name__)
_CAVEAT = "the interval holds for the failure regions found; method='auto' searches harder for others"
_MEDIAN_FAILS = "the limit fails with every input at its median"
_NO_DESIGN_POINT = "no design point was found"
_SHARE_OF_WORST, _NEVER = 1e-2, 1e-15
_USUAL_INDEX, _FARTHEST_PROBE = 3.5, 9.0
_LEAST_REACH = 0.75  # of the probes, past the index that sampling gives
_DEAR_GRADIENTS = range(25, 46)  # with fewer inputs a search costs less, and with more the surrogate is lost
_WIDE_DRAWS = 8


@dataclass(frozen=True)
class Question:
    """`starts` pairs columns with points near their design points; with None, those are searched from the origin.

    A bound under `enough_below` will do. `earlier` is the answer at a design close by, to build on. The further
    pf lies from `aim`, to which the design is about to be corrected, the rougher an estimate will do.
    """

    event: Event
    starts: Sequence[tuple[int, Floats]] | None = None
    enough_below: float | None = None
    earlier: "Answer | None" = None
    aim: float | None = None


@dataclass(frozen=True)
class Answer:
    """`probability` is None if lines do not suit the event, and `declined` then says why."""

    probability: Probability | None
    declined: str = ""
    _state: LimitState | None = None
    _surface: Surface | None = None

    @property
    def is_unsuited(self) -> bool:
        """Whether lines were declined for the shape of the event, which another design will hardly change."""
        return self.probability is None and self.declined != _MEDIAN_FAILS

    def regions_within(self, distance: float) -> list[Fit]:
        """The smooth regions that were found, the nearest first."""
        fits = sorted(self._state.fits if self._state else [], key=lambda fit: fit.distance)
        return [fit for fit in fits if not fit.is_wall and fit.distance < distance]

    def index_gradient(self, of_margins: Callable[[Floats], Floats], most_points: int) -> tuple[Floats, Floats] | None:
        """The gradient of the true reliability index in some parameters, with its standard errors, if it can be had.

        `of_margins` gives dg/dx (columns, parameters), and is asked at about `most_points` points that were run.
        """
        if self._state is None or self._surface is None or self.probability is None or not self.probability.pf > 0:
            return None
        found = self._surface.gradient(self._state, of_margins, most_points)
        factor = self.probability.pf * np.sqrt(2 * np.pi) * np.exp(self.probability.beta**2 / 2)
        return None if found is None else (factor * found[0], factor * found[1])


def frugal(job: Job) -> Probability:
    """By lines where they suit the event, and otherwise by `auto`."""
    [answer] = answer_together(job, [Question(job.event, None, job.options.enough_below)])
    if answer.probability is not None:
        return answer.probability
    try:
        return after_declining(answer, auto(job))
    except BudgetSpentError:
        return after_declining(answer, _unfinished())


def after_declining(answer: Answer, by_auto: Probability) -> Probability:
    reason = "; ".join(filter(None, [by_auto.reason, f"'frugal' declined, since {answer.declined}"]))
    return replace(by_auto, method="auto", reason=reason)


def answer_together(job: Job, questions: Sequence[Question]) -> list[Answer]:
    """Every run serves every event. A spent budget leaves each with its estimate so far."""
    survey = _Survey(job)
    with suppress(BudgetSpentError):
        survey.begin(questions)
        waiting = survey.guard(survey.states)
        for question, state in zip(questions, survey.states, strict=True):
            if question.earlier is not None and question.earlier._state is not None:
                state.inherit(question.earlier._state.fits)
        survey.sample(waiting)
        # Where pf is far under what the planes say, regions matter that lie beyond the first probes.
        short = [state for state in waiting if min(state.index + _LEAST_REACH, _FARTHEST_PROBE) > state.guarded_to]
        known = {state: len(state.fits) for state in short}
        survey.sample([state for state in survey.guard(short) if len(state.fits) > known[state]])
    return [survey.answer(state) for state in survey.states] or [Answer(_unfinished())] * len(questions)


class _Survey:
    def __init__(self, job: Job) -> None:
        self._job = job
        self.states: list[LimitState] = []
        self._declined: dict[LimitState, str] = {}
        self._families: dict[LimitState, Family] = {}
        self._flat: list[LimitState] = []  # those that settle for a bound only because they have no slope
        self._physical = None if job.to_physical is None else Axes.of(job.to_physical, job.dimension)

    def begin(self, questions: Sequence[Question]) -> None:
        at_origin, found = self._job.value(np.zeros(self._job.dimension)), list[Fit]()
        self.states = [LimitState(each.event, each.enough_below, at_origin, each.aim) for each in questions]
        for question, state in zip(questions, self.states, strict=True):
            with self._or_declining(state):
                if state.fails(at_origin[None])[0]:
                    raise DeclinedError(_MEDIAN_FAILS)
                lay_out(state, _first_planes(self._job, question, state, found))
            if question.earlier is not None and question.earlier._state is not None:
                state.sampled_index = min(question.earlier._state.sampled_index, state.index + 1)
        if all(question.starts is None for question in questions):
            self._settle_for_bounds([state for state in self.states if state not in self._declined])

    def _settle_for_bounds(self, states: Sequence[LimitState]) -> None:
        """An event that is far rarer than another, as most entries of an array are, needs no estimate of its own."""
        nearest = min((state.index for state in states), default=np.inf)
        negligible = max(_SHARE_OF_WORST * float(ndtr(-nearest)), _NEVER)
        for state in (state for state in states if state.enough_below is None and nearest < np.inf):
            planes = (plane_at(self._job, column, np.zeros(self._job.dimension)) for column in state.columns)
            index = state.index if state.regions else min((p.distance for p in planes if p), default=np.inf)
            if index > index_of(negligible):
                state.enough_below = negligible
                self._flat += [state] if index == np.inf else []
            elif not state.regions:
                self._declined[state] = _NO_DESIGN_POINT

    def guard(self, states: Sequence[LimitState]) -> list[LimitState]:
        """One set of probes for all these events. Returns those that are left with regions to sample."""
        job, states = self._job, [state for state in states if state not in self._declined]
        # A margin that is flat round the median has no index yet, and only probes can show where it begins to fall.
        index = max((state.index for state in states if state.index < np.inf), default=None)
        if index is None and any(not state.guarded_to and _is_flat(job, state) for state in states):
            index = _USUAL_INDEX
        if index is None:
            self._declined |= dict.fromkeys(states, _NO_DESIGN_POINT)
            return []
        radius = min(max(index, 1.0) + PROBES_PAST_INDEX, _FARTHEST_PROBE)
        nearest = min((region for state in states for region in state.regions), key=lambda r: r.distance, default=None)
        known = None if nearest is None else nearest.direction
        points = first_probes(job, radius, known)
        if not all(state.regions for state in states):  # no line will be drawn for these, so draws must do
            points = np.vstack([points, np.clip(radius / 2 * job.normal(_WIDE_DRAWS), -radius, radius)])
        probes, corners = Runs.at(job, points), Runs.at(job, corner_probes(job, radius, known))
        job.report()
        for state in states:
            with self._or_declining(state):
                guard(job, state, probes, corners, radius)
                is_constant = (probes.values == state.at_origin)[:, state.columns].all()
                if not state.regions and (state.enough_below is None or (state in self._flat and not is_constant)):
                    raise DeclinedError(_NO_DESIGN_POINT)
        self._teach(probes)
        return [state for state in states if state.regions and state not in self._declined]

    def sample(self, states: Sequence[LimitState]) -> None:
        for state in states:
            self._families.pop(state, None)
            for fit in state.fits:
                fit.physical = self._physical
        for members in families_of(states):
            family = Family(self._job, members, self._teach)
            self._families |= dict.fromkeys(members, family)
            try:
                family.sample()
            finally:
                self._declined |= family.declined
            for state, tally in family.tallies.items():
                state.sampled_index = index_of(tally.pf) if tally.pf else 0.0

    def answer(self, state: LimitState) -> Answer:
        job, family = self._job, self._families.get(state)
        if why := self._declined.get(state):
            _log.info("'frugal' declines, since %s; 'auto' takes over, and needs thousands of runs.", why)
            return Answer(None, why, state)
        if (
            family is not None
            and family.tallies[state].counted
            and len(state.regions) == len(family.surfaces[state].forecasts)
        ):
            result = _estimate(job, family.tallies[state], family.surfaces[state])
        else:
            result = _bound(state, 0.0) if state.guarded_to and not state.regions else _unfinished()
        result = job.with_failed_runs(replace(result, method="frugal"))
        return Answer(result, "", state, family.surfaces[state] if family else None)

    def _teach(self, runs: Runs) -> None:
        for state in self.states:
            state.learn(runs)

    @contextmanager
    def _or_declining(self, state: LimitState) -> Iterator[None]:
        try:
            yield
        except DeclinedError as why:
            self._declined[state] = str(why)


def _first_planes(job: Job, question: Question, state: LimitState, found: list[Fit]) -> list[Fit]:
    if question.starts is None:
        # A surrogate serves one event, so it does not pay where the entries of an array share their searches.
        may_learn = job.columns == state.columns
        if may_learn and job.gradient_cost in _DEAR_GRADIENTS:
            return planes_by_surrogate(job, state.event) or search_from_origin(job, state.columns, found)
        fits = search_from_origin(job, state.columns, found)
        return fits or (planes_by_surrogate(job, state.event) if may_learn and not _is_flat(job, state) else [])
    fits = [fit for column, u in question.starts if (fit := plane_at(job, column, u))]
    earlier = question.earlier._state.fits if question.earlier and question.earlier._state else []
    for old in sorted((old for old in earlier if old.distance < _FARTHEST_PROBE), key=lambda old: old.distance):
        direction = old.normal if old.is_facet else unit(old.centre)
        is_held = any(fit.column == old.column and fit.normal @ direction > SAME_DIRECTION for fit in fits)
        if (old.is_wall or not is_held) and (fit := moved(job, old)):
            fits.append(fit)
    return fits


def _is_flat(job: Job, state: LimitState) -> bool:
    origin = np.zeros(job.dimension)
    return not state.regions and all(plane_at(job, column, origin) is None for column in state.columns)


def _unfinished() -> Probability:
    return replace(no_answer(f"{BUDGET_SPENT} before there was an estimate; raise max_calls"), method="frugal")


def _bound(state: LimitState, upper: float) -> Probability:
    """No lower than the probes have looked."""
    upper = max(upper, float(ndtr(-state.guarded_to)))
    reason = f"no failure was seen near enough to matter, so pf is below {upper:.2g}; {_CAVEAT}"
    is_enough = state.enough_below is not None and upper < state.enough_below
    return Probability(0.0, np.inf, (0.0, upper), None, is_enough, reason)


def _estimate(job: Job, tally: LineTally, surface: Surface) -> Probability:
    state = tally.state
    if tally.is_slack and (tally.pf < 30 * tally.unseen or tally.cov > 1):
        return _bound(state, tally.pf + 4 * tally.error + tally.unseen)
    if not tally.pf:
        return _unfinished()
    reason, converged = _CAVEAT, tally.is_done and (tally.is_slack or tally.cov <= ROUGHEST_COV)
    if not tally.is_done:
        reason = f"{BUDGET_SPENT} after {tally.lines} lines, at a CoV of {tally.cov:.2g}; raise max_calls or cov"
    elif not converged:
        reason = f"{tally.counted} lines are too few (the CoV is {tally.cov:.2g}); draw more"
    ranked = sorted(zip(state.regions, surface.forecasts, strict=True), key=lambda pair: -pair[1].pf)
    points = tuple(region.distance * region.direction for region, _ in ranked)
    is_plain = len(state.columns) == 1 and not ranked[0][0].is_wall
    form_beta = min(region.distance for region in state.regions) if is_plain else None
    return Probability(
        tally.pf, index_of(tally.pf), tally.interval, tally.cov, converged, reason, "", 0, form_beta, points
    )
