"""A sweep that sizes each kind of vehicle at each value, to show from where one is lighter than another."""

from typing import Any

from uav_mdo.results import complete_results
from uav_mdo.study._progress import Progress
from uav_mdo.study._run import plan_study
from uav_mdo.study._scale import Scale
from uav_mdo.study._series import shared_results
from uav_mdo.study._sweep import swept_sources
from uav_mdo.study.comparing._compare import excluded, label_of, row_of, size_all, title_of_kinds
from uav_mdo.study.comparing._kinds import entrants, read_kinds
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.schema._source import LocatedError


def run_crossover(
    base: Plan, name: str, values: list[float | str], progress: Progress, scale: Scale, vehicles: str
) -> dict[str, Any]:
    """Every point is checked before the first is run. Each starts afresh, so that none inherits a local optimum."""
    found, warnings = entrants(base, read_kinds(vehicles), None)
    jobs, labels, swept, numbers = [], [], dict[str, Any](), list[float]()
    for entrant in found:
        label = label_of(entrant, has_kinds=True)
        if entrant.source is None:
            warnings.append(f"The {label} is left out. {entrant.reason}")
            continue
        try:
            swept, numbers, sources = swept_sources(plan_study(entrant.source, []), name, values)
        except LocatedError as error:
            raise LocatedError(f"{label}: {error}") from None
        jobs += [(source, label, False) for source in sources]
        labels += [f"{label} at {value}" for value in values]
    runs = size_all(base, jobs, labels, progress, scale, f"Sweeping {name}")
    others = [excluded(each) for each in found if each.source is None]
    points = [
        {"value": number, "candidates": [*map(row_of, runs[index :: len(values)]), *others]}
        for index, number in enumerate(numbers)
    ]
    results = shared_results(base, runs, labels, "designs", warnings) | title_of_kinds(base)
    return complete_results({**results, "kind": "comparison", "design": {}, "crossover": {**swept, "points": points}})
