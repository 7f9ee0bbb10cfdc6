"""What a kind of analysis supplies, and what it is given."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import BeforeValidator, Field, WithJsonSchema

from uav_mdo._errors import InputError
from uav_mdo.study._progress import Progress
from uav_mdo.study.analyses._request import Request, new_request, rehearse
from uav_mdo.study.schema._laws import RandomInput
from uav_mdo.study.schema._section import Count, Number, Section, Seed
from uav_mdo.study.schema._source import LocatedError

if TYPE_CHECKING:
    from uav_mdo.study.planning._plan import Plan

Entry = dict[str, Any]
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


@dataclass(frozen=True)
class Subject:
    """The design to analyse. `model`, `inputs` and `scope` go as they are to the library's analyses."""

    plan: "Plan"
    model: Callable[[], Any]
    inputs: Mapping[str, Any]
    scope: str | None
    progress: Progress


@dataclass(frozen=True)
class Kind:
    """`analyse` calls the library, and returns the kind's keys of results.json: its `outcome` and its `result`.

    Each list of records in that result becomes a CSV table.
    """

    settings: type[Settings]
    analyse: Callable[[Any, Request], Entry]

    def check(self, settings: Settings, plan: "Plan") -> None:
        """Raise what the analysis would raise before its first run of the model."""
        rehearse(self.analyse, settings, plan)

    def run(self, settings: Settings, subject: Subject) -> Entry:
        """What only the runs can show to be wrong, such as a crash, must not cost the study its other results."""
        entry: Entry = {"title": settings.heading(), "calls": 0, "result": None}
        request = new_request(settings, subject)
        try:
            entry["random"] = request.described_laws()
            entry |= self.analyse(settings, request)
        except LocatedError:
            raise
        except InputError as error:
            entry |= {"converged": False, "reason": str(error)}
        return {**entry, "notes": [*request.notes, *entry.get("notes", ())]}


def outcome(found: Any) -> Entry:
    """What every result of the library says of itself."""
    return {**fields_of(found, "converged reason calls"), "failed_runs": getattr(found, "failed_runs", 0)}


def fields_of(found: Any, names: str) -> Entry:
    return {name: getattr(found, name) for name in names.split()}
