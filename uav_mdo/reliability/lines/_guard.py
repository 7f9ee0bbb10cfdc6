"""Finding an event's failure regions: from given points or from the origin, and then by probes along every axis."""

from collections.abc import Sequence
from functools import partial
from itertools import islice, product

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import spread_directions, unit
from uav_mdo.reliability._events import count_cut_sets, cut_sets
from uav_mdo.reliability._job import Job
from uav_mdo.reliability._margins import resolved_gradient
from uav_mdo.reliability.lines._fit import Fit
from uav_mdo.reliability.lines._limit_state import SAME_DIRECTION, DeclinedError, LimitState, Region, Runs
from uav_mdo.reliability.lines._probes import MOST_AXES, check_for_step, further_probes, is_round
from uav_mdo.reliability.lines._walls import bracket, moved_wall, wall_before
from uav_mdo.reliability.search._half_spaces import nearest_point
from uav_mdo.reliability.search._most_probable_point import Search

PROBES_PAST_INDEX = 1.25
_MATTERS_PAST_INDEX = 1.5
_NEGLIGIBLE_PAST_NEAREST = 4.0
_MOST_REGIONS, _MOST_WITH_FACETS = 12, 24
_UNEXPLAINED = 0.5  # how far short of every known plane a failure must lie to be news
_FIRST_STEPS, _FOLLOWING_STEPS, _MOVING_STEPS = 20, 6, 3
_FRUITLESS_SEARCHES, _CORNERS_FOLLOWED = 3, 2
_OTHER_BRANCH = 0.5  # a cosine; at a corner, skew alone turns a gradient far
_FLAT = 0.005  # in slopes


def plane_at(job: Job, column: int, u: Floats, *, is_facet: bool = False) -> Fit | None:
    """The tangent plane of a margin at a point, if it has one."""
    value = float(job.value(u)[column])
    if not np.isfinite(value):
        return None
    gradient = resolved_gradient(job, column, u)
    slope = float(np.linalg.norm(gradient))
    has_plane = 1e-150 < slope < 1e150 and abs(value) < 1e6 * slope
    return Fit(column, u, value, gradient, is_facet=is_facet) if has_plane else None


def moved(job: Job, earlier: Fit) -> Fit | None:
    """A region of a design close by, at this one. A search from a facet would only slide off to a known region."""
    if earlier.is_wall:
        return moved_wall(job, lambda _, values: ~(values[:, earlier.column] >= 0), earlier)
    if not earlier.is_facet:
        return searched(job, earlier.column, earlier.centre, _MOVING_STEPS)
    step = job.value(earlier.centre)[earlier.column] / earlier.slope
    if not abs(step) < _MATTERS_PAST_INDEX:
        return None
    return plane_at(job, earlier.column, earlier.centre + step * earlier.normal, is_facet=True)


def searched(job: Job, column: int, start: Floats, steps: int) -> Fit | None:
    """The plane at the design point that is reached from `start`.

    Differences are dear, so a plane that proves true as far as its own design point is not differenced again.
    """
    if job.gradient_cost and (plane := plane_at(job, column, start)) is not None:
        u = plane.distance * plane.normal
        if np.linalg.norm(u - start) > _UNEXPLAINED and abs(value := job.value(u)[column]) < _FLAT * plane.slope:
            return Fit(column, u, float(value), -plane.slope * plane.normal, is_guess=True)
    point = Search(job, column, steps).roughly(start)
    return None if point is None else plane_at(job, column, point)


def search_from_origin(job: Job, columns: Sequence[int], found: list[Fit]) -> list[Fit]:
    """Each column's design point. One that is `found` for another column is often near it, and is run already."""
    fits = []
    for column in columns:
        start = np.zeros(job.dimension)
        at_origin = plane_at(job, column, start)
        if at_origin is not None and found:
            alike = max(found, key=lambda fit: fit.normal @ at_origin.normal)
            start = alike.centre if alike.normal @ at_origin.normal > SAME_DIRECTION else start
        fit = searched(job, column, start, _FIRST_STEPS)
        if fit is None and (at_origin is None or job.gradient_cost) and np.isfinite(job.value(start)[column]):
            fit = searched(job, column, 2 * spread_directions(job.dimension, 1)[0], _FIRST_STEPS)  # off a flat spot
        if fit is not None:
            fits.append(fit)
            found.append(fit)
    return fits


def lay_out(state: LimitState, fits: Sequence[Fit]) -> None:
    """A region for each way in which the event can fail: beyond one plane, or in the corner of several."""
    if count_cut_sets(state.event) > max(_MOST_REGIONS, len(state.columns)):
        raise DeclinedError("the system can fail in too many ways")
    for cut in cut_sets(state.event):
        members = sorted((fit for fit in fits if fit.column in cut), key=lambda fit: fit.distance)
        if len(cut) == 1:
            for fit in members:
                if not _is_known(state, fit):
                    state.add(fit)
            continue
        corner = (
            nearest_point(np.array([f.normal for f in members]), np.array([f.distance for f in members]))
            if len(members) == len(cut)
            else None
        )
        if corner is None or any(fit.normal @ unit(corner) < 0.1 for fit in members):
            raise DeclinedError("the limits that must fail together do not fail in one direction")
        state.regions.append(Region(unit(corner), float(np.linalg.norm(corner)), members, "all"))
    nearest = min((region.distance for region in state.regions), default=0.0)
    state.regions = [r for r in state.regions if r.distance <= max(nearest, 0.0) + _NEGLIGIBLE_PAST_NEAREST]


def guard(job: Job, state: LimitState, probes: Runs, corners: Runs, radius: float) -> None:
    """Where probes find several regions there are often more, hidden behind those: so look again, away from them."""
    wanted = len(state.regions) + 2
    _follow(job, state, probes)
    _follow_corners(job, state, corners)
    while len(state.regions) >= max(wanted, 3):
        wanted = len(state.regions) + 1
        known = np.array([region.direction for region in state.regions])
        _follow(job, state, Runs.at(job, further_probes(job, radius, known)))
    state.guarded_to = radius
    state.rounded |= {column for column in state.columns if not state.is_ring(column) and is_round(job, state, column)}


def _follow(job: Job, state: LimitState, probes: Runs) -> None:
    """Add the regions that the probes point to. A probe's gradient can show a region that the probe does not reach."""
    is_series = all(len(cut) == 1 for cut in cut_sets(state.event))
    fruitless = 0
    for row, column in _leads(state, probes) if is_series else ():
        u = probes.u[row]
        if fruitless >= _FRUITLESS_SEARCHES or not _is_lead(state, probes, row, column):
            continue
        if probes.gradients is None and state.is_ring(column) and probes.values[row, column] < 0:
            continue  # its crossing, below, costs far less than a search that slides round the ring
        if probes.gradients is None and _is_on_known_branch(job, state, probes, row, column):
            continue
        plane = plane_at(job, column, u)
        is_promising = plane is not None and (probes.values[row, column] < 0 or _is_new(state, plane))
        fit = searched(job, column, u, _FOLLOWING_STEPS) if is_promising else None
        if fit is not None and _is_new(state, fit):
            _add(job, state, fit)
            continue
        fruitless += 1
        if plane is not None and probes.gradients is None:
            _check_known_branch(job, state, column, u, probes.values[row, column], -plane.slope * plane.normal)
    for row, column in product(range(len(probes.u)), state.columns):
        if probes.gradients is not None:
            _check_known_branch(
                job, state, column, probes.u[row], probes.values[row, column], probes.gradients[row, column]
            )
    for row in np.flatnonzero(state.fails(probes.values)).tolist():
        failing = (column for column in state.columns if not probes.values[row, column] >= 0)
        if _shortfall(state, probes.u[row]) >= _UNEXPLAINED and not all(
            _is_on_known_branch(job, state, probes, row, column) for column in failing
        ):
            _add_crossing(job, state, probes.u[row], is_series)


def _follow_corners(job: Job, state: LimitState, corners: Runs) -> None:
    """So far out, mere curvature can fail a run. Only a crash is news there, or a margin that falls another way."""
    if not all(len(cut) == 1 for cut in cut_sets(state.event)):
        return
    pairs = product(range(len(corners.u)), state.columns)
    for row, column in islice((pair for pair in pairs if _is_news(job, state, corners, *pair)), _CORNERS_FOLLOWED):
        if np.isnan(corners.values[row, column]):
            _add_crossing(job, state, corners.u[row], is_series=True)
        elif (fit := searched(job, column, corners.u[row], _FOLLOWING_STEPS)) is not None and _is_new(state, fit):
            _add(job, state, fit)


def _is_news(job: Job, state: LimitState, corners: Runs, row: int, column: int) -> bool:
    value = corners.values[row, column]
    if corners.gradients is not None and not np.isnan(value):
        return _points_elsewhere(state, corners, row, column, _OTHER_BRANCH)
    if value >= 0 or _shortfall(state, corners.u[row]) < _UNEXPLAINED or state.is_ring(column):
        return False
    return not _fall_along_known(job, state, corners, row, column) > _OTHER_BRANCH / 2


def _check_known_branch(job: Job, state: LimitState, column: int, u: Floats, value: float, gradient: Floats) -> None:
    """A step matters here only if it brings the surface nearer than the known region has it."""
    own = [fit for fit in state.fits if fit.column == column and not fit.is_wall]
    slope = np.linalg.norm(gradient)
    alike = [fit.distance for fit in own if -gradient @ fit.normal > SAME_DIRECTION * slope > 0]
    if alike and (value - gradient @ u) / slope < min(alike) - 0.25:
        check_for_step(job, state, column, u, value, gradient)


def _is_on_known_branch(job: Job, state: LimitState, probes: Runs, row: int, column: int) -> bool:
    """A probe along several axes lies far out, where mere skew can fail it. Then the margin still falls along a known
    direction about as fast as at its design point, and the lines will account for it."""
    return job.dimension > MOST_AXES and 0.6 < _fall_along_known(job, state, probes, row, column) < 1.7


def _fall_along_known(job: Job, state: LimitState, probes: Runs, row: int, column: int) -> float:
    """How fast the margin falls at a probe towards the nearest known region, against the slope there; or NaN."""
    u, value = probes.u[row], probes.values[row, column]
    own = [fit for fit in state.fits if fit.column == column and not fit.is_wall]
    if not own or not np.isfinite(value):
        return np.nan
    fit = min(own, key=lambda fit: fit.distance - fit.normal @ u)
    if probes.gradients is None:
        return float(job.value(u - fit.normal)[column] - value) / fit.slope
    return float(-probes.gradients[row, column] @ fit.normal) / fit.slope


def _leads(state: LimitState, probes: Runs) -> list[tuple[int, int]]:
    """The probes and columns that are worth a search, the most pressing first."""
    pairs = [(row, column) for row in range(len(probes.u)) for column in state.columns]
    leads = [pair for pair in pairs if _is_lead(state, probes, *pair)]
    return sorted(leads, key=lambda pair: probes.values[pair] / (abs(state.at_origin[pair[1]]) or 1.0))


def _is_lead(state: LimitState, probes: Runs, row: int, column: int) -> bool:
    u, value = probes.u[row], probes.values[row, column]
    if not np.isfinite(value):
        return False
    if value < 0 and _shortfall(state, u) >= _UNEXPLAINED:
        return True
    own = [fit for fit in state.fits if fit.column == column and not fit.is_wall]
    if probes.gradients is None:
        # A gradient would cost a run for each input, so only a margin well under what the planes promise earns one.
        start = state.at_origin[column]
        promised = min((start * (1 - fit.normal @ u / max(fit.distance, 0.5)) for fit in own), default=start)
        return bool(value < min(promised - 0.25 * start, 0.6 * start) and _shortfall(state, u) >= _UNEXPLAINED)
    return _points_elsewhere(state, probes, row, column, SAME_DIRECTION)


def _points_elsewhere(state: LimitState, probes: Runs, row: int, column: int, cosine: float) -> bool:
    """Whether a probe's tangent plane is near enough to matter, and unlike those of its margin's known regions."""
    assert probes.gradients is not None
    u, value, gradient = probes.u[row], probes.values[row, column], probes.gradients[row, column]
    slope = np.linalg.norm(gradient)
    if not 0 < slope < np.inf or not (value - gradient @ u) / slope < state.index + _MATTERS_PAST_INDEX:
        return False
    return all(
        -gradient @ fit.normal < cosine * slope for fit in state.fits if fit.column == column and not fit.is_wall
    )


def _is_known(state: LimitState, fit: Fit) -> bool:
    alike = (old for old in state.fits if old.column == fit.column and old.is_wall == fit.is_wall)
    return any(old.normal @ fit.normal >= SAME_DIRECTION for old in alike)


def _is_new(state: LimitState, fit: Fit) -> bool:
    return fit.distance < state.index + _MATTERS_PAST_INDEX and not _is_known(state, fit)


def _shortfall(state: LimitState, u: Floats) -> float:
    return min((region.distance - float(region.direction @ u) for region in state.regions), default=np.inf)


def _add(job: Job, state: LimitState, fit: Fit) -> None:
    state.add(fit)
    is_crowded = sum(not region.fits[0].is_facet for region in state.regions) > _MOST_REGIONS
    if is_crowded and not state.is_ring(fit.column) and is_round(job, state, fit.column):
        state.rounded.add(fit.column)
    if (is_crowded and not state.is_ring(fit.column)) or len(state.regions) > _MOST_WITH_FACETS:
        raise DeclinedError(f"there are more than {_MOST_REGIONS} failure regions")


def _add_crossing(job: Job, state: LimitState, probe: Floats, is_series: bool) -> None:
    """A failure that no design point explains: the surface where the way to it crosses is a region of its own."""
    if not is_series:
        raise DeclinedError("the system also fails away from its design points")
    width = float(np.linalg.norm(probe)) / 31
    _, outer = bracket(job, lambda _, values: state.fails(values), np.zeros(job.dimension), probe, width)
    column = next(column for column in state.columns if not job.value(outer)[column] >= 0)
    plane = plane_at(job, column, outer, is_facet=True)
    if plane is None or not 0 < plane.normal @ outer - plane.distance < 2 * width:
        plane = wall_before(job, column, partial(_is_unexplained, state), probe)
    if _is_new(state, plane) or (plane.is_wall and plane.distance < state.index + _MATTERS_PAST_INDEX):
        _add(job, state, plane)


def _is_unexplained(state: LimitState, u: Floats, values: Floats) -> np.ndarray:
    has_crashed = np.isnan(values[:, state.columns]).any(axis=1)
    return state.fails(values) & (has_crashed | np.array([_shortfall(state, point) > 0 for point in u]))
