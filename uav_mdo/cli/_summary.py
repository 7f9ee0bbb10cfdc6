"""What the commands print."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from uav_mdo.cli._terminal import plain, say, show_table

if TYPE_CHECKING:
    from uav_mdo.study import Plan

Results = Mapping[str, Any]


def show_results(results: Results) -> None:
    from uav_mdo.results import SUCCESSES, limit_summary

    if results["ranking"]:
        _show_ranking(results)
        return
    colour = "green" if results["status"] in SUCCESSES else "red"
    say(f"{results['title']}: {results['status'].replace('_', ' ')}", f"bold {colour}")
    say(results["message"])
    if results["sweep"]:
        show_table(_sweep_rows(results))
        return
    show_table(_design_rows(results))
    show_table(_mass_rows(results))
    show_table(_constraint_rows(results))
    if results["kind"] == "design":
        show_table(limit_summary(results["limits"]))
    for analysis in results["analyses"]:
        _show_analysis(analysis)
    for line in filter(None, [_cost_of_reliability(results), *map(_fit, results["random"].items())]):
        say("")
        say(line)


def _show_analysis(analysis: Results) -> None:
    from uav_mdo.report import terminal_parts
    from uav_mdo.results import limit_summary

    say("")
    say(analysis["title"], "bold")
    for part in terminal_parts(analysis):
        if isinstance(part, list):
            show_table(part)
        else:
            say(part.text, {"bad": "red", "caution": "yellow"}.get(part.tone, ""))
    show_table(limit_summary(analysis["limits"]))


def _show_ranking(results: Results) -> None:
    """In the words of the report."""
    from uav_mdo.report import CAVEAT, figure_cells, other_objective, ranking_of, verdict

    found, ranking = verdict(results), ranking_of(results)
    colour = {"good": "green", "bad": "red"}.get(found.tone, "yellow")
    say(f"{results['title']}: {found.headline}", f"bold {colour}")
    for line in filter(None, found.lines):
        say(line)
    header = ["", "layout", "mass", "span", "flight", "faults", "factor", "hardware/h", "energy/h", "verdict"]
    rows = [[rank, each.label, *figure_cells(each), each.outcome[0]] for rank, each in enumerate(ranking, 1)]
    if objective := other_objective(results):
        for row, each in zip(rows, ranking, strict=True):
            row.insert(2, each.objective)
        header.insert(2, objective)
    show_table([header, *rows])
    say("")
    for rank, each in enumerate(ranking, 1):
        say(f"{rank}. {each.label}: {each.reason}")
    say("")
    say(f"faults: rotor failures tolerated. factor: the thrust that they ask for. /h: risk per flight hour. {CAVEAT}")


def show_outcome(results: Results, folder: Path) -> None:
    """On standard error, so that it is seen beside `--json` too."""
    from uav_mdo.results import REPORT, SUCCESSES

    for warning in results["warnings"]:
        say(f"warning: {warning}", "yellow", stderr=True)
    say(f"Results are in {folder}; open {folder / REPORT}", stderr=True)
    if results["status"] not in SUCCESSES:
        say(f"{results['status']}: {results['message']}", "red", stderr=True)


def _deterministic(results: Results) -> Results:
    """Shown only where there is scatter to make it differ."""
    shown = results["random"] and results["limits"] and results["deterministic"]
    return shown or {"objective": None, "design": {}, "mass_breakdown": {}}


def _design_rows(results: Results) -> list[list[Any]]:
    other = _deterministic(results)
    is_found = results["kind"] != "design" or results["status"] in ("optimal", "unverified")
    heading = "design" if is_found else "last design tried"
    rows: list[list[Any]] = [[heading, "value", "deterministic", "units", ""]]
    if objective := results["objective"]:
        sense = f"{objective['sense']}d" if results["status"] == "optimal" else "objective"
        rows.append([objective["name"], objective["value"], other["objective"], objective["units"], sense])
    for name, variable in results["design"].items():
        remark = variable["at_bound"] and f"at {variable['at_bound']} bound"
        rows.append([name, variable["value"], other["design"].get(name, {}).get("value"), variable["units"], remark])
    return rows


def _mass_rows(results: Results) -> list[list[Any]]:
    other = _deterministic(results)["mass_breakdown"]
    parts = results["mass_breakdown"].items()
    rows = [[name, part["value"], other.get(name, {}).get("value"), part["units"]] for name, part in parts]
    return [["mass", "value", "deterministic", "units"], *rows]


def _constraint_rows(results: Results) -> list[list[Any]]:
    """The study's own constraints, and any other that is missed."""
    own = (results["study"] or {}).get("constraints") or ()
    keys = ("value", "lower", "upper", "equals", "units")
    rows = [
        [name, *(constraint[key] for key in keys), "" if constraint["met"] else "missed"]
        for name, constraint in results["constraints"].items()
        if name.removeprefix("constraint:") in own or not constraint["met"]
    ]
    return [["constraint", *keys, ""], *rows]


def _cost_of_reliability(results: Results) -> str | None:
    objective, other = results["objective"], _deterministic(results)["objective"]
    if results["status"] != "optimal" or other is None:
        return None
    cost = (objective["value"] - other) * (1 if objective["sense"] == "minimize" else -1)
    share = f" ({100 * cost / abs(other):.1f} %)" if other else ""
    return f"Reliability costs {cost:.4g}{_units(objective)}{share} against the deterministic design."


def _units(quantity: Results) -> str:
    return f" {quantity['units']}" if quantity["units"] else ""


def _fit(named: tuple[str, Results]) -> str | None:
    name, law = named
    if not law["fit"]:
        return None
    moments = f"mean {plain(law['mean'])}{_units(law)}, std {plain(law['std'])}{_units(law)}"
    fit = law["fit"]
    return f"{name}: {fit['law']}, {moments}, fitted to {fit['sample_size']:,} values in {fit['file']}."


def _sweep_rows(results: Results) -> list[list[Any]]:
    from uav_mdo.results import short_pf, sweep_label, with_units

    points, objective = results["sweep"]["points"], results["objective"]
    limits = dict.fromkeys(name for point in points for name in point["limits"] if not results["design"])
    header = [sweep_label(results["sweep"]), "status", objective and with_units(objective["name"], objective["units"])]
    header += [with_units(name, variable["units"]) for name, variable in results["design"].items()]
    rows = [[*header, *(f"pf of {name}" for name in limits)]]
    for point in points:
        design = [point["design"].get(name, {}).get("value") for name in results["design"]]
        pfs = [short_pf(point["limits"][name]) if point["limits"] else None for name in limits]
        rows.append([point["value"], point["status"], point["objective"], *design, *pfs])
    return rows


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
        value = plan.values.get(name, variable.value).squeeze().tolist()
        fit = name in plan.fits and f"fitted to {plan.fits[name]['sample_size']:,} values"
        remark = fit or ("start" if name in plan.design_names else None)
        rows.append([name, value, variable.units, law and repr(law), remark])
    show_table(rows)
    for warning in plan.warnings:
        say(f"warning: {warning}", "yellow", stderr=True)


def show_variables(listed: Mapping[str, Results]) -> None:
    for role, keys in (("input", ("default", "units", "valid", "description")), ("output", ("units", "description"))):
        rows = [[name, *(each[key] for key in keys)] for name, each in listed[f"{role}s"].items()]
        show_table([[role, *keys], *rows])
