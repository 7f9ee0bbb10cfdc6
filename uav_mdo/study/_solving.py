"""Driving a study's problem: once, or until its targets per flight hour fit the design's own flight time."""

import dataclasses
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo.design import Cycle, Solution
from uav_mdo.evaluation import si_units, to_si, value_text
from uav_mdo.reliability import index_of
from uav_mdo.study._hourly import flight_hours, for_flight_of, hourly_targets
from uav_mdo.study._problem import build_problem
from uav_mdo.study._progress import Progress
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.record._cycles import cycle_margins
from uav_mdo.study.record._describe import describe_model, describe_optimisation, run_nominal

_FAR_BETA = 1.0
_FAR_SHORTFALL = 0.05
_MOST_ROUNDS = 6
_SAME_TIME = 0.01  # an optimiser meets a pf no more closely
_LONGER = 1.05


def solve(plan: Plan, progress: Progress) -> tuple[Plan, om.Problem, Solution]:
    """The plan with the targets per flight that were held, the problem at its last design, and the outcome."""
    if hourly_targets(plan) and plan.random:
        return _solve_per_hour(plan, progress)
    problem = _solved(plan, progress)
    return plan, problem, problem.driver.solution


def _solved(plan: Plan, progress: Progress, **options: Any) -> om.Problem:
    problem = build_problem(plan, lambda cycle: _show_cycle(cycle, plan, progress))
    problem.driver.options.update(options)
    try:
        problem.run_driver()
    except KeyboardInterrupt:
        if problem.driver.solution is not None:
            _show_last_design(problem.driver.solution, plan, progress)
        raise
    return problem


def _show_last_design(solution: Solution, plan: Plan, progress: Progress) -> None:
    progress.note(f"{solution.status}: {solution.message}")
    progress.note(f"  {_objective_text(solution.objective, plan)}")
    for name, value in solution.design.items():
        units = plan.models.variables[name].units if name in plan.design else None
        progress.note(f"  {name} = {value_text(value)} {units or ''}".rstrip())


def _solve_per_hour(plan: Plan, progress: Progress) -> tuple[Plan, om.Problem, Solution]:
    """Design for a flight time until the design flies for that time. The optimiser sees fixed targets, so it cannot
    earn itself a looser one by flying slowly.
    """
    problem = build_problem(plan)
    hours = (None if run_nominal(problem) else flight_hours(plan, problem)) or 1.0
    hours = min(hours, 1.0)  # a start that crawls must not make a target impossible to state
    problem = _solved(for_flight_of(plan, hours), Progress(), verify="off")
    calls, flown = problem.driver.solution.calls, flight_hours(plan, problem)
    if not _earns_looser_target(flown, hours) and _is_far_from_feasible(problem):
        return for_flight_of(plan, hours), problem, problem.driver.solution
    for _ in range(_MOST_ROUNDS):
        hours = flown or hours
        if problem.driver.solution.status != "infeasible":
            plan = plan.started_from(describe_model(problem)["inputs"])
        problem.cleanup()
        plan = for_flight_of(plan, hours)
        progress.note(f"targets per flight hour are taken over a flight of {60 * hours:.4g} min")
        problem = _solved(plan, progress)
        calls, flown = calls + problem.driver.solution.calls, flight_hours(plan, problem)
        solution = dataclasses.replace(problem.driver.solution, calls=calls)
        gap = abs(flown / hours - 1) if flown else np.inf
        if solution.status in ("optimal", "unverified"):
            if gap <= _SAME_TIME:
                return plan, problem, solution
        elif not _earns_looser_target(flown, hours):
            return plan, problem, solution
    if solution.status in ("optimal", "unverified"):
        message = f"The flight time, '{plan.study.flight_time}', did not settle; give the targets as pf per flight."
        solution = dataclasses.replace(solution, status="not_converged", message=message)
    return plan, problem, solution


def _earns_looser_target(flown: float | None, assumed: float) -> bool:
    """A design that fails the target of too short a flight may yet meet that of its own."""
    return flown is not None and flown > _LONGER * assumed


def _is_far_from_feasible(problem: om.Problem) -> bool:
    """So far that sampling would not change the answer."""
    solution = problem.driver.solution
    if solution.status != "infeasible":
        return False
    targets = [(each.beta, index_of(each.target_pf)) for each in solution.limits.values() if each.target_pf]
    constraints = describe_optimisation(problem, tolerance=_FAR_SHORTFALL)["constraints"].values()
    is_short = any(beta < target - _FAR_BETA for beta, target in targets) or not all(c["met"] for c in constraints)
    return solution.deterministic is None or is_short


def _objective_text(objective: float, plan: Plan) -> str:
    name = plan.study.minimize or plan.study.maximize
    units = plan.models.variables[name].units if name else None
    return f"{name or 'objective'} = {to_si(objective, units):.6g} {si_units(units) or ''}".strip()


def _show_cycle(cycle: Cycle, plan: Plan, progress: Progress) -> None:
    cycle_status = cycle_margins(cycle, {name: limit.beta for name, limit in plan.limits.items()})
    short, limits = len(cycle_status["short_of_target"]), len(cycle_status["margins"])
    parts = [
        _objective_text(cycle.objective, plan),
        f"limits short of target by FORM: {short} of {limits}" if limits and plan.random else "",
        "" if cycle.feasible else "constraints missed",
        f"{cycle.calls} runs",
    ]
    progress.status(f"cycle {cycle.number}: " + "; ".join(filter(None, parts)))
