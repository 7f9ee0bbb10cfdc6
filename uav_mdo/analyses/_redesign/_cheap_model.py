"""A user's optimisation problem as the cheap model of test-and-redesign."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.analyses._session import Session, _set_inputs, _set_means, _wrapping_comp, warn_of_draws
from uav_mdo.design import (
    DesignModel,
    DesignWiring,
    ReliabilityComp,
    is_own_constraint,
    reliability_comps,
)
from uav_mdo.evaluation import (
    Declared,
    Evaluator,
    ModelBuilder,
    ModelVariables,
    Value,
    Variable,
    borrowed,
    declared_variable,
    find_random,
    plain_value,
    read_declared,
    set_own_means,
)
from uav_mdo.uncertainty import Limit, RandomInputs, finite_numbers, spread_over


class DeclaredProblem:
    """Implements `CheapModel`, from the design variables, objective and constraints that the model declares."""

    def __init__(self, design: DesignModel, declared: list[Declared], limit: Limit) -> None:
        self.design, self.declared, self._block = design, declared, design.blocks[0]
        self.evaluator, box = self._block.evaluator, design.box
        self.lower, self.upper, self.start, self.step = box.lower, box.upper, box.start, box.scale(box.start)
        self.equality, self.dimension, self.sign = design.equality, self.evaluator.dimension, design.sign
        self.failed_designs: set[bytes] = set()
        self.named = design.named
        for name, width in zip(design.entry_names, self.upper - self.lower, strict=True):
            if not np.isfinite(width):
                raise InputError(f"design variable '{name}': give lower and upper, the range of the error's model")
        if self.evaluator.columns.size != 1:
            raise InputError(
                f"limit '{limit.name}': a test measures one margin; give one bound, and one entry by indices="
            )
        bound = limit.upper if limit.lower is None else limit.lower
        self.side = -1.0 if limit.lower is None and not isinstance(bound, str) else 1.0
        self._bound = 0.0 if isinstance(bound, str) else float(np.ravel(bound)[0])

    def values(self, x: Floats, u: Floats) -> Floats:
        objective, rows = self.design.move_to(x)
        values = np.concatenate([[objective, np.nan], rows])
        if np.isfinite(objective):
            values[1] = self.evaluator.value(u)[0]
            self.evaluator.linearize(u)
        if not np.isfinite(values).all():
            self.failed_designs.add(x.tobytes())
        return values

    def gradients(self, x: Floats, u: Floats) -> Floats:
        self.design.move_to(x)
        objective, rows, of_host = self.design.gradients(x)
        return np.vstack([objective, self._block.gradient_in_design(self.evaluator, u, of_host), rows])

    def margins(self, x: Floats) -> Evaluator:
        self.design.move_to(x)
        return self.evaluator

    def output(self, margin: float) -> float:
        return float(self._bound + self.side * margin)

    def margin(self, output: Any) -> Any:
        return self.side * (output - self._bound)

    def physical(self, x: Floats, u: Floats) -> dict[str, Value]:
        parts = self.evaluator.by_name(self.margins(x).map.to_physical(u))
        return {name: plain_value(part) for name, part in parts.items()}

    def standard(self, x: Floats, values: Mapping[str, Any], label: str) -> Floats:
        """The point u at which the random inputs have these values."""
        from scipy.optimize import least_squares

        laws, drawn = self.evaluator.laws, self.evaluator.drawn
        for name in values.keys() - laws.keys():
            raise InputError(f"{label}: '{name}' is not a random input; {nearest_hint(name, laws)}")
        for name in laws.keys() - values.keys():
            raise InputError(f"{label}: give a value for the random input '{name}'")
        labels = {name: f"{label}: '{name}'" for name in laws}
        parts = [spread_over(finite_numbers(values[name], at), drawn[name].shape, at) for name, at in labels.items()]
        wanted, standard_map = np.concatenate(parts), self.margins(x).map
        found = least_squares(
            lambda u: (standard_map.to_physical(u) - wanted) / standard_map.spread,
            np.zeros(wanted.size),
            bounds=(-30, 30),
            gtol=1e-15,
        )
        for name, misses in self.evaluator.by_name(found.fun).items():
            if np.abs(misses).max() > 1e-5:
                raise InputError(f"{labels[name]} is {values[name]}, which its law never reaches; give a value it can")
        return found.x

    def as_inputs(self, x: Floats) -> dict[str, Any]:
        """A design as the `inputs` of another model with the same names."""
        variables, inputs = self.design.host.runner.variables, {}
        for declared, value in zip(self.declared, self.named(x).values(), strict=True):
            whole = variables.whole(declared.source).in_units(declared.units, declared.name)
            values = variables.read(whole)
            values.flat[declared_variable(variables, declared).indices] = np.ravel(value)
            inputs[variables.outputs[declared.source]["prom_name"]] = (values, whole.units) if whole.units else values
        return inputs


@contextmanager
def declared_problem(model: Any, random: RandomInputs, limit: Limit, session: Session) -> Iterator[DeclaredProblem]:
    """Borrow the model as `evaluating` does. A `ReliabilityComp` other than the scope stays an ordinary constraint."""
    problem = ModelBuilder(model, batch=False).problem
    wrapper = _wrapping_comp(problem, reliability_comps(problem.model), session)
    with borrowed(problem), nullcontext() if wrapper is None else _replaced(wrapper, limit):
        variables = ModelVariables(problem)
        given = _set_inputs(variables, session.inputs or {})
        design, objective, constraints = _declarations(problem.model, wrapper)
        wiring = DesignWiring(variables, design, objective, constraints)
        if wrapper is None:
            _set_nominal(variables, random, find_random(variables, random), wiring.designed, given)
            wiring.add_limits(random, [limit], session.who_sees)
        else:
            links = wrapper._links(variables, wiring.designed)
            evaluator = wrapper._new_evaluator(random, [limit], batch=False)
            fed = {name: links[inner.source] for name, inner in evaluator.drawn.items() if inner.source in links}
            drawn = {name: variable.in_units(random[name].units, name) for name, variable in fed.items()}
            _set_nominal(variables, random, drawn, wiring.designed, given)
            wiring.add(evaluator, links)
        joined = wiring.model()
        joined.blocks[0].evaluator.check_scatter(joined.blocks[0].moving)
        yield DeclaredProblem(joined, design, limit)
        warn_of_draws(joined.blocks[0].evaluator)


def _set_nominal(
    variables: ModelVariables, random: RandomInputs, drawn: dict[str, Variable], designed: list[Variable], given: Any
) -> None:
    """Refuses a law's own mean on a design variable, and one that contradicts a given input."""
    set_own_means(variables, random, drawn, designed)
    _set_means(variables, random, {}, given)


@contextmanager
def _replaced(comp: ReliabilityComp, limit: Limit) -> Iterator[None]:
    """The plan holds `limit` on the component's group, in place of the component's own search."""
    for other in (each for each in comp._evaluator.columns.limits if each.name != limit.name):
        raise InputError(
            f"the plan covers the limit '{limit.name}' alone, so '{other.name}' of '{comp.pathname}' would be lost; "
            f"move it to a second ReliabilityComp, which is held as a constraint, and give scope='{comp.pathname}'"
        )
    comp._paused = True
    try:
        with borrowed(comp._builder.problem):
            yield
    finally:
        comp._paused = False


def _declarations(model: om.Group, wrapper: ReliabilityComp | None) -> tuple[list[Declared], Declared, list[Declared]]:
    tables = model.get_design_vars(use_prom_ivc=True), model.get_objectives(), model.get_constraints()
    design, objectives, constraints = ([read_declared(*item) for item in table.items()] for table in tables)
    if not design or len(objectives) != 1:
        raise InputError("plan_redesign needs design variables and one objective; use add_design_var and add_objective")
    replaced = [] if wrapper is None else [wrapper]
    return design, objectives[0], [each for each in constraints if not is_own_constraint(each, replaced)]
