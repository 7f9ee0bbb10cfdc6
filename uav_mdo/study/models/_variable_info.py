"""What a study needs to know of each variable that the evaluator finds in a model, by its promoted name."""

from dataclasses import dataclass

import openmdao.api as om

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.evaluation import ModelVariables
from uav_mdo.vehicle import Variable, declared_variables


@dataclass(frozen=True)
class VariableInfo:
    """A `free` variable is one that nothing computes: an `unconnected` input, or an IndepVarComp's output.

    `fed_by` names what a connected input takes its value from.
    """

    name: str
    units: str | None
    value: Floats
    description: str
    free: bool
    unconnected: bool
    fed_by: str | None
    tags: frozenset[str]
    declaration: Variable | None


def describe_variables(problem: om.Problem) -> dict[str, VariableInfo]:
    """Every continuous variable of a problem that has had its final set-up, with the value that it has now."""
    model = problem.model
    declared = declared_variables(model)
    variables = ModelVariables(problem)
    outputs, inputs = variables.outputs, variables.inputs
    found: dict[str, VariableInfo] = {}
    for path, meta in (*outputs.items(), *inputs.items()):
        name = meta["prom_name"]
        if name in found or meta["discrete"] or path.startswith("_auto_ivc."):
            continue
        source = model.get_source(path)
        automatic = source.startswith("_auto_ivc.")
        try:
            shown = variables.find(name, name)
        except InputError:  # an ambiguous name is refused where it is used
            shown = variables.feeding(path)
        found[name] = VariableInfo(
            name=name,
            units=shown.units and str(shown.units),
            value=variables.read(shown),
            description=meta["desc"],
            free=automatic or (source == path and variables.is_independent(source)),
            unconnected=automatic,
            fed_by=None if automatic or source == path else outputs[source]["prom_name"],
            tags=frozenset(meta["tags"]),
            declaration=declared.get(name),
        )
    return found
