"""A study's names and amounts, checked against the model's variables."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.evaluation import convert, factor_and_offset, read_units, split_index
from uav_mdo.files import quoted, read_amount
from uav_mdo.study.models._variable_info import VariableInfo
from uav_mdo.uncertainty import spread_over

Variables = Mapping[str, VariableInfo]


def find_variable(name: str, variables: Variables, owner: str = "the model") -> VariableInfo:
    if name not in variables:
        _check_index(name, variables)
        raise InputError(f"{owner} has no variable {quoted(name)}; {nearest_hint(name[:200], variables)}")
    return variables[name]


def find_input(name: str, variables: Variables, owner: str = "the model", discrete: Iterable[str] = ()) -> VariableInfo:
    if name not in variables:
        _check_index(name, variables)
        free = [known for known, variable in variables.items() if variable.free]
        raise InputError(f"{owner} has no input {quoted(name)}; {nearest_hint(name[:200], [*free, *discrete])}")
    variable = variables[name]
    if variable.fed_by is not None:
        raise InputError(f"'{name}' takes its value from '{variable.fed_by}': name an input that nothing feeds")
    if not variable.free:
        raise InputError(f"'{name}' is computed by {owner}: name an input (`uav-mdo variables` lists them)")
    return variable


def _check_index(name: str, variables: Variables) -> None:
    if (base := split_index(name)[0]) in variables:
        raise InputError(
            f"the index in {quoted(name)} does not fit '{base}', whose shape is {variables[base].value.shape}"
        )


def check_whole(name: str, variables: Variables, mend: str) -> None:
    """Where a study declares a variable to OpenMDAO, an index or an alias cannot stand for it."""
    if name in variables and name not in variables.keys():  # noqa: SIM118
        raise InputError(f"'{name}' is an alias or a part of a variable, which this key does not take: {mend}")


def check_bare_units(units: str | None, variable: VariableInfo) -> None:
    if units is not None:
        factor_and_offset(read_units(units), variable.units)


def input_value(amount: Any, variable: VariableInfo, bare: str | None = None) -> Floats:
    """An amount in the variable's units and shape, and within its valid range."""
    value = read_amount(amount, variable.units, bare=bare)
    return valid_value(value, variable)


def valid_value(value: Floats | float, variable: VariableInfo) -> Floats:
    shape = variable.value.shape
    shaped = spread_over(value, shape, "the value").reshape(shape)
    if variable.declaration is not None:
        variable.declaration.check(convert(shaped, variable.units, variable.declaration.units))
    return shaped


def bound_value(amount: Any, variable: VariableInfo, bare: str | None, indices: list[int] | None) -> Floats:
    """A bound in the variable's units: one number, or one for each entry that it applies to."""
    value = read_amount(amount, variable.units, bare=bare)
    shape = variable.value.shape if indices is None else (len(indices),)
    return spread_over(value, shape, "the bound") if value.size > 1 else value.reshape(())


def checked_indices(indices: list[int] | None, variable: VariableInfo) -> list[int] | None:
    size = variable.value.size
    for index in indices or ():
        if not -size <= index < size:
            raise InputError(f"'{variable.name}' has no entry {index}: give indices from 0 to {size - 1}")
    return indices and [index % size for index in indices]


def check_order(lower: Floats | None, upper: Floats | None, variable: VariableInfo) -> None:
    if lower is not None and upper is not None and np.any(lower >= upper):
        low, high = (shown(bound, variable) for bound in (lower, upper))
        raise InputError(f"lower ({low}) must be below upper ({high}): swap or mend them")


def shown(value: Any, variable: VariableInfo) -> str:
    entries = np.ravel(value)
    numbers = ", ".join(f"{entry:.9g}" for entry in entries[:6]) + ", ..." * (entries.size > 6)
    return f"{numbers if entries.size == 1 else f'[{numbers}]'} {variable.units or ''}".strip()
