"""A model's inputs and outputs, as `uav-mdo variables` lists them."""

import re
from pathlib import Path
from typing import Any

from uav_mdo.results import json_ready
from uav_mdo.study.models._loading import load_models
from uav_mdo.study.schema._source import Source, read_source
from uav_mdo.study.schema._study import read_study
from uav_mdo.study.short._expansion import expanded

_MODEL = re.compile(r".*\.py(:.*)?|\w+(\.\w+)*[.:](?!(ya?ml|json|YA?ML)$)\w+")


def list_variables(model_or_study: str) -> dict[str, dict[str, Any]]:
    """In the model's own units, which are those of a bare number in a study."""
    if model_or_study.endswith(".py") or (_MODEL.fullmatch(model_or_study) and not Path(model_or_study).is_file()):
        source = Source(model_or_study, Path(), {"model": model_or_study}, label="")
    else:
        source = read_source(model_or_study)
    source = expanded(source)
    models = load_models(source, read_study(source))
    listed: dict[str, dict[str, Any]] = {"inputs": {}, "outputs": {}}
    for name, variable in sorted({**models.flown.variables, **models.variables}.items()):
        entry = {"units": variable.units, "shape": variable.value.shape, "description": variable.description}
        if variable.free:
            valid = variable.declaration and variable.declaration.valid_range
            listed["inputs"][name] = {"default": variable.value.squeeze(), "valid": valid or None, **entry}
        elif variable.fed_by is None:
            listed["outputs"][name] = entry
    for name, value in models.discrete_inputs.items():
        default = value if isinstance(value, str | int | float) else str(value)
        entry = {"units": None, "shape": (), "description": "A discrete input."}
        listed["inputs"][name] = {"default": default, "valid": None, **entry}
    return json_ready(listed)
