"""`codesign`: the front of part cost against rework rate."""

from collections.abc import Sequence
from functools import partial

from matplotlib.figure import Figure

from uav_mdo.report._blocks import Block, Cell, Picture, Table, Text
from uav_mdo.report._words import Results, floats
from uav_mdo.report.analyses.shared._charts import curve
from uav_mdo.report.analyses.shared._scatter import NO_FAILURE, assumed_text
from uav_mdo.report.analyses.shared._words import first_rows, quantity, share
from uav_mdo.report.figures._canvas import Canvas


def result_blocks(result: Results) -> list[Block]:
    front = result["front"]
    names = list(front[0]["tolerances"])
    header = ["Rework budget", *(f"Tolerance: {name}" for name in names), "Accept up to", "Part cost", "Rework"]
    counted = "units that pass the inspection" if result["form"] == "filter" else "all units, after any rework"
    question = f"The sizing assumed {assumed_text(result)}. Exceedance is counted among {counted}"
    rule = f"{share(result['allowed'])} is allowed (formulation: {result['formulation'].replace('_', ' ')})"
    return [
        Text(f"{question}, and {rule}."),
        NO_FAILURE,
        Text(
            "A tolerance is three standard deviations. Part cost is the share of untightened parts outside it.", "faint"
        ),
        *first_rows(Table([*header, "Exceedance"], [_point(point, result["allowed"]) for point in front])),
        Picture(partial(_draw_front, front), "The least part cost for each rate of rework. Lower left is cheaper."),
    ]


def _point(point: Results, allowed: float) -> list[str | Cell]:
    budget = "" if point["budget"] is None else share(point["budget"])
    if point["reason"]:
        return [budget, Cell("no solution", tone="bad"), *[""] * (len(point["tolerances"]) + 3)]
    error = f"standard error {share(point['exceedance_error'])}"
    return [
        budget,
        *(f"±{quantity(width)}" for width in point["tolerances"].values()),
        quantity(point["acceptance"]) if point["acceptance"] and point["acceptance"]["value"] is not None else "",
        *(share(point[key]) for key in ("part_cost", "rework_rate")),
        Cell(share(point["exceedance"]), error, "bad" if point["exceedance"] > allowed else ""),
    ]


def _draw_front(front: Sequence[Results]) -> Figure | None:
    points = sorted((point["rework_rate"], point["part_cost"]) for point in front if not point["reason"])
    if not points:
        return None
    canvas = Canvas("assemblies reworked (%)", "part cost (%)")
    rework, cost = (100 * floats(list(column)) for column in zip(*points, strict=True))
    curve(canvas, rework, cost, markersize=5, clip_on=False)
    canvas.axes.set(xlim=(0, 1.08 * rework.max() or 1), ylim=(0, 1.15 * cost.max() or 1))
    return canvas.finished()
