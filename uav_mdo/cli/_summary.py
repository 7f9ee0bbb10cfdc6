"""What the commands print."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from uav_mdo.cli._terminal import say, say_prose, show_table

if TYPE_CHECKING:
    from uav_mdo.study import Plan

Results = Mapping[str, Any]


def show_results(results: Results) -> None:
    from uav_mdo.report import summary_parts

    for part in summary_parts(results):
        if isinstance(part, list):
            show_table(part)
        else:
            say_prose(part.text, part.style)


def show_outcome(results: Results, folder: Path) -> None:
    """On standard error, so that it is seen beside `--json` too."""
    from uav_mdo.results import REPORT, SUCCESSES

    for warning in results["warnings"]:
        say(f"warning: {warning}", "yellow", stderr=True)
    say(f"Results are in {folder}; open {folder / REPORT}", stderr=True)
    if results["status"] not in SUCCESSES:
        say(f"{results['status']}: {results['message']}", "red", stderr=True)


def show_plan(plan: "Plan") -> None:
    counts = {
        "design variables": len(plan.design_names),
        "constraints": len(plan.constraints),
        "random inputs": len(plan.random),
        "limits": len(plan.limits),
        "analyses": len(plan.analyses),
    }
    say(
        f"{plan.source.label} is valid. " + ", ".join(f"{what}: {count}" for what, count in counts.items()).capitalize()
    )
    rows: list[list[Any]] = [["input", "value", "units", "law", ""]]
    for name in dict.fromkeys([*plan.values, *plan.random]):
        variable, law = plan.models.variables[name], plan.random.get(name)
        value = plan.value_of(name).squeeze().tolist()
        fit = name in plan.fits and f"fitted to {plan.fits[name]['sample_size']:,} values"
        remark = fit or ("start" if name in plan.design_names else None)
        rows.append([name, value, variable.units, law and repr(law), remark])
    rows += [[name, str(value), None, None, "discrete"] for name, value in plan.models.discrete_inputs.items()]
    show_table(rows)
    for warning in plan.warnings:
        say(f"warning: {warning}", "yellow", stderr=True)


def show_variables(listed: Mapping[str, Results]) -> None:
    for role, keys in (("input", ("default", "units", "valid", "description")), ("output", ("units", "description"))):
        rows = [[name, *(each[key] for key in keys)] for name, each in listed[f"{role}s"].items()]
        show_table([[role, *keys], *rows])
