"""Which inputs drive each failure, and what their scatter costs."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from uav_mdo.report._facts import scatter_savings, shares
from uav_mdo.report._limit_words import most_critical_first
from uav_mdo.report._words import Results, number, titled
from uav_mdo.report.figures._canvas import BLUE, GREY, INK, MOST_ROWS, SERIES, plain, row_canvas


def draw_importance(limits: Results) -> Figure | None:
    by_limit = {name: shares(limits[name]) for name in most_critical_first(limits) if limits[name]["importance"]}
    by_limit = dict(list(by_limit.items())[:MOST_ROWS])
    inputs = list(dict.fromkeys(name for each in by_limit.values() for name in each))
    if not inputs:
        return None
    table = 100 * np.nan_to_num([[each.get(name, 0.0) for each in by_limit.values()] for name in inputs])
    order = np.argsort(-table.max(axis=1), kind="stable")
    series = [(inputs[k], table[k], colour) for k, colour in zip(sorted(order[: len(SERIES)]), SERIES, strict=False)]
    if len(rest := order[len(SERIES) :]):
        series.append(
            (inputs[rest[0]] if len(rest) == 1 else f"the other {len(rest)} inputs", table[rest].sum(axis=0), GREY)
        )
    canvas = row_canvas(list(by_limit), "share of the failure direction (%)", legend_lines=len(series))
    canvas.axes.set_xlim(0, 100)
    keys: list[tuple[Artist, str]] = []
    start = np.zeros(len(by_limit))
    for name, widths, colour in series:
        rows = np.flatnonzero(widths > 0.05)
        canvas.axes.barh(rows, widths[rows], 0.42, left=start[rows], color=colour, edgecolor="white", linewidth=0.5)
        style = plain(8, "white" if colour in (SERIES[0], SERIES[2], SERIES[5]) else INK)
        for row in np.flatnonzero(widths >= 7):
            canvas.axes.text(start[row] + widths[row] / 2, row + 0.1, f"{widths[row]:.0f}", ha="center", **style)
        keys.append((Patch(color=colour), name))
        start = start + widths
    return canvas.finished(keys)


def draw_prices(results: Results) -> Figure | None:
    savings = {name: saving for name, saving in scatter_savings(results).items() if np.isfinite(saving)}
    if not any(savings.values()):
        return None
    names = sorted(savings, key=lambda name: -abs(savings[name]))[:MOST_ROWS]
    canvas = row_canvas(names, titled("gain in the objective from 10 % less scatter", results["objective"]["units"]))
    canvas.axes.barh(range(len(names)), [savings[name] for name in names], 0.42, color=BLUE)
    for row, name in enumerate(names):
        canvas.axes.text(max(savings[name], 0), row + 0.1, f"\u00a0{number(savings[name], 3)}", **plain(8))
    canvas.axes.margins(x=0.14)
    return canvas.finished()
