"""What the wanted outputs of a system depend on, and which connections run against the order of execution."""

from collections.abc import Iterable

import openmdao.api as om
from openmdao.core.component import Component
from openmdao.core.system import System

from uav_mdo.evaluation._solver_internals import inputs_by_output
from uav_mdo.evaluation.model._variables import ModelVariables


def owner(absolute_name: str) -> str:
    """The path of a variable's component."""
    return absolute_name.rpartition(".")[0]


class Dependencies:
    """`outputs` are the computed outputs in `system` that `wanted` needs, and `inputs` the inputs that those read.

    An output is taken to read every input of its component. Declared partials would say more, but may be incomplete.
    """

    def __init__(self, variables: ModelVariables, system: System, wanted: Iterable[str]) -> None:
        self._variables = variables
        members = system.system_iter(include_self=True, recurse=True, typ=Component)
        self.components = {member.pathname: member for member in members if not isinstance(member, om.IndepVarComp)}
        self._order = {path: number for number, path in enumerate(self.components)}
        self.inputs_of, self.outputs_of = (self._by_component(table) for table in (variables.inputs, variables.outputs))
        model = variables.problem.model
        self.source = {name: model.get_source(name) for names in self.inputs_of.values() for name in names}
        self.outputs: set[str] = set()
        self.inputs: set[str] = set()
        self._trace(list(wanted))

    def is_computed(self, source: str) -> bool:
        return owner(source) in self.components and not self._variables.is_independent(source)

    def is_feedback(self, name: str) -> bool:
        """Whether an input is read before its source is computed."""
        source = self.source[name]
        return self.is_computed(source) and self._order[owner(source)] >= self._order[owner(name)]

    def _by_component(self, names: Iterable[str]) -> dict[str, list[str]]:
        grouped: dict[str, list[str]] = {path: [] for path in self.components}
        for name in names:
            if owner(name) in grouped:
                grouped[owner(name)].append(name)
        return grouped

    def _trace(self, waiting: list[str]) -> None:
        known = {path: inputs_by_output(component) for path, component in self.components.items()}
        whole: set[str] = set()
        while waiting:
            output = waiting.pop()
            if output in self.outputs or not self.is_computed(output):
                continue
            self.outputs.add(output)
            path = owner(output)
            if path in whole:
                continue
            read = self.inputs_of[path]
            if (own := known[path].get(output.rpartition(".")[2])) is not None:
                read = [name for name in read if name.rpartition(".")[2] in own]
            else:
                whole.add(path)
                if isinstance(self.components[path], om.ImplicitComponent):  # its states are solved together
                    waiting += self.outputs_of[path]
            self.inputs.update(read)
            waiting += [self.source[name] for name in read]
