"""What a study needs to know of each variable that the evaluator finds in a model, by its promoted name."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import openmdao.api as om

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import InputError
from uav_mdo.evaluation import ModelVariables, split_index
from uav_mdo.vehicle import Variable, declared_variables


@dataclass(frozen=True)
class VariableInfo:
    """A `free` variable is one that nothing computes: an `unconnected` input, or an IndepVarComp's output.

    `fed_by` names what a connected input takes its value from. A name with an index stands for the flat `entries`
    of the variable that it is `part_of`.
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
    part_of: str | None = None
    entries: Indices | None = None

    @property
    def whole(self) -> str:
        return self.part_of or self.name


class VariableTable(dict[str, VariableInfo]):
    """It lists whole variables only, but also finds an alias, and a name with an index such as `load[1]`."""

    def __init__(self, whole: Mapping[str, VariableInfo], unlisted: dict[str, VariableInfo]) -> None:
        super().__init__(whole)
        self.unlisted = unlisted

    def __missing__(self, name: str) -> VariableInfo:
        if name not in self.unlisted:
            base, index = split_index(name)
            if index is None:
                raise KeyError(name)
            whole = self[base]
            try:
                entries = np.atleast_1d(np.arange(whole.value.size).reshape(whole.value.shape)[index])
            except (IndexError, ValueError):
                raise KeyError(name) from None
            if not entries.size or whole.part_of:
                raise KeyError(name)
            value = whole.value.ravel()[entries]
            self.unlisted[name] = replace(whole, name=name, value=value, part_of=base, entries=entries.ravel())
        return self.unlisted[name]

    def __contains__(self, name: object) -> bool:
        try:
            return self[str(name)] is not None
        except KeyError:
            return False

    def units(self) -> dict[str, str | None]:
        """By every name that is listed or has been looked up."""
        return {name: variable.units for name, variable in (*self.unlisted.items(), *self.items())}


def describe_variables(problem: om.Problem) -> VariableTable:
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
    aliases = {}
    for meta in model.get_responses().values():
        if (alias := meta.get("alias")) and alias not in found:
            shown = variables.find(alias, alias)
            units, value = shown.units and str(shown.units), variables.read(shown)
            aliases[alias] = VariableInfo(alias, units, value, "", False, False, None, frozenset(), None)
    return VariableTable(found, aliases)
