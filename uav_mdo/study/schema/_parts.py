"""A study's `parts`: the user's catalogues, and what to choose from them for."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from pydantic import Field, GetJsonSchemaHandler, model_validator

from uav_mdo.study.schema._section import Count, Section


class Parts(Section):
    catalogue: str = Field(description="A folder of CSV or xlsx files, or a workbook, relative to the study.")
    minimize: Literal["mass", "price"] | None = Field(None, description="By default price, if every kind has prices.")
    max_parallel: Annotated[Count, Field(le=16)] = Field(4, description="The most like packs side by side.")
    max_series: Annotated[Count, Field(le=4)] = Field(1, description="The most like packs end to end.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark, where the numbers do not show it.")

    @model_validator(mode="wrap")
    @classmethod
    def _or_a_path(cls, given: Any, validate: Callable[[Any], "Parts"]) -> "Parts":
        return validate({"catalogue": given} if isinstance(given, str) else given)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return {"anyOf": [{"type": "string"}, dict(handler.resolve_ref_schema(handler(schema)))]}
