"""The Kriging model of a cheap model's error, from runs of an accurate model, from a table, or as a prior."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.analyses._redesign._cheap_model import DeclaredProblem
from uav_mdo.analyses._session import Model, Session
from uav_mdo.epistemic import ModelError, UnitBox, sobol_points
from uav_mdo.evaluation import ModelBuilder, is_failed_run
from uav_mdo.surrogates import GaussianProcess, fit_process
from uav_mdo.uncertainty import Limit, spread_over

_MOST_FOR_CORNERS = 8


@dataclass(frozen=True)
class ErrorFit:
    """The model of the error in the limit's output.

    Attributes
    ----------
    mean, std
        The trend, and the deviation far from any run.
    scales
        The correlation length of each design variable and random input, as a share of its range.
    runs
        The runs that it passes through.
    left_out_errors
        For each, the error of a prediction from the others, in that prediction's deviations.
    failed_runs
        The runs that could not be used, each with its `inputs` and its `reason`.
    """

    mean: float
    std: float
    scales: Mapping[str, float]
    runs: int
    left_out_errors: tuple[float, ...] = ()
    failed_runs: tuple[Mapping[str, Any], ...] = ()


@dataclass(frozen=True)
class _Run:
    x: Floats
    u: Floats
    margin: float
    reason: str = ""


def error_process(
    cheap: DeclaredProblem, error: ModelError, seed: int, session: Session
) -> tuple[GaussianProcess, ErrorFit]:
    """`session` says how both models are run."""
    box, owners = UnitBox.of(cheap), _owners(cheap)
    scales = _scales(error.scales, owners)
    runs = _table_runs(cheap, error.runs) if error.runs is not None else []
    if error.accurate is not None:
        runs = _accurate_runs(cheap, error.accurate, _unit_points(error.points, box.lower.size, seed), session)
    points, errors, failed = [], [], []
    for run in runs:
        difference = run.margin - cheap.values(run.x, run.u)[1]
        if np.isfinite(difference):
            points.append(box.point(run.x, run.u))
            errors.append(difference)
        else:
            reason = run.reason or f"the cheap model failed: {cheap.design.last_failure}"
            failed.append({"inputs": {**cheap.physical(run.x, run.u), **cheap.named(run.x)}, "reason": reason})
    x, y = np.reshape(points, (len(points), box.lower.size)), np.array(errors)
    if runs:
        _check_enough(x, y, error, scales, failed)
    if error.std is None or scales is None:
        process = fit_process(x, y, scales)
    else:
        process = GaussianProcess(x, y, scales, error.std, cheap.side * error.mean)
    left_out = cheap.side * process.left_out_errors() if len(y) > 1 else np.empty(0)
    labelled = dict(zip(_labels(cheap, owners), process.scales.tolist(), strict=True))
    fit = ErrorFit(cheap.side * process.trend, process.std, labelled, len(y), tuple(left_out.tolist()), tuple(failed))
    return process, fit


def _owners(cheap: DeclaredProblem) -> list[str]:
    """The variable that each coordinate of the joint space belongs to."""
    values = [*cheap.named(cheap.start).items(), *cheap.evaluator.by_name(np.zeros(cheap.dimension)).items()]
    return [name for name, value in values for _ in range(np.size(value))]


def _labels(cheap: DeclaredProblem, owners: list[str]) -> list[str]:
    designed, drawn = owners[: cheap.start.size], owners[cheap.start.size :]
    entries = [name if drawn.count(name) == 1 else f"{name}[{k - drawn.index(name)}]" for k, name in enumerate(drawn)]
    scatter = [f"{entry} (scatter)" if name in designed else entry for name, entry in zip(drawn, entries, strict=True)]
    return [*cheap.design.entry_names, *scatter]


def _scales(given: float | Mapping[str, float] | None, owners: list[str]) -> Floats | None:
    if not isinstance(given, Mapping):
        return None if given is None else np.full(len(owners), float(given))
    for name in given.keys() - set(owners):
        raise InputError(f"scales: '{name}' is no design variable or random input; {nearest_hint(name, owners)}")
    return np.array([given.get(name, np.inf) for name in owners], dtype=float)


def _unit_points(points: int | str | None, size: int, seed: int) -> Floats:
    if points != "corners":
        return sobol_points(int(points or 10 * size), size, seed)
    if size > _MOST_FOR_CORNERS:
        raise InputError(f"points: {size} inputs have {2**size:,} corners; give a number of space-filling runs instead")
    return np.array(list(product((0.0, 1.0), repeat=size)))


def _accurate_runs(cheap: DeclaredProblem, model: Model, points: Floats, session: Session) -> list[_Run]:
    problem, box = ModelBuilder(model, batch=False).problem, UnitBox.of(cheap)
    (limit,) = cheap.evaluator.columns.limits
    assert isinstance(limit, Limit)
    in_cheap_units = Limit(**{**vars(limit), "units": cheap.evaluator.columns.units[limit.name]})
    runs = []
    for joint in box.lower + box.width * points:
        x, u = np.minimum(joint[: cheap.start.size], cheap.upper), joint[cheap.start.size :]
        at_design = replace(session, inputs={**(session.inputs or {}), **cheap.as_inputs(x)}, warns=False)
        try:
            with at_design.evaluating(problem, cheap.evaluator.random, [in_cheap_units]) as accurate:
                margin, why = float(accurate.values(u[None])[0, 0]), accurate.function.last_failure
        except InputError as error:
            cause = error.__cause__
            if not isinstance(cause, Exception) or not (is_failed_run(cause) or isinstance(cause, om.SolverWarning)):
                raise InputError(f"the accurate model: {error}") from error
            margin, why = np.nan, str(cause)
        runs.append(_Run(x, u, margin, "" if np.isfinite(margin) else f"the accurate model failed: {why}"))
    return runs


def _table_runs(cheap: DeclaredProblem, table: Mapping[str, Any]) -> list[_Run]:
    """A design variable with a law of its own has one column, and is taken to have been made at its median."""
    (limit,) = cheap.evaluator.columns.limits
    assert isinstance(limit, Limit)
    design, laws = cheap.named(cheap.start), cheap.evaluator.laws
    columns = _columns(table, list(dict.fromkeys([*design, *laws, limit.output])))
    runs = []
    for number, output in enumerate(columns.pop(limit.output)):
        label = f"run {number + 1}"
        for name in (name for name, column in columns.items() if not np.isfinite(column[number]).all()):
            raise InputError(f"{label}: '{name}' is {columns[name][number]}; give a number, or take the run out")
        x = np.concatenate([spread_over(columns[n][number], np.shape(v), f"{label}: '{n}'") for n, v in design.items()])
        medians = cheap.physical(x, np.zeros(cheap.dimension))
        u = cheap.standard(x, {n: medians[n] if n in design else columns[n][number] for n in laws}, label)
        margin = cheap.margin(spread_over(output, (1,), f"{label}: '{limit.output}'")[0])
        runs.append(_Run(x, u, margin, "" if np.isfinite(margin) else f"{label} has no value of '{limit.output}'"))
    return runs


def _columns(table: Mapping[str, Any], names: list[str]) -> dict[str, Floats]:
    for name in table.keys() - set(names):
        raise InputError(f"runs: the column '{name}' is not used; {nearest_hint(name, names)}")
    columns = {}
    for name in names:
        if name not in table:
            raise InputError(f"runs: give a column for '{name}'")
        try:
            columns[name] = np.atleast_1d(np.array(table[name], dtype=float))
        except (TypeError, ValueError):
            raise InputError(f"runs: the column '{name}' must hold numbers") from None
    lengths = {name: len(column) for name, column in columns.items()}
    if len(set(lengths.values())) > 1 or not lengths[names[0]]:
        raise InputError(f"runs: every column needs one value for each run, but their lengths are {lengths}")
    return columns


def _check_enough(x: Floats, y: Floats, error: ModelError, scales: Floats | None, failed: list[dict]) -> None:
    needed = 1 if error.std is not None else 3 if scales is not None else x.shape[1] + 3
    if len(y) < needed:
        lost = f" after {len(failed)} failed (first, {failed[0]['reason']})" if failed else ""
        raise InputError(
            f"the error's model needs at least {needed} runs, but has {len(y)}{lost}; add runs, or give std and scales"
        )
    if error.std is None and np.ptp(y) <= 1e-12 * np.abs(y).max():
        raise InputError(f"the error is {y[0]:g} in every run, so it has no deviation to fit; give std and scales")
    seen = x if scales is None else x[:, np.isfinite(scales)]
    if len(np.unique(seen.round(6), axis=0)) < len(y):
        raise InputError(
            "two runs have the same values of the inputs that the error depends on, but runs are taken as free of "
            "noise; keep one of them or their mean, or name more inputs in scales"
        )
