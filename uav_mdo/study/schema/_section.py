"""The base of every part of the study schema, and its errors in plain words."""

from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, WithJsonSchema, model_validator
from pydantic_core import ErrorDetails, PydanticCustomError

from uav_mdo._errors import nearest_hint
from uav_mdo.files import Location, quoted, read_number, starts_with_number
from uav_mdo.study.schema._source import Source


def _whole(value: Any) -> Any:
    if isinstance(value, str) and value.isdecimal() and len(value) < 19:
        return int(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


# An amount is checked once the model has said which units it is wanted in.
Amount = Annotated[Any, WithJsonSchema({"type": ["number", "string", "array", "object"], "examples": ["2 kg", 0.5]})]
Number = Annotated[float, BeforeValidator(read_number), WithJsonSchema({"type": ["number", "string"]})]
Count = Annotated[int, Field(ge=1, le=10**9), BeforeValidator(_whole)]
Seed = Annotated[int, Field(ge=0), BeforeValidator(_whole)]
Units = Annotated[str, BeforeValidator(lambda units: "1" if units == 1 else units)]
Indices = Annotated[list[int], Field(min_length=1), BeforeValidator(lambda one: [one] if type(one) is int else one)]

_OTHER_WORDS = {
    **dict.fromkeys(("sigma", "sd", "stdev", "stddev"), "std"),
    **dict.fromkeys(("distribution", "dist"), "law"),
    **{"mu": "mean", "cv": "cov", "min": "lower", "max": "upper", "file": "data", "objective": "minimize"},
    **dict.fromkeys(("initial", "init", "guess", "x0"), "start"),
    **dict.fromkeys(("uncertain", "uncertainty", "uncertainties", "distributions"), "random"),
    **dict.fromkeys(("design_variables", "design_vars", "variables"), "design"),
}
# Keys whose value would be wrong under the nearest name, and the key that shows which section this is.
_OTHER_MEANINGS = {
    "reliability": ("pf", "give 1 minus the reliability as 'pf'"),
    "variance": ("std", "give its square root as 'std'"),
    **dict.fromkeys(("pf", "beta", "pf_per_hour"), ("equals", "what has such a target belongs under 'limits'")),
}
_EXPECTED = {
    "dict_type": "'name: value' entries, with a space after each colon",
    "list_type": "a list, like [a, b]",
    "string_type": "text",
    "int_type": "a whole number",
    "bool_type": "true or false",
}


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, defer_build=True, protected_namespaces=())

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            example = ", ".join(f"{key}: ..." for key in list(cls.model_fields)[:2])
            raise ValueError(f"give entries like {{{example}}}" + ("" if data is None else f", not {quoted(data)}"))
        data = cls._gathered(data)
        for key, value in data.items():
            if key not in cls.model_fields:
                raise PydanticCustomError("key", "{cause}", {"key": key, "cause": cls._unknown(key)})
            if value is None:
                raise PydanticCustomError("key", "{cause}", {"key": key, "cause": "give a value, or remove the key"})
        return data

    @classmethod
    def _gathered(cls, data: dict[str, Any]) -> dict[str, Any]:
        """The entries under the section's own keys, where it has a shorter way to write some."""
        return data

    @classmethod
    def _unknown(cls, key: str) -> str:
        if starts_with_number(key):
            return f"a comma before {quoted(key)} ends the value: write numbers like 0.15 or 1500, with no comma"
        if key.partition(":")[0] in cls.model_fields:
            return f"put a space after the colon in {quoted(key)}"
        if "=" in key:
            return f"write ': ' in place of '=' in {quoted(key)}"
        beside, mend = _OTHER_MEANINGS.get(key.lower(), ("", ""))
        if ":" in key and "inputs" in cls.model_fields:
            beside, mend = "inputs", "indent a variable's name under its section, such as 'inputs'"
        if beside in cls.model_fields:
            return f"unknown key {quoted(key)}: {mend}"
        if (meant := _OTHER_WORDS.get(key.lower())) in cls.model_fields:
            return f"unknown key {quoted(key)}; did you mean '{meant}'?"
        return f"unknown key {quoted(key)}; {nearest_hint(key, cls.model_fields)}"


AnySection = TypeVar("AnySection", bound=Section)


def validated(section: type[AnySection], data: Any, source: Source, at: Location = ()) -> AnySection:
    try:
        return section.model_validate(data)
    except ValidationError as errors:
        error = errors.errors()[0]
        key = (error["ctx"]["key"],) if error["type"] == "key" else ()
        raise source.error((*at, *error["loc"], *key), _cause(error)) from None


def _cause(error: ErrorDetails) -> str:
    if error["type"] in ("key", "value_error"):
        return error["msg"].removeprefix("Value error, ")
    if error["type"] == "missing":
        return f"add the key '{error['loc'][-1]}'"
    if error["type"] in _EXPECTED:
        return f"give {_EXPECTED[error['type']]}, not {quoted(error['input'])}"
    return f"{error['msg'].replace('Input should', 'it should')}, not {quoted(error['input'])}"
