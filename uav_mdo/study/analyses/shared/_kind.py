"""What a kind of analysis supplies, and what it is given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from uav_mdo._errors import InputError
from uav_mdo.study._problem import Subject
from uav_mdo.study.analyses.shared._request import Request, new_request, rehearse
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.schema._analysis import Settings
from uav_mdo.study.schema._source import LocatedError

Entry = dict[str, Any]


@dataclass(frozen=True)
class Kind:
    """`analyse` calls the library, and returns the kind's keys of results.json: its `outcome` and its `result`.

    Each list of records in that result becomes a CSV table.
    """

    settings: type[Settings]
    analyse: Callable[[Any, Request], Entry]

    def check(self, settings: Settings, plan: Plan) -> None:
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
