"""SORM: FORM corrected for the curvature at each design point."""

from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import orthogonal_complement
from uav_mdo.reliability._job import Job
from uav_mdo.reliability._margins import BudgetSpentError, noise_of
from uav_mdo.reliability._probability import Probability
from uav_mdo.reliability._tally import BUDGET_SPENT
from uav_mdo.reliability.search._curvature_error import Paraboloid, curvature_error
from uav_mdo.reliability.search._form import first_order
from uav_mdo.reliability.search._most_probable_point import DesignPoint
from uav_mdo.reliability.search._regions import Regions, find_regions

_FORMULAS = ("breitung", "hohenbichler", "tvedt")  # the most accurate last
_STEP = 0.02  # wide enough for a model that is rounded to eight digits; more noise widens it
_AGREEMENT = 1.25
_NEGLIGIBLE = 1e-4
_LINE_PAIRS = (8, 48)
_LARGEST_ERROR = 1.3


def sorm(job: Job) -> Probability:
    """Tvedt's estimate, with Breitung's and Hohenbichler's beside it. One that is undefined is left out."""
    regions = find_regions(job)
    plain = first_order(regions)
    if not regions.branches or np.isnan(plain.pf) or not all(point.converged for _, point in regions.branches):
        return plain
    try:
        shapes = [_paraboloid(job, column, point, plain.pf) for column, point in regions.branches]
    except BudgetSpentError:
        return replace(plain, converged=False, reason=f"{BUDGET_SPENT} before the curvatures were known; pf is FORM's")
    indices = np.array([_indices(shape) for shape in shapes])
    defined = {
        name: linearised
        for name, betas in zip(_FORMULAS, indices.T, strict=True)
        if np.isfinite(betas).all() and (linearised := regions.linearised(betas))
    }
    if not defined:
        reason = "the limit is too curved for SORM, or the model fails beside a design point; pf is FORM's"
        return replace(plain, converged=False, reason=reason)
    best = list(defined.values())[-1]
    estimates = {name: linearised.pf for name, linearised in defined.items()}
    warning = (_formula_warning(estimates) or _shape_warning(regions, shapes)) if plain.converged else plain.reason
    return replace(plain, pf=best.pf, beta=best.beta, sorm=estimates, converged=not warning, reason=warning)


def _formula_warning(estimates: dict[str, float]) -> str:
    if missing := [name.capitalize() for name in _FORMULAS if name not in estimates]:
        return f"the limit is too curved for the formula of {' and '.join(missing)}; use a sampling method"
    low, high = sorted(min(estimates[name], 1 - estimates[name]) for name in _FORMULAS[1:])
    return "the second-order formulas disagree; use a sampling method" if high > _AGREEMENT * low else ""


def _shape_warning(regions: Regions, shapes: list[Paraboloid]) -> str:
    """The formulas all rest on the curvature at one point, so they can agree and yet be wrong."""
    try:
        fits = curvature_error(regions, shapes, _LINE_PAIRS) <= _LARGEST_ERROR
    except BudgetSpentError:
        return f"{BUDGET_SPENT} before the curvatures were checked against the limit; raise max_calls"
    return "" if fits else "away from the design point the limit is not as SORM takes it to be; use a sampling method"


def _paraboloid(job: Job, column: int, point: DesignPoint, event_pf: float) -> Paraboloid:
    """Its curvatures are NaN where the model fails beside the point."""
    plane = Paraboloid.flat(column, point)
    if job.dimension == 1 or (point.beta > 0 and np.exp(log_ndtr(-point.beta)) < _NEGLIGIBLE * event_pf):
        return plane
    hessian = _tangent_hessian(job, column, point)
    if not np.isfinite(hessian).all():
        return replace(plane, curvatures=np.full(len(hessian), np.nan))
    bends, axes = np.linalg.eigh(hessian)
    return replace(plane, axes=axes.T @ plane.axes, curvatures=plane.side * bends / np.linalg.norm(point.gradient))


def _indices(shape: Paraboloid) -> Floats:
    """The distances of the planes that have the shape's probability by each formula; NaN where there is none."""
    beta = abs(shape.point.beta)  # the formulas hold for the side that does not contain the origin
    if not shape.curvatures.any():
        return np.full(len(_FORMULAS), shape.point.beta)
    with np.errstate(all="ignore"):
        return -shape.side * ndtri_exp(log_ndtr(-beta) + np.log(_corrections(beta, shape.curvatures)))


def _corrections(beta: float, curvatures: Floats) -> Floats:
    """pf over FORM's pf, by Breitung (1984), Hohenbichler and Rackwitz (1988) and Tvedt (1983)."""

    def factor(distance: float) -> float:
        return float(np.prod((1 + distance * curvatures) ** -0.5))

    hazard = float(np.exp(-(beta**2) / 2 - log_ndtr(-beta)) / np.sqrt(2 * np.pi))
    breitung = factor(beta)
    turned = np.prod((1 + (beta + 1j) * curvatures) ** -0.5).real
    tvedt = breitung + (beta - hazard) * (breitung - factor(beta + 1) + (beta + 1) * (breitung - turned))
    return np.array([breitung, factor(hazard), tvedt])


def _tangent_hessian(job: Job, column: int, point: DesignPoint) -> Floats:
    tangents = orthogonal_complement(point.gradient)
    length = max(_STEP, 3 * (noise_of(job, column)[0] / float(np.linalg.norm(point.gradient))) ** 0.25)
    # Differences of values stand noise better than those of gradients, but their number grows with the square.
    if job.gradient_cost == 0 and job.dimension > 10:
        rows = [
            job.gradient(point.u + step)[column] - job.gradient(point.u - step)[column] for step in length * tangents
        ]
        hessian = np.array(rows) @ tangents.T / (2 * length)
        return (hessian + hessian.T) / 2

    def second_differences(directions: Floats) -> Floats:
        ahead, behind = np.split(job.values(point.u + length * np.vstack([directions, -directions]))[:, column], 2)
        return (ahead + behind - 2 * job.value(point.u)[column]) / length**2

    diagonal = second_differences(tangents)
    hessian = np.diag(diagonal)
    for row in range(1, len(tangents)):
        mixed = (second_differences(tangents[row] + tangents[:row]) - diagonal[row] - diagonal[:row]) / 2
        hessian[row, :row] = hessian[:row, row] = mixed
    return hessian
