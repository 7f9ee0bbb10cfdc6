"""One event as the line sampler knows it: its failure regions, and its margin as a single function."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._events import columns_of, combined
from uav_mdo.reliability._job import Job
from uav_mdo.reliability._margins import Event
from uav_mdo.reliability._probability import index_of
from uav_mdo.reliability.lines._fit import Fit

SAME_DIRECTION = 0.9  # a cosine
_DEPTH = 4.0  # a line that is still safe this far behind its region's plane counts as safe throughout
_PAST_TARGET = 2.5
_RUNS_AT_ONCE = 64
_FACETS_OF_A_RING = 3
_FAR_BETTER = 5.0


class DeclinedError(Exception):
    """Lines do not suit this event; the message says why."""


@dataclass(frozen=True)
class Runs:
    """Points, all the margins there (runs, columns), and their gradients if those cost no further run."""

    u: Floats
    values: Floats
    gradients: Floats | None

    @classmethod
    def at(cls, job: Job, u: Floats) -> "Runs":
        if not len(u):
            return cls(u, np.empty((0, max(job.columns) + 1)), None)
        if job.gradient_cost:
            return cls(u, job.values(u), None)
        values, gradients = [], []
        for first in range(0, len(u), _RUNS_AT_ONCE):
            job.run_ahead(u[first : first + _RUNS_AT_ONCE])
            for point in u[first : first + _RUNS_AT_ONCE]:
                values.append(job.value(point))
                # The model's derivatives may be found wanting at any run, and differences are not worth their cost.
                has_none = job.gradient_cost or np.isnan(values[-1]).any()
                gradients.append(np.full((len(values[-1]), len(point)), np.nan) if has_none else job.gradient(point))
        return cls(u, np.array(values), None if job.gradient_cost else np.array(gradients))


@dataclass
class Region:
    """Failure beyond `distance` along `direction`, where any, or all, of the margins of `fits` fail."""

    direction: Floats
    distance: float
    fits: list[Fit]
    fails_on: Literal["any", "all"] = "any"

    @property
    def is_wall(self) -> bool:
        return self.fits[0].is_wall


@dataclass(eq=False)
class LimitState:
    """`enough_below` and `aim` are those of its `Question`. `at_origin` holds every margin at the medians."""

    event: Event
    enough_below: float | None
    at_origin: Floats
    aim: float | None = None
    regions: list[Region] = field(default_factory=list)
    sampled_index: float = 0.0
    guarded_to: float = 0.0
    is_trained: bool = False
    rounded: set[int] = field(default_factory=set)  # columns whose regions were seen to meet with no corner

    def __post_init__(self) -> None:
        self.columns = columns_of(self.event)

    @property
    def fits(self) -> list[Fit]:
        return [fit for region in self.regions for fit in region.fits]

    @property
    def index(self) -> float:
        """The distance at which failures begin to matter."""
        nearest = min((region.distance for region in self.regions), default=np.inf)
        nearest = max(nearest, self.sampled_index)
        return nearest if self.enough_below is None else min(nearest, index_of(self.enough_below))

    def is_ring(self, column: int) -> bool:
        """Whether this margin's surface curls round the origin, as that of a sum of squares does."""
        facets = sum(fit.is_facet and fit.column == column for fit in self.fits)
        return column in self.rounded or facets >= _FACETS_OF_A_RING

    def add(self, fit: Fit) -> None:
        """Margins that fail in much the same direction make one region."""
        for region in self.regions:
            is_apart = fit.is_wall or region.is_wall or any(other.column == fit.column for other in region.fits)
            if region.fails_on == "any" and not is_apart and region.direction @ fit.normal > SAME_DIRECTION:
                region.fits.append(fit)
                if fit.distance < region.distance:
                    region.direction, region.distance = fit.normal, fit.distance
                return
        self.regions.append(Region(fit.normal, fit.distance, [fit]))

    def inherit(self, earlier: Sequence[Fit]) -> None:
        matches = [
            (fit, max(alike, key=lambda old: old.normal @ fit.normal))
            for fit in self.fits
            if (alike := [o for o in earlier if o.column == fit.column and o.normal @ fit.normal > SAME_DIRECTION])
        ]
        for fit, old in matches:
            fit.inherit(old)
        self.is_trained = len(matches) == len(self.fits)

    def learn(self, runs: Runs) -> None:
        """Where one margin has several branches, each run teaches the branch that it lies on. A ring is all one."""
        fits = [fit for fit in self.fits if not fit.is_wall]
        for column in {fit.column for fit in fits}:
            branches = [fit for fit in fits if fit.column == column]
            normals = np.array([fit.normal for fit in branches])
            gradients = None if runs.gradients is None else runs.gradients[:, column]
            if len(branches) == 1:
                owners = np.zeros(len(runs.u))
            elif gradients is None:
                # That of the nearest plane, unless another branch foretold the margin far better.
                nearest = np.argmax(runs.u @ normals.T - [fit.distance for fit in branches], axis=1)
                misses = np.abs([fit.margins(runs.u) - runs.values[:, column] for fit in branches])
                misses[nearest, np.arange(len(nearest))] /= _FAR_BETTER
                owners = misses.argmin(axis=0)
            else:
                owners = np.argmin(np.nan_to_num(gradients) @ normals.T, axis=1)
            is_ring = self.is_ring(column)
            for number, fit in enumerate(branches):
                own = (owners == number) | is_ring
                fit.learn(runs.u[own], runs.values[own, column], None if gradients is None else gradients[own])

    def fails(self, values: Floats) -> np.ndarray:
        return ~(combined(self.event, values) >= 0)

    def margin(self, runs: Runs, rows: np.ndarray, region: Region, direction: Floats) -> tuple[Floats, Floats]:
        """The event's margin in slopes, -inf where the run failed; and its rate along `direction`, NaN if unknown."""
        scales = np.maximum(np.abs(np.nan_to_num(self.at_origin)) / 10, 1e-150)
        for fit in (*self.fits, *region.fits):
            scales[fit.column] = scales[fit.column] if fit.is_wall else fit.slope
        with np.errstate(over="ignore"):
            scaled = runs.values[rows] / scales
        # A margin that rests at zero is safe, and must not be taken for the surface.
        unfitted = np.setdiff1d(self.columns, [fit.column for fit in self.fits])
        scaled[:, unfitted] += 10 * (scaled[:, unfitted] >= 0)
        margin = combined(self.event, scaled)
        rates = np.full(len(margin), np.nan)
        if runs.gradients is not None:
            deciding = np.array(self.columns)[np.argmax(scaled[:, self.columns] == margin[:, None], axis=1)]
            rates = runs.gradients[rows, deciding] @ direction / scales[deciding]
        return np.fmax(margin, -np.inf), rates

    def far_end(self, region: Region) -> float:
        """Where a line stops."""
        end = max(region.distance, 0.0) + _DEPTH
        return end if self.enough_below is None else min(end, max(index_of(self.enough_below), 0.0) + _PAST_TARGET)
