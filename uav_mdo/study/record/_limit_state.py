"""A small stored picture of a limit: its margin over the two inputs that matter most."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.design import Solution
from uav_mdo.evaluation import Estimate, Evaluator, Value, si_units, to_si
from uav_mdo.reliability import Event, combined

_GRID = 15
_SAMPLES = 200
_MOST_PICTURES = 4
_RUNS_A_PICTURE, _RUNS_A_SKETCH = _GRID**2 + _SAMPLES, 95


def add_limit_states(
    entries: Mapping[str, Any], evaluators: Sequence[Evaluator], solution: Solution, seed: int
) -> None:
    """Give the active limits' entries their pictures, which together never cost more runs than the design did.

    A design that took few runs gets coarser ones, and at least one sketch.
    """
    held = [(limit.name, evaluator) for evaluator in evaluators for limit in evaluator.columns.limits]
    active = [(name, evaluator) for name, evaluator in held if name in entries and entries[name]["active"]]
    budget = max(solution.calls, _RUNS_A_SKETCH)
    pictured = active[: min(_MOST_PICTURES, budget // _RUNS_A_SKETCH)]
    for name, evaluator in pictured:
        estimate = solution.limits[name]
        if not estimate.importance:
            continue
        worst = min(range(len(estimate.entries)), key=lambda entry: estimate.entries[entry].beta, default=0)
        view = evaluator.at(_flat(estimate.worst_case, evaluator.intervals))
        try:
            entries[name]["limit_state"] = _picture(
                view,
                evaluator.columns.events[name][worst],
                estimate,
                seed,
                min(budget / len(pictured) / _RUNS_A_PICTURE, 1.0),
            )
        except InputError:  # a corner of the grid lies outside an input's valid range, and the model refuses it
            continue


def _flat(values: Mapping[str, Value], names: Mapping[str, Any]) -> Floats:
    return np.concatenate([np.empty(0), *(np.ravel(values[name]) for name in names)])


def _picture(evaluator: Evaluator, event: Event, estimate: Estimate, seed: int, share: float) -> dict[str, Any]:
    """`share` is the part of a full picture's runs that this one may take."""
    samples, size = int(share * _SAMPLES), int(share**0.5 * _GRID)
    point = _flat(estimate.design_point, evaluator.laws)
    axes = np.argsort(-_flat(estimate.importance, evaluator.laws), kind="stable")[:2]
    entries = [
        (name if variable.indices.size == 1 else f"{name}[{entry}]", variable.units)
        for name, variable in ((name, evaluator.drawn[name]) for name in evaluator.laws)
        for entry in range(variable.indices.size)
    ]
    labels, units = zip(*(entries[axis] for axis in axes), strict=True)
    draws = evaluator.map.to_physical(np.random.default_rng(seed).standard_normal((samples, evaluator.dimension)))
    median = evaluator.map.to_physical(np.zeros(evaluator.dimension))
    mesh = [np.atleast_2d(each) for each in np.meshgrid(*(_axis(draws[:, axis], point[axis], size) for axis in axes))]
    grid = np.tile(point, (mesh[0].size, 1))
    grid[:, axes] = np.column_stack([each.ravel() for each in mesh])
    calls = evaluator.calls
    margins = _margin(event, evaluator.values_at(np.vstack([grid, draws])))
    return {
        "inputs": labels,
        "units": [si_units(each) for each in units],
        **{key: _short(values, each) for key, values, each in zip("xy", mesh, units, strict=False)},
        "g": _short(margins[: len(grid)].reshape(mesh[0].shape), None),
        "design_point": [to_si(point[axis], each) for axis, each in zip(axes, units, strict=True)],
        "median": [to_si(median[axis], each) for axis, each in zip(axes, units, strict=True)],
        "samples": {
            **{key: _short(draws[:, axis], each) for key, axis, each in zip("xy", axes, units, strict=False)},
            "g": _short(margins[len(grid) :], None),
        },
        "calls": evaluator.calls - calls,
    }


def _axis(draws: Floats, design_point: float, size: int) -> Floats:
    """It spans the samples and reaches past the design point, but not across zero if they all keep to one side."""
    low, high = min(draws.min(), design_point), max(draws.max(), design_point)
    ends = np.array([min(low, design_point - 0.2 * (high - low)), max(high, design_point + 0.2 * (high - low))])
    return np.linspace(max(ends[0], 0.5 * low) if low > 0 else ends[0], ends[1], size)


def _margin(event: Event, margins: Floats) -> Floats:
    """The margins of a system have different units, so each is measured by its own spread."""
    if len(event.members) > 1:
        spread = np.ma.masked_invalid(margins).std(axis=0).filled(0.0)
        margins = margins / np.where(spread > 0, spread, 1e-12)
    return combined(event, margins)


def _short(values: Floats, units: str | None) -> Any:
    """Eight digits are enough for a picture, and halve the file."""
    return np.vectorize(lambda number: float(f"{number:.8g}"))(to_si(values, units))
