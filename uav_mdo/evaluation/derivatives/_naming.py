"""Naming, as the user knows them, the derivatives that a check has found wrong."""

import numpy as np

from uav_mdo.evaluation.model._runners import ProblemRunner
from uav_mdo.evaluation.model._variables import ModelVariables, Packing

_MOST_NAMES = 6


def wrong_derivatives_text(runner: ProblemRunner, entries: np.ndarray) -> str:
    """`entries` marks them in the runner's Jacobian. The text completes "The model's derivatives ..."."""
    by_inputs: dict[str, list[str]] = {}
    for source, rows in runner.outputs.slices.items():
        if entries[rows].any():
            inputs = _listed(_names(runner.variables, runner.inputs, entries[rows]))
            by_inputs.setdefault(inputs, []).append(f"'{promoted_name(runner.variables, source)}'")
    pairs = [f"of {_listed(outputs)} with respect to {inputs}" for inputs, outputs in by_inputs.items()]
    return f"{', and '.join(pairs[:_MOST_NAMES])} are missing or disagree with its values"


def promoted_name(variables: ModelVariables, source: str) -> str:
    """An input with no source of the user's own goes by the name of the input."""
    if source.startswith("_auto_ivc."):
        get_source = variables.problem.model.get_source
        return next(meta["prom_name"] for name, meta in variables.inputs.items() if get_source(name) == source)
    return (variables.outputs.get(source) or variables.inputs.get(source) or {"prom_name": source})["prom_name"]


def _names(variables: ModelVariables, packing: Packing, entries: np.ndarray) -> list[str]:
    names, marked = [], entries.sum(axis=0) > 0
    for source, part in packing.slices.items():
        if marked[part].any():
            name = promoted_name(variables, source)
            names += [f"'{name}'"] if marked[part].all() else [f"'{name}[{k}]'" for k in np.flatnonzero(marked[part])]
    return names


def _listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
