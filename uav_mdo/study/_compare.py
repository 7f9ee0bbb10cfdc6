"""One study sized for each of several rotor layouts, and the layouts ranked."""

from typing import Any

from uav_mdo.results import Candidate, complete_results
from uav_mdo.safety import Layout
from uav_mdo.study._progress import Progress
from uav_mdo.study._run import plan_study, run_plan
from uav_mdo.study._scale import Scale
from uav_mdo.study._series import shared_results
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.schema._source import Source


def run_comparison(base: Plan, progress: Progress, scale: Scale) -> dict[str, Any]:
    _check(base)
    layouts = base.study.compare.layouts
    finished = {}
    progress.stage("Sizing the layouts", 0, len(layouts))
    for index, run in scale.each(size_candidate, [(base.source, layout) for layout in layouts], progress):
        finished[index] = run
        progress.note(f"{Layout.from_data(layouts[index]).label}: {run['status'].replace('_', ' ')}")
        progress.stage("Sizing the layouts", len(finished), len(layouts))
    runs = sorted((finished[index] for index in range(len(layouts))), key=_rank)
    ranking = [_row(run) for run in runs]
    results = shared_results(base, runs, [run["layout"]["label"] for run in runs], "layouts")
    best = ranking[0] if Candidate.model_validate(ranking[0]).has_design else None
    return complete_results({**results, "kind": "comparison", "design": {}, "ranking": ranking, "layout": best})


def size_candidate(source: Source, layout: str | dict[str, Any]) -> dict[str, Any]:
    """The results of the study with this layout, with its verdict. It takes and gives plain data, as a worker needs."""
    source = source.with_value(("model_options", "layout"), layout)
    if "layout" in (source.data.get("limit_model_options") or ()):
        source = source.with_value(("limit_model_options", "layout"), layout)
    return run_plan(plan_study(source, []).without_analyses(), Progress(), pictures=False, judged=True)


def _check(plan: Plan) -> None:
    if not plan.models.main.is_multirotor:
        mend = "name uav_mdo.MultirotorSizing, or start from `uav-mdo new organ-transport-reliable`"
        raise plan.source.error(("model",), f"it has no rotor layout to compare: {mend}")
    if not plan.optimizes:
        raise plan.source.error((), "a comparison sizes each layout: give 'design' and 'minimize' or 'maximize'")


def _rank(run: dict[str, Any]) -> tuple[bool, int, bool, float]:
    """By verdict, then by the hardware's alone, then by the objective."""
    row, objective = Candidate.model_validate(run["layout"]), run["objective"]
    if not row.has_design:
        return True, 0, False, 0.0
    sign = -1 if objective["sense"] == "maximize" else 1
    return False, (True, None, False).index(row.passed), not row.hardware_passed, sign * objective["value"]


def _row(run: dict[str, Any]) -> dict[str, Any]:
    row = Candidate.model_validate({**run["layout"], "message": run["message"], "calls": run["calls"]}).model_dump()
    if run["status"] in ("optimal", "unverified"):
        row["objective"] = run["objective"]["value"]
        row["design"] = {name: {key: each[key] for key in ("value", "units")} for name, each in run["design"].items()}
        row |= {key: run[key] for key in ("mass_breakdown", "limits")}
    return row
