"""The design, its constraints and its mass, against the deterministic design."""

from collections.abc import Sequence

import numpy as np

from uav_mdo.report._blocks import Block, Cell, Columns, Fold, Heading, Picture, Table, Text, Tone
from uav_mdo.report._facts import has_no_design, reference_design, subject, weighing_parts
from uav_mdo.report._mass_band import band_meaning, band_of, mass_band_text, objective_band
from uav_mdo.report._words import Results, amount, between, change, floats, quantity
from uav_mdo.report.figures._mass import draw_mass

Row = list[str | Cell]
_MOST_OPEN = 8


def design_blocks(results: Results) -> list[Block]:
    if results["sweep"] or results["kind"] == "comparison":
        return []
    design, constraints = _design_blocks(results), _constraint_blocks(results)
    is_beside = design and constraints and not isinstance(constraints[0], Fold)
    return [Columns([design, constraints])] if is_beside else [*design, *constraints]


def mass_blocks(results: Results) -> list[Block]:
    if not weighing_parts(results):
        return []
    table: list[Block] = [Table(["Part", subject(results), "Deterministic", "Change"], _mass_rows(results))]
    table += [Text(band_meaning(results), "faint")] * bool(band_meaning(results))
    warning: list[Block] = [Text("This is not a design to build.", "bad")] if has_no_design(results) else []
    return [*warning, Columns([table, [Picture(lambda: draw_mass(results), "The parts of the mass.")]])]


def _design_blocks(results: Results) -> list[Block]:
    if not (rows := _design_rows(results)):
        return []
    blocks: list[Block] = [Text("This is not a design to build.", "bad")] if has_no_design(results) else []
    blocks.append(Table(["Quantity", subject(results), "Deterministic", "Change", "Bounds"], rows))
    if reference_design(results):
        blocks.append(Text("The deterministic design is the optimum with every input at its nominal value.", "faint"))
    return blocks


def _constraint_blocks(results: Results) -> list[Block]:
    constraints = results["constraints"]
    if not constraints:
        return []
    rows = [_constraint(name, each) for name, each in constraints.items()]
    table = Table(["Constraint", "Outcome", "Value", "Required"], rows, ["Outcome"])
    if len(rows) > max(_MOST_OPEN, len(results["design"])) and all(each["met"] for each in constraints.values()):
        return [Fold(f"{len(rows)} constraints, all met", [table])]
    return [Heading("Constraints"), table]


def _with_bands(results: Results, cells: Sequence[str], tone: Tone = "") -> list[str | Cell]:
    """The design's take-off mass, the deterministic design's and their difference, each mass above its band."""
    bands = map(mass_band_text, (band_of(results), reference_design(results).get("mass_band"), None))
    tones: list[Tone] = ["strong", tone, tone]
    return [Cell(*cell) if cell[0] else "" for cell in zip(cells, bands, tones, strict=True)]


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
        texts = [quantity(objective), *_compared(objective, other)]
        cells: Row = [Cell(texts[0], tone="strong"), *texts[1:]]
        rows.append([name, *(_with_bands(results, texts) if objective_band(results, band_of(results)) else cells), ""])
    for name, entry in results["design"].items():
        value = Cell(quantity(entry), f"at its {entry['at_bound']} bound" if entry["at_bound"] else "")
        rows.append([name, value, *_compared(entry, reference.get("design", {}).get(name)), _range(entry)])
    return rows


def _range(entry: Results) -> str:
    lower, upper = (_bound(entry[side]) for side in ("lower", "upper"))
    if lower is not None and upper is not None:
        return between(lower, upper, entry["units"])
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
    names = sorted(weighing_parts(results), key=lambda name: -np.nan_to_num(parts[name]["value"]))
    rows: list[Row] = [[name, quantity(parts[name]), *_compared(parts[name], reference.get(name))] for name in names]
    total = _total(parts)
    texts = [quantity(total), *_compared(total, _total(reference) if reference else None)]
    return [*rows, [Cell("Total", tone="strong"), *_with_bands(results, texts, "strong")]]


def _total(parts: Results) -> Results:
    value = float(sum(floats(part["value"]).sum() for part in parts.values()))
    return {"value": value, "units": next(iter(parts.values()))["units"]}
