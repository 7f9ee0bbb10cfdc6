"""Line sampling (Koutsourelakis and others, 2004) for events that fail in the same directions, and so share lines.

A line is always drawn from fits that have not seen it, so the mean of the scores is pf however poor the fits are.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import unit
from uav_mdo.reliability._job import Job
from uav_mdo.reliability.lines._crossing import Crossing
from uav_mdo.reliability.lines._limit_state import DeclinedError, LimitState, Runs
from uav_mdo.reliability.lines._line_tally import Batch, LineTally
from uav_mdo.reliability.lines._pool import Forecast, Pool, normal_points, share_of
from uav_mdo.reliability.lines._surface import Surface

_SHARED_DIRECTION = 0.98  # a cosine
_SHARED_DISTANCE = 1.0
_TRAINING_LINES, _SMALLEST_BATCH = 4, 6
_DEEP_LINES = 4
_DEEP = 0.02  # the part of a line's failures that lies beyond its deep run


def families_of(states: Sequence[LimitState]) -> list[list[LimitState]]:
    """Events whose regions pair off with those of the first, and are put in that order."""
    families: list[list[LimitState]] = []
    for state in states:
        for family in families:
            if (order := _pairing(family[0], state)) is not None:
                state.regions = [state.regions[number] for number in order]
                family.append(state)
                break
        else:
            families.append([state])
    return families


def _pairing(first: LimitState, other: LimitState) -> list[int] | None:
    if len(first.regions) != len(other.regions):
        return None
    cosines = np.array([[own.direction @ theirs.direction for theirs in other.regions] for own in first.regions])
    order = cosines.argmax(axis=1).tolist()
    reach = [[min(region.distance, state.far_end(region)) for region in state.regions] for state in (first, other)]
    is_near = np.abs(np.array(reach[0]) - np.array(reach[1])[order]).max() < _SHARED_DISTANCE
    return (
        order if is_near and len(set(order)) == len(order) and cosines.max(axis=1).min() > _SHARED_DIRECTION else None
    )


@dataclass
class _Line:
    region: int
    place: int  # in the region's pool
    foot: Floats
    crossings: dict[LimitState, Crossing]


class Family:
    """`on_runs` is given every run, so that other events can learn from it too."""

    def __init__(self, job: Job, states: Sequence[LimitState], on_runs: Callable[[Runs], None]) -> None:
        self._job, self._on_runs = job, on_runs
        self._directions = unit(np.sum([[region.direction for region in state.regions] for state in states], axis=0))
        self._shifts, self._spreads = np.zeros_like(self._directions), np.ones(len(self._directions))
        self._waiting = list(states)
        self.tallies = {state: LineTally(job, state) for state in states}
        self.surfaces = {state: Surface() for state in states}
        self.declined: dict[LimitState, str] = {}
        self._deep: list[int] = []  # the region of each line that was tried at depth

    def sample(self) -> None:
        """Batches of lines, until each event is estimated well enough or is declined."""
        job, lines = self._job, 0
        self._forecasts()  # centres the pools
        while self._waiting:
            trains = not lines and not all(state.is_trained or _is_far(state) for state in self._waiting)
            size = _TRAINING_LINES if trains else max(_SMALLEST_BATCH, lines // 3)
            if job.options.samples is not None and not trains:
                size = min(size, job.options.samples - self.tallies[self._waiting[0]].counted)
            self._batch(size, counts=not trains)
            lines += size
            for state in self._waiting:
                try:
                    self.tallies[state].check_suits()
                except DeclinedError as why:
                    self.declined.setdefault(state, str(why))
            worst = max(self.tallies[state].cov for state in self._waiting)
            job.report(worst if worst < np.inf else None)
            self._waiting = [s for s in self._waiting if s not in self.declined and not self.tallies[s].is_done]

    def _forecasts(self) -> dict[LimitState, list[Forecast]]:
        points = normal_points(self._job.rng, self._job.dimension)
        pools = [Pool.of(points, *own) for own in zip(self._directions, self._shifts, self._spreads, strict=True)]
        forecasts = {
            state: [Forecast.of(state, number, pool, self._directions) for number, pool in enumerate(pools)]
            for state in self._waiting
        }
        self._shifts = np.mean([[each.failing_centre() for each in own] for own in forecasts.values()], axis=0)
        spreads = [list(map(Forecast.failing_spread, own, self._shifts)) for own in forecasts.values()]
        self._spreads = np.mean(spreads, axis=0)
        return forecasts

    def _batch(self, size: int, *, counts: bool) -> None:
        forecasts = self._forecasts()
        chances = np.mean([_chances(state, own) for state, own in forecasts.items()], axis=0)
        drawn = self._job.rng.choice(chances.size, size, p=chances.ravel())
        lines = {index: self._line(forecasts, *divmod(index, chances.shape[1])) for index in np.unique(drawn).tolist()}
        self._find_roots(list(lines.values()))
        self._check_depth(list(lines.values()))
        for state, own in forecasts.items():
            tally, surface, scores = self.tallies[state], self.surfaces[state], []
            fitted = sum(forecast.pf for forecast in own)
            for index in drawn.tolist():
                line = lines[index]
                crossing, forecast = line.crossings[state], own[line.region]
                weight = forecast.pool.weights[line.place] / chances.flat[index]
                share = share_of(np.array(crossing.root), np.array(crossing.start), crossing.end)
                scores.append(fitted + weight * (share - forecast.shares[line.place]))
                tally.runs += max(len(crossing.runs), 1)
                tally.turning += crossing.turns or (crossing.rises and (len(own) == 1 or not crossing.is_within_span))
                surface.add_line(line.region, line.foot, forecast.pool.direction, crossing, weight)
            tally.lines += size
            surface.forecasts = own
            if counts:
                blocks = np.sum([forecast.pf_by_block for forecast in own], axis=0)
                tally.add(Batch(np.array(scores), float(blocks.var(ddof=1)) / len(blocks)))

    def _line(self, forecasts: dict[LimitState, list[Forecast]], region: int, place: int) -> _Line:
        crossings, split = {}, self._job.rng.uniform(0.35, 0.65)
        for state, own in forecasts.items():
            forecast = own[region]
            start, end = float(forecast.starts[place]), forecast.end
            crossings[state] = Crossing(
                start,
                end,
                max(float(forecast.roots[place]), start),
                float(forecast.rates[place]),
                float(forecast.bends[place]),
                state.regions[region].is_wall,
                self.tallies[state].fineness,
                split,
                root=np.inf if start >= end else None,
            )
        return _Line(region, place, forecast.pool.feet[place], crossings)

    def _find_roots(self, lines: list[_Line]) -> None:
        """Each round runs every open line once, side by side, where the middle one of its events wants it."""
        open_lines = lines
        while open_lines := [line for line in open_lines if any(c.root is None for c in line.crossings.values())]:
            wishes = [sorted(c.wanted for c in line.crossings.values() if c.root is None) for line in open_lines]
            places = [wished[len(wished) // 2] for wished in wishes]
            runs = self._run(open_lines, places)
            regions = np.array([line.region for line in open_lines])
            for number in np.unique(regions):
                rows = np.flatnonzero(regions == number)
                for state in self._waiting:
                    margins, rates = state.margin(runs, rows, state.regions[number], self._directions[number])
                    for row, margin, rate in zip(rows.tolist(), margins.tolist(), rates.tolist(), strict=True):
                        open_lines[row].crossings[state].see(places[row], margin, rate)
        for line in lines:
            for state, crossing in line.crossings.items():
                if crossing.is_wall and crossing.is_within_span:
                    root = line.foot + crossing.root * self._directions[line.region]
                    state.regions[line.region].fits[0].learn(root[None], np.zeros(1), None)

    def _check_depth(self, lines: list[_Line]) -> None:
        """A line is taken to fail from its root on. That is wrong for an island, a thin band, or the way to a pole."""
        tried, places = [], []
        for line in lines:
            roots = [c.root for c in line.crossings.values() if c.root is not None and c.root < np.inf]
            if roots and (len(self._deep) < _DEEP_LINES or line.region not in self._deep):
                self._deep.append(line.region)
                tried.append(line)
                places.append(-float(ndtri(_DEEP * ndtr(-max(roots)))))
        if not tried:
            return
        runs = self._run(tried, places)
        for state in self._waiting:
            entered = np.array([line.crossings[state].root != np.inf for line in tried])
            if (entered & ~state.fails(runs.values)).any():
                self.declined[state] = "a line leaves the failure region again"

    def _run(self, lines: list[_Line], places: list[float]) -> Runs:
        points = [line.foot + t * self._directions[line.region] for line, t in zip(lines, places, strict=True)]
        runs = Runs.at(self._job, np.array(points))
        self._on_runs(runs)
        return runs


def _is_far(state: LimitState) -> bool:
    return state.enough_below is not None and all(region.distance > state.index + 1.5 for region in state.regions)


def _chances(state: LimitState, forecasts: list[Forecast]) -> Floats:
    pf = sum(forecast.pf for forecast in forecasts)
    pairs = zip(forecasts, state.regions, strict=True)
    worth = np.array([forecast.worth(pf, len(forecasts), region.distance) for forecast, region in pairs])
    return worth / worth.sum() if worth.any() else np.full(worth.shape, 1 / worth.size)
