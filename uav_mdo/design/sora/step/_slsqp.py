"""One run of SciPy's SLSQP on a scaled subproblem, stopped as soon as more model runs would buy nothing."""

import warnings
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.design.sora.step._subproblem import (
    FEASIBLE,
    Box,
    Linearized,
    Subproblem,
    independent_rows,
    linearize,
    violations,
)

FIRST_STEP = 0.3  # SLSQP's first step is minus the gradient, so the objective's scale sets its length
_ACCURACY = 1e-11
_STRICT_MARGIN = 1e-8
_PENALTY = 0.05
_REJECTED = 1e12
_IDLE_ITERATIONS = 4
_LONGEST_LINE_SEARCH = 8


class _StopError(Exception):
    """Leaves SLSQP."""


class SLSQPRun:
    """The subproblem in y, where design = centre + scale * (axes @ y), within `reach` scales of the centre.

    `path` collects the iterates. `is_enough` ends the run at the first iterate that it accepts.
    """

    def __init__(
        self,
        problem: Subproblem,
        box: Box,
        centre: Linearized,
        is_enough: Callable[[Linearized], bool],
        *,
        objective_scale: float = 1.0,
        reach: float = np.inf,
        axes: Floats | None = None,
    ) -> None:
        self._problem, self._box, self._centre, self._is_enough = problem, box, centre, is_enough
        self._scale = box.scale(centre.design)
        self._objective_scale, self._axes = objective_scale, axes
        self._row_scales = centre.row_scales(self._scale)
        self._lower = np.maximum((box.lower - centre.design) / self._scale, -reach)
        self._upper = np.minimum((box.upper - centre.design) / self._scale, reach)
        # Each iteration is forgiven this much, or noise would turn good steps down (Oztoprak, Byrd and Nocedal, 2023).
        row_noise = (centre.noise.rows / self._row_scales)[centre.rows < self._row_scales]
        self._merit_noise = 4 * (centre.noise.objective / objective_scale + float(np.linalg.norm(row_noise)))
        self.path = [centre]
        self.met_failed_run = False
        self._trials: dict[bytes, tuple[float, Floats]] = {}  # since the last iterate
        self._designs: dict[bytes, Floats] = {}

    def violation(self, point: Linearized) -> float:
        return self._violation(point.rows)

    def minimize(self) -> None:
        self._slsqp(self._values, self._gradients, np.empty(0))

    def restore(self) -> None:
        """Minimise the summed violation of the rows that are missed at the centre, and keep the others met."""
        size, rows = self._scale.size, self._centre.rows / self._row_scales
        missed = np.flatnonzero(violations(rows, self._problem.equality) > FEASIBLE)
        slack_in_rows = np.zeros((rows.size, missed.size))
        slack_in_rows[missed, np.arange(missed.size)] = -np.sign(rows[missed])

        def values(y: Floats) -> tuple[float, Floats]:
            objective, rows = self._values(y[:size])
            return objective if objective == _REJECTED else y[size:].sum(), rows + slack_in_rows @ y[size:]

        def gradients(y: Floats) -> tuple[Floats, Floats]:
            return (np.arange(y.size) >= size).astype(float), np.hstack([self._gradients(y[:size])[1], slack_in_rows])

        self._slsqp(values, gradients, np.abs(rows[missed]))

    def _violation(self, rows: Floats) -> float:
        return float(violations(rows / self._row_scales, self._problem.equality).sum())

    def _design(self, y: Floats) -> Floats:
        if (key := y.tobytes()) not in self._designs:
            move = y if self._axes is None else self._axes @ y
            design = self._centre.design + move * self._scale
            for bound in (self._box.lower, self._box.upper) if y.any() else ():
                design = np.where(np.abs(design - bound) <= 1e-10 * self._scale, bound, design)
            self._designs[key] = np.clip(design, self._box.lower, self._box.upper)
        return self._designs[key]

    def _values(self, y: Floats) -> tuple[float, Floats]:
        """SLSQP asks for the objective and for each kind of row in turn."""
        if (key := y.tobytes()) not in self._trials:
            self._trials[key] = self._try(y)
        return self._trials[key]

    def _try(self, y: Floats) -> tuple[float, Floats]:
        if 0 < np.abs((self._design(y) - self.path[-1].design) / self._scale).max() < 1e-13:
            raise _StopError
        if len(self._trials) >= _LONGEST_LINE_SEARCH or not np.isfinite(y).all():
            raise _StopError
        objective, rows = self._problem.values(self._design(y))
        failed = not np.isfinite(objective + rows.sum())
        self.met_failed_run |= failed
        # SLSQP's merit function ignores a row that has had no multiplier yet, however badly a step breaks it.
        if failed or self._violation(rows) > 1 + 2 * self.violation(self._centre):
            return _REJECTED, np.full(rows.size, -1.0)
        scaled_rows = rows / self._row_scales - _STRICT_MARGIN * np.isfinite(self._problem.shortfalls)
        # That function is also flat towards feasibility, so that rounding rejects good steps; the penalty tilts it.
        penalty = _PENALTY * float(violations(scaled_rows, self._problem.equality).sum())
        forgiven = self._merit_noise * len(self.path) * y.any()
        return (objective - self._centre.objective) / self._objective_scale + penalty - forgiven, scaled_rows

    def _gradients(self, y: Floats) -> tuple[Floats, Floats]:
        point = self.path[-1]
        if not np.array_equal(self._design(y), point.design):
            point = linearize(self._problem, self._design(y))
            if not point.is_finite:
                self.met_failed_run = True
                raise _StopError
            self.path.append(point)
            self._trials.clear()
            if self._is_enough(point) or self._is_stuck_outside() or self._is_lost_in_noise():
                raise _StopError
        gradient = point.gradient * self._scale / self._objective_scale
        jacobian = point.jacobian * self._scale / self._row_scales[:, None]
        return (gradient, jacobian) if self._axes is None else (gradient @ self._axes, jacobian @ self._axes)

    def _is_stuck_outside(self) -> bool:
        """SLSQP goes on for all its iterations on a problem that has no feasible point."""
        amounts = [self.violation(point) for point in self.path]
        earlier, recent = amounts[:-_IDLE_ITERATIONS], amounts[-_IDLE_ITERATIONS:]
        return bool(earlier) and min(amounts) > 100 * FEASIBLE and min(recent) > 0.98 * min(earlier)

    def _is_lost_in_noise(self) -> bool:
        recent = self.path[-3:]
        if not self._merit_noise or len(recent) < 3:
            return False
        merits = [(point.objective / self._objective_scale, self.violation(point)) for point in recent]
        return bool(np.ptp(merits, axis=0).max() <= self._merit_noise)

    def _independent_equalities(self, gradients: Callable, start: Floats) -> np.ndarray:
        """SLSQP gives up on dependent equalities, and corrupts memory on more than it has variables.

        Those that are left out still count in every test of feasibility.
        """
        equality = self._problem.equality
        kept = np.zeros_like(equality)
        if equality.any():
            in_design = self._centre.jacobian * self._scale / self._row_scales[:, None]
            in_slack = gradients(start)[1][:, self._scale.size :]
            normals = np.hstack([in_design[:, self._upper > self._lower], in_slack])[equality]
            kept[np.flatnonzero(equality)[independent_rows(normals, self._centre.blur(self._scale, equality))]] = True
        return kept

    def _slsqp(self, values: Callable, gradients: Callable, slack: Floats) -> None:
        from scipy.optimize import Bounds, minimize

        def constraint(kind: str, rows: np.ndarray) -> dict:
            return {"type": kind, "fun": lambda y: values(y)[1][rows], "jac": lambda y: gradients(y)[1][rows]}

        start = np.append(np.zeros(self._scale.size), slack)
        kinds = (("eq", self._independent_equalities(gradients, start)), ("ineq", ~self._problem.equality))
        constraints = [constraint(kind, rows) for kind, rows in kinds if rows.any()]
        bounds = Bounds(np.append(self._lower, 0 * slack), np.append(self._upper, np.inf + slack))
        if self._axes is not None:  # in turned axes the bounds are general linear rows
            room = np.concatenate([-self._lower, self._upper])
            normals, room = np.vstack([self._axes, -self._axes])[np.isfinite(room)], room[np.isfinite(room)]
            constraints += [{"type": "ineq", "fun": lambda y: normals @ y + room, "jac": lambda y: normals}]
            bounds = None
        with suppress(_StopError), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            ended = minimize(
                lambda y: values(y)[0],
                start,
                jac=lambda y: gradients(y)[0],
                method="SLSQP",
                bounds=bounds,
                constraints=constraints,
                options={"ftol": _ACCURACY, "maxiter": 60 + 5 * self._scale.size},
            ).x
            gradients(ended)
