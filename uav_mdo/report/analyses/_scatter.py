"""`quantile_bound`, `overload`, `exceedance` and `codesign`. None of them speaks of a probability of failure."""

from collections.abc import Sequence
from functools import partial

from matplotlib.figure import Figure

from uav_mdo.report._blocks import Block, Cell, Picture, Table, Text
from uav_mdo.report._limit_status import estimate_text
from uav_mdo.report._words import Results, floats, number, probability, titled
from uav_mdo.report.analyses._charts import chances, curve, tail
from uav_mdo.report.analyses._common import first_rows, quantity, share, span
from uav_mdo.report.figures._canvas import Canvas
from uav_mdo.report.sections._limits import _METHODS, _condition

_NO_FAILURE = Text(
    "A unit that exceeds is worse than its sizing assumed, and has used up part of its safety factor. "
    "That is not a failure.",
    "faint",
)


def _assumed(result: Results) -> str:
    return _condition("", {"condition": result["assumed"]})


def _shares(result: Results) -> list[float]:
    return [row["rank"] / result["samples"] for row in result["sample"]]


def quantile_blocks(result: Results) -> list[Block]:
    bound, is_upper = result["bound"], result["side"] == "upper"
    near, far, worst = ("below", "above", "highest") if is_upper else ("above", "below", "lowest")
    claim = f"With {share(result['confidence'])} confidence, at least {share(result['level'])} of units have"
    rank = f"the {worst}" if result["rank"] == 1 else f"number {result['rank']:,} from the {worst}"
    names = (titled(result["output"], bound["units"]), f"share of the runs at or {far}")
    values = [row["value"] for row in result["sample"]]
    picture = Picture(partial(tail, values, _shares(result), names, {"bound": bound["value"]}), "Each dot is one run.")
    if bound["value"] is None:
        return [Text("No bound was found."), picture]
    return [
        Text(f"{claim} {result['output']} {near} {quantity(bound)}."),
        Text(f"The bound is {rank} of {result['samples']:,} runs, and holds whatever the output's law.", "faint"),
        picture,
    ]


def overload_blocks(result: Results) -> list[Block]:
    factors, nominal = result["factors"], quantity(result["nominal"])
    has_strength = any(row["with_strength"] is not None for row in factors)
    rows = [
        [row["basis"], share(row["allowed"]), number(row["load_only"]), number(row["with_strength"]) * has_strength]
        for row in factors
    ]
    load = "each location's nominal load" if result["per_location"] else f"the nominal load of {nominal}"
    sure = f"Each is a bound with {share(result['confidence'])} confidence, from {result['samples']:,} units."
    sure += " That confidence is not proved for the bootstrap's mean." * bool(result["bootstrap"])
    marks = {f"basis {row['basis']}, load alone": row["load_only"] for row in factors}
    values, names = [row["overload"] for row in result["sample"]], ("overload", "share of the units at or above")
    return [
        Text(f"Multiply {load} by a factor below, and size against the strength of the same basis. {sure}"),
        *first_rows(Table(["Basis", "May exceed", "Load alone", "With the strength's scatter"], rows)),
        Picture(
            partial(tail, values, _shares(result), names, marks), "Each dot is one unit: its load over the nominal one."
        ),
    ]


def exceedance_blocks(result: Results) -> list[Block]:
    [row] = result["estimates"]
    within = "within" if row["interval"] else "within, not sampled"
    outcome = {
        True: Cell(within, tone="good"),
        False: Cell("above", tone="bad"),
        None: Cell("undecided", tone="caution"),
    }
    method = "sampling" if row["method"] == "auto" and row["interval"] else _METHODS.get(row["method"], row["method"])
    estimate = estimate_text({"pf": row["exceedance"], "interval": row["interval"]})
    cells: list[str | Cell] = [
        _assumed(row),
        outcome[row["met"]],
        probability(row["allowed"]),
        estimate,
        span(row["interval"], probability),
    ]
    header = ["Sizing assumed", "Outcome", "Allowed", "Exceedance", "95 % interval", "Method"]
    low, high = row["interval"] or (None, None)
    ranges, words = (
        {row["output"]: (low, row["exceedance"], high, row["allowed"])},
        ("95 % interval", "estimate", "allowed"),
    )
    return [
        _NO_FAILURE,
        Table(header, [[*cells, method]], ["Outcome", "Method"]),
        Picture(partial(chances, ranges, "probability of exceedance", words), "Further left, fewer units exceed."),
    ]


def codesign_blocks(result: Results) -> list[Block]:
    front = result["front"]
    names = list(front[0]["tolerances"])
    header = ["Rework budget", *(f"Tolerance: {name}" for name in names), "Accept up to", "Part cost", "Rework"]
    counted = "units that pass the inspection" if result["form"] == "filter" else "all units, after any rework"
    question = f"The sizing assumed {_assumed(result)}. Exceedance is counted among {counted}"
    rule = f"{share(result['allowed'])} is allowed (formulation: {result['formulation'].replace('_', ' ')})"
    return [
        Text(f"{question}, and {rule}."),
        _NO_FAILURE,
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
