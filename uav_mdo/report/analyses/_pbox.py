"""`pbox`: bounds on an output's quantiles under distributions and intervals together."""

from collections.abc import Sequence
from functools import partial

from matplotlib.figure import Figure

from uav_mdo.report._blocks import Block, Cell, Table, Text
from uav_mdo.report._words import Results, floats, titled
from uav_mdo.report.analyses.shared._charts import curve
from uav_mdo.report.analyses.shared._words import (
    amount,
    entry_cell,
    first_rows,
    how_fitted,
    pictures_by_entry,
    setting,
    share,
)
from uav_mdo.report.figures._canvas import SERIES, Canvas


def result_blocks(result: Results) -> list[Block]:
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
