"""Limits as gates: which quantities the model must give, and how each of them is uncertain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.epistemic import REPRESENTATIONS, Pairing, Quantity
from uav_mdo.evaluation import Evaluator, ModelVariables, conversion
from uav_mdo.uncertainty import (
    AnyLimit,
    Interval,
    Law,
    Limit,
    RandomInputs,
    StandardMap,
    as_limits,
    leaves,
    spread_over,
)

_DIRECTIONS = {"lower": -1.0, "upper": 1.0}


def gated_limits(limits: Any) -> list[Limit]:
    """The plain limits. A system's ratio is that of its weakest gate, which is what `AnyOf` means."""
    listed = as_limits(limits)
    if not listed:
        raise InputError("give at least one limit")
    for limit in listed:
        _refuse_parallel(limit)
    plain = [leaf for limit in listed for leaf in leaves(limit)]
    as_limits(plain)  # their names must differ
    return plain


def _refuse_parallel(limit: AnyLimit) -> None:
    if isinstance(limit, Limit):
        return
    if limit.fails_on == "all":
        raise InputError(f"limit '{limit.name}': an AllOf has no confidence ratio; give its limits, or use um.assess")
    for member in limit.members:
        _refuse_parallel(member)


def readings_of(limits: Sequence[Limit]) -> list[AnyLimit]:
    """For the evaluator: each metric itself, and its excess over each bound that is an output."""
    readings: list[AnyLimit] = []
    for limit in limits:
        metric = Limit(limit.output, lower=0.0, units=limit.units, indices=limit.indices, name=limit.name)
        bounds = {side: getattr(limit, side) for side in _DIRECTIONS if isinstance(getattr(limit, side), str)}
        readings += [metric, *(replace(metric, lower=bound, name=_key(limit, side)) for side, bound in bounds.items())]
    return readings


def _key(limit: Limit, side: str) -> str:
    return f"{limit.name} ({side} bound)"


@dataclass(frozen=True)
class GateColumn:
    """One side of one entry of a limit. `metric` is a column; `bound` is a column, or is known without the model."""

    limit: str
    side: str
    entry: int | None
    units: str | None
    metric: int
    bound: int | Quantity


class GateColumns:
    """The gates of `limits`, on an evaluator of their `readings_of`."""

    def __init__(self, evaluator: Evaluator, limits: Sequence[Limit], levels: Floats) -> None:
        self._evaluator, self._levels = evaluator, levels
        self._variables = evaluator.function.runner.variables
        self._representations = [""] * evaluator.columns.size
        self._metric_of: dict[int, int] = {}
        self.gates = [gate for limit in limits for gate in self._gates_of(limit)]

    def read(self, margins: Floats) -> Floats:
        """The quantities from the margins, along the last axis. Being linear, it serves their derivatives too."""
        values, bounds = margins.copy(), list(self._metric_of)
        values[..., bounds] = margins[..., list(self._metric_of.values())] - margins[..., bounds]
        return values

    def reader(self) -> Callable[[Floats], Floats]:
        """`read` for values. A certain bound is held, or the subtraction's rounding would pass for scatter."""
        certain = [column for column in self._metric_of if self._representations[column] == "certain"]
        if not certain:
            return self.read
        is_held, nominal = (
            np.isin(np.arange(len(self._representations)), certain),
            self.read(self._evaluator.value(None)),
        )
        return lambda margins: np.where(is_held, nominal, self.read(margins))

    def pairing(self, gate: GateColumn, extremes: Floats) -> Pairing:
        def quantity(column: int) -> Quantity:
            return Quantity(self._representations[column], extremes[:, :, column])

        bound = gate.bound if isinstance(gate.bound, Quantity) else quantity(gate.bound)
        return Pairing(quantity(gate.metric), bound, _DIRECTIONS[gate.side])

    def _gates_of(self, limit: Limit) -> list[GateColumn]:
        metrics = self._columns(limit.name, limit.output)
        whole = self._variables.find(limit.output, limit.name)
        shape = whole.shape if limit.indices is None else (len(metrics),)
        units = self._evaluator.columns.units[limit.name]
        gates = []
        for side in _DIRECTIONS:
            bound = getattr(limit, side)
            bounds: Sequence[int | Quantity]
            if bound is None:
                continue
            if isinstance(bound, str):
                bounds = self._columns(_key(limit, side), bound)
                self._metric_of.update(zip(bounds, metrics, strict=True))
            else:
                bounds = _bound_quantities(bound, shape, units, self._levels, f"limit '{limit.name}': {side}")
            for number, metric in enumerate(metrics):
                entry = number if len(metrics) > 1 else None
                gates.append(GateColumn(limit.name, side, entry, units, metric, bounds[number]))
        return gates

    def _columns(self, key: str, output: str) -> list[int]:
        evaluator = self._evaluator
        reached = _upstream(self._variables, self._variables.find(output, key).source, evaluator.function.inputs.slices)
        has_law, has_interval = (
            any(evaluator.drawn[name].source in reached for name in names)
            for names in (evaluator.laws, evaluator.intervals)
        )
        columns = [member for event in evaluator.columns.events[key] for member in event.members]
        found = [column for column in columns if isinstance(column, int)]
        for column in found:
            self._representations[column] = REPRESENTATIONS[has_law, has_interval]
        return found


def _upstream(variables: ModelVariables, source: str, stops: Any) -> set[str]:
    """The outputs that feed `source` by the model's connections, as far back as the evaluator's own inputs."""
    inputs_of: dict[str, list[str]] = {}
    for name in variables.inputs:
        inputs_of.setdefault(name.rpartition(".")[0], []).append(name)
    reached, waiting = {source}, [source]
    while waiting:
        output = waiting.pop()
        if output not in stops:
            feeds = {variables.problem.model.get_source(name) for name in inputs_of.pop(output.rpartition(".")[0], [])}
            waiting += feeds - reached
            reached |= feeds
    return reached


def _bound_quantities(
    bound: Any, shape: tuple[int, ...], units: str | None, levels: Floats, label: str
) -> list[Quantity]:
    """A number, an interval or a law, for each entry. A law's quantiles are exact."""
    if isinstance(bound, Interval):
        ends = np.array([spread_over(end, shape, label) for end in (bound.lower, bound.upper)])
        representation, boxes = "epistemic", np.repeat(ends[:, None, :], 3, axis=1)
    elif isinstance(bound, Law):
        if bound.mean is None:
            raise InputError(f"{label}: a law that is a bound needs a mean of its own")
        law_map = StandardMap.centred_on(RandomInputs({label: bound}), {label: np.zeros(shape)})
        quantiles = law_map.to_physical(np.outer(ndtri(levels), np.ones(law_map.dimension)))
        representation, boxes = "aleatory", np.array([quantiles, quantiles])
    else:
        representation, boxes = "certain", np.tile(spread_over(bound, shape, label), (2, 3, 1))
    factor, shift = conversion(units, getattr(bound, "units", None), label)
    return [Quantity(representation, box) for box in np.moveaxis((boxes - shift) / factor, 2, 0)]
