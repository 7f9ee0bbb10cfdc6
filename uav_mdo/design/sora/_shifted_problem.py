"""The deterministic problem of one cycle, in which every limit is held at its target points."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.design.sora._design_model import DesignModel, LinkedEvaluator
from uav_mdo.design.sora.step._subproblem import NoiseLevels
from uav_mdo.evaluation import Evaluator
from uav_mdo.reliability import Requirement, TargetPoint, series_index

_CLEAR_OF_NOISE = 12
_SHORTFALL = 1e-4  # in beta


@dataclass(frozen=True)
class Tangent:
    """A target's rows as straight lines through the design at which they were last seen."""

    design: Floats
    values: Floats
    jacobian: Floats

    def at(self, design: Floats) -> Floats:
        return self.values + self.jacobian @ (design - self.design)

    def guard(self, design: Floats) -> Floats:
        """A lax version, which only keeps a step from running far past the limit: a line must not shape the design."""
        return self.at(design) + 2 * self.values


@dataclass(eq=False)
class Target:
    """One entry of one limit, at one setting of the intervals.

    `goal` is the user's index; the requirement's own moves when sampling corrects it.
    `cuts` are earlier target points, by column, that stay held: the margin has more than one bad direction.
    A target that is far from active has a `tangent`, which stands in for it and costs no model runs.
    A `tilt` is how far the index may fall as the design moves, since FORM's error moves with it.
    """

    name: str
    label: str
    block: LinkedEvaluator
    requirement: Requirement
    goal: float
    setting: Floats
    cuts: list[tuple[int, TargetPoint]] = field(default_factory=list)
    tangent: Tangent | None = None
    tilt: Tangent | None = None

    @property
    def evaluator(self) -> Evaluator:
        return self.block.evaluator.at(self.setting)

    def rows(self) -> list["Row"]:
        """Before the first search, and for a margin that no random input moves, the row is the nominal margin."""
        searched = zip(self.requirement.columns, self.requirement.points, strict=False)
        moving = [(column, point) for column, point in searched if point.slope > 0]
        columns, points = tuple(column for column, _ in moving), tuple(point for _, point in moving)
        rows = [Row(self, columns, points)] if moving else []
        rows += [Row(self, (column,)) for column in self.requirement.columns if column not in columns]
        return rows + [Row(self, (column,), (point,)) for column, point in self.cuts]


@dataclass(frozen=True)
class Row:
    """A row on margins at fixed points. With `points` it is in units of beta; without, it is one nominal margin."""

    target: Target
    columns: tuple[int, ...]
    points: tuple[TargetPoint, ...] = ()

    @property
    def places(self) -> list[tuple[int, Floats | None]]:
        if not self.points:
            return [(self.columns[0], None)]
        return [(column, point.u) for column, point in zip(self.columns, self.points, strict=True)]

    def value(self, linearize: bool = True) -> tuple[float, Floats]:
        """The row where its block now is, and its derivative with respect to each margin."""
        evaluator = self.target.evaluator
        margins = np.empty(len(self.columns))
        for number, (column, u) in enumerate(self.places):
            margins[number] = evaluator.value(u)[column]
            if linearize:
                evaluator.linearize(u)
        if not self.points or not np.isfinite(margins).all():
            # With no scatter to keep it clear of zero, a margin must be kept clear of its own noise.
            clearance = _CLEAR_OF_NOISE * evaluator.noise[self.columns[0]] if self.target.requirement.points else 0.0
            return float(margins.sum() - clearance), np.ones(margins.size)
        slopes = np.array([point.slope for point in self.points])
        index, weights = series_index(np.array([point.radius for point in self.points]) + margins / slopes)
        return index - self.target.requirement.index, weights / slopes

    def gradient(self, of_host: Floats, known: dict[tuple, Floats]) -> Floats:
        """With respect to the design. Rows that share a point share its gradients through `known`."""
        target, gradient = self.target, np.zeros(of_host.shape[1])
        for (column, u), weight in zip(self.places, self.value()[1], strict=True):
            key = (target.block, None if u is None else u.tobytes(), target.setting.tobytes())
            if key not in known:
                known[key] = target.block.gradient_in_design(target.evaluator, u, of_host)
            gradient += weight * known[key][column]
        return gradient

    def noise(self, of_host: Floats) -> float:
        """Its block's own, and that of the host's outputs which feed the block, a column of `of_host` each."""
        own = np.linalg.norm(self.value(False)[1] * self.target.evaluator.noise[list(self.columns)])
        return float(np.hypot(own, np.linalg.norm(self.gradient(of_host, {})) if of_host.size else 0.0))


def run_ahead(jobs: Iterable[tuple[Target, Callable[[], object]]]) -> None:
    """With workers, the model runs that these jobs will need are made side by side."""
    by_block: dict[LinkedEvaluator, list[Callable[[], object]]] = {}
    for target, job in jobs:
        by_block.setdefault(target.block, []).append(job)
    for block, own in by_block.items():
        block.evaluator.function.run_ahead(own)


class ShiftedProblem:
    """Implements `Subproblem`: the model's ordinary constraints come first, then `rows`."""

    def __init__(self, model: DesignModel, targets: Sequence[Target]) -> None:
        self._model = model
        self._groups = [(target.tangent, target.rows()) for target in targets]
        self.rows = [row for _, rows in self._groups for row in rows]
        self.first_row = model.equality.size
        self.equality = np.concatenate([model.equality, np.zeros(len(self.rows), dtype=bool)])
        # A margin with no scatter that ends at -1e-12 would fail in every flight.
        shortfalls = [_SHORTFALL * bool(row.points) if row.target.requirement.points else np.inf for row in self.rows]
        self.shortfalls = np.concatenate([np.full(self.first_row, np.inf), shortfalls])
        self._numbers: dict[Target, list[int]] = {}
        for number, row in enumerate(self.rows, self.first_row):
            self._numbers.setdefault(row.target, []).append(number)
        # At a single point, the model is still there if SLSQP keeps the design and asks for gradients.
        held = [row for tangent, rows in self._groups if not tangent for row in rows]
        places = {(row.target.setting.tobytes(), id(u)) for row in held for _, u in row.places}
        self._needs_eager_gradients = len(places) > 1 or model.blocks_run_in_place
        self._tilts = [(k, row.target.tilt) for k, row in enumerate(self.rows) if row.points and row.target.tilt]
        self._last: tuple[Floats, float, Floats] | None = None

    def rows_of(self, target: Target) -> dict[int, Row]:
        """A target's rows, by their number in the subproblem."""
        return {number: self.rows[number - self.first_row] for number in self._numbers.get(target, ())}

    def values(self, design: Floats) -> tuple[float, Floats]:
        if self._last is None or not np.array_equal(design, self._last[0]):
            objective, ordinary = self._model.move_to(design)
            held = np.full(len(self.rows), np.nan)
            if np.isfinite(objective) and self._model.laws_fit():
                run_ahead((row.target, row.value) for tangent, rows in self._groups if not tangent for row in rows)
                held[:] = [
                    value
                    for tangent, rows in self._groups
                    for value in (
                        tangent.guard(design)
                        if tangent
                        else [row.value(self._needs_eager_gradients)[0] for row in rows]
                    )
                ]
            for number, tilt in self._tilts:
                held[number] += tilt.at(design)[0]
            self._last = (design.copy(), objective, np.concatenate([ordinary, held]))
        return self._last[1], self._last[2]

    def gradients(self, design: Floats) -> tuple[Floats, Floats]:
        self._model.move_to(design)
        objective, ordinary, of_host = self._model.gradients(design)
        known: dict[tuple, Floats] = {}
        held = (t.jacobian if t else [row.gradient(of_host, known) for row in rows] for t, rows in self._groups)
        jacobian = np.vstack([ordinary, *held])
        for number, tilt in self._tilts:
            jacobian[self.first_row + number] += tilt.jacobian[0]
        return objective, jacobian

    def noise(self, design: Floats) -> NoiseLevels:
        """At the design whose gradients were last taken."""
        if not self._model.is_noisy:
            return NoiseLevels()
        levels, of_host = self._model.noise()
        held = [0.0 if tangent else row.noise(of_host) for tangent, rows in self._groups for row in rows]
        return replace(levels, rows=np.append(levels.rows, held))
