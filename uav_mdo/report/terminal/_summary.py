"""A study's results as the commands print them."""

from collections.abc import Iterator
from typing import Any

from uav_mdo.report._facts import savings_from_tests, swept, weighing_parts
from uav_mdo.report._mass_band import band_of, mass_band_text, objective_band
from uav_mdo.report._reading import for_reading
from uav_mdo.report._words import Results, amount, floats, labelled, trade_scale, unit, variable_of
from uav_mdo.report.terminal._analysis import terminal_parts
from uav_mdo.report.terminal._bill import bill_parts
from uav_mdo.report.terminal._briefing import briefing_parts
from uav_mdo.report.terminal._comparison import comparison_parts
from uav_mdo.report.terminal._limits import limit_summary, short_pf
from uav_mdo.report.terminal._lines import Line, Part, cell_text, wrapped
from uav_mdo.results import SUCCESSES, crossover_of, sweep_label, with_units


def summary_parts(results: Results) -> Iterator[Part]:
    yield from _outcome_parts(results)
    yield from bill_parts(for_reading(results))


def _outcome_parts(results: Results) -> Iterator[Part]:
    """A table gives our variables by their labels, and their names below it in small print."""
    for part in _parts(for_reading(results)):
        yield part
        cells = [*part[0], *(row[0] for row in part[1:])] if isinstance(part, list) and len(part) > 1 else []
        if names := list(dict.fromkeys(filter(None, map(variable_of, cells)))):
            yield from wrapped(", ".join(names), "dim")


def _parts(results: Results) -> Iterator[Part]:
    if results["ranking"] or crossover_of(results):
        yield from comparison_parts(results)
        return
    if results["briefing"]:
        yield from briefing_parts(results)
        return
    colour = "green" if results["status"] in SUCCESSES else "red"
    yield Line(f"{results['title']}: {results['status'].replace('_', ' ')}", f"bold {colour}")
    yield Line(results["message"])
    if results["sweep"]:
        yield _sweep_rows(results)
        return
    if band := mass_band_text(band_of(results)):
        yield from wrapped(f"Take-off mass: {amount(results['vehicle']['mass'], 'kg', 3)} ({band}).", "bold")
    if band := objective_band(results, _deterministic(results).get("mass_band")):
        yield from wrapped(
            f"The deterministic design's: {amount(results['deterministic']['objective'], 'kg', 3)} ({band})."
        )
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
        rows.append(
            [
                objective["name"],
                *_in_units(objective["name"], objective["units"], objective["value"], other["objective"]),
                sense,
            ]
        )
    for name, variable in results["design"].items():
        remark = variable["at_bound"] and f"at {variable['at_bound']} bound"
        reference = other["design"].get(name, {}).get("value")
        rows.append([name, *_in_units(name, variable["units"], variable["value"], reference), remark])
    return rows


def _in_units(name: str, units: str | None, *values: Any) -> list[Any]:
    """The values and then their units; a vehicle's in the trade's units, to four digits."""
    if not (variable_of(name) and all(isinstance(each, float | None) for each in values)):
        return [*values, units]
    size, units = trade_scale(list(values), units)
    return [*(None if each is None else float(f"{each / size:.4g}") for each in values), unit(units)]


def _mass_rows(results: Results) -> list[list[Any]]:
    other = _deterministic(results)["mass_breakdown"]
    parts = weighing_parts(results)
    size, units = (1e-3, "g") if all((floats(part["value"]) < 10).all() for part in parts.values()) else (1.0, "kg")
    rows = []
    for name in sorted(parts, key=lambda name: -floats(parts[name]["value"]).sum()):
        values = [parts[name]["value"], other.get(name, {}).get("value")]
        if variable_of(name):  # one unit for the whole table
            rows.append([name, *(each and float(f"{each / size:.4g}") for each in values), units])
        else:
            rows.append([name, *values, parts[name]["units"]])
    return [["mass", "value", "deterministic", "units"], *rows]


def _constraint_rows(results: Results) -> list[list[Any]]:
    """The study's own constraints, and any other that is missed."""
    own = (results["study"] or {}).get("constraints") or ()
    keys = ("value", "lower", "upper", "equals", "units")
    rows = [
        [
            name,
            *_in_units(name, constraint["units"], *(constraint[key] for key in keys[:-1])),
            "" if constraint["met"] else "missed",
        ]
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
    sweep, bands = results["sweep"], [objective_band(results, point["mass_band"]) for point in points]
    columns = [
        _column(sweep["name"], sweep, [point["value"] for point in points], sweep_label(sweep)),
        ["status", *(point["status"] for point in points)],
        *([_column(objective["name"], objective, [point["objective"] for point in points])] if objective else []),
        ["90 % band", *(band.removeprefix("90\u00a0% band: ").replace("\u00a0", " ") for band in bands)],
    ]
    for name, variable in results["design"].items():
        columns.append(_column(name, variable, [point["design"].get(name, {}).get("value") for point in points]))
    for name in limits:
        columns.append(
            [f"pf of {name}", *(short_pf(each["limits"][name]) if each["limits"] else None for each in points)]
        )
    return [list(row) for row in zip(*columns, strict=True)]


def _column(name: str, entry: Results, values: list[Any], as_typed: str = "") -> list[Any]:
    """Its heading, and then its values."""
    if not variable_of(name):
        return [as_typed or with_units(name, entry["units"]), *values]
    *shown, units = _in_units(name, entry["units"], *values)
    return [labelled(name, with_units(swept(entry) if as_typed else str(name), units)), *shown]
