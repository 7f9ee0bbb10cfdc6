"""The design against the quantity that a sweep varies."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from uav_mdo._arrays import Floats
from uav_mdo.report._facts import point_outcome, swept
from uav_mdo.report._mass_band import is_take_off_mass
from uav_mdo.report._words import Results, floats, titled, trade_scale
from uav_mdo.report.figures._canvas import BLUE, GREY, MARKERS, SERIES, TONES, Canvas, log_axis, probability_range
from uav_mdo.results import interval_of

_LINE: dict[str, Any] = {"marker": "o", "markersize": 4}


def draw_sweep_objective(results: Results) -> Figure | None:
    objective, sweep = results["objective"], results["sweep"]
    if not (objective and sweep):
        return None
    values = _column(sweep, lambda point: point["objective"])
    reference = _column(sweep, lambda point: point["deterministic_objective"])
    both = np.isfinite(values + reference)
    series = {"under uncertainty": values, "deterministic": reference}
    if np.isnan(reference).all() or (both.any() and np.allclose(values[both], reference[both], rtol=1e-9, atol=0)):
        series = {"": values}
    has_band = is_take_off_mass(objective["name"]) and any(point["mass_band"] for point in sweep["points"])
    return _curves(sweep, titled(objective["name"], objective["units"]), series, has_band=has_band)


def draw_sweep_design(results: Results, name: str) -> Figure | None:
    """An array is shown by its greatest and least entries."""
    sweep = results["sweep"]
    if not sweep:
        return None
    entries = [floats(point["design"].get(name, {}).get("value")) for point in _points(sweep)]
    series = {
        "greatest entry": floats([each.max() for each in entries]),
        "least entry": floats([each.min() for each in entries]),
    }
    if all(len(each) == 1 for each in entries):
        series = {"": series["least entry"]}
    return _curves(sweep, titled(name, results["design"][name]["units"]), series)


def draw_sweep_estimates(results: Results) -> Figure | None:
    """The limits that come nearest to failing. Where no sample failed, the upper bound stands for the estimate."""
    sweep = results["sweep"]
    names = list(dict.fromkeys(name for point in sweep["points"] for name in point["limits"])) if sweep else []
    pfs = {name: _limit_column(sweep, name, lambda limit: limit["pf"]) for name in names}
    names = [name for name in names if ((pfs[name] > 0) & (pfs[name] < 1)).any()]
    if not (names := sorted(names, key=lambda name: -np.nanmax(pfs[name]))[: len(SERIES)]):
        return None
    targets = {name: _limit_column(sweep, name, lambda limit: limit["target_pf"]) for name in names}
    bounds = {name: _limit_column(sweep, name, lambda limit: (interval_of(limit) or (0, 0))[1]) for name in names}
    shown = {name: np.where(pfs[name] == 0, bounds[name], pfs[name]) for name in names}
    low, high = probability_range(*(np.nan_to_num(list(each.values())).ravel().tolist() for each in (shown, targets)))
    canvas, x = _canvas(sweep, "probability of failure per flight", len(names) + 2)
    log_axis(canvas.axes, "y", low, high)
    keys: list[tuple[Artist, str]] = []
    bounded = {name: (pfs[name] == 0) | (pfs[name] < low) for name in names}
    for name, colour, marker in zip(names, SERIES, MARKERS.replace("v", "h"), strict=False):
        y, known = np.maximum(shown[name], 1.2 * low), (~bounded[name]).tolist()
        canvas.axes.plot(x, targets[name], "_--", color=colour, linewidth=1, markersize=9)
        keys.append((canvas.axes.plot(x, y, color=colour, marker=marker, markersize=4, markevery=known)[0], name))
        canvas.axes.plot(x[bounded[name]], y[bounded[name]], "v", color=colour, markerfacecolor="white")
    if any(np.isfinite(each).any() for each in targets.values()):
        keys.append((Line2D([], [], color=GREY, linestyle="--", linewidth=1), "target"))
    if any(each.any() for each in bounded.values()):
        keys.append((Line2D([], [], color=GREY, linestyle="", marker="v", markerfacecolor="white"), "at most this"))
    return canvas.finished([*keys, *_failures(canvas, sweep, x)])


def _points(sweep: Results) -> list[Results]:
    return sorted((point for point in sweep["points"] if point["value"] is not None), key=lambda point: point["value"])


def _column(sweep: Results, read: Callable[[Results], Any]) -> Floats:
    return floats([read(point) for point in _points(sweep)])


def _limit_column(sweep: Results, name: str, read: Callable[[Results], Any]) -> Floats:
    return _column(sweep, lambda point: read(point["limits"][name]) if name in point["limits"] else None)


def _curves(sweep: Results, y_name: str, series: dict[str, Floats], *, has_band: bool = False) -> Figure | None:
    if not any(np.isfinite(values).any() for values in series.values()):
        return None
    canvas, x = _canvas(sweep, y_name, len(series) - ("" in series) + has_band)
    keys: list[tuple[Artist, str]] = []
    for (words, values), colour, dashes in zip(series.items(), (BLUE, GREY), ("-", "--"), strict=False):
        [line] = canvas.axes.plot(x, values, color=colour, linestyle=dashes, zorder=3 if colour == BLUE else 2, **_LINE)
        keys += [(line, words)] if words else []
    if has_band:
        low, high = (
            floats([(point["mass_band"] or {}).get(end) for point in _points(sweep)]) for end in ("low", "high")
        )
        top = 1.1 * np.nanmax([high, *series.values()])
        band = canvas.axes.fill_between(x, low, np.nan_to_num(high, nan=top), color=BLUE, alpha=0.16, linewidth=0)
        canvas.axes.set_ylim(top=top)
        is_open = (np.isfinite(low) & np.isnan(high)).any()
        keys.append((band, "90 % band" + "; off the top, it may not close" * bool(is_open)))
    keys += _failures(canvas, sweep, x)
    canvas.flatten_noise()
    return canvas.finished(keys)


def _failed_outcomes(sweep: Results) -> list[tuple[str, str]]:
    outcomes = dict.fromkeys(map(point_outcome, _points(sweep)))
    return [(words, tone) for words, tone in outcomes if tone in ("bad", "caution")]


def _canvas(sweep: Results, y_name: str, legend_lines: int) -> tuple[Canvas, Floats]:
    lines = legend_lines + len(_failed_outcomes(sweep))
    x = _column(sweep, lambda point: point["value"])
    size, units = trade_scale(x, sweep["units"])
    canvas, x = Canvas(titled(swept(sweep), units), y_name, height=2.0, legend_lines=lines), x / size
    if x[0] > 0 and (sweep["quantity"] == "pf" or x[-1] >= 100 * x[0]):
        log_axis(canvas.axes, "x", x[0] / 1.5, x[-1] * 1.5)
    return canvas, x


def _failures(canvas: Canvas, sweep: Results, x: Floats) -> list[tuple[Artist, str]]:
    """A point that is no success is a line across the plot, since it may have no value to mark."""
    keys: list[tuple[Artist, str]] = []
    outcomes = [point_outcome(point)[0] for point in _points(sweep)]
    for (words, tone), dashes in zip(_failed_outcomes(sweep), (":", "-.", "--", "-"), strict=False):
        places = [place for place, outcome in zip(x, outcomes, strict=True) if outcome == words]
        lines = [canvas.axes.axvline(place, color=TONES[tone], linestyle=dashes, linewidth=1.3) for place in places]
        keys.append((lines[0], words))
    return keys
