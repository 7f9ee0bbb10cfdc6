"""The variables of a set-up model, by their promoted names."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.vehicle import Variable, declared_variables

_KEYS = ["units", "desc", "tags"]


@dataclass(frozen=True)
class ModelVariable:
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


def model_variables(problem: Any) -> dict[str, ModelVariable]:
    """Every continuous variable of a problem that has had its final set-up, with the value that it has now."""
    model = problem.model
    declared = declared_variables(model)
    outputs = model.get_io_metadata("output", _KEYS, return_rel_names=False)
    inputs = model.get_io_metadata("input", _KEYS, return_rel_names=False)
    found: dict[str, ModelVariable] = {}
    for path, meta in (*outputs.items(), *inputs.items()):
        name = meta["prom_name"]
        if name in found or meta["discrete"] or path.startswith("_auto_ivc."):
            continue
        source = model.get_source(path)
        automatic = source.startswith("_auto_ivc.")
        found[name] = ModelVariable(
            name=name,
            units=outputs[source]["units"] if automatic else meta["units"],
            value=np.array(problem.get_val(source if automatic else path), dtype=float),
            description=meta["desc"],
            free=automatic or (source == path and "openmdao:indep_var" in meta["tags"]),
            unconnected=automatic,
            fed_by=None if automatic or source == path else outputs[source]["prom_name"],
            tags=frozenset(meta["tags"]),
            declaration=declared.get(name),
        )
    return found
