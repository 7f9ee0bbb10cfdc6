"""`pbox` and `qmu`."""

from collections.abc import Sequence
from functools import partial

from matplotlib.figure import Figure

from uav_mdo.report._blocks import Block, Cell, Picture, Table, Text
from uav_mdo.report._words import Results, floats, number, titled
from uav_mdo.report.analyses._charts import bars, curve
from uav_mdo.report.analyses._common import (
    amount,
    entry_cell,
    first_rows,
    how_fitted,
    pictures_by_entry,
    setting,
    share,
    span,
)
from uav_mdo.report.figures._canvas import SERIES, TONES, Canvas, row_canvas


def pbox_blocks(result: Results) -> list[Block]:
    quantiles, sides = result["quantiles"], ("lower", "upper")
    places = {side: {setting(row[f"{side}_at"]) for row in quantiles} for side in sides}
    rows: list[list[str | Cell]] = [
        [share(row["level"]), entry_cell(row)]
        + [
            Cell(amount(row[side], row["units"]), setting(row[f"{side}_at"]) * (len(places[side]) > 1))
            for side in sides
        ]
        for row in quantiles
    ]
    where = [
        f"Every {word} quantile is at {place}."
        for side, word in zip(sides, ("least", "greatest"), strict=True)
        for place in places[side]
        if place and len(places[side]) == 1
    ]
    caption = "Whatever values the intervals hold, the output's distribution lies in the band."
    return [
        Text(" ".join([how_fitted(result), *where])),
        *first_rows(Table(["Level", "Entry", "Least quantile", "Greatest quantile"], rows)),
        *pictures_by_entry(quantiles, partial(_draw_box, result["output"]), caption),
    ]


def _draw_box(output: str, rows: Sequence[Results]) -> Figure:
    levels, lower, upper = (floats([row[key] for row in rows]) for key in ("level", "lower", "upper"))
    canvas = Canvas(titled(output, rows[0]["units"]), "cumulative probability", legend_lines=1)
    canvas.axes.fill_betweenx(levels, lower, upper, color=SERIES[0], alpha=0.12, linewidth=0)
    keys = [(curve(canvas, lower, levels), "least quantile"), (curve(canvas, upper, levels, 1), "greatest quantile")]
    canvas.axes.set_ylim(0, 1)
    return canvas.finished(keys, 2)


def _ratio(gate: Results) -> str:
    """With no uncertainty it is infinite, which results.json writes as null."""
    if gate["ratio"] is None and gate["margin"] is not None:
        return "∞" if gate["margin"] > 0 else "-∞"
    return "not known" if gate["ratio"] is None else number(gate["ratio"], 3)


def _outcome(gate: Results) -> Cell:
    if gate["margin"] is None or not gate["converged"]:
        return Cell("not known", tone="caution")
    if gate["met"]:
        return Cell("met", tone="good")
    return Cell("no margin", tone="bad") if gate["margin"] <= 0 else Cell("too little margin", tone="caution")


def qmu_blocks(result: Results) -> list[Block]:
    gates = [{**gate, "converged": result["converged"]} for gate in result["gates"]]
    required = result["required_ratio"]
    governing = gates[0]
    rows: list[list[str | Cell]] = [
        [
            Cell(gate["gate"], f"{gate['metric']['representation']} output, {gate['bound']['representation']} bound"),
            _outcome(gate),
            *(amount(gate[key], gate["units"]) for key in ("margin", "uncertainty")),
            _ratio(gate),
        ]
        for gate in gates
    ]
    found = f"The confidence ratio is {_ratio(governing)}, where {number(required)} is asked for"
    worst = f", and is nearest at {setting(governing['worst_case'])}" if governing["worst_case"] else ""
    terms = (
        f"Ranges hold the central {share(result['confidence'])} of each law, and all of each interval. The ratio is "
        "margin over uncertainty, and no probability. Below 0, the output's range reaches past the bound's."
    )
    colours = [TONES[_outcome(gate).tone] for gate in gates]
    names = [gate["gate"] + ("" if gate["ratio"] is not None else f" ({_ratio(gate)})") for gate in gates]
    series = {"": [gate["ratio"] for gate in gates]}
    return [
        Text(f"{found}; {governing['gate']} governs{worst}.", _outcome(governing).tone),
        Text(how_fitted(result)),
        Text(terms, "faint"),
        *first_rows(Table(["Gate", "Outcome", "Margin", "Uncertainty", "Ratio"], rows, ["Outcome"])),
        Picture(
            partial(bars, names, series, "confidence ratio", rule=(required, "asked for"), colours=colours),
            "The gates with the lowest ratios. Further right is safer.",
        ),
        Picture(
            partial(_draw_ranges, governing),
            f"The governing gate. The output is safe {'below' if governing['side'] == 'upper' else 'above'} the bound.",
        ),
    ]


def _draw_ranges(gate: Results) -> Figure:
    ranges = {name: [gate[key]["low"], gate[key]["high"]] for name, key in (("output", "metric"), ("bound", "bound"))}
    names = [f"{name}: {span(list(dict.fromkeys(ends)))}" for name, ends in ranges.items()]
    canvas = row_canvas(names, titled(gate["gate"], gate["units"]))
    for row, ends in enumerate(ranges.values()):
        style = {"linewidth": 6, "solid_capstyle": "butt", "marker": "|", "markersize": 12, "markeredgewidth": 1.5}
        curve(canvas, ends, [row, row], row, **style)
    return canvas.finished()
