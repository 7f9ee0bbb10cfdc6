"""A study's design against one input, scatter or target."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from uav_mdo.evaluation import si_units, to_si
from uav_mdo.files import Location, read_amount
from uav_mdo.results import SUCCESSES, complete_results
from uav_mdo.study._notices import notices
from uav_mdo.study._progress import Progress
from uav_mdo.study._run import run_plan
from uav_mdo.study._scale import Scale
from uav_mdo.study._series import shared_results
from uav_mdo.study.analyses._registry import plan_analyses
from uav_mdo.study.models._loading import Models, load_models
from uav_mdo.study.planning._overrides import find_target, with_target
from uav_mdo.study.planning._plan import Plan, make_plan
from uav_mdo.study.schema._source import LocatedError, Source
from uav_mdo.study.schema._study import read_study

_QUANTITIES = ("mean", "cov", "std", "pf", "beta", "pf_per_hour")


@dataclass(frozen=True)
class Point:
    """The study at one value, and the `inputs` of the results that it starts from. It is plain data, for a worker."""

    source: Source
    start: dict[str, Any] = field(default_factory=dict)

    @property
    def identity(self) -> Any:
        return self.source.data


def run_point(point: Point, models: Models | None = None) -> dict[str, Any]:
    """The results of one point. `models` spares loading them again."""
    with notices():  # the sweep has planned the study before
        plan = make_plan(point.source, models or load_models(point.source, read_study(point.source)), plan_analyses)
    if plan.optimizes:  # a row has no room for analyses, so they are not run
        plan = plan.without_analyses()
    else:
        plan = replace(plan, analyses=[analysis for analysis in plan.analyses if analysis.kind == "assess"][:1])
    return run_plan(plan.started_from(point.start), Progress(), pictures=False)


def swept_sources(base: Plan, name: str, values: list[float | str]) -> tuple[dict[str, Any], list[float], list[Source]]:
    """What is swept, its values in SI units, and the study at each, checked."""
    target = find_target(name, base.study, base.models, f"sweep {name}")
    if target[0] != "inputs" and target[-1] not in _QUANTITIES:
        raise LocatedError(
            f"sweep {name}: name an input, its .cov, .std or .mean, or a limit's .pf, .pf_per_hour or .beta"
        )
    sources = [_checked_source(base, target, value, f"sweep {name} at {value}") for value in values]
    quantity = "input" if target[0] == "inputs" else str(target[2])
    units = base.models.variables[str(target[1])].units if quantity in ("input", "mean", "std") else None
    bare = base.study.random[str(target[1])].units if quantity in ("mean", "std") else None
    numbers = [read_amount(value, units, bare=bare, difference=quantity == "std") for value in values]
    swept = {"name": target[1], "quantity": quantity, "units": si_units(units)}
    return swept, [float(to_si(number, units, difference=quantity == "std")) for number in numbers], sources


def run_sweep(base: Plan, name: str, values: list[float | str], progress: Progress, scale: Scale) -> dict[str, Any]:
    """Every point is checked before the first is run."""
    swept, numbers, sources = swept_sources(base, name, values)
    finished: dict[int, dict[str, Any]] = {}
    progress.stage(f"Sweeping {name}", 0, len(sources))
    for index, run in _runs(base, sources, progress, scale):
        finished[index], why = run, "" if run["status"] in SUCCESSES else f". {run['message']}"
        progress.note(f"{name} = {values[index]}: {run['status']}{why}")
        progress.stage(f"Sweeping {name}", len(finished), len(sources))
    runs = [finished[index] for index in range(len(sources))]
    sweep = {**swept, "points": [_point(number, run) for number, run in zip(numbers, runs, strict=True)]}
    results = shared_results(base, runs, [f"{name} = {value}" for value in values], "points")
    if swept["quantity"] == "input" and name in base.design:
        held = f"'{name}' is a design variable of the study; the sweep holds it at each value."
        results["warnings"].insert(0, held)
    return complete_results({**results, "kind": "sweep", "sweep": sweep})


def _runs(base: Plan, sources: list[Source], progress: Progress, scale: Scale) -> Iterator[tuple[int, dict[str, Any]]]:
    """The later points of a design all start from the first one's optimum, so none waits for its neighbour."""
    work = partial(run_point, models=base.models) if scale.visit is None else run_point
    start, done = dict[str, Any](), 0
    if base.optimizes:
        first = scale.whole(work, (Point(sources[0]),))
        start, done = first["inputs"] if first["status"] == "optimal" else {}, 1
        yield 0, first
    for index, run in scale.each(work, [(Point(source, start),) for source in sources[done:]], progress):
        yield done + index, run


def _checked_source(base: Plan, target: Location, value: float | str, origin: str) -> Source:
    source = base.source
    if target[0] == "inputs" and target[1] in base.design_names:
        if target[1] not in base.design:
            raise LocatedError(f"{origin}: the model declares it a design variable, so it cannot be held: name another")
        source = source.with_value(("design", target[1]), None)
        source = source.with_value(("optimize",), False) if len(base.design_names) == 1 else source
    source = with_target(source, target, value, origin)
    make_plan(source, base.models, plan_analyses)
    return source


def _point(value: float, run: dict[str, Any]) -> dict[str, Any]:
    point = {"value": value, **{key: run[key] for key in ("status", "message", "calls")}}
    point["deterministic_objective"] = (run["deterministic"] or {}).get("objective")
    if run["status"] in (*SUCCESSES, "unverified"):
        point["objective"] = (run["objective"] or {}).get("value")
        point["design"] = {name: {key: each[key] for key in ("value", "units")} for name, each in run["design"].items()}
        point["limits"] = run["limits"]
        point["mass_band"] = (run["vehicle"] or {}).get("mass_band")
    return point
