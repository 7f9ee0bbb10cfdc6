"""`qmu`: each margin against its uncertainty."""

from functools import partial

from matplotlib.figure import Figure

from uav_mdo.report._blocks import Block, Cell, Picture, Table, Text
from uav_mdo.report._words import Results, number, titled
from uav_mdo.report.analyses.shared._charts import bars, curve
from uav_mdo.report.analyses.shared._words import amount, first_rows, how_fitted, setting, share, span
from uav_mdo.report.figures._canvas import TONES, row_canvas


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


def result_blocks(result: Results) -> list[Block]:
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
