"""The deterministic designs of test-and-redesign: each holds an offset margin at one point of the random inputs."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.epistemic._interval_search import sobol_points
from uav_mdo.epistemic._redesign._model import CheapModel, CorrectedMargins, Offset, UnitBox
from uav_mdo.reliability import TargetPoint, find_target_point
from uav_mdo.surrogates import GaussianProcess

FARTHEST_RESULT = 6.0  # deviations; a test ends beyond once in 1e9
_FEASIBLE = 1e-6  # as a distance in scaled design variables
_AFTER_FAILED_RUN = 1e3
_OFF_THE_KINK = 0.02
_MOST_CYCLES = 30


class NoDesignError(Exception):
    """A step of the plan has no solution. The message says which, and what to change."""


@dataclass(frozen=True)
class Design:
    x: Floats
    objective: float


class Designer:
    """Minimises the objective subject to the ordinary constraints and to cheap margin + offset >= 0."""

    def __init__(self, model: CheapModel, offset: Offset) -> None:
        self._model, self._offset = model, offset
        self._tested_std = 1.0 if offset.tested is None else offset.mean_and_std(offset.tested)[1]

    def best(self, z: float = 0.0, starts: Iterable[Floats] = ()) -> Design | None:
        """The first optimum reached from `starts`, or else from points of our own. None if no search ends feasible."""
        return next(filter(None, (self.reached(z, start) for start in chain(starts, self._own_starts()))), None)

    def reached(self, z: float, start: Floats) -> Design | None:
        found = self._search(np.append(start, z), (z, z))
        return None if found is None else Design(found[:-1], float(self._model.values(found[:-1], self._offset.u)[0]))

    def worst_result(self) -> tuple[float, Floats]:
        """The lowest test result for which a design exists, and that design."""
        assert self._offset.tested is not None
        z, x = 0.0, self._offset.tested
        for start in self._own_starts():
            found = self._search(np.append(start, 0.0), (-FARTHEST_RESULT, FARTHEST_RESULT))
            if found is not None and found[-1] < z:
                z, x = float(found[-1]), found[:-1]
            if z < 1e-6 - FARTHEST_RESULT:
                return -np.inf, x
        return z, x

    def _own_starts(self) -> Iterator[Floats]:
        model, tested = self._model, self._offset.tested
        centre = model.start if tested is None else tested
        if tested is None:
            yield centre
        else:  # the deviation has a kink at the tested design
            uphill = self._model.gradients(tested, self._offset.u)[1]
            yield centre + _OFF_THE_KINK * model.step * np.where(uphill < 0, -1, 1)
        low, high = np.maximum(model.lower, centre - model.step), np.minimum(model.upper, centre + model.step)
        yield from low + (high - low) * sobol_points(4, centre.size, seed=0)

    def _values(self, point: Floats) -> Floats:
        values = self._model.values(point[:-1], self._offset.u).copy()
        values[1] += self._offset.at(point[:-1], point[-1], self._tested_std)[0]
        return values

    def _gradients(self, point: Floats) -> Floats:
        in_x = self._model.gradients(point[:-1], self._offset.u)
        gradients = np.column_stack([in_x, np.zeros(len(in_x))])
        gradients[1] += self._offset.at(point[:-1], point[-1], self._tested_std)[1]
        return gradients

    def _search(self, start: Floats, z_range: tuple[float, float]) -> Floats | None:
        """A point is x followed by z. Where z has a range to move in, it is z that is minimised."""
        from scipy.optimize import minimize

        model = self._model
        lower, upper = np.append(model.lower, z_range[0]), np.append(model.upper, z_range[1])
        start, step = np.clip(start, lower, upper), np.append(model.step, FARTHEST_RESULT)
        free = lower < upper
        if not np.isfinite(self._values(start)).all():
            return None
        sizes = np.linalg.norm((self._gradients(start) * step)[:, free], axis=1)
        if not np.isfinite(sizes).all():
            return None
        scaled = _Scaled(self, start, step, free, np.where(sizes > 0, sizes, 1.0))
        equality = np.concatenate([[False], model.equality])
        constraints = [
            {
                "type": kind,
                "fun": lambda t, r=rows: scaled.values(t)[1:][r],
                "jac": lambda t, r=rows: scaled.slopes(t)[1:][r],
            }
            for kind, rows in (("ineq", ~equality), ("eq", equality))
            if rows.any()
        ]
        result = minimize(
            lambda t: scaled.values(t)[0],
            np.zeros(free.sum()),
            jac=lambda t: scaled.slopes(t)[0].copy(),
            bounds=np.column_stack([(lower - start) / step, (upper - start) / step])[free],
            constraints=constraints,
            method="SLSQP",
            options={"ftol": 1e-8, "maxiter": 60},
        )
        rows = scaled.values(result.x)[1:]
        feasible = np.all(np.where(equality, np.abs(rows), -rows) <= _FEASIBLE)
        # Status 8 is a line search that finds no descent, which is how SLSQP ends on a kink.
        return np.clip(scaled.point(result.x), lower, upper) if feasible and result.status in (0, 8) else None


class _Scaled:
    """One search as SLSQP needs it: steps from the start, and every row with a gradient of unit length there."""

    def __init__(self, designer: Designer, start: Floats, step: Floats, free: np.ndarray, sizes: Floats) -> None:
        self._designer, self._start, self._step, self._free, self._sizes = designer, start, step, free, sizes
        self._values: dict[bytes, Floats] = {}
        self._slopes: dict[bytes, Floats] = {}

    def point(self, t: Floats) -> Floats:
        point = self._start.copy()
        point[self._free] += t * self._step[self._free]
        return point

    def values(self, t: Floats) -> Floats:
        if t.tobytes() not in self._values:
            values = self._designer._values(self.point(t)) / self._sizes
            if not np.isfinite(values).all():
                values[:] = -_AFTER_FAILED_RUN
                values[0] = _AFTER_FAILED_RUN**2
            elif self._free[-1]:
                values[0] = t[-1]
            self._values[t.tobytes()] = values
        return self._values[t.tobytes()]

    def slopes(self, t: Floats) -> Floats:
        if t.tobytes() not in self._slopes:
            slopes = (self._designer._gradients(self.point(t)) * self._step)[:, self._free] / self._sizes[:, None]
            if self._free[-1]:
                slopes[0] = np.eye(t.size)[-1]
            self._slopes[t.tobytes()] = np.nan_to_num(slopes)
        return self._slopes[t.tobytes()]


def reliable_design(model: CheapModel, process: GaussianProcess, beta: float) -> tuple[Design, Floats]:
    """The best design whose mean margin has the index `beta` by FORM, and its likeliest point of failure."""
    box = UnitBox.of(model)
    x, point = model.start, None
    for _ in range(_MOST_CYCLES):
        last: TargetPoint | None = point
        point = find_target_point(CorrectedMargins(model, box, x, process.mean), 0, beta, last, tolerance=1e-5)
        u = np.nan_to_num(point.u)
        design = Designer(model, Offset(process, box, u)).best(starts=[x])
        if design is None:
            raise NoDesignError(
                "no design was found that meets the limit's target and the constraints, even with no allowance for "
                "the model's error; widen the bounds, relax the limit or start nearer a solution"
            )
        x = design.x
        if last is not None and point.converged and np.linalg.norm(u - last.u) < 1e-3:
            return design, u
    raise NoDesignError(
        "the search for the conservative point did not settle: the limit has a kink, several likeliest failures, "
        "or failed runs there; give conservative_point"
    )
