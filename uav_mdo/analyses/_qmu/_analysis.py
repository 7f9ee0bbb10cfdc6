"""Quantification of margins and uncertainties."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from uav_mdo._arrays import Floats
from uav_mdo.analyses._pbox import Propagated, checked_plan, propagate
from uav_mdo.analyses._qmu._gate_columns import GateColumn, GateColumns, gated_limits, readings_of
from uav_mdo.analyses._responses import Responses
from uav_mdo.analyses._session import Executor, Model, Session
from uav_mdo.epistemic import Extremes, Plan, levels_of
from uav_mdo.evaluation import Evaluator, Names, Printable, SolveFor, StorePath, Value, aligned_lines
from uav_mdo.reliability import proper_fraction
from uav_mdo.uncertainty import AnyLimit, RandomInputs, as_random_inputs


@dataclass(frozen=True)
class Gate(Printable):
    """One metric against one of its bounds.

    Attributes
    ----------
    limit, side, entry
        The limit's name; "lower" or "upper"; the entry's number if the limit is on an array.
    margin, uncertainty, ratio
        The first two in `units`. The margin is negative where the ranges overlap or cross.
    metric_representation, bound_representation
        "certain", "epistemic", "aleatory" or "mixed".
    metric_quantiles, bound_quantiles
        (2, 3), the least and the greatest at each of the result's `levels`.
    worst_case
        The values of the intervals at which the metric comes nearest to the bound.
    """

    limit: str
    side: str
    entry: int | None
    margin: float
    uncertainty: float
    ratio: float
    units: str | None
    metric_representation: str
    bound_representation: str
    metric_quantiles: Floats = field(repr=False)
    bound_quantiles: Floats = field(repr=False)
    worst_case: Mapping[str, Value]

    @property
    def name(self) -> str:
        return self.limit + ("" if self.entry is None else f"[{self.entry}]") + f":{self.side}"

    def _summary(self) -> str:
        return f"margin {self.margin:.5g}, uncertainty {self.uncertainty:.5g}, ratio {self.ratio:.4g}"

    def __str__(self) -> str:
        return f"{self.name}: {self._summary()}"


@dataclass(frozen=True)
class QMUResult(Propagated):
    """The margins and uncertainties of all gates.

    Attributes
    ----------
    margin, uncertainty, ratio
        Those of the governing gate.
    governing, gates
        The gate whose ratio is lowest, and all of them.
    confidence, levels
        The central share taken as each distribution's range, and the cumulative probabilities used.
    """

    margin: float
    uncertainty: float
    ratio: float
    governing: Gate
    gates: tuple[Gate, ...]
    confidence: float
    levels: Floats

    def __str__(self) -> str:
        heading = f"confidence ratio {self.ratio:.4g} at {100 * self.confidence:g} %, governed by {self.governing.name}"
        return "\n".join([*aligned_lines(heading, {gate.name: gate._summary() for gate in self.gates}), self._footer()])


def qmu(
    model: Model,
    random: RandomInputs | Mapping[str, Any],
    limit: AnyLimit | Sequence[AnyLimit],
    confidence: float = 0.95,
    *,
    method: str = "auto",
    search: str = "optimisation",
    samples: int | None = None,
    degree: int | None = None,
    oversampling: float = 2.0,
    seed: int = 0,
    inputs: Mapping[str, Any] | None = None,
    scope: Names | None = None,
    hold: Names | None = None,
    solve_for: SolveFor | None = None,
    batch: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    store: StorePath | None = None,
) -> QMUResult:
    """The margin, the uncertainty and their ratio at each gate, and the gate that governs.

    Parameters
    ----------
    model, random
        As in `assess`.
    limit
        A `Limit`, several, or an `AnyOf`. A bound is a number, an `Interval`, a distribution, or another output's name.
    confidence
        The central share of each distribution that is taken as its range.
    method, search, samples, degree, oversampling
        As in `pbox`.
    seed, inputs, scope, hold, solve_for, batch, workers, executor, store
        As in `assess`.

    Returns
    -------
    QMUResult
        Every gate, and the one that governs.
    """
    plan = checked_plan(method, search, samples, degree, oversampling, seed)
    confidence = proper_fraction("confidence", confidence, "0.95")
    limits = gated_limits(limit)
    random = as_random_inputs(random)
    session = Session(inputs, scope, hold, solve_for, batch, workers, executor, store)
    with session.evaluating(model, random, readings_of(limits)) as evaluator:
        return judge(evaluator, GateColumns(evaluator, limits, levels_of(confidence)), confidence, plan)[0]


def judge(evaluator: Evaluator, columns: GateColumns, confidence: float, plan: Plan) -> tuple[QMUResult, Extremes]:
    responses, levels = Responses(evaluator, columns.reader()), levels_of(confidence)
    found, how = propagate(responses, levels, plan)

    def gate_of(gate: GateColumn) -> Gate:
        pairing = columns.pairing(gate, found.values)
        nearest = found.points[(1, 2) if gate.side == "upper" else (0, 0)][gate.metric]
        has_intervals = pairing.metric.representation in ("epistemic", "mixed")
        return Gate(
            limit=gate.limit,
            side=gate.side,
            entry=gate.entry,
            margin=pairing.margin,
            uncertainty=pairing.uncertainty,
            ratio=pairing.ratio,
            units=gate.units,
            metric_representation=pairing.metric.representation,
            bound_representation=pairing.limit.representation,
            metric_quantiles=pairing.metric.box,
            bound_quantiles=pairing.limit.box,
            worst_case=responses.named_setting(nearest) if has_intervals else {},
        )

    gates = tuple(map(gate_of, columns.gates))
    governing = min(gates, key=lambda gate: (gate.ratio, gate.margin))
    how |= {"margin": governing.margin, "uncertainty": governing.uncertainty, "ratio": governing.ratio}
    return QMUResult(**how, governing=governing, gates=gates, confidence=confidence, levels=levels), found
