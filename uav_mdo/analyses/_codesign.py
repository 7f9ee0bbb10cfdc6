"""Tolerances and an acceptance limit, chosen together with the value that a structure is sized for."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtri

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.analyses._scatter import as_scatter, refuse_target
from uav_mdo.analyses._session import Executor, Model, Session
from uav_mdo.epistemic import sobol_points
from uav_mdo.evaluation import Evaluator, Names, Printable, SolveFor, StorePath
from uav_mdo.tolerancing import (
    Codesigner,
    CodesignOptions,
    CodesignPoint,
    Inspection,
    Lot,
    Strength,
    Tolerance,
    allowed_exceedance,
    check_inspection,
)
from uav_mdo.uncertainty import Limit, Normal, RandomInputs, as_settings

_log = logging.getLogger(__name__)
_INDEX, _GAP, _REWORKED = "sizing value", "inspection", "reworked"


@dataclass(frozen=True)
class Codesign(Printable):
    """The front of part cost against rework rate.

    Attributes
    ----------
    points
        One for each budget, or a single one in a formulation that has none.
    formulation, form
        The question answered, and "filter" or "repair".
    allowed
        The limit on the probability of exceedance.
    converged, reason
        Whether every point has a solution, and what a reader should know.
    calls, failed_runs
        The units run in the whole search, and those that failed.
    """

    points: tuple[CodesignPoint, ...]
    formulation: str
    form: str
    allowed: float
    converged: bool
    reason: str
    calls: int
    failed_runs: int

    def __str__(self) -> str:
        lines = [f"{self.formulation}, {self.form} form; probability of exceedance allowed {self.allowed:g}"]
        for point in self.points:
            widths = ", ".join(f"{name} +-{width:.4g}" for name, width in point.tolerances.items())
            text = (
                f"{widths}, accept up to {point.acceptance:.4g}: part cost {point.part_cost:.4f}, "
                f"rework {point.rework_rate:.4f}, exceedance {point.exceedance:.4f}"
            )
            budget = "" if point.budget is None else f"budget {point.budget:<5g} "
            lines.append(f"  {budget}{'NO SOLUTION' if point.reason else text}")
        return "\n".join([*lines, *filter(None, [self.reason])])


def codesign_tolerances(
    model: Model,
    tolerances: Mapping[str, Tolerance | Mapping[str, Any]],
    limit: Limit,
    inspection: Inspection | Mapping[str, Any] | None = None,
    options: CodesignOptions | Mapping[str, Any] | None = None,
    *,
    inputs: Mapping[str, Any] | None = None,
    scope: Names | None = None,
    hold: Names | None = None,
    solve_for: SolveFor | None = None,
    batch: bool = True,
    workers: int | None = None,
    executor: Executor | None = None,
    store: StorePath | None = None,
) -> Codesign:
    """The widest tolerances, for each budget of rework, at which few enough units exceed what the sizing assumed.

    Parameters
    ----------
    model
        As in `assess`.
    tolerances
        The half-widths to choose, by names of your own.
    limit
        The sizing value, as one bound above 0. On an array, a unit exceeds if any entry does.
    inspection
        What is measured on each assembly, and what a rework does.
    options
        The formulation, the budgets, the basis and the strength's distribution.
    inputs, scope, hold, solve_for, batch, workers, executor, store
        As in `assess`.

    Returns
    -------
    Codesign
        The tolerances and the acceptance limit for each budget.
    """
    options = as_settings(CodesignOptions, options, "options")
    inspection = None if inspection is None else as_settings(Inspection, inspection, "inspection")
    check_inspection(inspection, options.formulation)
    if not isinstance(tolerances, Mapping) or not tolerances:
        raise InputError(f"tolerances must map one or more names to um.Tolerance objects, not be {tolerances!r}")
    checked = {str(name): as_settings(Tolerance, each, f"tolerance '{name}'") for name, each in tolerances.items()}
    random, limits = _laws(checked, as_scatter(options.random)), _outputs(limit, inspection)
    session = Session(inputs, scope, hold, solve_for, batch, workers, executor, store)
    with session.evaluating(model, random, limits) as evaluator:
        line = _Line(evaluator, checked, limit, inspection, options)
        points = Codesigner(line.make, checked, inspection, options).points()
    allowed = allowed_exceedance(options.basis)
    reasons = list(dict.fromkeys(point.reason for point in points if point.reason))
    if line.failed_runs:
        reasons.append(f"{line.failed_runs:,} runs failed, and count as units that pass the inspection and exceed")
    if any(point.exceedance > allowed for point in points):
        reasons.append(f"this formulation does not limit exceedance, and it is above the {allowed:g} allowed")
    for reason in reasons:
        _log.warning("codesign_tolerances: %s", reason)
    return Codesign(
        points=tuple(points),
        formulation=options.formulation,
        form="filter" if inspection is None or inspection.reworked is None else "repair",
        allowed=allowed,
        converged=not any(point.reason for point in points),
        reason="; ".join(reasons),
        calls=evaluator.calls,
        failed_runs=line.failed_runs,
    )


def _laws(tolerances: Mapping[str, Tolerance], others: RandomInputs) -> RandomInputs:
    """A feature has a deviation of 1, so that scaling its standard normal variable sets its tolerance."""
    laws: dict[str, Any] = dict(others)
    for name, tolerance in tolerances.items():
        for feature in tolerance.features:
            if feature in laws:
                raise InputError(f"tolerance '{name}': '{feature}' already has a tolerance or a law; keep one")
            laws[feature] = Normal(std=1.0, units=tolerance.units)
    return RandomInputs(laws, others.correlation)


def _outputs(limit: Limit, inspection: Inspection | None) -> list[Limit]:
    """Limits whose margins are the plain values of the outputs."""
    if not isinstance(limit, Limit):
        raise InputError(f"limit must be one um.Limit, not {limit!r}")
    refuse_target(limit)
    bounds = [bound for bound in (limit.lower, limit.upper) if bound is not None]
    if len(bounds) != 1 or not isinstance(bounds[0], float) or bounds[0] <= 0:
        raise InputError(f"limit '{limit.name}': give the sizing value as one number above 0, either lower or upper")
    limits = [replace(limit, lower=0.0, upper=None, name=_INDEX)]
    if inspection is not None:
        limits.append(Limit(inspection.output, lower=0.0, units=inspection.units, name=_GAP))
        if isinstance(inspection.reworked, str):
            limits.append(Limit(inspection.reworked, lower=0.0, units=limit.units, name=_REWORKED))
    return limits


class _Line:
    """Makes the same quasi-random units at any tolerances, so that a search sees no noise between two lots."""

    def __init__(
        self,
        evaluator: Evaluator,
        tolerances: Mapping[str, Tolerance],
        limit: Limit,
        inspection: Inspection | None,
        options: CodesignOptions,
    ) -> None:
        self._evaluator, self._limit, self.failed_runs = evaluator, limit, 0
        self._reworked = None if inspection is None else inspection.reworked
        allowed = allowed_exceedance(options.basis)
        self._strength = None if options.strength is None else Strength(options.strength, allowed)
        self._u = ndtri(sobol_points(options.samples, evaluator.dimension, options.seed))
        self._governs = np.full(evaluator.dimension, -1)
        for number, (name, tolerance) in enumerate(tolerances.items()):
            _require_same_units(
                {each: evaluator.drawn[each].units for each in tolerance.features}, f"tolerance '{name}'"
            )
            for feature in tolerance.features:
                self._governs[evaluator.map.slices[feature]] = number
        events, units = evaluator.columns.events, evaluator.columns.units
        self._columns = {name: np.array([event.members[0] for event in events[name]]) for name in events}
        if isinstance(self._reworked, str):
            _require_same_units({limit.output: units[_INDEX], self._reworked: units[_REWORKED]}, "limit")

    def make(self, widths: Floats) -> Lot:
        outputs = self._evaluator.values(self._u * np.append(widths / 3, 1.0)[self._governs])
        values = {name: outputs[:, columns] for name, columns in self._columns.items()}
        if self._reworked is not None and not isinstance(self._reworked, str):
            values[_REWORKED] = np.full((len(outputs), 1), self._reworked)
        gaps = np.abs(values[_GAP]).max(axis=1) if _GAP in values else np.zeros(len(outputs))
        reworked = self._demand(values[_REWORKED]) if _REWORKED in values else None
        lot = Lot(gaps, self._demand(values[_INDEX]), reworked, self._strength)
        self.failed_runs += lot.failed_runs
        return lot

    def _demand(self, values: Floats) -> Floats:
        if self._limit.lower is None:
            return values.max(axis=1) / self._limit.upper
        with np.errstate(divide="ignore"):
            return self._limit.lower / np.maximum(values.min(axis=1), 0.0)


def _require_same_units(units: Mapping[str, str | None], label: str) -> None:
    if len(set(units.values())) > 1:
        raise InputError(f"{label}: its variables differ in their units, {dict(units)}; give units=")
