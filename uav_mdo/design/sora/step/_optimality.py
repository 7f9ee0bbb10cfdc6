"""The Karush-Kuhn-Tucker conditions, and the curvature that their multipliers reveal."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.design.sora.step._subproblem import FEASIBLE, Box, Linearized, independent_rows

_ACTIVE = 1e-6
_FLATTEST, _SHARPEST = 1e-3, 30.0  # a kink that the next cycle has left must not shorten its steps for long


@dataclass(frozen=True)
class KKTBalance:
    """How nearly the rows and bounds in play balance the objective's gradient.

    `residual` and `bound_forces` are per scaled design variable; a force is positive at a lower bound.
    """

    residual: float
    multipliers: Floats
    bound_forces: Floats


def balance(points: list[Linearized], equality: np.ndarray, box: Box, within: float = _ACTIVE) -> KKTBalance:
    """At the first point, with the rows and bounds that lie `within` that scaled distance of it.

    The gradients of the other points, close by, may be mixed in: that is optimality on a kink.
    """
    from scipy.optimize import nnls

    here = points[0]
    scale = box.scale(here.design)
    row_scales = here.row_scales(scale)
    # Two copies of one equality, whose gradients differ by their error alone, could balance any force.
    normals = (here.jacobian[equality] * scale / row_scales[equality, None])[:, box.upper > box.lower]
    held = np.flatnonzero(equality)[independent_rows(normals, here.blur(scale, equality))]
    is_near = here.rows <= np.maximum(within * row_scales, 6 * here.noise.rows)
    rows = np.flatnonzero(is_near & ~equality)
    signs = 1 / row_scales[rows]
    at_lower, at_upper = (room <= FEASIBLE * scale for room in (here.design - box.lower, box.upper - here.design))
    bounds = np.hstack([np.eye(scale.size)[:, at_lower], -np.eye(scale.size)[:, at_upper]])
    size = max(np.linalg.norm(point.gradient * scale) for point in points) or 1.0
    gradients = np.column_stack([point.gradient * scale / size for point in points])
    normals = np.hstack([(signs[:, None] * point.jacobian[rows] * scale).T for point in points])
    matrix = np.hstack([gradients, -normals, -bounds])
    shares_sum = np.where(np.arange(matrix.shape[1]) < len(points), 1.0, 0.0)
    # An equality pulls either way. As two opposed columns, it could take weights so large as to round any force away.
    free = (here.jacobian[held] * scale / row_scales[held, None]).T
    of_equalities = np.linalg.lstsq(free, matrix, rcond=None)[0]
    matrix = matrix - free @ of_equalities
    solved = nnls(np.vstack([matrix, shares_sum]), np.eye(scale.size + 1)[-1], maxiter=100 * matrix.shape[1])[0]
    solved *= size / solved[: len(points)].sum()
    of_normals, of_bounds = np.split(solved[len(points) :], [normals.shape[1]])
    multipliers = np.zeros(here.rows.size)
    np.add.at(multipliers, rows, signs * of_normals.reshape(len(points), rows.size).sum(axis=0))
    multipliers[held] = of_equalities @ solved / row_scales[held]
    return KKTBalance(float(np.linalg.norm(matrix @ solved)), multipliers, bounds @ of_bounds)


class Curvature:
    """The Lagrangian's Hessian, carried from one design step to the next: SciPy's SLSQP always starts from identity."""

    def __init__(self) -> None:
        self._hessian: Floats | None = None
        self.is_kinked = False  # the last step ended on a kink
        self.steepest = 0.0  # the objective's largest slope: beside a free optimum, any change in it looks like a kink

    def forget(self) -> None:
        self._hessian = None

    def learn(self, path: list[Linearized], multipliers: Floats, scale: Floats, objective_scale: float) -> None:
        """BFGS updates with Powell's damping, along the iterates of one SLSQP run."""
        hessian = self._scaled(scale, objective_scale)
        for old, new in pairwise(path):
            step = (new.design - old.design) / scale
            change = (
                (new.gradient - old.gradient - multipliers @ (new.jacobian - old.jacobian)) * scale / objective_scale
            )
            if np.linalg.norm(step) > 1e-6:
                expected = hessian @ step
                if change @ step < 0.2 * (expected @ step):
                    change = expected + (change - expected) * 0.8 * (expected @ step) / ((expected - change) @ step)
                hessian += np.outer(change, change) / (change @ step) - np.outer(expected, expected) / (expected @ step)
        self._hessian = hessian * objective_scale / np.outer(scale, scale)

    def axes(self, scale: Floats, objective_scale: float) -> Floats | None:
        """Moves, one a column, along which the Hessian is the identity; None while nothing is known."""
        if self._hessian is None:
            return None
        bends, directions = np.linalg.eigh(self._scaled(scale, objective_scale))
        return directions / np.sqrt(np.clip(bends, _FLATTEST, _SHARPEST))

    def _scaled(self, scale: Floats, objective_scale: float) -> Floats:
        if self._hessian is None:
            return np.eye(scale.size)
        bends, directions = np.linalg.eigh(self._hessian * np.outer(scale, scale) / objective_scale)
        return (directions * np.clip(bends, _FLATTEST, _SHARPEST)) @ directions.T
