"""Where a limit fails, with its design point and samples."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from uav_mdo._arrays import Floats
from uav_mdo.report._words import Results, TradeUnits, floats, titled, trade_scale, variable_of
from uav_mdo.report.figures._canvas import BLUE, GREY, INK, TONES, Canvas

_FAILS, _CRASHES = "#f8d9d6", "#dcdfe4"


def draw_limit_state(limit: Results) -> Figure | None:
    state = limit["limit_state"]
    if not state:
        return None
    state = _in_trade_units(state)
    names = [titled(name, units) for name, units in zip(state["inputs"], state["units"], strict=True)]
    x, g = (np.array(state[key], dtype=float) for key in "xg")
    samples = state["samples"]
    if state["y"] is None:
        canvas = Canvas(names[0], "margin (fails below 0)", height=2.6, legend_lines=3)
        keys = _curve(canvas.axes, x[0], g[0])
        heights = floats(samples["g"])
        points = [(state[key][0], np.interp(floats(state[key])[0], x[0], g[0])) for key in ("median", "design_point")]
    else:
        canvas = Canvas(names[0], names[1], height=2.6, legend_lines=3)
        keys = _regions(canvas.axes, x, np.array(state["y"], dtype=float), g)
        heights = floats(samples["y"])
        points = [tuple(floats(state[key])) for key in ("median", "design_point")]
    keys += _samples(canvas.axes, floats(samples["x"]), heights, floats(samples["g"]))
    [median] = canvas.axes.plot(*points[0], "P", color=INK, markersize=8, markeredgecolor="white")
    [likeliest] = canvas.axes.plot(*points[1], "*", color="#ffc933", markersize=14, markeredgecolor=INK)
    return canvas.finished([*keys, (median, "median"), (likeliest, "design point (likeliest failure)")], 2)


def _in_trade_units(state: Results) -> Results:
    shown = {**state, "samples": dict(state["samples"]), "units": []}
    sizes = []
    for key, name, units in zip("xy", state["inputs"], state["units"], strict=False):
        size, units = trade_scale(state[key], TradeUnits(units) if units and variable_of(name) else units)
        shown[key], shown["samples"][key] = (
            np.array(state[key], dtype=float) / size,
            floats(state["samples"][key]) / size,
        )
        shown["units"].append(units)
        sizes.append(size)
    return shown | {key: floats(state[key]) / sizes for key in ("median", "design_point")}


def _curve(axes: Axes, x: Floats, g: Floats) -> list[tuple[Artist, str]]:
    axes.axhline(0, color=TONES["bad"], linewidth=1)
    axes.fill_between(x, g, 0, where=(g < 0).tolist(), interpolate=True, color=_FAILS, linewidth=0)
    return [(Patch(color=_FAILS), "fails"), (axes.plot(x, g, color=GREY)[0], "margin")]


def _regions(axes: Axes, x: Floats, y: Floats, g: Floats) -> list[tuple[Artist, str]]:
    keys: list[tuple[Artist, str]] = []
    known = g[np.isfinite(g)]
    axes.grid(visible=False)
    axes.update_datalim([(x.min(), y.min()), (x.max(), y.max())])
    if len(known) < g.size:
        axes.contourf(x, y, np.isnan(g).astype(float), levels=[0.01, 2], colors=[_CRASHES])
        keys.append((Patch(color=_CRASHES), "the model does not run"))
    if (known < 0).any():
        axes.contourf(x, y, g, levels=[2 * known.min(), 0], colors=[_FAILS])
        keys.insert(0, (Patch(facecolor=_FAILS, edgecolor=TONES["bad"]), "fails"))
    if (known < 0).any() and (known > 0).any():
        axes.contour(x, y, g, levels=[0], colors=[TONES["bad"]], linewidths=1.4)
    return keys


def _samples(axes: Axes, x: Floats, y: Floats, g: Floats) -> list[tuple[Artist, str]]:
    safe = g >= 0  # a run that crashed is a failure
    [dots] = axes.plot(x[safe], y[safe], "o", color=BLUE, markersize=2.6, markeredgewidth=0, alpha=0.55, clip_on=False)
    [crosses] = axes.plot(x[~safe], y[~safe], "x", color=TONES["bad"], markersize=4.5, clip_on=False)
    return [(dots, f"safe samples: {safe.sum()}"), (crosses, f"failed samples: {(~safe).sum()}")]
