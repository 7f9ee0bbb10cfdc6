"""A study's `limits` and `constraints`, in the model's units."""

from typing import Any

import numpy as np

from uav_mdo._errors import InputError, has_near_name
from uav_mdo.evaluation import factor_and_offset
from uav_mdo.files import Location, quoted, starts_with_number
from uav_mdo.study.models._loading import Models
from uav_mdo.study.planning._entries import (
    Variables,
    bound_value,
    check_bare_units,
    check_order,
    check_whole,
    checked_indices,
    find_variable,
)
from uav_mdo.study.schema._source import Source
from uav_mdo.study.schema._study import Constraint
from uav_mdo.study.schema._study import Limit as LimitEntry
from uav_mdo.uncertainty import AllOf, AnyLimit, AnyOf, Limit

_TARGETS = {"pf", "beta", "pf_per_hour"}
_SYSTEMS = {"any_of": AnyOf, "all_of": AllOf}


def plan_limit(source: Source, at: Location, entry: LimitEntry, models: Models, hours: float | None = None) -> AnyLimit:
    """A target per flight hour becomes that of a flight of these `hours`."""
    if entry.pf_per_hour is not None:
        if hours is None:
            raise source.error((*at, "pf_per_hour"), "only a study file takes a target per hour: give pf per flight")
        if entry.pf is not None or entry.beta is not None:
            raise source.error(at, "a limit has one target: keep pf_per_hour, pf or beta")
        if entry.pf_per_hour * hours >= 1:
            raise source.error((*at, "pf_per_hour"), f"that lets every flight of {hours:.3g} h fail: give a lower one")
        entry = entry.model_copy(update={"pf": entry.pf_per_hour * hours})
    name = str(at[-1])
    system = next((key for key in _SYSTEMS if key in entry.model_fields_set), None)
    if system is None:
        owner = "the limit model" if models.limit else "the model"
        with source.at(*at):
            _check_owner(entry.output or name, models)
        return _plain_limit(source, at, entry, models.flown.variables, owner)
    for key in sorted(entry.model_fields_set - {system, *_TARGETS}):
        raise source.error((*at, key), f"beside {system} goes only the target: move this key into one of its limits")
    members = []
    for member, inner in getattr(entry, system).items():
        if inner.model_fields_set & _TARGETS:
            raise source.error((*at, system, member), f"a target has no effect here: put it beside {system}")
        members.append(plan_limit(source, (*at, system, member), inner, models))
    with source.at(*at):
        return _SYSTEMS[system](*members, pf=entry.pf, beta=entry.beta, name=name)


def _check_owner(output: str, models: Models) -> None:
    """Where the name is right and the model wrong, a near name would mislead."""
    if output in models.flown.variables:
        return
    if models.limit is not None and output in models.main.variables:
        raise InputError(f"only the sizing model has '{output}', so no draw moves it: move it to 'constraints'")
    if models.limit is None and not has_near_name(output[:200], models.main.variables):
        raise InputError(
            f"the model has no variable {quoted(output)}, and the study has no 'limit_model': if another group, such "
            f"as a flight, computes it, name it there. `uav-mdo variables` lists the model's own"
        )


def _plain_limit(source: Source, at: Location, entry: LimitEntry, variables: Variables, owner: str) -> Limit:
    with source.at(*at):
        output = find_variable(str(at[-1]) if entry.output is None else entry.output, variables, owner)
        check_bare_units(entry.units, output)
        indices = checked_indices(entry.indices, output)
    bounds: dict[str, Any] = {}
    for side in ("lower", "upper"):
        bound = getattr(entry, side)
        with source.at(*at, side):
            if isinstance(bound, str) and (bound in variables or not starts_with_number(bound)):
                factor_and_offset(find_variable(bound, variables, owner).units, output.units)
                bounds[side] = bound
            elif bound is not None:
                bounds[side] = bound_value(bound, output, entry.units, indices)
    with source.at(*at):
        return Limit(output.name, **bounds, pf=entry.pf, beta=entry.beta, indices=indices, name=str(at[-1]))


def plan_constraint(source: Source, name: str, entry: Constraint, models: Models) -> dict[str, Any]:
    """The arguments of `add_constraint`."""
    with source.at("constraints", name):
        if name not in models.variables and name in models.flown.variables:
            raise InputError(f"'{name}' is an output of the limit model: move it to 'limits'")
        check_whole(name, models.variables, "name the variable, and give 'indices'")
        output = find_variable(name, models.variables)
        check_bare_units(entry.units, output)
        indices = checked_indices(entry.indices, output)
        bounds = {}
        for side in entry.model_fields_set & {"lower", "upper", "equals"}:
            with source.at("constraints", name, side):
                bounds[side] = bound_value(getattr(entry, side), output, entry.units, indices)
        if not bounds or ("equals" in bounds and len(bounds) > 1):
            raise InputError("give lower, upper or both, or else equals")
        if len(bounds) == 2 and np.array_equal(bounds["lower"], bounds["upper"]):
            bounds = {"equals": bounds["lower"]}
        check_order(bounds.get("lower"), bounds.get("upper"), output)
    numbers = {side: bound if bound.ndim else float(bound) for side, bound in bounds.items()}
    return {**numbers, "indices": indices, "flat_indices": True}
