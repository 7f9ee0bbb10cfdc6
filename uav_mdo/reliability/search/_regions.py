"""The design points of an event's columns, and the first-order picture of the event that they give."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
from scipy.special import ndtr

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import spread_directions, unit
from uav_mdo.reliability._events import combined, count_cut_sets, cut_sets, substituted
from uav_mdo.reliability._job import Job
from uav_mdo.reliability._margins import BudgetSpentError, Event
from uav_mdo.reliability._probability import index_of
from uav_mdo.reliability.search._half_spaces import nearest_point, union_shares
from uav_mdo.reliability.search._most_probable_point import DesignPoint, Search, find_design_point

_SAME_POINT = 0.1
_MOST_REGIONS = 12
_MOST_CUT_SETS = 1000
_FRUITLESS_SEARCHES = 3
_NEGLIGIBLE = 0.05


@dataclass(frozen=True)
class Linearised:
    """The probability of an event whose columns are replaced by their tangent planes."""

    pf: float
    beta: float
    design_points: tuple[Floats, ...]


@dataclass
class Regions:
    """For each column, its distinct design points. One that has none keeps the search that found none."""

    job: Job
    points: dict[int, list[DesignPoint]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def add(self, column: int, point: DesignPoint) -> bool:
        """Keep a search's result, and say whether it is a new design point."""
        known = [other for other in self.points.get(column, []) if other.converged]
        if not point.converged:
            if known and abs(point.beta) < abs(known[0].beta) - _SAME_POINT:
                self.warnings.append(point.reason)
            if not known and (column not in self.points or abs(point.beta) < abs(self.points[column][0].beta)):
                self.points[column] = [point]
            return False
        if any(np.linalg.norm(other.u - point.u) < _SAME_POINT * max(1.0, abs(point.beta)) for other in known):
            return False
        self.points[column] = sorted([*known, point], key=lambda other: abs(other.beta))
        return True

    @property
    def branches(self) -> list[tuple[int, DesignPoint]]:
        """Every point with a finite index, and its column."""
        return [(column, p) for column, points in self.points.items() for p in points if np.isfinite(p.beta)]

    def linearised(self, betas: Floats | None = None) -> Linearised | None:
        """The event by tangent planes, at the branches' own distances or at `betas`; None if that cannot be had."""
        if any(column not in self.points or np.isnan(self.points[column][0].beta) for column in self.job.columns):
            return None
        event = substituted(self.job.event, {column: self._planes_of(column) for column in self.job.columns})
        if count_cut_sets(event) > _MOST_CUT_SETS:
            return None
        cuts = cut_sets(event)
        if not cuts or () in cuts:
            return Linearised(float(bool(cuts)), index_of(bool(cuts)), ())
        normals = np.array([normal_of(point) for _, point in self.branches])
        own = np.array([point.beta for _, point in self.branches])
        betas = own if betas is None else betas
        shares = union_shares(normals, betas, cuts)
        pf = min(float(shares.sum()), 1.0)
        # The index of the governing plane survives where the probability underflows.
        governing = min(float(betas[list(cut)].max()) for cut in cuts)
        beta = index_of(pf) if len(betas) > 1 and 0 < pf < 1 else governing
        ranked = sorted(zip(shares, cuts, strict=True), key=lambda pair: (-pair[0], own[list(pair[1])].max()))
        corners = (self._corner(list(cut), normals, own) for _, cut in ranked)
        return Linearised(pf, beta, tuple(corner for corner in corners if corner is not None))

    def index(self, linearised: Linearised) -> float:
        """FORM's index: the distance to the nearest design point, or for a system the index of its probability."""
        return self.points[self.job.columns[0]][0].beta if len(self.job.columns) == 1 else linearised.beta

    def _corner(self, cut: list[int], normals: Floats, betas: Floats) -> Floats | None:
        if len(cut) == 1 or betas[cut].max() <= 0:
            return self.branches[cut[int(np.argmax(betas[cut]))]][1].u
        return nearest_point(normals[cut], betas[cut])

    def _planes_of(self, column: int) -> Event:
        planes = tuple(index for index, (owner, _) in enumerate(self.branches) if owner == column)
        # Where the origin fails, each plane cuts off a safe region, and failure is what all of them leave.
        return Event(planes, "any" if self.points[column][0].beta >= 0 else "all")


def normal_of(point: DesignPoint) -> Floats:
    """The unit normal that points into failure."""
    if point.converged:
        return -unit(point.gradient)
    return np.sign(point.beta) * unit(point.u) if point.beta else np.eye(len(point.u))[0]


def governing_column(job: Job, u: Floats) -> int:
    """The column that decides the event at u, judged by the distance to each one's surface."""
    if len(job.columns) == 1:
        return job.columns[0]
    with np.errstate(all="ignore"):
        distances = job.value(u) / np.linalg.norm(job.gradient(u), axis=1)
    distances = np.where(np.isnan(distances), np.inf, distances)
    deciding = combined(job.event, distances[None])[0]
    return next(column for column in job.columns if distances[column] == deciding)


def find_regions(job: Job) -> Regions:
    """Search every column from the origin, then from each probe that its tangent planes do not account for."""
    regions = Regions(job)
    for column in job.columns:
        regions.add(column, find_design_point(job, column))
    try:
        for start in job.options.starts:
            column = governing_column(job, start)
            regions.add(column, Search(job, column).run(start))
        _probe_columns(regions)
    except BudgetSpentError:
        regions.warnings.append("the budget of model runs was spent before other failure regions were ruled out")
    return regions


def _probe_columns(regions: Regions) -> None:
    job = regions.job
    betas = np.zeros((1, max(job.columns) + 1))
    betas[0, job.columns] = [np.nan_to_num(regions.points[column][0].beta, nan=3.0) for column in job.columns]
    event_beta = abs(combined(job.event, betas)[0])

    @cache
    def probes_for(beta: float, pairs: int) -> tuple[Floats, Floats]:
        # With many inputs a direction has little of its length along any one normal, so the probes go further out.
        radius = max(beta + 1.25, 0.8 * max(beta, 1.5) * job.dimension**0.5)
        directions = spread_directions(job.dimension, pairs * (1 if job.dimension == 2 else 2))
        probes = np.clip(radius * directions, -beta - 2, beta + 2)
        return probes, job.values(probes)

    for column in job.columns:
        beta = np.ceil(4 * min(abs(betas[0, column]), event_beta, 6.0)) / 4
        for pairs in (6, 32):
            probes, margins = probes_for(beta, pairs)
            _follow_probes(regions, column, probes, margins[:, column])
            if len(regions.points[column]) < 3:  # where there are three regions, there are often more
                break
        _check_depth(regions, column, event_beta)
    job.report()


def _follow_probes(regions: Regions, column: int, probes: Floats, margins: Floats) -> None:
    side = 1.0 if regions.points[column][0].beta >= 0 else -1.0
    waiting = list(probes[(margins >= 0) != (side > 0)])
    fruitless = 0
    while waiting and fruitless < _FRUITLESS_SEARCHES:
        known = [point for point in regions.points[column] if point.converged]
        if len(known) >= _MOST_REGIONS:
            regions.warnings.append(f"there are more than {_MOST_REGIONS - 1} design points; use a sampling method")
            return
        depths = [max((side * (normal_of(p) @ u - p.beta) for p in known), default=-np.inf) for u in waiting]
        if min(depths) >= 0:
            return
        probe = waiting.pop(int(np.argmin(depths)))
        search = Search(regions.job, column)
        crossing = search.crossing_towards(probe)
        found = search.run(crossing)
        if regions.add(column, found):
            continue
        fruitless += 1
        matters = ndtr(-np.linalg.norm(crossing)) > _NEGLIGIBLE * ndtr(-abs(regions.points[column][0].beta))
        apart = all(side * normal_of(p) @ unit(crossing) < 0.5 for p in known)
        if known and apart and matters and (not found.converged or _jumps_at(regions.job, column, crossing)):
            regions.warnings.append("another failure region has no design point (the model may fail there); sample it")
            return


def _jumps_at(job: Job, column: int, crossing: Floats) -> bool:
    return not abs(job.value(crossing)[column]) < 0.3 * np.hypot.reduce(job.gradient(crossing)[column], initial=0.0)


def _check_depth(regions: Regions, column: int, event_beta: float) -> None:
    """A tangent plane stands for everything behind it, which is wrong for an island or a thin band."""
    for point in regions.points[column]:
        if point.converged and abs(point.beta) < event_beta + 0.5:
            side = 1.0 if point.beta >= 0 else -1.0
            behind = point.u + side * normal_of(point) * 1.5 / max(abs(point.beta), 1.5)
            if (regions.job.value(behind)[column] >= 0) == (side > 0):
                regions.warnings.append("the region behind a design point is too thin for a tangent plane; sample it")
