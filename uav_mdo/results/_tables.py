"""The CSV tables, made from results.json alone."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from uav_mdo.files import printable
from uav_mdo.results._analysis_kinds import ANALYSIS_KINDS
from uav_mdo.results._analysis_tables import analysis_tables
from uav_mdo.results._candidates import Candidate, ranking_of
from uav_mdo.results._crossover import crossover_of, lead_among
from uav_mdo.results._format import complete_results
from uav_mdo.results._limit_rows import limit_table
from uav_mdo.results._parts import bill_records

Results = Mapping[str, Any]
Rows = Sequence[Sequence[Any]]
_CANDIDATE_UNITS = {
    **{"mass": "kg", "span": "m", "flight_time": "s", "faults_tolerated": None, "sizing_factor": None},
    **dict.fromkeys(("hardware_risk", "energy_risk", "rating_risk"), "1/h"),
}


def csv_files(results: Results) -> dict[str, bytes]:
    """The tables that have rows, by file name."""
    return {f"{name}.csv": _encoded(rows) for name, rows in _tables(results).items() if len(rows) > 1}


def _tables(results: Results) -> dict[str, Rows]:
    quantities = {} if results["kind"] == "sweep" else results["design"]
    deterministic = results["deterministic"] or {"design": {}, "mass_breakdown": {}}
    tables = {
        "design": _quantities(quantities, ("lower", "upper"), deterministic["design"]),
        "mass": _quantities(results["mass_breakdown"], (), deterministic["mass_breakdown"]),
        "constraints": _quantities(results["constraints"], ("lower", "upper", "equals")),
        "inputs": _quantities(results["inputs"], ()),
        "outputs": _quantities(results["outputs"], ()),
        "limits": limit_table(results["limits"]),
        "sensitivity": _sensitivity(results),
        "history": _records([_cycle(cycle, results) for cycle in results["history"]]),
        "ranking": _records([_candidate(rank, row, results) for rank, row in enumerate(ranking_of(results), 1)]),
        "crossover": _records(list(_crossover(results))),
        "bill_of_materials": _records(bill_records(results.get("parts"))),
        "sweep": _records([_point(point, results) for point in (results["sweep"] or {"points": []})["points"]]),
    }
    for number, analysis in enumerate(results["analyses"], start=1):
        if analysis["kind"] in ANALYSIS_KINDS:
            stem = f"analysis_{number}_{analysis['kind']}"
            tables |= {stem + ending: rows for ending, rows in analysis_tables(analysis).items()}
    return tables


def is_table_name(name: str) -> bool:
    fixed = [f"{table}.csv" for table in _tables(complete_results({"format": 1, "status": "completed"}))]
    return name.lower() in fixed or re.fullmatch(r"analysis_\d+_\w+\.csv", name.lower()) is not None


def entries(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """A number under its name, or each entry of an array as name[i]."""
    if isinstance(value, list):
        for index, item in enumerate(value):
            yield from entries(f"{name}[{index}]", item)
    else:
        yield name, value


def _quantities(quantities: Results, keys: Sequence[str], deterministic: Results | None = None) -> Rows:
    rows: list[list[Any]] = [["name", "value", "units", *keys, *["deterministic"] * bool(deterministic)]]
    for name, quantity in quantities.items():
        others = [quantity[key] for key in keys]
        others += [deterministic.get(name, {}).get("value")] if deterministic else []
        columns = [dict(entries(name, other)) for other in others]
        for label, value in entries(name, quantity["value"]):
            rows.append([label, value, quantity["units"], *(each.get(label, each.get(name)) for each in columns)])
    return rows


def _sensitivity(results: Results) -> Rows:
    rows: list[list[Any]] = [["limit", "input", "importance", "design_point", "units"]]
    for limit_name, limit in results["limits"].items():
        for name, point in limit["design_point"].items():
            shares = dict(entries(name, limit["importance"].get(name)))
            rows += [[limit_name, at, shares.get(at), x, point["units"]] for at, x in entries(name, point["value"])]
    return rows


def with_units(name: str, units: str | None) -> str:
    return f"{name} ({units})" if units else name


def _design_columns(objective: Any, design: Results, results: Results) -> dict[str, Any]:
    name, units = (results["objective"] or {"name": "objective"})["name"], (results["objective"] or {}).get("units")
    columns = {with_units(name, units): objective} if results["objective"] else {}
    for name, value in design.items():
        units = results["design"].get(name, {}).get("units")
        columns |= {with_units(label, units): entry for label, entry in entries(name, value)}
    return columns


def _cycle(cycle: Results, results: Results) -> dict[str, Any]:
    return {
        "cycle": cycle["cycle"],
        **_design_columns(cycle["objective"], cycle["design"], results),
        **({"short of target": ", ".join(cycle.get("short_of_target", ()))} if results["limits"] else {}),
        "feasible": cycle["feasible"],
        "calls": cycle["calls"],
    }


def sweep_label(sweep: Results) -> str:
    return with_units(sweep["name"] + ("" if sweep["quantity"] == "input" else f".{sweep['quantity']}"), sweep["units"])


def _point(point: Results, results: Results) -> dict[str, Any]:
    design = {name: quantity["value"] for name, quantity in point["design"].items()}
    return {
        sweep_label(results["sweep"]): point["value"],
        "status": point["status"],
        **_design_columns(point["objective"], design, results),
        "deterministic objective": point["deterministic_objective"],
        **{f"{key} of {name}": limit[key] for name, limit in point["limits"].items() for key in ("pf", "beta")},
        "calls": point["calls"],
        "message": point["message"],
    }


def _candidate(rank: int, row: Candidate, results: Results) -> dict[str, Any]:
    design = {name: quantity.value for name, quantity in row.design.items()}
    return {
        "rank": rank,
        "layout": row.label,
        "verdict": row.outcome,
        "status": row.status,
        **{with_units(key, units): getattr(row, key) for key, units in _CANDIDATE_UNITS.items()},
        "hardware_passed": row.hardware_passed,
        "reason": row.reason,
        **({"vehicle": row.vehicle, **_band(row)} if any(each.mass_band for each in ranking_of(results)) else {}),
        **({"early_landing_risk (1/h)": row.early_landing_risk} if row.early_landing_risk is not None else {}),
        **_design_columns(row.objective, design, {**results, "design": row.model_dump()["design"]}),
    }


def _band(row: Candidate) -> dict[str, Any]:
    """A band with no upper end is one whose mass loop may not close."""
    ends = {"low": "mass_low (kg)", "high": "mass_high (kg)", "growth": "growth"}
    return {heading: row.mass_band and getattr(row.mass_band, key) for key, heading in ends.items()}


def _crossover(results: Results) -> Iterator[dict[str, Any]]:
    crossover = crossover_of(results)
    for point in crossover.points if crossover else ():
        lead = lead_among(point.candidates)
        for row in point.candidates:
            is_lightest = lead is not None and lead.lightest is row
            yield {
                sweep_label(results["crossover"]): point.value,
                "vehicle": row.vehicle,
                "label": row.label,
                "status": row.status,
                "mass (kg)": row.mass,
                **_band(row),
                "lightest": is_lightest,
                "wins": is_lightest and lead is not None and not lead.within_bands,
                "message": row.message or row.reason,
            }


def _records(records: list[dict[str, Any]]) -> Rows:
    header = list(dict.fromkeys(key for record in sorted(records, key=len, reverse=True) for key in record))
    return [header, *([record.get(key) for key in header] for record in records)]


def _encoded(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_cell(value) for value in row] for row in rows)
    # Excel needs the byte-order mark to read accents; plain files are spared it.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _cell(value: Any) -> Any:
    """Text that a spreadsheet would take for a formula gets a quote in front, also where it splits at a semicolon."""
    if not isinstance(value, str):
        return value
    parts = printable(value).split(";")
    return ";".join(f"'{part}" if part.lstrip(' "').startswith(("=", "+", "-", "@")) else part for part in parts)
