"""A study checked against its models, with every amount in the model's units. Nothing has been run yet."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from openmdao.utils.units import is_compatible

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.evaluation import Method, Scope, convert
from uav_mdo.files import Location, is_xml_name, quoted
from uav_mdo.report import listed
from uav_mdo.results import LARGEST_ARRAY, limit_path, output_name
from uav_mdo.safety import Layout
from uav_mdo.study.catalogues._request import PartsRequest, plan_parts
from uav_mdo.study.models._loading import Models
from uav_mdo.study.planning._entries import (
    check_bare_units,
    check_order,
    check_whole,
    find_input,
    find_variable,
    input_value,
    shown,
    valid_value,
)
from uav_mdo.study.planning._input_file import read_input_file
from uav_mdo.study.planning._limits import plan_constraint, plan_limit
from uav_mdo.study.planning._random import doubts_about, plan_law
from uav_mdo.study.schema._analysis import Settings
from uav_mdo.study.schema._source import Source
from uav_mdo.study.schema._study import Study, read_study
from uav_mdo.uncertainty import AllOf, AnyLimit, Interval, Law, RandomInputs, StandardMap, Truncated


@dataclass
class Plan:
    """`values` holds the inputs that the study sets; `design` and `constraints` the arguments that declare them."""

    source: Source
    study: Study
    models: Models
    optimizes: bool
    values: dict[str, Floats] = field(default_factory=dict)
    design: dict[str, dict[str, Any]] = field(default_factory=dict)
    constraints: dict[str, dict[str, Any]] = field(default_factory=dict)
    random: RandomInputs = field(default_factory=lambda: RandomInputs({}))
    fits: dict[str, dict[str, Any]] = field(default_factory=dict)
    limits: dict[str, AnyLimit] = field(default_factory=dict)
    analyses: list[Settings] = field(default_factory=list)
    parts: PartsRequest | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def design_names(self) -> list[str]:
        return [*self.design, *self.models.main.design] if self.optimizes else []

    @property
    def design_limits(self) -> list[AnyLimit]:
        """The limits that the optimiser holds: all but those that an analysis names and that are no target."""
        named = {name for analysis in self.analyses for name in analysis.named_limits()}
        return [
            limit
            for name, limit in self.limits.items()
            if not (name in named and (limit.pf is None or isinstance(limit, AllOf)))
        ]

    def value_of(self, name: str) -> Floats:
        """The model's value, with what the study sets of the variable or of its parts."""
        variables = self.models.variables
        variable = variables[name]
        flat = variables[variable.whole].value.flatten()
        for given, value in self.values.items():
            if (part := variables[given]).whole == variable.whole:
                flat[... if part.entries is None else part.entries] = np.ravel(value)
        return flat[... if variable.entries is None else variable.entries].reshape(variable.value.shape)

    def without_analyses(self) -> "Plan":
        return replace(self, limits={limit.name: limit for limit in self.design_limits}, analyses=[], parts=None)

    def started_from(self, quantities: Mapping[str, Mapping[str, Any]]) -> "Plan":
        """With the design variables at the values that `inputs` of results.json gives them."""
        values = dict(self.values)
        for name in filter(quantities.__contains__, self.design_names):
            variable, found = self.models.variables[name], quantities[name]
            values[name] = np.reshape(convert(found["value"], found["units"], variable.units), variable.value.shape)
        return replace(self, values=values)


def make_plan(source: Source, models: Models, plan_analyses: Callable[[Plan], None]) -> Plan:
    """`plan_analyses` is an argument since the analyses are themselves built on plans."""
    study = read_study(source)
    has_objective = bool(study.minimize or study.maximize or models.main.objectives)
    wanted = has_objective or bool(study.design) if study.optimize is None else study.optimize
    from_file = read_input_file(source, study, models)
    origins: dict[Location, str] = {("inputs", name): origin for name, origin in from_file.origins.items()}
    source = replace(source, origins={**source.origins, **origins})
    plan = Plan(source, study, models, optimizes=wanted, values=from_file.values, warnings=from_file.warnings)
    _check_scope(plan)
    _check_discrete(plan)
    for name, amount in sorted(study.inputs.items(), key=lambda item: item[0].endswith("]")):  # parts override
        if name not in models.discrete_inputs:  # those are built into the models
            with source.at("inputs", name):
                variable = find_input(name, models.variables, discrete=models.discrete_inputs)
                plan.values[name] = input_value(amount, variable)
    for name in study.design:
        with source.at("design", name):
            _add_design_variable(plan, name)
    _check_objective(plan)
    plan.constraints = {name: plan_constraint(source, name, entry, models) for name, entry in study.constraints.items()}
    add_random(plan)
    for name, entry in study.limits.items():  # an hour stands in for the flight time until a design gives it
        plan.limits[name] = plan_limit(source, ("limits", name), entry, models, hours=1.0)
    plan_analyses(plan)
    _check_flight_time(plan)
    _check_sampler(plan)
    _check_layouts(plan)
    _check_output_file(plan)
    if plan.optimizes:
        _check_design(plan)
    plan.parts = plan_parts(source, study, models)
    plan.warnings += plan.parts.notices if plan.parts else []
    return plan


def _check_scope(plan: Plan) -> None:
    study, known = plan.study, plan.models.main.subsystems
    for key in ("scope", "hold", "solve_for") if plan.models.limit is not None else ():
        if getattr(study, key):
            raise plan.source.error((key,), "'limit_model' already says what sees the draws: keep one of the two")
    with plan.source.at("scope"):
        Scope.of(study.scope)
    for path in study.scope or ():
        if path not in known:
            raise plan.source.error(("scope",), f"the model has no subsystem '{path}'; {nearest_hint(path, known)}")


def _check_discrete(plan: Plan) -> None:
    models = plan.models
    for section in ("inputs", "design", "random", "constraints", "limits"):
        for name in getattr(plan.study, section).keys() & {*models.main.discrete, *models.flown.discrete}:
            if section != "inputs":
                raise plan.source.error((section, name), f"'{name}' is discrete: name a continuous variable")
            if name not in models.discrete_inputs:
                raise plan.source.error((section, name), f"'{name}' is discrete, and the model sets it: remove it")


def _add_design_variable(plan: Plan, name: str) -> None:
    entry, variable = plan.study.design[name], find_input(name, plan.models.variables)
    check_whole(name, plan.models.variables, "name it whole, or call add_design_var with indices in the model")
    if name in plan.models.main.design:
        raise InputError(f"the model already declares '{name}' as a design variable: remove one of the two")
    for part in (part for part in plan.values if plan.models.variables[part].part_of == name):
        raise plan.source.error(("inputs", part), f"'{name}' is a design variable: give its 'start' instead")
    check_bare_units(entry.units, variable)
    given = {}
    for key in ("lower", "upper", "start"):
        if getattr(entry, key) is not None:
            with plan.source.at("design", name, key):
                given[key] = input_value(getattr(entry, key), variable, entry.units)
    start = given.pop("start", None)
    check_order(given.get("lower"), given.get("upper"), variable)
    if start is not None and name in plan.values and not _same(start, plan.values[name]):
        cause = f"it is {shown(plan.values[name], variable)} here but starts at {shown(start, variable)} in 'design'"
        raise plan.source.error(("inputs", name), f"{cause}: keep one")
    start = plan.values.get(name) if start is None else start
    wanted = variable.value if start is None else start
    inside = np.clip(wanted, given.get("lower", -np.inf), given.get("upper", np.inf))
    if start is not None and not _same(inside, start):
        at = ("inputs", name) if entry.start is None else ("design", name, "start")
        raise plan.source.error(at, f"the start, {shown(start, variable)}, is outside the bounds: move it or them")
    plan.values[name] = inside
    plan.design[name] = {key: bound.ravel() if bound.size > 1 else bound.item() for key, bound in given.items()}


def _same(first: Floats, second: Floats) -> bool:
    return bool(np.allclose(first, second, rtol=1e-9, atol=0))


def _check_objective(plan: Plan) -> None:
    given = {key: name for key in ("minimize", "maximize") if (name := getattr(plan.study, key)) is not None}
    for key, name in given.items():
        with plan.source.at(key):
            if len(given) > 1:
                raise InputError("a study has one objective: keep 'minimize' or 'maximize'")
            if plan.models.main.objectives:
                raise InputError(f"the model already declares '{plan.models.main.objectives[0]}': remove one objective")
            check_whole(name, plan.models.variables, "call add_objective with an index in the model")
            objective = find_variable(name, plan.models.variables)
            if objective.value.size != 1:
                raise InputError(f"'{name}' is an array: name a single number")
            if objective.free and name not in (*plan.design, *plan.models.main.design):
                raise InputError(f"'{name}' is an input that nothing moves: name an output, or add it to 'design'")
    if plan.optimizes and not (given or plan.models.main.objectives):
        raise plan.source.error(("design",), "add 'minimize' or 'maximize', or analyse it with 'optimize: false'")
    if plan.optimizes and not plan.design_names:
        raise plan.source.error(tuple(given), "there is nothing to vary: add 'design', or write 'optimize: false'")


def add_random(plan: Plan) -> None:
    source, models = plan.source, plan.models
    laws = {}
    for name, entry in plan.study.random.items():
        with source.at("random", name):
            if models.limit is not None and name in models.main.variables and name not in models.limit.variables:
                find_input(name, models.main.variables)  # an output is no more random there
                raise InputError(
                    f"only the sizing model has '{name}', and only the limit model sees the draws, so it cannot be "
                    "random: vary it with `uav-mdo sweep`, or add it to the limit model"
                )
            if models.limit is not None and name in models.limit.variables:
                drawn = find_input(name, models.limit.variables, "the limit model")
                if not drawn.unconnected:
                    raise InputError(f"an IndepVarComp of the limit model sets '{name}': leave that input unconnected")
            # Within a scope, an input that the rest of the model computes is still an input: the evaluator judges.
            find = find_variable if (plan.study.scope or plan.study.hold) and name in models.variables else find_input
            planned = plan_law(source, entry, find(name, models.variables))
            _centre(plan, name, planned.law)
            find_variable(name, models.flown.variables, "the limit model")  # which then knows its units too
        laws[name] = planned.law
        plan.warnings += planned.warnings
        if planned.fit:
            plan.fits[name] = planned.fit
    with source.at("correlation"):
        plan.random = RandomInputs(laws, plan.study.correlation)
        if plan.random.correlation:
            centres = {name: _centre_of(plan, name, law) for name, law in laws.items()}
            StandardMap.centred_on(plan.random, centres)


def _centre(plan: Plan, name: str, law: Law | Interval) -> None:
    """Make a law's own mean the input's value, and check that the law can stand there."""
    variable = plan.models.variables[name]
    is_designed = variable.whole in plan.design_names
    if law.mean is not None:
        if name in plan.design_names or variable.whole in plan.design:
            raise InputError(f"'{name}' is a design variable, so its law moves with it: give only std or cov")
        mean = valid_value(convert(law.mean, law.units, variable.units), variable)
        if name in plan.values and not _same(mean, plan.values[name]):
            cause = f"it is {shown(plan.values[name], variable)} here, but its law has the mean {shown(mean, variable)}"
            raise plan.source.error(("inputs", name), f"{cause}: keep one")
        plan.values[name] = mean
        for part in (part for part in plan.study.inputs if part in plan.values and part.endswith("]")):
            if (
                part != name
                and not plan.models.variables[name].part_of
                and not _same(plan.value_of(part), plan.values[part])
            ):
                raise plan.source.error(("inputs", part), f"the law of '{name}' has another mean here: keep one")
    centre = _centre_of(plan, name, law)
    if isinstance(law, Law) and variable.free and not is_designed:
        StandardMap.centred_on(RandomInputs({name: law}), {name: centre})
        if isinstance(law, Truncated) and not law.holds(centre):
            cause = f"'{name}' is {shown(plan.value_of(name), variable)}, beyond the bounds of its law"
            raise InputError(f"{cause}: mend one of them")
        if law.scatter_measure == "cov" and not centre.any():
            raise InputError(f"'{name}' is 0, so a cov gives it no scatter: give std")
    if not is_designed and variable.free:
        plan.warnings += doubts_about(law, centre, variable)


def _centre_of(plan: Plan, name: str, law: Law | Interval) -> Floats:
    variable = plan.models.variables[name]
    return convert(plan.value_of(name), variable.units, law.units)


def _check_flight_time(plan: Plan) -> None:
    for name in (name for name, entry in plan.study.limits.items() if entry.pf_per_hour is not None):
        variable = plan.models.main.variables.get(plan.study.flight_time)
        if "flight_time" in plan.study.model_fields_set or variable:
            with plan.source.at("flight_time"):
                variable = find_variable(plan.study.flight_time, plan.models.main.variables)
                if variable.value.size != 1 or not is_compatible(variable.units or "unitless", "s"):
                    raise InputError(f"'{variable.name}' is no flight time: name a single number with units of time")
        else:
            mend = "name the model's variable under 'flight_time', or give pf per flight"
            raise plan.source.error(("limits", name, "pf_per_hour"), f"this takes the time of a flight: {mend}")


def _check_sampler(plan: Plan) -> None:
    study = plan.study
    with plan.source.at("verify_method" if study.verify_method else "capacity"):
        Method(study.verify_method or "auto", study.capacity)
        if study.verify_method in ("form", "sorm"):
            raise InputError(f"{study.verify_method} does not sample: name a sampler, or write 'verify: off'")
    for name in study.capacity or ():
        if name not in plan.random:
            raise plan.source.error(("capacity",), f"{quoted(name)} is not random; {nearest_hint(name, plan.random)}")


def _check_layouts(plan: Plan) -> None:
    labels = []
    for index, layout in enumerate(plan.study.compare.layouts if "compare" in plan.study.model_fields_set else ()):
        with plan.source.at("compare", "layouts", index):
            if (label := Layout.from_data(layout).label) in labels:
                raise InputError(f"an earlier layout is called {quoted(label)} too: remove one, or give it a label")
            labels.append(label)


def _check_output_file(plan: Plan) -> None:
    if plan.study.output_file is None:
        return
    with plan.source.at("output_file"):
        if output_name(plan.study.output_file) is None:
            raise InputError("it goes in the folder of results, which --out chooses: give a name like outputs.xml")
        owners: dict[str, str] = {}
        for name in plan.limits:
            if (other := owners.setdefault(limit_path(name), name)) != name:
                raise InputError(f"the limits '{other}' and '{name}' would have one name in XML: rename one")
    variables = [each for each in plan.models.variables.values() if not each.fed_by]
    left_out = {
        "their names are no XML tags": [each.name for each in variables if not is_xml_name(each.name)],
        f"they have over {LARGEST_ARRAY:,} entries": [
            each.name for each in variables if each.value.size > LARGEST_ARRAY
        ],
    }
    plan.warnings += [
        f"{plan.study.output_file} leaves out these variables, since {cause}: {listed(map(quoted, names), 8)}."
        for cause, names in left_out.items()
        if names
    ]
    if deep := [quoted(each.name) for each in variables if each.value.ndim > 2 and each.value.size > 1]:
        cause = "FAST-OAD reads two dimensions at most"
        plan.warnings.append(
            f"{plan.study.output_file} holds these as tables of rows, since {cause}: {listed(deep, 8)}."
        )


def _check_design(plan: Plan) -> None:
    for limit in plan.design_limits:
        at = ("limits", limit.name)
        if isinstance(limit, AllOf):
            raise plan.source.error(at, "all_of is no design target: list it in the 'limits' of an assess analysis")
        if plan.random and limit.pf is None:
            raise plan.source.error(at, "add a target, like pf: 1e-4, or move it to 'constraints'")
    # The scatter of a short form gives its briefing the risks, even with no limits.
    if plan.random and not plan.limits and not plan.analyses and plan.study.size is None:
        plan.warnings.append("The study has no limits, so the scatter of its random inputs has no effect.")
    if not plan.random and any(limit.pf is not None for limit in plan.limits.values()):
        plan.warnings.append("The study has no random inputs, so its limits are held with no margin for scatter.")
    plan.warnings += [
        f"'{name}' is a design variable, so the value given is only where the search starts."
        for name in plan.design_names
        if name in plan.study.inputs
    ]
