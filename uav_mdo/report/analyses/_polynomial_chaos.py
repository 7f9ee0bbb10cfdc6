"""`polynomial_chaos`: an output's moments from a fitted expansion, and its error."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from uav_mdo.report._blocks import Block, Text
from uav_mdo.report._words import Results, floats, titled
from uav_mdo.report.analyses.shared._charts import RULE_STYLE, curve
from uav_mdo.report.analyses.shared._words import moment_blocks, pictures_by_entry, share
from uav_mdo.report.figures._canvas import Canvas


def result_blocks(result: Results) -> list[Block]:
    size = (
        f"The expansion has degree {result['degree']}: {result['terms']:,} terms, fitted to {result['samples']:,} runs."
    )
    error = f"Its error at fresh points is {share(result['validation_error'])} of the standard deviation"
    left_out = "" if result["loo_error"] is None else f", and {share(result['loo_error'])} by leaving one run out"
    caption = "Runs that the fit did not see. Those of a good fit lie on the line."
    return [
        *moment_blocks(result, result["output"]),
        Text(f"{size} {error}{left_out}."),
        *pictures_by_entry(result["validation"], partial(_draw_fit, result["output"]), caption),
    ]


def _draw_fit(output: str, points: Sequence[Results]) -> Figure:
    observed, predicted = (floats([point[key] for point in points]) for key in ("observed", "predicted"))
    units = points[0]["units"]
    canvas = Canvas(titled(f"{output} by the model", units), titled("by the expansion", units))
    ends = [np.nanmin([observed, predicted]), np.nanmax([observed, predicted])]
    canvas.axes.plot(ends, ends, **RULE_STYLE)
    curve(canvas, observed, predicted, linestyle="", markersize=4.5)
    return canvas.finished()
