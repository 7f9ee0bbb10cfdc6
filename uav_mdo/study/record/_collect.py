"""The content of results.json from a finished problem. It needs no study file."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo.design import Cycle, Solution, reliability_comps
from uav_mdo.evaluation import (
    Evaluator,
    ModelVariables,
    Scope,
    Variable,
    borrowed,
    declared_variable,
    si_quantity,
    si_units,
    to_si,
)
from uav_mdo.results import complete_results
from uav_mdo.study.record._cycles import cycle_margins
from uav_mdo.study.record._describe import (
    describe_model,
    describe_optimisation,
    describe_random,
    mass_breakdown,
    run_nominal,
)
from uav_mdo.study.record._labels import labels_of
from uav_mdo.study.record._limit_entries import limit_entry
from uav_mdo.study.record._limit_state import add_limit_states
from uav_mdo.study.record._vehicle import describe_vehicle
from uav_mdo.uncertainty import Law, as_limits, as_random_inputs, leaves, margin_from_tests
from uav_mdo.vehicle import declared_variables, mass_band_of


def collect_results(
    problem: om.Problem, solution: Solution, *, pictures: bool = True, may_run: bool = True
) -> dict[str, Any]:
    """The results of a run of `SORADriver`. The problem is left as it was found.

    The deterministic design's mass breakdown takes one more run of a model that has one. The `pictures` of the
    limit states take a few hundred each, and are left out when the driver's `verify` is off.
    Unless it `may_run` the model, both are left out.
    """
    variables = ModelVariables(problem)
    design, [objective], _ = problem.driver._declarations()
    designed = {declared.name: declared_variable(variables, declared) for declared in design}
    units = declared_variable(variables, objective).units
    options = problem.driver.options
    results: dict[str, Any] = {
        **describe_model(problem),
        **describe_optimisation(problem),
        **describe_vehicle(problem, solution.status),
        "kind": "design",
        "status": solution.status,
        "message": solution.message,
        "history": [_cycle(cycle, units, designed) for cycle in solution.history],
        "deterministic": _deterministic(problem, solution, units, designed, may_run),
        "cycles": solution.cycles,
        "calls": solution.calls,
        "seed": int(options["seed"]),
        "verify": options["verify"],
        "limits": {},
        "random": {},
        "correlation": [],
        "prices": {"beta": _per_beta(solution, units), "scatter": {}, "tests": {}},
    }
    results["objective"]["value"] = to_si(solution.objective, units)
    if not np.isfinite(solution.objective):  # the outputs are left from some other point
        results |= {"outputs": {}, "mass_breakdown": {}, "constraints": {}}
    evaluators = list(_evaluators(variables))
    for evaluator in evaluators:
        _add_reliability(results, evaluator, solution, units)
    targets = {name: limit["target_beta"] for name, limit in results["limits"].items()}
    for entry, cycle in zip(results["history"], solution.history, strict=True):
        entry |= cycle_margins(cycle, targets)
    if solution.deterministic:
        results["deterministic"] |= cycle_margins(solution.deterministic, targets)
    if pictures and may_run and options["verify"] != "off" and solution.status != "not_converged":
        with borrowed(problem):
            add_limit_states(results["limits"], evaluators, solution, results["seed"])
    return complete_results(results)


def _evaluators(variables: ModelVariables) -> Iterator[Evaluator]:
    """One for each holder of limits, centred on the design that the problem holds."""
    problem = variables.problem
    for comp in reliability_comps(problem.model):
        comp._evaluator.take_base(comp._links(variables), variables)
        yield comp._evaluator
    options = problem.driver.options
    if limits := as_limits(options["limits"]):
        scope = Scope.of(options["scope"], options["hold"], options["solve_for"])
        yield Evaluator(variables, as_random_inputs(options["random"]), limits, scope=scope)


def _add_reliability(results: dict[str, Any], evaluator: Evaluator, solution: Solution, units: str | None) -> None:
    described = describe_random(evaluator)
    results["random"] |= described["random"]
    results["correlation"] += described["correlation"]
    flown = declared_variables(evaluator.function.runner.variables.problem.model)
    results["labels"] = labels_of(flown.values()) | results["labels"]
    drawn = {name: variable.units for name, variable in evaluator.drawn.items()}
    find = evaluator.function.runner.variables.find
    for limit in evaluator.columns.limits:
        if limit.name in solution.limits:
            limited = {leaf.output: find(leaf.output, "limit").units for leaf in leaves(limit)}
            results["limits"][limit.name] = limit_entry(solution.limits[limit.name], limit, drawn, limited)
    for name in filter(solution.prices.scatter.__contains__, drawn):
        measure = solution.prices.scatter_measure[name]
        per_units = drawn[name] if measure == "std" else None
        price = to_si(solution.prices.scatter[name], units, difference=True) / to_si(1.0, per_units, difference=True)
        results["prices"]["scatter"][name] = {"value": price, "measure": measure, "per_units": si_units(per_units)}
    for name, law in evaluator.laws.items():
        if gains := _gains_from_tests(name, law, solution):
            results["prices"]["tests"][name] = [
                {"sample_size": size, "change": to_si(-gain, units, difference=True)} for size, gain in gains.items()
            ]


def _gains_from_tests(name: str, law: Law, solution: Solution) -> dict[int | None, float]:
    """By number of measurements, how far the objective would fall: each limit's gain in beta, at its price."""
    gains: dict[int | None, float] = {}
    for limit, price in solution.prices.beta.items():
        estimate = solution.limits.get(limit)
        if price and estimate and estimate.form_beta and np.size(estimate.design_point.get(name, ())) == 1:
            point, share = (float(np.sum(each[name])) for each in (estimate.design_point, estimate.importance))
            for size, margin in margin_from_tests(law, point, share, abs(estimate.form_beta)).items():
                gains[size] = gains.get(size, 0.0) + price * margin
    return gains


def _per_beta(solution: Solution, units: str | None) -> dict[str, float]:
    return {name: to_si(price, units, difference=True) for name, price in solution.prices.beta.items()}


def _cycle(cycle: Cycle, units: str | None, designed: Mapping[str, Variable]) -> dict[str, Any]:
    return {
        "cycle": cycle.number,
        "objective": to_si(cycle.objective, units),
        "design": {name: to_si(value, designed[name].units) for name, value in cycle.design.items()},
        "feasible": cycle.feasible,
        "calls": cycle.calls,
    }


def _deterministic(
    problem: om.Problem, solution: Solution, units: str | None, designed: Mapping[str, Variable], may_run: bool
) -> dict[str, Any] | None:
    cycle = solution.deterministic
    if cycle is None:
        return None
    masses, band = mass_breakdown(problem), None
    if masses and any(np.any(value != solution.design[name]) for name, value in cycle.design.items()):
        variables = ModelVariables(problem)
        with borrowed(problem):
            for name, value in cycle.design.items():
                variables.write(designed[name], np.asarray(value))
            masses = {} if not may_run or run_nominal(problem) else mass_breakdown(problem)
            band = mass_band_of(problem.model) if masses else None
    return {
        "objective": to_si(cycle.objective, units),
        "design": {name: si_quantity(value, designed[name].units) for name, value in cycle.design.items()},
        "mass_breakdown": masses,
        "mass_band": band,
    }
