"""The objective and the limits' margins, cycle by cycle."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from uav_mdo.report._limit_words import most_critical_first, status_text
from uav_mdo.report._words import Results, floats, titled
from uav_mdo.report.figures._canvas import BLUE, INK, MARKERS, SERIES, TONES, Canvas


def draw_objective_history(results: Results) -> Figure | None:
    history, objective = results["history"], results["objective"]
    values = floats([cycle["objective"] for cycle in history])
    if not objective or not np.isfinite(values).any():
        return None
    cycles = floats([cycle["cycle"] for cycle in history])
    missed = np.array([not cycle["feasible"] for cycle in history])
    canvas = _cycle_canvas(titled(objective["name"], objective["units"]), int(missed.any()))
    canvas.axes.plot(cycles, values, "o-", color=BLUE, markersize=4)
    canvas.flatten_noise()
    if not missed.any():
        return canvas.finished()
    [crosses] = canvas.axes.plot(cycles[missed], values[missed], "X", color=TONES["bad"], markersize=8)
    return canvas.finished([(crosses, "no step met every requirement")])


def draw_index_history(results: Results) -> Figure | None:
    """Only the limits that bind or fail, if any do: a slack one's large margin would flatten the others."""
    history, limits = results["history"], results["limits"]
    gaps = {
        name: floats([cycle.get("margins", {}).get(name) for cycle in history])
        for name in most_critical_first(limits)
        if limits[name]["target_beta"] is not None
    }
    names = [name for name, gap in gaps.items() if np.isfinite(gap).any()]
    names = [name for name in names if limits[name]["active"] or status_text(limits[name]).tone == "bad"] or names
    if not (names := names[: len(SERIES)]):
        return None
    canvas = _cycle_canvas("margin at the target point (below 0: too risky)", len(names))
    canvas.axes.axhline(0, color=INK, linewidth=0.9)
    cycles = [cycle["cycle"] for cycle in history]
    keys = [
        (canvas.axes.plot(cycles, gaps[name], color=colour, marker=marker, markersize=4)[0], name)
        for name, colour, marker in zip(names, SERIES, MARKERS, strict=False)
    ]
    return canvas.finished(keys)


def _cycle_canvas(y_name: str, legend_lines: int) -> Canvas:
    canvas = Canvas("cycle (0 is the deterministic design)", y_name, height=1.8, legend_lines=legend_lines)
    canvas.axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    return canvas
