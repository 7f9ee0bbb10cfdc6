"""The targets of a design's limits, as requirements on the columns of its margins."""

from uav_mdo._errors import InputError
from uav_mdo.evaluation import LimitColumns
from uav_mdo.reliability import Requirement
from uav_mdo.uncertainty import AnyLimit, Limit


def requirements_of(columns: LimitColumns, *, need_targets: bool = True) -> dict[str, list[Requirement]]:
    """One requirement for each entry of each limit."""
    requirements = {}
    for limit in columns.limits:
        if limit.beta is None and need_targets:
            raise InputError(f"limit '{limit.name}' has no target; give it pf or beta")
        _refuse_what_cannot_be_designed(limit, limit.name)
        requirements[limit.name] = [
            Requirement(tuple(member for member in event.members if isinstance(member, int)), limit.beta or 0.0)
            for event in columns.events[limit.name]
        ]
    return requirements


def _refuse_what_cannot_be_designed(limit: AnyLimit, name: str) -> None:
    if isinstance(limit, Limit):
        return
    if limit.fails_on == "all":
        raise InputError(f"limit '{name}': an AllOf can be assessed, but not designed to; put targets on its limits")
    for member in limit.members:
        _refuse_what_cannot_be_designed(member, name)
