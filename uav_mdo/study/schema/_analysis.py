"""The keys that every entry of `analyses` has, and the types that several share."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, WithJsonSchema

from uav_mdo.study.schema._laws import RandomInput
from uav_mdo.study.schema._section import Count, Number, Section, Seed

Share = Annotated[Number, Field(gt=0, lt=1)]
Sample = Annotated[Count, Field(le=2**22)]  # one that is held in memory whole
Names = Annotated[
    list[str],
    BeforeValidator(lambda one: [one] if isinstance(one, str) else one),
    WithJsonSchema({"type": ["array", "string"], "items": {"type": "string"}}),
]


class Settings(Section):
    """An entry of `analyses`. Each kind narrows `kind` to its own name and adds its keys."""

    kind: str
    title: str | None = None
    seed: Seed | None = Field(None, description="By default the study's.")
    random: dict[str, RandomInput] = Field({}, description="Laws for this analysis alone, beside the study's.")

    def named_limits(self) -> Sequence[str]:
        """The limits that this entry asks for by name. In a design, only those may go without a target."""
        return ()

    def heading(self) -> str:
        """The title, where the entry gives none."""
        raise NotImplementedError

    def given(self, keys: str) -> dict[str, Any]:
        """Those of these keys that have a value, so that the library's defaults hold for the rest."""
        return self.model_dump(include=set(keys.split()), exclude_none=True)
