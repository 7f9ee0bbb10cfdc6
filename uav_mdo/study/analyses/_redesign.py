"""`redesign`: what to build, how to test it, and for which results to keep it."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

import openmdao.api as om
from pydantic import Field

from uav_mdo import epistemic
from uav_mdo._errors import InputError
from uav_mdo.analyses import plan_redesign
from uav_mdo.evaluation import ModelVariables, Names, declared_variable, si_quantity, si_units, to_si
from uav_mdo.files import read_amount
from uav_mdo.study._error_location import locating_errors
from uav_mdo.study._problem import add_reliability, build_problem, who_sees_draws
from uav_mdo.study.analyses.shared._kind import Entry, Kind, fields_of, outcome
from uav_mdo.study.analyses.shared._request import Request, halted
from uav_mdo.study.models._loading import Model, Models, as_group, find_model, inspect_other
from uav_mdo.study.planning._entries import find_variable
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.schema._analysis import Settings
from uav_mdo.study.schema._section import Amount, Count, Number, Section
from uav_mdo.uncertainty import Limit

_OPTIONS = "confidence p_redesign trade_off offsets futures p_no_solution"
_CHANCES = "p_redesign p_safety p_performance p_negative_margin p_no_solution"


class ModelError(Section):
    """What is known of the accurate output less the model's."""

    std: Amount = Field(None, description="Its standard deviation far from any run.")
    scales: Any = Field(None, description="Correlation lengths as shares of each input's range: one, or by name.")
    mean: Amount = None
    accurate: str | None = Field(None, description="A model with the same names as the one that sees the draws.")
    accurate_options: dict[str, Any] = Field({}, description="Keyword arguments of the accurate model.")
    points: Annotated[Count, Field(le=2000)] | Literal["corners"] | None = Field(None, description="Its runs.")
    runs: dict[str, Amount] | None = Field(None, description="Measurements: a list for each variable.")


class Redesign(Settings):
    kind: Literal["redesign"]
    limit: str = Field(description="The limit whose output is tested.")
    error: ModelError
    confidence: Number | None = None
    p_redesign: Number | None = Field(None, description="The chance of a redesign that is accepted.")
    trade_off: list[Number] | None = Field(None, max_length=100, description="Further chances of a redesign.")
    offsets: list[Number] | None = None
    conservative_point: dict[str, Amount] | None = None
    futures: Annotated[int, Field(ge=0, le=10**6)] | None = Field(None, description="The size of the check.")
    measured: Amount = Field(None, description="The test's result, once it is known.")
    p_no_solution: Number | None = None

    def named_limits(self) -> list[str]:
        return [self.limit]

    def heading(self) -> str:
        return f"Test and redesign for {self.limit}"


@dataclass(frozen=True)
class _Scales:
    """The units in which the library gives a plan, and from them SI. A margin between two outputs is a difference."""

    design: Mapping[str, str | None]
    objective: str | None
    tested: str | None
    is_margin: bool

    def result(self, value: Any) -> Any:
        return to_si(value, self.tested, difference=self.is_margin)

    def deviation(self, value: Any) -> Any:
        return to_si(value, self.tested, difference=True)

    def designed(self, design: Mapping[str, Any], objective: float) -> Entry:
        values = {name: si_quantity(value, self.design[name]) for name, value in design.items()}
        return {"design": values, "objective": si_quantity(objective, self.objective)}


def _problem(request: Request, limit: Limit, flown: Model | None = None) -> tuple[om.Problem, Names | None]:
    """The study's optimisation with `limit` as its only one, and the scope. `flown` replaces what sees the draws."""
    plan = replace(request.plan.without_analyses(), random=request.random)
    main, second = plan.models.main, plan.models.limit
    if others := {name: each for name, each in plan.limits.items() if name != limit.name}:
        second = second or _whole_model(plan)
        main = _holding(replace(plan, limits=others, models=Models(main, second)))
    models = Models(main, flown or second) if second else Models(flown or main, None)
    problem = build_problem(replace(plan, limits={limit.name: limit}, models=models))
    return halted(problem) if request.is_rehearsal else problem, "reliability" if second else problem.driver.options[
        "scope"
    ]


def _whole_model(plan: Plan) -> Model:
    """The model as its own limit model, which takes its values by promoted name."""
    main = plan.models.main
    moved = [*plan.values, *plan.design_names, *plan.random]
    if any(who_sees_draws(plan).values()) or any("." in name or not main.variables[name].unconnected for name in moved):
        raise InputError("the plan cannot hold the study's other limits: name a 'limit_model', or keep one limit")
    return main


def _holding(plan: Plan) -> Model:
    """The main model, with the plan's limits as constraints of its own."""

    def make() -> om.Group:
        group, main = om.Group(), plan.models.main.make()
        if isinstance(main, om.Problem):
            raise InputError("the plan cannot hold other limits on a model that is a problem: give its group")
        group.add_subsystem("model", main, promotes=["*"])
        add_reliability(plan, group)
        return group

    return replace(plan.models.main, make=make)


def _accurate(request: Request, entry: ModelError, limit: Limit) -> om.Problem | None:
    reference, options = entry.accurate, entry.accurate_options
    if reference is None:
        if options:
            raise request.source.error(("error", "accurate_options"), "add 'accurate', the model that takes these")
        return None
    with locating_errors(request.source, "error"), request.source.at("error", "accurate"):
        maker = find_model(reference, request.source.folder)
        try:
            made = maker(**deepcopy(options))
        except (TypeError, KeyError) as error:
            raise InputError(f"the model does not take these options: {error}") from None
        as_group(made, reference)
        model = inspect_other(request.plan.source, request.plan.study, reference, options)
        flown = request.plan.models.flown.variables
        for name in (limit.output, *request.random, *filter(flown.__contains__, request.plan.design_names)):
            find_variable(name, model.variables, "the accurate model")
        return _problem(request, limit, model)[0]


def _amounts(request: Request, written: Mapping[str, Any] | None, units: Mapping[str, Any], *at: str) -> Any:
    if written is None:
        return None
    values = {}
    for name, amount in written.items():
        with request.source.at(*at, name):
            find_variable(name, units, "the plan")
            values[name] = read_amount(amount, units[name])
    return values


def _model_error(request: Request, entry: ModelError, limit: Limit, scales: _Scales) -> epistemic.ModelError:
    std, mean = (request.amount(getattr(entry, k), scales.tested, "error", k, difference=True) for k in ("std", "mean"))
    units = {name: request.units[name] for name in (limit.output, *request.random)} | dict(scales.design)
    runs, accurate = _amounts(request, entry.runs, units, "error", "runs"), _accurate(request, entry, limit)
    with request.source.at("error"):
        return epistemic.ModelError(
            accurate=accurate, runs=runs, points=entry.points, std=std, scales=entry.scales, mean=mean or 0.0
        )


def _scales_of(problem: om.Problem, limit: Limit, request: Request) -> _Scales:
    variables, (design, objectives, _) = ModelVariables(problem), problem.driver._declarations()
    return _Scales(
        design={each.name: declared_variable(variables, each).units for each in design},
        objective=declared_variable(variables, objectives[0]).units,
        tested=request.units[limit.output],
        is_margin=isinstance(limit.lower, str) or isinstance(limit.upper, str),
    )


def _analyse(settings: Redesign, request: Request) -> Entry:
    limit = request.plan.limits[settings.limit]
    if not request.plan.optimizes:
        raise InputError("a redesign optimises, so the study needs 'design', and 'minimize' or 'maximize'")
    if not isinstance(limit, Limit) or limit.pf is None:
        raise request.source.error(("limit",), "a test measures one output: name a plain limit that has a target")
    study, (problem, scope) = request.plan.study, _problem(request, limit)
    scales, drawn = _scales_of(problem, limit, request), {name: request.units[name] for name in request.random}
    error = _model_error(request, settings.error, limit, scales)
    options = epistemic.RedesignOptions(
        **settings.given(_OPTIONS),
        conservative_point=_amounts(request, settings.conservative_point, drawn, "conservative_point"),
        measured=request.amount(settings.measured, scales.tested, "measured", difference=scales.is_margin),
        seed=request.seed,
    )
    plan = plan_redesign(
        problem, request.random, limit, error, options, scope=scope, hold=study.hold, solve_for=study.solve_for
    )
    problem.cleanup()
    result: Entry = {"limit": limit.name, "tested": _tested(limit), "units": si_units(scales.tested)}
    result["safe_side"] = "below" if limit.lower is None and not scales.is_margin else "above"
    result |= {"target_beta": limit.beta, "confidence": options.confidence, **_planned(plan, scales, request)}
    return {**outcome(plan), "failed_runs": len(plan.error.failed_runs), "notes": plan.notes, "result": result}


def _tested(limit: Limit) -> str:
    if isinstance(limit.upper, str):
        return f"{limit.upper} - {limit.output}"
    return f"{limit.output} - {limit.lower}" if isinstance(limit.lower, str) else limit.output


def _planned(plan: Any, scales: _Scales, request: Request) -> Entry:
    fit, check, after = plan.error, plan.check, plan.outcome
    error = {"mean": scales.deviation(fit.mean), "std": scales.deviation(fit.std), **fields_of(fit, "scales runs")}
    units = {**request.units, **scales.design}
    error["failed_runs"] = [
        {"inputs": {name: si_quantity(x, units[name]) for name, x in run["inputs"].items()}, "reason": run["reason"]}
        for run in fit.failed_runs
    ]
    check_fields = "p_missed interval confirms p_negative_margin beta_quantiles unsolved"
    return {
        "policies": [_policy(policy, scales) for policy in (plan.policy, *plan.trade_off)],
        "conservative_point": request.quantities(plan.conservative_point),
        "error": error,
        "check": check and {"futures": check.z.size, **fields_of(check, check_fields)},
        "outcome": after
        and {"measured": scales.result(after.measured), **fields_of(after, "z action")}
        | scales.designed(after.design, after.objective),
    }


def _policy(policy: Any, scales: _Scales) -> Entry:
    means = ("expected_objective", "after_safety", "after_performance")
    return {
        **fields_of(policy, _CHANCES),
        **scales.designed(policy.design, policy.objective),
        **{key: si_quantity(getattr(policy, key), scales.objective) for key in means},
        "pass_band": scales.result(policy.pass_band),
        "predicted": scales.result(policy.predicted),
        "error_std": scales.deviation(policy.error_std),
        "units": si_units(scales.tested),
        "offsets": policy.offsets._asdict(),
        "reason": policy.reason,
    }


KIND = Kind(Redesign, _analyse)
