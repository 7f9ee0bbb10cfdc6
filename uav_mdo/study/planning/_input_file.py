"""A study's `input_file`: the values that a FAST-OAD XML file gives the model's inputs."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.files import Element, quoted, read_amount, read_elements, starts_with_number
from uav_mdo.results import is_outcome
from uav_mdo.study.models._loading import Models, named_path
from uav_mdo.study.models._variable_info import VariableInfo
from uav_mdo.study.planning._entries import check_bare_units, valid_value
from uav_mdo.study.schema._source import LocatedError, Source
from uav_mdo.study.schema._study import Study

_MOST_NAMED = 8
_UNKNOWN = "is not known to the model, so it is not used"


@dataclass(frozen=True)
class FileInputs:
    values: dict[str, Floats] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def read_input_file(source: Source, study: Study, models: Models) -> FileInputs:
    """What the study itself sets comes first. Every entry that is not taken as it stands is reported."""
    found = FileInputs()
    if study.input_file is None:
        return found
    with source.at("input_file"):
        elements = read_elements(named_path(source.folder, study.input_file))
    variables = {**models.flown.variables, **models.variables}
    own = {*study.inputs, *(name for name, entry in study.design.items() if entry.start is not None)}
    remarks: dict[str, list[str]] = {}
    for name, element in elements.items():
        if name in models.discrete_inputs and name not in own:
            continue  # it is built into the models
        variable = variables.get(name)
        remark = _why_unused(element, variable, name in own)
        if variable is not None and not remark:
            found.values[name], found.origins[name] = _value(element, variable), element.origin
            if variable.units and not element.units and not re.search(r"[^-+.,0-9eE\[\]\s]", element.text):
                remark = "has no units, so it is taken in the model's"
        if remark:
            remarks.setdefault(remark, []).append(name)
    if not any(name in models.discrete_inputs or (name in variables and variables[name].free) for name in elements):
        example = next((f", such as {quoted(name)}" for name in elements), "")
        raise source.error(("input_file",), f"none of its entries{example} is an input of the model: check the file")
    found.warnings.extend(_warning(study.input_file, *each, variables) for each in remarks.items())
    return found


def _why_unused(element: Element, variable: VariableInfo | None, is_set: bool) -> str:
    if (variable is None and is_outcome(element.name)) or (variable and not variable.free):
        return "is a result and no input, so it is not used"
    if variable or is_set:
        return "is set by the study, so the file's value is not used" if is_set else ""
    if element.text and not starts_with_number(element.text.lstrip("[ ")):
        return "is text, so it is not used"
    return _UNKNOWN


def _warning(file: str, remark: str, names: list[str], variables: Mapping[str, VariableInfo]) -> str:
    def with_hint(name: str) -> str:
        inputs = [key for key, each in variables.items() if each.free]
        hint = nearest_hint(name[:200], inputs) if remark == _UNKNOWN else ""
        return quoted(name) + (f" ({hint})" if hint.startswith("did you") else "")

    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return f"In {file}, {'each of these' if len(names) > 1 else 'this'} {remark}: " + (
        f"{', '.join(map(with_hint, names[:_MOST_NAMED]))}{more}."
    )


def _value(element: Element, variable: VariableInfo) -> Floats:
    try:
        check_bare_units(element.units, variable)
        value, shape = read_amount(element.amount(), variable.units, bare=element.units), variable.value.shape
        is_rows = len(shape) > 2 and value.shape == (variable.value.size // shape[-1], shape[-1])  # as it is written
        return valid_value(value.reshape(shape) if is_rows else value, variable)
    except InputError as error:
        named = "" if f"'{element.name}'" in str(error) else f"{element.name}: "
        raise LocatedError(f"{element.origin}: {named}{error}") from None
