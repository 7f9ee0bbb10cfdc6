"""From a study to its results."""

import dataclasses
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo.analyses import evaluating
from uav_mdo.evaluation import si_quantity
from uav_mdo.results import complete_results
from uav_mdo.study._error_location import locating_errors
from uav_mdo.study._hourly import add_hourly_figures, flight_hours, for_flight_of, hourly_targets
from uav_mdo.study._notices import notices
from uav_mdo.study._problem import build_problem, subject_of, who_sees_draws
from uav_mdo.study._progress import Progress
from uav_mdo.study._solving import solve
from uav_mdo.study.analyses._registry import kind_named, plan_analyses
from uav_mdo.study.models._loading import load_models
from uav_mdo.study.parts._choose import add_parts
from uav_mdo.study.planning._overrides import with_assignments
from uav_mdo.study.planning._plan import Plan, make_plan
from uav_mdo.study.record._candidate import candidate_entry, sizing_in
from uav_mdo.study.record._collect import collect_results
from uav_mdo.study.record._describe import describe_model, describe_optimisation, describe_random, run_nominal, versions
from uav_mdo.study.record._labels import labels_of
from uav_mdo.study.record._safety_verdict import judge
from uav_mdo.study.record._vehicle import describe_vehicle
from uav_mdo.study.schema._source import Source
from uav_mdo.study.schema._study import read_study
from uav_mdo.study.short._briefing import add_briefing, prepared
from uav_mdo.study.short._expansion import expanded


def plan_study(source: Source, assignments: list[str]) -> Plan:
    """Load the study's models, apply each NAME=VALUE, and check it all."""
    source = expanded(source)
    study = read_study(source)
    with notices() as heard:
        models = load_models(source, study)
        source = with_assignments(source, assignments, study, models)
        if assignments and models.depend_on_values:
            models = load_models(source, read_study(source))
        plan = make_plan(source, models, plan_analyses)
    return dataclasses.replace(plan, warnings=[*plan.warnings, *heard])


def run_plan(
    plan: Plan, progress: Progress, *, pictures: bool = True, compared: bool = False, judged: bool = False
) -> dict[str, Any]:
    """The content of results.json. If `compared`, its `layout` is a candidate's, and if `judged` has a safety verdict.

    Without `pictures`, what only a single run's report shows is left out, and with it a short form's briefing.
    """
    with notices() as heard, locating_errors(plan.source):
        plan = prepared(plan)
        plan, problem, results = _design(plan, progress, pictures) if plan.optimizes else _given_design(plan)
        if results["status"] in ("optimal", "unverified") or (not plan.optimizes and "outputs" in results):
            _add_analyses(results, plan, problem, progress)
        elif plan.analyses:
            heard.append("The analyses were not run, since there is no design to analyse.")
        if plan.random and not results.get("random") and results.get("outputs"):
            subject = subject_of(plan, problem, progress)
            with evaluating(subject.model, plan.random, [], inputs=subject.inputs, **who_sees_draws(plan)) as evaluator:
                results |= describe_random(evaluator)
        if hourly_targets(plan) and (hours := flight_hours(plan, problem)):
            add_hourly_figures(results, plan, hours)
        if compared and (sizing := sizing_in(problem.model)):
            results["layout"] = candidate_entry(sizing, results)
            results["layout"] |= judge(sizing, subject_of(plan, problem, progress), results) if judged else {}
        if pictures:
            add_briefing(results, plan, problem, progress)
        if plan.parts:
            add_parts(results, plan, problem, progress)
        problem.cleanup()
    for name, law in results.get("random", {}).items():
        law["fit"] = plan.fits.get(name)
    return complete_results(
        {
            **results,
            "title": plan.study.title or plan.source.name,
            "warnings": list(dict.fromkeys([*plan.warnings, *heard, *results["warnings"]])),
            "labels": labels_of(each.declaration for each in plan.models.variables.values())
            | results.get("labels", {}),
            "study": plan.source.data,
            "seed": plan.study.seed,
        }
    )


def _design(plan: Plan, progress: Progress, pictures: bool) -> tuple[Plan, om.Problem, dict[str, Any]]:
    progress.stage("Designing")
    plan, problem, solution = solve(plan, progress)
    progress.stage("Collecting results")
    return plan, problem, collect_results(problem, solution, pictures=pictures)


def _given_design(plan: Plan) -> tuple[Plan, om.Problem, dict[str, Any]]:
    problem = build_problem(plan)
    results = _as_given(plan, problem)
    if "outputs" in results:
        vehicle = describe_vehicle(problem, results["status"])
        results |= {**vehicle, "warnings": [*results["warnings"], *vehicle["warnings"]]}
        if hourly_targets(plan):
            if not (hours := flight_hours(plan, problem)):
                cause = f"'{plan.study.flight_time}' is not above 0 at this design: give the targets as pf per flight"
                raise plan.source.error(("flight_time",), cause)
            plan = for_flight_of(plan, hours)
    return plan, problem, results


def _as_given(plan: Plan, problem: om.Problem) -> dict[str, Any]:
    results: dict[str, Any] = {"format": 1, "kind": "analysis", "warnings": [], "calls": 1, "versions": versions()}
    if failure := run_nominal(problem):
        return {**results, "status": "not_converged", "message": f"The model does not run at this design: {failure}"}
    results |= {**describe_model(problem), **describe_optimisation(problem)}
    for name, variable in plan.models.variables.items():
        if name not in plan.models.main.variables:
            results["inputs"][name] = si_quantity(plan.value_of(name), variable.units)
    lost = [name for name, output in results["outputs"].items() if not np.isfinite(output["value"]).all()]
    results["warnings"] = [f"The output '{name}' is not a finite number at this design." for name in lost[:3]]
    if missed := [f"'{name}'" for name, constraint in results["constraints"].items() if not constraint["met"]]:
        return {**results, "status": "infeasible", "message": f"The given design misses {', '.join(missed)}."}
    return {**results, "status": "completed", "message": "The design was analysed as given, with no optimisation."}


def _add_analyses(results: dict[str, Any], plan: Plan, problem: om.Problem, progress: Progress) -> None:
    subject = subject_of(plan, problem, progress)
    results["analyses"] = []
    for index, settings in enumerate(plan.analyses):
        progress.stage(f"Analysis: {settings.title or settings.kind}", index, len(plan.analyses))
        entry = {"kind": settings.kind, **kind_named(settings.kind).run(settings, subject)}
        entry["title"] = settings.title or entry["title"]
        results["analyses"].append(entry)
        if not plan.optimizes:
            results["calls"] += entry["calls"]
            results["limits"] = {**entry.get("limits", {}), **results.get("limits", {})}
        if entry.get("concern"):
            results["warnings"].append(f"The analysis '{entry['title']}' finds that {entry['concern']}.")
        if not entry["converged"]:
            message = f"The analysis '{entry['title']}' reached no answer: {entry['reason']}."
            if results["status"] == "completed":
                results |= {"status": "not_converged", "message": message}
            else:
                results["warnings"].append(message)
