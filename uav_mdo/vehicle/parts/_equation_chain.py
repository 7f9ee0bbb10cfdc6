"""A vehicle group's own equations, run on arrays of any length.

A search tries millions of vehicles that share all but a dozen inputs, in batches of every size. A problem has one
`num_nodes`, and copies each of its hundreds of inputs to every node.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo.vehicle._component import Equations, Values
from uav_mdo.vehicle._group import VehicleGroup


class EquationChain:
    """For a group of `Equations` with no loop. Names and units are as declared, so none is under `data:flight:`."""

    def __init__(self, group: VehicleGroup) -> None:
        self.problem = om.Problem(group, reports=False).setup()
        self._parts: list[Equations] = list(group.system_iter(recurse=False, typ=Equations))
        self.outputs = {each.name: each for part in self._parts for each in part._given}
        taken = {each.name: each for part in self._parts for each in part._taken.values()}
        self.inputs = {name: each for name, each in taken.items() if name not in self.outputs}

    def run(self, inputs: Mapping[str, Any], wanted: Iterable[str] | None = None) -> dict[str, Any]:
        """`inputs` and the outputs. Only the components that lead to those `wanted` are run."""
        parts, names = [], set(self.outputs if wanted is None else wanted)
        for part in reversed(self._parts):
            if any(each.name in names for each in part._given):
                parts.append(part)
                names.update(each.name for each in part._taken.values())
        values = dict(inputs)
        with np.errstate(all="ignore"):
            for part in reversed(parts):
                taken = {key: values[each.name] for key, each in part._taken.items()}
                results = part.evaluate(Values(taken | part._constants))
                values.update((each.name, np.asarray(x, float)) for each, x in zip(part._given, results, strict=True))
        return values
