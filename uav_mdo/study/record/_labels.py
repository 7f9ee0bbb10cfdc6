"""The labels of results.json."""

from collections.abc import Iterable

from uav_mdo.vehicle import Variable


def labels_of(declarations: Iterable[Variable | None]) -> dict[str, str]:
    """By name. A user's own variable has no declaration, and so no label."""
    return dict(sorted((each.name, label) for each in declarations if each and (label := each.label)))
