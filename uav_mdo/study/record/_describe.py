"""Parts of results.json that are read off a problem as it stands, with or without an optimisation."""

import platform
from importlib.metadata import version
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo.design import reliability_comps
from uav_mdo.evaluation import (
    Declared,
    Evaluator,
    ModelVariables,
    ProblemRunner,
    declared_variable,
    is_failed_run,
    si_quantity,
    si_units,
    to_si,
)
from uav_mdo.results import LARGEST_ARRAY
from uav_mdo.study.models._variable_info import describe_variables
from uav_mdo.study.record._labels import labels_of
from uav_mdo.uncertainty import Interval, spread_over
from uav_mdo.vehicle import MASS_BREAKDOWN

_TOLERANCE = 1e-5
_PACKAGES = ("uav_mdo", "openmdao", "numpy", "scipy", "openturns")


def run_nominal(problem: om.Problem) -> str | None:
    """Run the model once, with no search in its ReliabilityComps. If it gives up there, say why."""
    comps = reliability_comps(problem.model)
    try:
        for comp in comps:
            comp._paused = True
        ProblemRunner(ModelVariables(problem), (), ()).run(np.empty(0))
    except Exception as error:
        if not is_failed_run(error):
            raise
        return " ".join(str(error).split()) or type(error).__name__
    finally:
        for comp in comps:
            comp._paused = False
    return None


def versions() -> dict[str, str]:
    return {**{package: version(package) for package in _PACKAGES}, "python": platform.python_version()}


def describe_model(problem: om.Problem) -> dict[str, Any]:
    variables = describe_variables(problem).values()
    kept = [each for each in variables if each.value.size <= LARGEST_ARRAY and not each.fed_by]
    quantities = {each.name: (each.free, si_quantity(each.value, each.units)) for each in kept}
    return {
        "format": 1,
        "inputs": {name: quantity for name, (free, quantity) in sorted(quantities.items()) if free},
        "outputs": {name: quantity for name, (free, quantity) in sorted(quantities.items()) if not free},
        "mass_breakdown": mass_breakdown(problem),
        "labels": labels_of(each.declaration for each in variables),
        "versions": versions(),
    }


def mass_breakdown(problem: om.Problem) -> dict[str, Any]:
    tagged = problem.model.get_io_metadata("output", ["units", "tags"], tags=[MASS_BREAKDOWN], return_rel_names=False)
    return {
        meta["prom_name"]: si_quantity(np.sum(problem.get_val(path)), meta["units"]) for path, meta in tagged.items()
    }


def describe_optimisation(problem: om.Problem, *, tolerance: float = _TOLERANCE) -> dict[str, Any]:
    """The objective, design variables and constraints that a problem under `SORADriver` declares."""
    variables = ModelVariables(problem)
    design, objectives, constraints = problem.driver._declarations()
    limits = tuple(f"{comp.pathname}." for comp in reliability_comps(problem.model))
    described: dict[str, Any] = {
        "design": {each.name: _design_variable(each, variables) for each in design},
        "constraints": {
            each.name: _constraint(each, variables, tolerance)
            for each in constraints
            if not each.source.startswith(limits)
        },
    }
    for each in objectives[:1]:
        variable = declared_variable(variables, each)
        sense = "maximize" if each.maximised else "minimize"
        described["objective"] = {
            "name": each.name,
            **si_quantity(variables.read(variable), variable.units),
            "sense": sense,
        }
    return described


def _with_bounds(declared: Declared, variables: ModelVariables) -> tuple[dict[str, Any], dict[str, Any]]:
    """The entry of a quantity with its bounds; and for each bound, how far the value lies above it, relatively."""
    variable = declared_variable(variables, declared)
    value = variables.read(variable)
    entry, excess = si_quantity(value, variable.units), {}
    for side in ("lower", "upper", "equals"):
        bound = getattr(declared, side)
        if bound is not None and np.isfinite(bound).any():
            entry[side] = to_si(bound.reshape(value.shape) if bound.size == value.size else bound, variable.units)
            size = np.where(np.isfinite(bound) & (bound != 0), np.abs(bound), 1.0)
            excess[side] = (value.ravel() - bound) / size
    return entry, excess


def _design_variable(declared: Declared, variables: ModelVariables) -> dict[str, Any]:
    entry, excess = _with_bounds(declared, variables)
    return {**entry, "at_bound": next((side for side in excess if np.all(np.abs(excess[side]) < 1e-7)), None)}


def _constraint(declared: Declared, variables: ModelVariables, tolerance: float) -> dict[str, Any]:
    entry, excess = _with_bounds(declared, variables)
    misses = {"lower": np.negative, "upper": np.positive, "equals": np.abs}
    return {**entry, "met": all(np.all(misses[side](amount) <= tolerance) for side, amount in excess.items())}


def describe_random(evaluator: Evaluator) -> dict[str, Any]:
    """The laws as they stand at the evaluator's base point."""
    laws = {}
    for name, variable in evaluator.drawn.items():
        law, units = evaluator.random[name], variable.units
        mean = variable.from_source(evaluator.base[evaluator.function.inputs.positions(variable)]).reshape(
            variable.shape
        )
        said = {side: getattr(law, side, None) for side in ("lower", "upper")}
        said |= {"law": "interval"} if isinstance(law, Interval) else law.description()
        laws[name] = {**said, "mean": to_si(mean, units), "units": si_units(units)}
        laws[name] |= {key: to_si(said[key], units) for key in ("lower", "upper", "mode") if key in said}
        if not isinstance(law, Interval):
            scatter = getattr(law, law.scatter_measure, None)
            if scatter is None:
                std = law.std_at(mean)
            else:
                std = spread_over(scatter, mean.shape, name).reshape(mean.shape)
                std = std * np.abs(mean) if law.scatter_measure == "cov" else std
            laws[name]["std"] = to_si(std, units, difference=True)
    pairs = evaluator.random.correlation.items()
    return {"random": laws, "correlation": [{"inputs": pair, "coefficient": rho} for pair, rho in pairs]}
