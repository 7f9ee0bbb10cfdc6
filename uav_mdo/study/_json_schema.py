"""The JSON Schema of a study file, with the keys of every kind of analysis."""

from functools import reduce
from operator import or_
from typing import Any, Literal

from pydantic import create_model

from uav_mdo.results import ANALYSIS_KINDS
from uav_mdo.study.analyses._registry import kind_named
from uav_mdo.study.schema._study import Study


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a study file, for editors."""
    analysis: Any = reduce(or_, [kind_named(name).settings for name in ANALYSIS_KINDS], Literal[ANALYSIS_KINDS])
    study = create_model("Study", __base__=Study, __doc__=Study.__doc__, analyses=(list[analysis], []))
    schema = {key: value for key, value in study.model_json_schema().items() if key != "required"}
    for key in ("design", "random", "limits"):  # an empty entry removes one that a short form gives
        entries = schema["properties"][key]
        entries["additionalProperties"] = {"anyOf": [entries["additionalProperties"], {"type": "null"}]}
    needs = [{"required": [key]} for key in ("model", "size", "fly")]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "anyOf": needs}
