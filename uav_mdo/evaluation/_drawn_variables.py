"""The random inputs as variables of a model: finding them, their nominal values, and what they reach."""

from collections.abc import Iterable, Mapping

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.evaluation._openmdao_internals import Declared
from uav_mdo.evaluation.model._dependencies import owner
from uav_mdo.evaluation.model._variables import ModelVariables, Variable
from uav_mdo.evaluation.scopes._chain import Chain
from uav_mdo.evaluation.scopes._scope import ModelScope
from uav_mdo.uncertainty import RandomInputs, spread_over


def require_drawable(
    variables: ModelVariables, scope: ModelScope, drawn: Mapping[str, Variable], limited: Iterable[str]
) -> None:
    model = variables.problem.model
    for name, variable in drawn.items():
        label, source = f"random input '{name}'", variable.source
        if scope.solves(variable):
            raise InputError(f"{label} is also in solve_for, which would overwrite each draw; keep one of the two")
        if scope.contains(source) and not scope.holds(variable):
            variables.require_independent(variable, label)
        elif source not in limited:
            takers = list(dict.fromkeys(owner(each) for each in variables.inputs if model.get_source(each) == source))
            if not any(map(scope.contains, takers)):
                raise InputError(
                    f"{label} is not an input of {scope.label}; list with it the systems that take this input in "
                    f"service, but none that sizes the vehicle. It is taken by {', '.join(map(repr, takers)) or 'none'}"
                )


def reached_by(
    variables: ModelVariables, scope: ModelScope, drawn: set[str], watched: Iterable[Declared]
) -> list[Declared]:
    if not (watched := [each for each in watched if each.name not in scope.equalities]) or not drawn:
        return []
    chain = Chain(variables, scope, drawn, ())
    moving = drawn | {each.variable.source for each in scope.solved.values()}
    return [declared for declared in watched if chain.taken_by(declared.source) & moving]


def find_random(variables: ModelVariables, random: RandomInputs) -> dict[str, Variable]:
    """Each random input as a variable in its law's units."""
    found: dict[str, Variable] = {}
    owners: dict[tuple[str, int], str] = {}
    for name, law in random.items():
        label = f"random input '{name}'"
        variable = variables.find(name, "random input").in_units(law.units, label)
        if np.unique(variable.indices).size < variable.indices.size:
            raise InputError(f"{label} repeats entries of '{variable.source}'; make that source random instead")
        for entry in variable.indices.tolist():
            if owners.setdefault((variable.source, entry), name) != name:
                raise InputError(f"{label} is the same variable as '{owners[variable.source, entry]}'; keep one law")
        found[name] = variable
    return found


def set_own_means(
    variables: ModelVariables, random: RandomInputs, drawn: Mapping[str, Variable], design: Iterable[Variable] = ()
) -> None:
    """A law's own mean is that input's nominal value everywhere."""
    for name, variable in drawn.items():
        if random[name].mean is not None:
            set_nominal(variables, name, variable, random[name].mean, design)


def set_nominal(
    variables: ModelVariables, name: str, variable: Variable, mean: Floats, design: Iterable[Variable]
) -> None:
    label = f"random input '{name}'"
    variables.require_independent(variable, label)
    if any(other.source == variable.source and np.isin(variable.indices, other.indices).any() for other in design):
        raise InputError(
            f"{label} is a design variable, so its law cannot have a mean of its own; "
            "use a law with only std or cov, which moves with the design"
        )
    variables.write(variable, spread_over(mean, variable.shape, f"{label}: the law"))
