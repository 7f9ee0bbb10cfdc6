"""A plan as an OpenMDAO problem."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo._errors import InputError
from uav_mdo.design import Cycle, ReliabilityComp, SORADriver, port_name
from uav_mdo.evaluation import ModelVariables, Scope, convert
from uav_mdo.study._progress import Progress
from uav_mdo.study.models._own_problem import MadeModel
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.schema._study import DRIVER_SETTINGS

_MAIN = "sizing"


def build_problem(plan: Plan, on_cycle: Callable[[Cycle], None] | None = None) -> om.Problem:
    """The problem, set up and holding the study's values. To analyse, it is the main model alone and is not driven."""
    names = _names_in_problem(plan)
    made = MadeModel(plan.models.main.make())
    root = made.group
    scope = plan.study.scope
    if _is_joined(plan) or _second_uses(plan):
        root, main = om.Group(), root
        root.add_subsystem(_MAIN, main, promotes=["*"])
        scope = scope and [f"{_MAIN}.{path}" for path in scope]
    if _is_joined(plan):
        add_reliability(plan, root)
    _declare_design(plan, root, names)
    _declare_constraints(plan, root, names)
    options = plan.study.model_dump(include=set(DRIVER_SETTINGS), exclude_none=True)
    if plan.design_limits and not _is_joined(plan):
        options |= {"random": plan.random, "limits": plan.design_limits, "scope": scope}
        options |= {"hold": plan.study.hold, "solve_for": plan.study.solve_for}
        options["model"] = partial(build_problem, plan)  # what a worker builds
    problem = om.Problem(root, SORADriver(**options, progress=on_cycle), reports=False)
    made.set_up(problem, "" if root is made.group else _MAIN)
    problem.set_solver_print(-1)
    _set_values(problem, plan, names)
    problem.final_setup()
    if plan.models.depend_on_values:  # as OpenMDAO resolves a shape, it puts the group's default back
        _set_values(problem, plan, names)
    for key in filter(partial(getattr, plan.study), ("hold", "solve_for")):
        try:
            Scope.of(scope, **{key: getattr(plan.study, key)}).find(ModelVariables(problem))
        except InputError as error:
            raise plan.source.error((key,), str(error).removeprefix(f"{key}: ")) from None
    return problem


def _set_values(problem: om.Problem, plan: Plan, names: dict[str, str]) -> None:
    variables = plan.models.variables
    for name in dict.fromkeys(variables[given].whole for given in plan.values):
        if name in names:
            problem.set_val(names[name], plan.value_of(name), units=variables[name].units)


def _is_joined(plan: Plan) -> bool:
    return plan.optimizes and plan.models.limit is not None and bool(plan.design_limits)


def _names_in_problem(plan: Plan) -> dict[str, str]:
    own = {name: port_name(name) for name in plan.models.variables} if _is_joined(plan) else {}
    return {**own, **{name: name for name in plan.models.main.variables}}


def add_reliability(plan: Plan, root: om.Group) -> None:
    flown = plan.models.flown
    comp = ReliabilityComp(model=flown.make, random=plan.random, limits=plan.design_limits, batch=plan.study.batch)
    root.add_subsystem("reliability", comp, promotes=["*"])
    for name, variable in plan.models.main.variables.items():
        if variable.unconnected and name in flown.variables and flown.variables[name].unconnected:
            root.set_input_defaults(name, variable.value, units=variable.units)


def _declare_design(plan: Plan, root: om.Group, names: dict[str, str]) -> None:
    for name, bounds in plan.design.items():
        if name in names:
            root.add_design_var(names[name], **bounds, units=plan.models.variables[name].units)
        elif plan.optimizes:
            raise plan.source.error(("design", name), "only the limit model has it, and there is no limit to hold")
    if (objective := plan.study.minimize or plan.study.maximize) in names:
        scaler = -1.0 if plan.study.maximize else None
        root.add_objective(names[objective], scaler=scaler, units=plan.models.variables[objective].units)


def _second_uses(plan: Plan) -> list[str]:
    """The constrained outputs that are already the objective or a constraint. OpenMDAO allows each one use."""
    used = (plan.study.minimize, plan.study.maximize, *plan.models.main.objectives, *plan.models.main.constraints)
    return [name for name in plan.constraints if name in used]


def _declare_constraints(plan: Plan, root: om.Group, names: dict[str, str]) -> None:
    for number, (name, arguments) in enumerate(plan.constraints.items()):
        if name not in names:
            raise plan.source.error(("constraints", name), "only the limit model has it: move it to 'limits'")
        variable, constrained = plan.models.variables[name], names[name]
        if name in _second_uses(plan):
            constrained = f"constraint:{port_name(name)}"
            copy = om.ExecComp("y = x", shape=variable.value.shape, units=variable.units, has_diag_partials=True)
            root.add_subsystem(f"constraint_{number}", copy, promotes_outputs=[("y", constrained)])
            root.connect(name, f"constraint_{number}.x")
        root.add_constraint(constrained, **arguments, units=variable.units)


@dataclass(frozen=True)
class Subject:
    """The design to analyse. `model` and `inputs` go as they are to the library's analyses."""

    plan: Plan
    model: Callable[[], om.Group | om.Problem]
    inputs: Mapping[str, Any]
    progress: Progress


def subject_of(plan: Plan, problem: om.Problem, progress: Progress) -> Subject:
    """The design that `problem` holds, as inputs to a fresh copy of the model that sees the draws."""
    flown, variables = plan.models.flown, plan.models.variables
    names = _names_in_problem(plan)
    inputs = {}
    for name, variable in flown.variables.items():
        if variable.free and (plan.models.limit is None or variable.unconnected):
            value = problem.get_val(names[name]) if name in names else plan.value_of(name)
            units = variables[name].units
            inputs[name] = np.reshape(
                convert(value, units or variable.units, variable.units or units), variable.value.shape
            )
    return Subject(plan, flown_model(plan), inputs, progress)


def who_sees_draws(plan: Plan) -> dict[str, Any]:
    """As the library's analyses take it."""
    return plan.study.model_dump(include={"scope", "hold", "solve_for"})


def flown_model(plan: Plan) -> Callable[[], om.Group]:
    """The model that sees the draws. It declares the study's design and equalities, if `solve_for` may need them."""
    equalities = {name: each for name, each in plan.constraints.items() if each.get("equals") is not None}
    if plan.models.limit is not None or not (equalities or plan.study.solve_for):
        return plan.models.flown.make
    design, equalities = (
        {name: {**arguments, "units": plan.models.variables[name].units} for name, arguments in table.items()}
        for table in (plan.design, equalities)
    )
    for name in equalities.keys() & {*plan.models.main.objectives, *plan.models.main.constraints}:
        equalities[name]["alias"] = f"constraint:{port_name(name)}"
    return partial(_declaring, plan.models.main.make, design, equalities)


def _declaring(
    make: Callable[[], om.Group], design: Mapping[str, Any], equalities: Mapping[str, Any]
) -> om.Group | om.Problem:
    given = make()
    made = MadeModel(given)
    for name, arguments in design.items():
        made.group.add_design_var(name, **arguments)
    for name, arguments in equalities.items():
        made.group.add_constraint(name, **arguments)
    if not isinstance(given, om.Problem):
        return made.group
    problem = om.Problem(made.group, reports=False)
    made.set_up(problem)
    return problem
