"""Warnings for what a configuration file and an input file can disagree on, and about the vehicle itself."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo.vehicle import MultirotorSizing, WingedSizing, read_legs, result_warnings


def replaced_inputs(problem: om.Problem, before: Mapping[str, Any], designed: Sequence[str]) -> Iterator[str]:
    """An input file lists every input, so a law's own mean cannot be refused for differing from it, as in a study."""
    for name, variable in before.items():
        if variable.free and (source := problem.model.get_source(name)) not in designed:
            now = problem.get_val(source)
            if not np.allclose(now, variable.value, rtol=1e-9, atol=0, equal_nan=True):
                given, used = (f"{np.squeeze(value)} {variable.units or ''}".strip() for value in (variable.value, now))
                yield f"'{name}' is {given} in the input file, but the mean of its law, {used}, is used instead."


def vehicle_warnings(problem: om.Problem, designed: Sequence[str]) -> Iterator[str]:
    for sizing in problem.model.system_iter(recurse=True, typ=(MultirotorSizing, WingedSizing)):
        if sizing.options["legs"] is not None:
            yield from _overridden_legs(problem, sizing, designed)
    yield from (f"{warning[0].upper()}{warning[1:]}." for warning in result_warnings(problem))


def _overridden_legs(problem: om.Problem, sizing: om.Group, designed: Sequence[str]) -> Iterator[str]:
    for leg in sizing.aircraft.legs if isinstance(sizing, WingedSizing) else read_legs(sizing.options["legs"]):
        for number in leg.numbers.values():
            try:
                source = problem.model.get_source(number.name)
            except (KeyError, RuntimeError):  # a discipline of the user's need not take it
                continue
            used = problem.get_val(source, units=number.units).flat[0]
            if source not in designed and not np.isclose(used, number.default, rtol=1e-9, atol=0):
                yield (
                    f"'{number.name}' is {number.default:g} under 'legs', but the input file's {used:g} is used "
                    f"(in {number.units or 'no units'}); after a change of legs, run 'fastoad gen_inputs' again."
                )
