"""A study's results as the commands print them."""

from collections.abc import Iterator
from typing import Any

from uav_mdo.report._candidates import CAVEAT, figure_cells, other_objective
from uav_mdo.report._facts import savings_from_tests
from uav_mdo.report._verdict import verdict
from uav_mdo.report._words import Results
from uav_mdo.report.terminal._analysis import terminal_parts
from uav_mdo.report.terminal._briefing import briefing_parts
from uav_mdo.report.terminal._limits import limit_summary, short_pf
from uav_mdo.report.terminal._lines import Line, Part, cell_text
from uav_mdo.results import SUCCESSES, ranking_of, sweep_label, with_units


def summary_parts(results: Results) -> Iterator[Part]:
    if results["ranking"]:
        yield from _ranking_parts(results)
        return
    if results.get("briefing"):
        yield from briefing_parts(results)
        return
    colour = "green" if results["status"] in SUCCESSES else "red"
    yield Line(f"{results['title']}: {results['status'].replace('_', ' ')}", f"bold {colour}")
    yield Line(results["message"])
    if results["sweep"]:
        yield _sweep_rows(results)
        return
    yield _design_rows(results)
    yield _mass_rows(results)
    yield _constraint_rows(results)
    if results["kind"] == "design":
        yield limit_summary(results["limits"])
    for analysis in results["analyses"]:
        yield from _analysis_parts(analysis)
    fits = map(_fit, results["random"].items())
    for line in filter(None, [_cost_of_reliability(results), *fits, *savings_from_tests(results)]):
        yield Line("")
        yield Line(line)


def _analysis_parts(analysis: Results) -> Iterator[Part]:
    yield Line("")
    yield Line(analysis["title"], "bold")
    for part in terminal_parts(analysis):
        if isinstance(part, list):
            yield part
        else:
            yield Line(part.text, {"bad": "red", "caution": "yellow"}.get(part.tone, ""))
    yield limit_summary(analysis["limits"])


def _ranking_parts(results: Results) -> Iterator[Part]:
    """In the words of the report."""
    found, ranking = verdict(results), ranking_of(results)
    colour = {"good": "green", "bad": "red"}.get(found.tone, "yellow")
    yield Line(f"{results['title']}: {found.headline}", f"bold {colour}")
    for line in filter(None, found.lines):
        yield Line(line)
    header = ["", "layout", "mass", "span", "flight", "faults", "factor", "hardware/h", "energy/h", "verdict"]
    rows = [[rank, each.label, *figure_cells(each), each.outcome] for rank, each in enumerate(ranking, 1)]
    if objective := other_objective(results):
        for row, each in zip(rows, ranking, strict=True):
            row.insert(2, each.objective)
        header.insert(2, objective)
    yield [header, *rows]
    yield Line("")
    for rank, each in enumerate(ranking, 1):
        yield Line(f"{rank}. {each.label}: {each.reason}")
    yield Line("")
    yield Line(
        f"faults: rotor failures tolerated. factor: the thrust that they ask for. /h: risk per flight hour. {CAVEAT}"
    )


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
    if abs(cost) <= 1e-6 * (abs(other) or 1):  # the optimiser's own tolerance
        return "Reliability costs nothing here: the deterministic design is as good."
    if cost < 0:
        return f"This design is better by {-cost:.4g}{_units(objective)} than the deterministic one that was found."
    share = f" ({100 * cost / abs(other):.1f} %)" if other else ""
    return f"Reliability costs {cost:.4g}{_units(objective)}{share} against the deterministic design."


def _units(quantity: Results) -> str:
    return f" {quantity['units']}" if quantity["units"] else ""


def _fit(named: tuple[str, Results]) -> str | None:
    name, law = named
    if not law["fit"]:
        return None
    moments = f"mean {cell_text(law['mean'])}{_units(law)}, std {cell_text(law['std'])}{_units(law)}"
    fit, widened = law["fit"], ", and widened for how few they are" if law.get("predictive") else ""
    return f"{name}: {fit['law']}, {moments}, fitted to {fit['sample_size']:,} values in {fit['file']}{widened}."


def _sweep_rows(results: Results) -> list[list[Any]]:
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
