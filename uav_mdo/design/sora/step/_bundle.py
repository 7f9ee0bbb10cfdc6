"""A design step across kinks, by cutting planes in a trust region (after Kelley, 1960, and Kiwiel, 1985).

SLSQP knows one gradient of each function, so it stalls where two branches of a `max` meet. Here the tangent planes
of all the designs tried are held at once.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.design.sora.step._optimality import KKTBalance
from uav_mdo.design.sora.step._subproblem import Box, Linearized, Subproblem, linearize, violations

_SMALLEST_REGION, _LARGEST_REGION = 1e-3, 0.5  # in scales, as all lengths here
_BESIDE = 1e-4
_GAIN_LEFT, _SLOPE_LEFT = 1e-5, 5e-3  # of the objective's slope
_FIRST_PENALTY, _LARGEST_PENALTY = 3.0, 1e4
_DISTRUST = 0.05  # a plane from afar is lifted by this much per squared distance
_MARGIN = 2e-8


@dataclass(frozen=True)
class KinkOptimum:
    """`branches` holds, for each row that the optimum finds on a kink, a design on each branch."""

    at: Linearized
    balance: KKTBalance
    branches: dict[int, list[Floats]]
    is_on_kink: bool


@dataclass(frozen=True)
class _Move:
    move: Floats
    merit: float
    weights: Floats  # of each plane (first axis) of the objective and of each row
    is_feasible: bool
    planes: list[Linearized]


def has_kink(point: Linearized, others: Sequence[Linearized], box: Box, steepest: float) -> bool:
    """Whether a gradient that matters differs between two designs by far more than their distance explains."""
    scale = box.scale(point.design)
    row_scales = point.row_scales(scale)
    near = point.rows < 0.05 * row_scales
    for other in others:
        distance = float(np.linalg.norm((other.design - point.design) / np.minimum(scale, _own_size(point, scale))))
        if 0 < distance < 0.05:
            of_rows = np.linalg.norm((other.jacobian - point.jacobian)[near] * scale, axis=1) / row_scales[near]
            is_free = box.is_free(point) | box.is_free(other)
            of_objective = np.linalg.norm((other.gradient - point.gradient) * scale * is_free) / (steepest or np.inf)
            if max(of_objective, of_rows.max(initial=0.0)) > 0.02 + 50 * distance + 3 * point.blur(scale, near):
                return True
    return False


def _own_size(point: Linearized, scale: Floats) -> Floats:
    """A power of a variable that is small against its scale bends sharply, and has no kink."""
    return np.maximum(2 * np.abs(point.design), 0.02 * scale)


class BundleRun:
    """Minimises the objective plus a penalty on the rows' violations."""

    def __init__(
        self, problem: Subproblem, box: Box, start: Linearized, is_feasible: Callable[[Linearized], bool]
    ) -> None:
        self._problem, self._box, self._is_feasible = problem, box, is_feasible
        self._rng = np.random.default_rng(0)
        self._penalty, self._planes = _FIRST_PENALTY, list[Linearized]()
        self._equality = np.append(False, problem.equality)
        self._most_planes = 3 * start.design.size + 10
        self.centre = start
        self._rescale()

    def minimize(self) -> KinkOptimum | None:
        """None if no feasible optimum is reached."""
        self._add_plane_beside(self.centre)
        self._rescale()
        region = 0.1
        for _ in range(60 + 20 * self._scale.size):
            found = self._best_move(region)
            if found is None:
                return None
            promised = self._merit(self.centre) - found.merit
            if promised <= min(_GAIN_LEFT, _SLOPE_LEFT * region) + 3 * self._noise():
                if found.is_feasible and self._polish(region):
                    return self._optimum(found)
                if not self._raise_penalty():
                    return None
                continue
            trial = self._visit(found.move)
            gain = self._merit(self.centre) - self._merit(trial) if trial else -np.inf
            length = float(np.abs(found.move).max())
            if trial and gain > 0.05 * promised:
                self.centre = trial
                region = max(region, 2 * length) if gain > 0.5 * promised else region
                if not found.is_feasible and length < 0.99 * region and promised < 1e-2:
                    self._raise_penalty()
                if length > 0.01:
                    self._rescale()
            elif gain < 0:
                region = 0.6 * min(region, 2 * length)
            region = float(np.clip(region, _SMALLEST_REGION, _LARGEST_REGION))
        return None

    def _rescale(self) -> None:
        """The objective's scale is the largest slope near by, since on a kink the centre's own may be nil."""
        self._scale = self._box.scale(self.centre.design)
        near = [self.centre, *(plane for plane in self._planes if self._distance(plane) < 0.05)]
        steepness = max(map(self._box.steepness, near)) or 1.0
        self._sizes = np.append(-steepness, np.max([plane.row_scales(self._scale) for plane in near], axis=0))

    def _distance(self, plane: Linearized) -> float:
        return float(np.linalg.norm((plane.design - self.centre.design) / self._scale))

    def _values(self, point: Linearized) -> Floats:
        """Scaled, with the objective first and negated: so each is better when higher."""
        return np.append(point.objective, point.rows) / self._sizes

    def _merit(self, point: Linearized) -> float:
        values = self._values(point)
        return float(self._penalty * violations(values[1:], self._problem.equality).sum() - values[0])

    def _noise(self) -> float:
        noise, is_near = self.centre.noise, self._values(self.centre)[1:] < 0.01
        return -noise.objective / self._sizes[0] + float(np.linalg.norm(is_near * noise.rows / self._sizes[1:]))

    def _raise_penalty(self) -> bool:
        self._penalty *= 4
        return self._penalty <= _LARGEST_PENALTY

    def _visit(self, move: Floats) -> Linearized | None:
        """The design there, with the gradients of a point beside it; None if the model fails."""
        design = np.clip(self.centre.design + move * self._scale, self._box.lower, self._box.upper)
        objective, rows = self._problem.values(design)
        if not np.isfinite(objective + rows.sum()):
            return None
        return self._add_plane_beside(Linearized(design, objective, rows, self.centre.gradient, self.centre.jacobian))

    def _add_plane_beside(self, point: Linearized) -> Linearized | None:
        """On a kink, differences mix the branches into a gradient that is neither's."""
        gains = np.max(self.centre.noise.gains * self._scale)
        aside = np.clip(3 / gains if gains > 100 else 0.0, _BESIDE, 0.01) * self._scale
        aside = aside * self._rng.uniform(-1, 1, aside.size)
        is_inside = (self._box.lower <= point.design + aside) & (point.design + aside <= self._box.upper)
        design = np.clip(point.design + np.where(is_inside, aside, -aside), self._box.lower, self._box.upper)
        plane = linearize(self._problem, design)
        if not plane.is_finite:
            return None
        self._planes = [*sorted(self._planes, key=self._distance)[: self._most_planes], plane]
        return Linearized(point.design, point.objective, point.rows, plane.gradient, plane.jacobian, plane.noise)

    def _best_move(self, region: float, margins: Floats | float = _MARGIN) -> _Move | None:
        """The linear programme in the move, the objective's gain and each row's violation, all over `region`."""
        from scipy.optimize import linprog
        from scipy.sparse import csr_array, hstack

        planes, here, size = self._planes or [self.centre], self._values(self.centre), self._scale.size
        slopes = np.array([np.vstack([p.gradient, p.jacobian]) for p in planes]) * self._scale / self._sizes[:, None]
        away = np.array([self.centre.design - plane.design for plane in planes]) / self._scale
        errors = np.array([self._values(plane) for plane in planes]) + np.einsum("pfx,px->pf", slopes, away) - here
        lifts = np.maximum(np.abs(errors), _DISTRUST * (away**2).sum(axis=1, keepdims=True))
        # The best plane is put through the centre, unless it is so far off that the centre's branch has none yet.
        least = np.where(self._equality, lifts.min(axis=0), np.minimum(lifts.min(axis=0), 0.3 * _GAIN_LEFT))
        levels = here + lifts - least - np.append(0.0, margins * ~self._problem.equality)
        levels[:, 0] -= here[0]
        is_held = np.where(self._equality, lifts == lifts.min(axis=0), levels < region * np.abs(slopes).sum(axis=2))
        is_held[:, 0] = True
        plane, function = np.nonzero(is_held)
        twice = np.flatnonzero(self._equality[function])
        signs = np.append(np.ones(plane.size), -np.ones(twice.size))
        plane, function = np.append(plane, plane[twice]), np.append(function, function[twice])
        slack = csr_array((-np.ones(plane.size), (np.arange(plane.size), function)), shape=(plane.size, here.size))
        lower, upper = ((bound - self.centre.design) / self._scale for bound in (self._box.lower, self._box.upper))
        solved = linprog(
            np.concatenate([np.zeros(size), [1.0], np.full(here.size - 1, self._penalty)]),
            hstack([csr_array(-signs[:, None] * slopes[plane, function]), slack]),
            signs * levels[plane, function] / region,
            bounds=[*np.clip(np.column_stack([lower, upper]) / region, -1, 1), (None, None)]
            + [(0, None)] * (here.size - 1),
        )
        if not solved.success:
            return None
        weights = np.zeros(is_held.shape)
        np.add.at(weights, (plane, function), -signs * solved.ineqlin.marginals)
        is_feasible = bool(region * solved.x[size + 1 :].sum() <= 4 * np.sum(margins * np.ones(here.size - 1)))
        return _Move(region * solved.x[:size], region * solved.fun - here[0], weights, is_feasible, planes)

    def _polish(self, region: float) -> bool:
        """Short steps that take away what violation is left."""
        margins = np.full(self._equality.size - 1, _MARGIN)
        for attempt in range(8):
            if self._is_feasible(self.centre):
                return True
            missed = violations(self._values(self.centre)[1:], self._problem.equality)
            margins += missed * (attempt > 0)
            found = self._best_move(min(region, 30 * float((missed + margins).max())), margins)
            self.centre = (found and self._visit(found.move)) or self.centre
        return False

    def _optimum(self, found: _Move) -> KinkOptimum:
        weights = found.weights[:, 1:]
        multipliers = -self._sizes[0] * weights.sum(axis=0) / self._sizes[1:]
        branches = {
            row: [found.planes[plane].design for plane in np.flatnonzero(weights[:, row] > 0)]
            for row in np.flatnonzero(np.count_nonzero(weights > 0, axis=0) > 1).tolist()
        }
        used = [plane for plane, weight in zip(found.planes, found.weights, strict=True) if weight.any()]
        is_on_kink = any(has_kink(plane, used[:k], self._box, -self._sizes[0]) for k, plane in enumerate(used))
        return KinkOptimum(self.centre, KKTBalance(0.0, multipliers, np.zeros(self._scale.size)), branches, is_on_kink)
