"""The design points to report beside a sampled pf. The first must be that of the region where pf lies."""

from dataclasses import replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._margins import BudgetSpentError
from uav_mdo.reliability._mixture import shifted_log_ratios
from uav_mdo.reliability._probability import Probability
from uav_mdo.reliability.search._most_probable_point import DesignPoint, Search
from uav_mdo.reliability.search._regions import Regions, governing_column

_MOST_SEARCHES = 3
_SEARCH_STEPS = 15
_NEARER = 0.1


def with_design_points(result: Probability, regions: Regions, u: Floats, weights: Floats) -> Probability:
    """`result` with FORM's view, given weighted sample points on the rarer side of the limit."""
    form_beta = _first_order_view(regions)[0]
    is_origin_typical = form_beta is None or (form_beta < 0) == (result.pf > 0.5)
    rough = _search_unexplained(regions, u, weights) if is_origin_typical else None
    form_beta, points = _first_order_view(regions)
    if points and len(u):
        points = tuple(points[index] for index in np.argsort(-_masses(points, u, weights), kind="stable"))
    if rough is None or len(regions.job.columns) > 1 or not np.isfinite(rough.beta):
        return replace(result, form_beta=form_beta, design_points=points)
    note = "the limit is not smooth where it is likeliest to fail, so the design point is only the nearest failure seen"
    reason = "; ".join(filter(None, [result.reason, note]))
    return replace(result, reason=reason, design_points=(rough.u, *points))


def _first_order_view(regions: Regions) -> tuple[float | None, tuple[Floats, ...]]:
    if not all(point.converged for _, point in regions.branches) or (linearised := regions.linearised()) is None:
        return None, ()
    return regions.index(linearised), linearised.design_points


def _is_explained(points: tuple[Floats, ...], u: Floats) -> np.ndarray:
    """Whether each of u lies more than half way out to some design point."""
    if not points:
        return np.zeros(len(u), dtype=bool)
    return shifted_log_ratios(u, np.array(points)).max(axis=1) > -(_NEARER**2)


def _masses(points: tuple[Floats, ...], u: Floats, weights: Floats) -> Floats:
    """The sampled probability that each design point stands for."""
    nearest = shifted_log_ratios(u, np.array(points)).argmax(axis=1)
    return np.bincount(nearest, weights * _is_explained(points, u), len(points)).astype(float)


def _search_unexplained(regions: Regions, u: Floats, weights: Floats) -> DesignPoint | None:
    """Search from the sample while more of it lies away from the design points than at any one of them.

    Returns the end of a search that did not settle, which is then all that is known of the main region.
    """
    job = regions.job
    for _ in range(_MOST_SEARCHES if len(u) else 0):
        form_beta, points = _first_order_view(regions)
        apart = ~_is_explained(points, u)
        if weights[apart].sum() <= (_masses(points, u, weights).max() if points else 0.0):
            break
        heavy = u[apart & (weights >= np.median(weights[apart]))]
        start = heavy[np.argmin((heavy**2).sum(axis=1))]
        try:
            column = governing_column(job, start)
            search = Search(job, column, _SEARCH_STEPS)
            found = search.run(search.crossing_towards(start))
        except BudgetSpentError:
            break
        is_new = regions.add(column, found)
        if not found.converged:
            return found
        if not is_new or (form_beta is not None and abs(abs(found.beta) - abs(form_beta)) < _NEARER):
            break  # a limit that is equally near all round has no main design point
    return None
