"""The search for every failure region, by means whose blind spots differ.

Design-point searches are exact but local. A small subset simulation follows the margin into islands and narrow
corners, but a margin can mislead it. Wide draws and probes along the axes ignore the margin's size, but hit only
regions that are broad.
"""

from math import inf

import numpy as np
from scipy.special import ndtr

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import unit
from uav_mdo.reliability._job import Job, scatter
from uav_mdo.reliability._mixture import log_sum, shifted_log_ratios
from uav_mdo.reliability._probability import index_of
from uav_mdo.reliability._tally import binomial_interval
from uav_mdo.reliability.sampling._clusters import FEW_INPUTS, ClusterFit, Clusters
from uav_mdo.reliability.sampling._subset_run import SubsetRun, descend, moved
from uav_mdo.reliability.search._most_probable_point import DesignPoint, Search
from uav_mdo.reliability.search._regions import Regions, governing_column, normal_of

_FURTHEST = 25.0  # beyond this the squares of weights underflow
_SEARCH_STEPS = 20
_SEARCH_RUNS = 3000
_MOST_SEARCHES = 16
_CHEAP_GRADIENT = 20  # runs
_MOST_SCOUTS = 32
_MOST_CORNERS = 256
_CHAIN_WORTH = 0.25
_ESCALATING_SCALES = (1.0, 1.6, 2.5, 4.0)


def half_space_bound(hits: int, count: int, scale: float) -> float:
    """An upper bound on pf from draws `scale` times too wide. It holds if the safe set is convex (Landau and Shepp)."""
    upper = binomial_interval(hits, count)[1]
    return float(ndtr(-scale * index_of(upper))) if upper < 0.5 else 1.0


def surprises(u: Floats, centres: Floats, pf: float) -> Floats:
    """How much more a failure at u would weigh, in logarithms, than one on a plane that `centres` stand for.

    It depends only on the projections of u on the centres, so it can judge points from far too wide a law.
    """
    if not len(centres):
        return 1e6 - (u**2).sum(axis=1) / 2
    ratios = shifted_log_ratios(u, centres)
    beside_a_centre = (u**2).sum(axis=1) - 2 * ratios.max(axis=1) < 1
    return np.where(beside_a_centre, -inf, -log_sum(ratios) - np.log(5 * pf * max(index_of(pf), 1.0)))


def covering(u: Floats, centres: Floats, pf: float, most: int) -> list[int]:
    """The rows of u to add as centres, the most surprising first, until none surprises."""
    chosen: list[int] = []
    while len(u) and len(chosen) < most:
        scores = surprises(u, np.vstack([centres, u[chosen]]), pf)
        if scores.max() <= 0:
            break
        chosen.append(int(np.argmax(scores)))
    return chosen


class Exploration:
    """What is known of the failure domain. Making one draws the pilot sample and searches from the origin."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._none = np.empty((0, job.dimension))
        wanted = 256 if job.dimension <= 12 else 512 if job.dimension <= 40 else 1024
        self.population = int(min(wanted, 16 * max(job.calls_left / 256, 1))) // 16 * 16
        self.pilot = job.normal(self.population)
        columns = job.values(self.pilot)
        self.pilot_margins = job.event_margin(columns)
        self.regions = Regions(job)
        self.descent: SubsetRun | None = None
        self.whole: Clusters | None = None  # one Gaussian for all the failures of the descent
        self.pf = 0.0  # a rough guess
        self.upper = 1.0  # a bound on pf, for when nothing is found
        self._anchors = self._none  # points on the edge of failure, free of sampling noise
        self._clusters = Clusters.at(self._none)
        self._search_allowance = min(max(_SEARCH_RUNS, 12 * job.gradient_cost), job.calls_left / 4)
        for column in sorted(job.columns, key=lambda column: _headroom(columns[:, column])):
            self._search(None, column)
        for start in job.options.starts:
            self._search(start)
        job.report()

    @property
    def guides(self) -> Floats:
        normals = [normal_of(point) for _, point in self.regions.branches]
        return np.vstack([unit(self._anchors), *normals])

    @property
    def has_design_point(self) -> bool:
        return bool(len(self._anchors)) and all(point.converged for _, point in self.regions.branches)

    def follow_margin(self) -> None:
        self.descent = descend(self._job, self.pilot, self.pilot_margins)
        if self.descent.pf:
            self.pf = self.descent.pf
            failures = self.descent.failures
            fit = ClusterFit(failures, np.ones(len(failures)), self.guides, _CHAIN_WORTH)
            self.whole = fit.whole()
            self._clusters = fit.refit(self.whole)

    def look_around(self, count: int) -> Clusters | None:
        """Probe for regions not yet known with about `count` draws; return all regions, or None if there is none."""
        self._anchor_corners()
        hits = self._none if self.pf else self._escalate(2 * count)
        if not self.pf:
            return None
        beta = max(index_of(self.pf), 1.5)
        u = np.vstack([self._wide(count // 2, max(beta / 2, 1.25)), self._wide(count // 2, beta / 1.25)])
        margins = self._job.margin(u)
        self._probe_axes(beta + 2.5)
        self._search_near_misses(u[margins >= 0], margins[margins >= 0])
        hits = np.vstack([hits, u[margins < 0], self.pilot[self.pilot_margins < 0]])
        self._search_from_hits(hits)
        scouts = hits[covering(hits, self._centres, self.pf, min(_MOST_SCOUTS, 1 + count // 32))]
        found = self._round(self._anchors)
        if len(scouts):
            found = found.joined(self._settled(scouts), 0.5)
        self._job.report()
        return self._clusters.joined(found, 0.5)

    @property
    def _centres(self) -> Floats:
        return np.vstack([self._anchors, *self._clusters.centres])

    def _wide(self, count: int, scale: float) -> Floats:
        reach = max(8.0, 2 * scale)
        return np.clip(scale * self._job.normal(count), -reach, reach)

    def _escalate(self, count: int) -> Floats:
        for scale in _ESCALATING_SCALES:
            u = scale * self._job.normal(count)
            hits = u[self._job.margin(u) < 0]
            if len(hits):
                self.pf = half_space_bound(len(hits), count, scale) / 4
                return hits
            self.upper = half_space_bound(0, count, scale)
        return self._none

    def _search(self, start: Floats | None, column: int | None = None) -> bool:
        """Search for a design point, if the allowance holds one; say whether it gave a new anchor."""
        job = self._job
        steps = int(min(_SEARCH_STEPS, self._search_allowance / (job.gradient_cost + 2) - 4))
        if steps < 3:
            return False
        before = job.calls
        if column is None:
            column = governing_column(job, np.zeros(job.dimension) if start is None else start)
        point = Search(job, column, steps).run(start)
        self.regions.add(column, point)
        is_new = self._anchor(point)
        self._search_allowance -= job.calls - before
        return is_new

    def _anchor(self, point: DesignPoint) -> bool:
        if not 0 < point.beta < _FURTHEST or (np.linalg.norm(self._anchors - point.u, axis=1) < 0.3).any():
            return False
        # Among many inputs, a point that merely fails lies far from the likely part of its region.
        is_plausible = self.pf and point.beta < index_of(self.pf) + 3
        if not (point.converged or is_plausible or self._job.dimension <= FEW_INPUTS):
            return False
        # One member's design point need not be a failure of the system.
        if len(self._job.columns) > 1 and self._job.margin(point.u[None] + 0.01 * normal_of(point))[0] >= 0:
            return False
        self._anchors = np.vstack([self._anchors, point.u])
        if self.descent is None or not self.descent.pf:
            self.pf = min(self.pf + float(ndtr(-point.beta)), 0.5)
        return True

    def _anchor_corners(self) -> None:
        """Where members must fail together, their tangent planes say where that is likeliest."""
        linearised = self.regions.linearised() if len(self._job.columns) > 1 else None
        if linearised is None or not linearised.design_points or not linearised.pf:
            return
        u = np.array(linearised.design_points[:_MOST_CORNERS])
        u = u[np.linalg.norm(u, axis=1) < _FURTHEST]
        u = u[surprises(u, self._anchors, linearised.pf) > 0]
        if len(u) and len(u := u[self._job.margin(1.1 * u) < 0]):
            self._anchors = np.vstack([self._anchors, u])
            self.pf = self.pf or linearised.pf

    def _probe_axes(self, radius: float) -> None:
        """One input alone can cause failure, and with heavy tails each has a region of its own."""
        if 2 * self._job.dimension > self._job.calls_left / 16 or self._job.dimension > 256:
            return
        u = radius * np.vstack([np.eye(self._job.dimension), -np.eye(self._job.dimension)])
        u = u[surprises(u, self._centres, self.pf) > 0]
        if len(u) and len(u := u[self._job.margin(u) < 0]):
            if self._job.margin(np.zeros_like(u[:1]))[0] < 0:
                return  # among many inputs the origin can fail though failure is rare, and all would be drawn in to it
            u = self._drawn_in(u)
            self._anchors = np.vstack([self._anchors, u[surprises(u, self._centres, self.pf) > 0]])

    def _search_near_misses(self, u: Floats, margins: Floats) -> None:
        """A low margin far from every known region may be the rim of an island that no draw hit."""
        for _ in range(4 if self._job.gradient_cost <= _CHEAP_GRADIENT else 0):
            centres = self._centres
            apart = (u @ centres.T < (centres**2).sum(axis=1) / 4).all(axis=1)
            if not apart.any() or not self._search(u[apart][np.argmin(margins[apart])]):
                return

    def _search_from_hits(self, hits: Floats) -> None:
        fruitless = 0
        for _ in range(_MOST_SEARCHES):
            chosen = covering(hits, self._centres, self.pf, 1)
            if not chosen or fruitless >= 2:
                return
            is_new = self._search(self._drawn_in(hits[chosen])[0])
            # Among many inputs a design point can lie far beyond where pf is, and others like it are not worth much.
            is_remote = is_new and np.linalg.norm(self._anchors[-1]) > index_of(self.pf) + 5
            fruitless = 0 if is_new and not (is_remote and self._job.gradient_cost > _CHEAP_GRADIENT) else fruitless + 1
            hits = np.delete(hits, chosen, axis=0)

    def _round(self, centres: Floats) -> Clusters:
        """Round clusters, narrow enough for their draws to fail often. A speck would else never be hit again."""
        scales = np.ones(len(centres))
        unsure = np.arange(len(centres) if self._job.dimension <= FEW_INPUTS else 0)
        for _ in range(4):
            if not len(unsure):
                break
            offsets = self._job.normal(16 * len(unsure)) * np.repeat(scales[unsure], 16)[:, None]
            failing = self._job.margin(np.repeat(centres[unsure], 16, axis=0) + offsets) < 0
            unsure = unsure[failing.reshape(-1, 16).sum(axis=1) < 2]
            scales[unsure] *= 0.35
        return Clusters.at(centres, scales)

    def _drawn_in(self, u: Floats) -> Floats:
        """Failing points moved towards the origin for as long as they fail."""
        safe, failing = np.zeros((len(u), 1)), np.ones((len(u), 1))
        for _ in range(5):
            middle = (safe + failing) / 2
            fails = self._job.margin(middle * u)[:, None] < 0
            safe, failing = np.where(fails, safe, middle), np.where(fails, middle, failing)
        return failing * u

    def _settled(self, u: Floats) -> Clusters:
        """Clusters for the likely part of the regions that hold u, from Markov chains that stay within failure."""
        few_inputs = self._job.dimension <= FEW_INPUTS
        u = self._drawn_in(u)
        steps, visited = np.full((len(u), 1), 0.4), []
        for _ in range(20 if few_inputs else 40):
            proposed = moved(self._job, u, steps)
            accepted = self._job.margin(proposed)[:, None] < 0
            u, steps = np.where(accepted, proposed, u), np.minimum(steps * np.where(accepted, 1.3, 0.85), 0.9)
            visited.append(u)
        centres = np.mean(visited[len(visited) // 2 :], axis=0)
        fitted = Clusters.at(self._none)
        if not few_inputs:  # one chain's centre is then mostly noise, which chains in the same region average out
            fit = ClusterFit(centres, np.ones(len(centres)), self.guides, 1.5)
            fitted = Clusters.at(fit.refit(fit.whole()).centres)
        known = np.vstack([self._centres, *fitted.centres])
        return fitted.joined(self._round(centres[covering(centres, known, self.pf, len(u) if few_inputs else 6)]), 0.4)


def _headroom(margins: Floats) -> float:
    """Roughly, a column's reliability index."""
    finite = margins[np.isfinite(margins)]
    return float(np.median(finite)) / scatter(finite) if len(finite) else inf
