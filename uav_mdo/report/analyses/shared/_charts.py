"""The few forms of figure that the analyses share. A value of None is left out."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from uav_mdo.report._words import floats, number
from uav_mdo.report.figures._canvas import (
    BLUE,
    INK,
    MARKERS,
    MOST_ROWS,
    SERIES,
    Canvas,
    log_axis,
    plain,
    probability_range,
    row_canvas,
)

RULE_STYLE: dict[str, Any] = {"color": INK, "linewidth": 1.1, "linestyle": "--"}
_MARK_STYLE: dict[str, Any] = {"color": INK, "marker": "|", "markersize": 13, "markeredgewidth": 1.6, "linestyle": ""}


def bars(
    names: Sequence[str],
    series: Mapping[str, Any],
    x_name: str,
    *,
    rule: tuple[float, str] | None = None,
    colours: Sequence[str] = (),
) -> Figure | None:
    """A row for each of the first names, with a bar for each series. `colours` are by row."""
    names = names[:MOST_ROWS]
    table = np.array([floats(list(values[:MOST_ROWS])) for values in series.values()])
    if not np.isfinite(table).any():
        return None
    canvas = row_canvas(names, x_name, legend_lines=int(len(series) > 1 or rule is not None))
    axes, height = canvas.axes, 0.5 / len(series)
    keys: list[tuple[Artist, str]] = []
    for k, (name, values) in enumerate(zip(series, table, strict=True)):
        rows = np.arange(len(names)) - 0.2 + height * (k + 0.5)
        axes.barh(rows, np.nan_to_num(values), 0.92 * height, color=colours[:MOST_ROWS] or SERIES[k])
        keys += [(Patch(color=SERIES[k]), name)] * (len(series) > 1)
        for row, value in zip(rows, values, strict=True):
            if np.isfinite(value):
                text = f"\u00a0{number(round(value, 3), 3)}"
                axes.text(max(value, 0), row, text, va="center_baseline", **plain(8 if len(series) == 1 else 7))
    if rule is not None:
        axes.vlines([rule[0]] * len(names), np.arange(len(names)) - 0.27, np.arange(len(names)) + 0.37, color=INK)
        keys.append((Line2D([], [], **_MARK_STYLE), rule[1]))
    ends = [0.0, np.nanmin(table), np.nanmax(table), *(rule or ())[:1]]
    span = max(ends) - min(ends) or 1.0
    axes.set_xlim(min(ends) - 0.02 * span * (min(ends) < 0), max(ends) + 0.16 * span)
    return canvas.finished(keys, 3)


def chances(
    rows: Mapping[str, tuple[float | None, float | None, float | None, float | None]], x_name: str, words: Sequence[str]
) -> Figure | None:
    """Each row is (least, estimate, greatest, allowed), on a log axis. `words` name the range, estimate and allowed."""
    shown = dict(list(rows.items())[:MOST_ROWS])
    values = [value for row in shown.values() for value in row[:3]]
    if all(value is None for value in values):
        return None
    low, high = probability_range(values, [row[3] for row in shown.values()])
    canvas = row_canvas(list(shown), x_name, legend_lines=1)
    log_axis(canvas.axes, "x", low, high)
    styles: list[dict[str, Any]] = [
        {"color": BLUE, "linewidth": 5, "solid_capstyle": "butt", "alpha": 0.45},
        {"color": BLUE, "marker": "o", "markersize": 5, "linestyle": ""},
        _MARK_STYLE,
    ]
    used = set()
    for row, (least, estimate, greatest, allowed) in enumerate(shown.values()):
        for kind, places in enumerate([[least, greatest], [estimate], [allowed]]):
            if None not in places and (kind == 0 or places[0]):
                used.add(kind)
                canvas.axes.add_line(Line2D(np.maximum(floats(places), low), [row] * len(places), **styles[kind]))
    return canvas.finished([(Line2D([], [], **styles[kind]), words[kind]) for kind in sorted(used)], 3)


def curve(canvas: Canvas, x: Any, y: Any, series: int = 0, **style: Any) -> Artist:
    look = {"color": SERIES[series], "marker": MARKERS[series], "markersize": 3.5, "linewidth": 1.3, **style}
    return canvas.axes.plot(floats(x), floats(y), **look)[0]


def tail(values: Any, shares: Any, names: tuple[str, str], marks: Mapping[str, float | None]) -> Figure | None:
    """The share of a sample at or beyond each value, with an upright line at each mark."""
    if not np.isfinite(floats(values)).any():
        return None
    known = {name: at for name, at in marks.items() if at is not None}
    known = dict(list(known.items())[: len(SERIES) - 1])
    canvas = Canvas(*names, legend_lines=len(known))
    curve(canvas, values, shares, linestyle="", markersize=2.5)
    log_axis(canvas.axes, "y", min(shares) / 1.6, 1.3)
    lines = [canvas.axes.axvline(at, color=SERIES[k], linewidth=1.5) for k, at in enumerate(known.values(), 1)]
    return canvas.finished(list(zip(lines, known, strict=True)))
