"""Margins split into a capacity and a response, each a function of its own inputs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import InputError
from uav_mdo.reliability._job import Job
from uav_mdo.surrogates import straightened

_TOLERANCE = 1e-3  # of the margin's scatter: above a solver's noise, and too small to move a probability
_PROBE_SCALE = 1.5
_PROBES_IF_CHEAP, _PROBES_IF_SHARED = 2, 6


class MedianFailsError(Exception):
    """The model does not run with every input at its median, from which both sides are measured."""


@dataclass(frozen=True)
class Capacity:
    """The entries of u that are the capacity's, and their `names` for messages.

    `cheap` gives the margins at points whose other entries are 0 without running the costly side; None if it cannot.
    """

    entries: Indices
    names: str
    cheap: Callable[[Floats], Floats] | None = None


class CapacityResponse:
    """Capacities r and responses s such that each column of the job's margins is negative exactly where r < s.

    A margin that is a difference gives them at once. One that is a product or a ratio is a difference of logarithms:
    with dr and ds the changes that each side makes alone, both are g0 + dr + ds + k dr ds, and probes give k.
    """

    def __init__(self, job: Job, capacity: Capacity) -> None:
        self._job, self._capacity = job, capacity
        self.is_cheap = capacity.cheap is not None
        self.of_capacity = capacity.entries
        self.of_response = np.setdiff1d(np.arange(job.dimension), capacity.entries)
        self._median = job.value(np.zeros(job.dimension))
        if np.isnan(self._median[job.columns]).any():
            raise MedianFailsError
        self._bend = np.zeros_like(self._median)
        self._scatter = np.zeros_like(self._median)
        self._calibrate(_PROBE_SCALE * job.normal(_PROBES_IF_CHEAP if self.is_cheap else _PROBES_IF_SHARED))

    def capacities(self, u: Floats) -> Floats:
        """At points (n, entries of the capacity)."""
        return straightened(self._capacity_change(u), self._bend) - straightened(-self._median, self._bend)

    def responses(self, u: Floats) -> Floats:
        """At points (n, entries of the response)."""
        return self.responses_from(self._job.values(self.embedded(u, self.of_response)))

    def responses_from(self, margins: Floats) -> Floats:
        """From margins that were run with the capacity's entries at 0."""
        return -straightened(margins - self._median, self._bend)

    def check(self, u: Floats) -> None:
        """Refuse a model whose margins at these points are not what its two sides predict."""
        self._compare(*self._changes(u))

    def embedded(self, u: Floats, entries: Indices) -> Floats:
        points = np.zeros((len(u), self._job.dimension))
        points[:, entries] = u
        return points

    def _capacity_change(self, u: Floats) -> Floats:
        points = self.embedded(u, self.of_capacity)
        margins = (self._capacity.cheap or self._job.values)(points)
        if self.is_cheap:
            self._job.note_failed(points[np.isnan(margins[:, self._job.columns]).any(axis=1)])
        return margins - self._median

    def _changes(self, u: Floats) -> tuple[Floats, Floats, Floats]:
        """The change that each side makes alone, and what they add together beyond the sum."""
        ds = self._job.values(self.embedded(u[:, self.of_response], self.of_response)) - self._median
        dr = self._capacity_change(u[:, self.of_capacity])
        excess = self._job.values(u) - self._median - dr - ds
        ran = np.isfinite(excess)
        return np.where(ran, dr, 0.0), np.where(ran, ds, 0.0), np.where(ran, excess, 0.0)

    def _calibrate(self, u: Floats) -> None:
        dr, ds, excess = self._changes(u)
        self._scatter = np.mean(np.abs(dr) + np.abs(ds), axis=0)
        if not self.is_cheap:
            product = dr * ds
            with np.errstate(all="ignore"):
                bend = np.sum(product * excess, axis=0) / np.sum(product**2, axis=0)
                usable = (np.abs(bend) * self._scatter > 1e-6) & (bend * self._median < 1)
            self._bend = np.where(usable, bend, 0.0)
        self._compare(dr, ds, excess)

    def _compare(self, dr: Floats, ds: Floats, excess: Floats) -> None:
        residual = np.abs(excess - self._bend * dr * ds)[:, self._job.columns]
        allowed = (_TOLERANCE * self._scatter + 1e-12 * np.abs(self._median))[self._job.columns]
        if (residual > allowed).any():
            raise InputError(
                f"capacity: the limit does not split into a side that depends only on {self._capacity.names} and a "
                "side that depends only on the other random inputs; leave out of capacity= every input that acts on "
                "both sides, or use another method"
            )
