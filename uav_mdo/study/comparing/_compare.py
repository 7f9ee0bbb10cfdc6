"""One study sized for each of several rotor layouts or kinds of vehicle, and the candidates ranked."""

from typing import Any

from uav_mdo.results import VEHICLE_NAMES, Candidate, complete_results
from uav_mdo.safety import Layout
from uav_mdo.study._progress import Progress
from uav_mdo.study._run import plan_study, run_plan
from uav_mdo.study._scale import Scale
from uav_mdo.study._series import shared_results
from uav_mdo.study.comparing._kinds import Entrant, entrants, kind_of, read_kinds
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.schema._source import Source
from uav_mdo.study.short._vehicles import VEHICLES


def run_comparison(base: Plan, progress: Progress, scale: Scale, vehicles: str | None = None) -> dict[str, Any]:
    """`vehicles` is the text of `--vehicles`. A winged study is compared with every kind, unless it says otherwise."""
    asked = base.study.compare
    kinds = read_kinds(vehicles) if vehicles is not None else asked.vehicles
    if kinds is None and kind_of(base) in ("lift_cruise", "fixed_wing"):
        kinds = list(VEHICLES)
    if kinds is None:
        found, warnings = _layouts(base), list[str]()
    else:
        found, warnings = entrants(base, kinds, asked.layouts if "layouts" in asked.model_fields_set else None)
    has_kinds, noun = kinds is not None, "layouts" if kinds is None else "vehicles"
    jobs = [(each.source, label_of(each, has_kinds), True) for each in found if each.source]
    runs = size_all(base, jobs, [label for _, label, _ in jobs], progress, scale, f"Sizing the {noun}")
    runs.sort(key=lambda run: _rank(run, has_kinds))
    ranking = [*map(row_of, runs), *(excluded(each) for each in found if each.source is None)]
    results = shared_results(base, runs, [run["layout"]["label"] for run in runs], noun, warnings)
    results |= title_of_kinds(base) if has_kinds else {}
    best = ranking[0] if Candidate.model_validate(ranking[0]).has_design and not has_kinds else None
    return complete_results({**results, "kind": "comparison", "design": {}, "ranking": ranking, "layout": best})


def title_of_kinds(base: Plan) -> dict[str, str]:
    """The title that a short form gives itself names one kind."""
    is_its_own = base.study.size is not None and (base.study.title or "").endswith("sized for its mission")
    return {"title": "Kinds of vehicle for one mission"} if is_its_own else {}


def size_all(
    base: Plan, jobs: list[tuple[Source, str, bool]], labels: list[str], progress: Progress, scale: Scale, stage: str
) -> list[dict[str, Any]]:
    if not jobs:
        raise base.source.error((), "none of these kinds of vehicle can fly the mission: name another")
    finished = {}
    progress.stage(stage, 0, len(jobs))
    for index, run in scale.each(size_candidate, jobs, progress):
        finished[index] = run
        progress.note(f"{labels[index]}: {run['status'].replace('_', ' ')}")
        progress.stage(stage, len(finished), len(jobs))
    return [finished[index] for index in range(len(jobs))]


def size_candidate(source: Source, label: str, judged: bool) -> dict[str, Any]:
    """The results of one candidate's study. It takes and gives plain data, as a worker needs."""
    run = run_plan(plan_study(source, []).without_analyses(), Progress(), pictures=False, compared=True, judged=judged)
    run["layout"]["label"] = label
    return run


def label_of(entrant: Entrant, has_kinds: bool) -> str:
    if entrant.layout is None:
        return VEHICLE_NAMES[entrant.vehicle]
    layout = Layout.from_data(entrant.layout).label
    return f"{layout} {VEHICLE_NAMES[entrant.vehicle]}" if has_kinds else layout


def _layouts(base: Plan) -> list[Entrant]:
    if not base.models.main.is_multirotor:
        mend = "name uav_mdo.MultirotorSizing, or start from `uav-mdo new parcel-delivery`"
        raise base.source.error(("model",), f"it has no rotor layout to compare: {mend}")
    if not base.optimizes:
        raise base.source.error((), "a comparison sizes each layout: give 'design' and 'minimize' or 'maximize'")
    return [Entrant("multirotor", layout, _with_layout(base.source, layout)) for layout in base.study.compare.layouts]


def _with_layout(source: Source, layout: str | dict[str, Any]) -> Source:
    if "layout" in (source.data.get("limit_model_options") or ()):
        source = source.with_value(("limit_model_options", "layout"), layout)
    return source.with_value(("model_options", "layout"), layout)


def _rank(run: dict[str, Any], has_kinds: bool) -> tuple[bool, int, bool, float]:
    """By verdict, then by the hardware's alone, then by the objective. Among kinds, only a pass comes before mass."""
    row, objective = Candidate.model_validate(run["layout"]), run["objective"]
    if not row.has_design:
        return True, 0, False, 0.0
    if has_kinds:
        return False, not row.passed, False, objective["value"]
    sign = -1 if objective["sense"] == "maximize" else 1
    return False, (True, None, False).index(row.passed), not row.hardware_passed, sign * objective["value"]


def row_of(run: dict[str, Any]) -> dict[str, Any]:
    row = Candidate.model_validate({**run["layout"], "message": run["message"], "calls": run["calls"]}).model_dump()
    if run["status"] in ("optimal", "unverified"):
        row["objective"] = run["objective"]["value"]
        row["design"] = {name: {key: each[key] for key in ("value", "units")} for name, each in run["design"].items()}
        row |= {key: run[key] for key in ("mass_breakdown", "limits")}
    return row


def excluded(entrant: Entrant) -> dict[str, Any]:
    entry = {"vehicle": entrant.vehicle, "status": "infeasible", "can_fly": False, "reason": entrant.reason}
    return Candidate.model_validate({"label": label_of(entrant, has_kinds=True), **entry}).model_dump()
