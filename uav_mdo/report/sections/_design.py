"""The design, its constraints and its mass, against the deterministic design."""

import numpy as np

from uav_mdo.report._blocks import Block, Cell, Heading, Picture, Table, Text
from uav_mdo.report._facts import has_no_design, reference_design, subject
from uav_mdo.report._words import Results, amount, change, floats, number, quantity
from uav_mdo.report.figures._mass import draw_mass

Row = list[str | Cell]


def design_blocks(results: Results) -> list[Block]:
    if results["sweep"] or results["kind"] == "comparison":
        return []
    blocks: list[Block] = []
    if rows := _design_rows(results):
        if has_no_design(results):
            blocks.append(Text("This is not a design to build.", "bad"))
        blocks.append(Table(["Quantity", subject(results), "Deterministic", "Change", "Bounds"], rows))
    if rows and reference_design(results):
        blocks.append(Text("The deterministic design is the optimum with every input at its nominal value."))
    if results["constraints"]:
        rows = [_constraint(name, each) for name, each in results["constraints"].items()]
        blocks += [Heading("Constraints"), Table(["Constraint", "Outcome", "Value", "Required"], rows, ["Outcome"])]
    if results["mass_breakdown"]:
        table = Table(["Part", subject(results), "Deterministic", "Change"], _mass_rows(results))
        blocks += [Heading("Mass breakdown"), table, Picture(lambda: draw_mass(results), "The parts of the mass.")]
    return blocks


def _compared(entry: Results, reference: Results | None) -> list[str]:
    if not reference:
        return ["", ""]
    return [quantity(reference), change(entry["value"], reference["value"], entry["units"])]


def _design_rows(results: Results) -> list[Row]:
    reference, rows = reference_design(results), list[Row]()
    if objective := results["objective"]:
        other = {**objective, "value": reference["objective"]} if reference else None
        sense = {"minimize": "objective, minimised", "maximize": "objective, maximised"}[objective["sense"]]
        name = Cell(objective["name"], sense if results["kind"] == "design" else "objective", "strong")
        rows.append([name, Cell(quantity(objective), tone="strong"), *_compared(objective, other), ""])
    for name, entry in results["design"].items():
        value = Cell(quantity(entry), f"at its {entry['at_bound']} bound" if entry["at_bound"] else "")
        rows.append([name, value, *_compared(entry, reference.get("design", {}).get(name)), _range(entry)])
    return rows


def _range(entry: Results) -> str:
    lower, upper = (_bound(entry[side]) for side in ("lower", "upper"))
    if lower is not None and upper is not None:
        return f"{number(lower)} to {amount(upper, entry['units'])}"
    if upper is not None:
        return f"≤\u00a0{amount(upper, entry['units'])}"
    return "" if lower is None else f"≥\u00a0{amount(lower, entry['units'])}"


def _bound(value: object) -> object:
    """One number where every entry of an array has the same bound."""
    entries = floats(value)
    return None if np.isnan(entries).all() else entries[0] if (entries == entries[0]).all() else value


def _constraint(name: str, entry: Results) -> Row:
    required = _range(entry) if entry["equals"] is None else f"=\u00a0{amount(_bound(entry['equals']), entry['units'])}"
    if not entry["met"]:
        return [name, Cell("missed", tone="bad"), quantity(entry), required]
    value, lower, upper = (floats(entry[key]) for key in ("value", "lower", "upper"))
    sides = ((1, lower), (-1, upper))
    is_past = any((sign * (value - bound) < 0).any() for sign, bound in sides if bound.size in (1, value.size))
    return [name, Cell("met", "within the optimiser's tolerance" if is_past else "", "good"), quantity(entry), required]


def _mass_rows(results: Results) -> list[Row]:
    parts, reference = results["mass_breakdown"], reference_design(results).get("mass_breakdown", {})
    parts, reference = ({name: _total({name: part}) for name, part in each.items()} for each in (parts, reference))
    names = sorted(parts, key=lambda name: -np.nan_to_num(parts[name]["value"]))
    rows: list[Row] = [[name, quantity(parts[name]), *_compared(parts[name], reference.get(name))] for name in names]
    total = _total(parts)
    cells = ["Total", quantity(total), *_compared(total, _total(reference) if reference else None)]
    return [*rows, [Cell(text, tone="strong") if text else "" for text in cells]]


def _total(parts: Results) -> Results:
    value = float(sum(floats(part["value"]).sum() for part in parts.values()))
    return {"value": value, "units": next(iter(parts.values()))["units"]}
