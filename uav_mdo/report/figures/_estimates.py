"""Each limit's estimate and interval against its target."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from uav_mdo.report._limit_words import most_critical_first, status_text
from uav_mdo.report._words import Results
from uav_mdo.report.figures._canvas import GREY, INK, MOST_ROWS, RULE, TONES, log_axis, probability_range, row_canvas
from uav_mdo.results import interval_of

_STYLES: dict[str, dict[str, Any]] = {
    "target": {"marker": "|", "markersize": 12, "markeredgewidth": 1.6, "linestyle": ""},
    "sampled": {"marker": "o", "markersize": 5, "linestyle": ""},
    "95 % interval": {"linewidth": 2.2, "solid_capstyle": "butt"},
    "not sampled": {"marker": "o", "markersize": 5, "markerfacecolor": "white", "linestyle": ""},
    "at most this": {"marker": "<", "markersize": 6, "linestyle": ""},
}


def draw_estimates(limits: Results) -> Figure | None:
    if not limits:
        return None
    shown = {
        name: limits[name] for name in (most_critical_first(limits)[:MOST_ROWS] if len(limits) > MOST_ROWS else limits)
    }
    values = [value for limit in shown.values() for value in (limit["pf"], *(interval_of(limit) or ()))]
    low, high = probability_range(values, [limit["target_pf"] for limit in shown.values()])
    marks = [_marks(limit, low) for limit in shown.values()]
    used = [kind for kind in _STYLES if any(kind in each for each in marks)]
    canvas = row_canvas(list(shown), "probability of failure per flight", legend_lines=1 + (len(used) > 4))
    log_axis(canvas.axes, "x", low, high)
    canvas.axes.hlines(range(len(shown)), low, high, color=RULE, linewidth=0.8, zorder=1)
    for row, (limit, found) in enumerate(zip(shown.values(), marks, strict=True)):
        for kind, places in found.items():
            colour = INK if kind == "target" else TONES[status_text(limit).tone]
            canvas.axes.add_line(Line2D(places, [row] * len(places), color=colour, **_STYLES[kind]))
    keys = [(Line2D([], [], color=INK if kind == "target" else GREY, **_STYLES[kind]), kind) for kind in used]
    return canvas.finished(keys, 3 if len(used) > 4 else 4)


def _marks(limit: Results, low: float) -> dict[str, list[float]]:
    marks = {"target": [limit["target_pf"]]} if limit["target_pf"] else {}
    pf, interval = limit["pf"], interval_of(limit)
    if interval and interval[1] > low:
        marks["95 % interval"] = [max(interval[0], low), interval[1]]
    if pf is not None and pf < low and interval and interval[1] > low:
        marks["at most this"] = [interval[1]]
    elif pf is not None and pf < low:
        marks["at most this"] = [1.3 * low]
    elif pf is not None:
        marks["sampled" if interval and limit["method"] not in ("form", "sorm") else "not sampled"] = [pf]
    return marks
