"""Each kind of vehicle's mass, with its band, against the quantity that a sweep varies."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from uav_mdo.report._words import TradeUnits, floats, titled, trade_scale
from uav_mdo.report.figures._canvas import GREY, MARKERS, SERIES, Canvas, log_axis
from uav_mdo.results import Crossover, closes


def draw_crossover(crossover: Crossover, x_name: str) -> Figure | None:
    """A band whose loop may not close runs off the top."""
    sized = [each for point in crossover.points for each in point.candidates if closes(each)]
    if not sized:
        return None
    values = [point.value for point in crossover.points]
    size, units = trade_scale(values, crossover.units and TradeUnits(crossover.units))
    x = np.array(values) / size
    lows = [each.mass_band.low for each in sized if each.mass_band and each.mass_band.low]
    masses = [each.mass or 0.0 for each in sized]
    bottom, top = min(masses + lows) / 1.15, 3 * max(masses)
    canvas = Canvas(titled(x_name, units), "take-off mass (kg)", height=3.0, legend_lines=3)
    log_axis(canvas.axes, "y", bottom, top)
    keys: list[tuple[Artist, str]] = []
    curves = zip(*(point.candidates for point in crossover.points), strict=True)
    for curve, colour, marker in zip((each for each in curves if each[0].can_fly), SERIES, MARKERS, strict=False):
        mass = floats([each.mass if closes(each) else None for each in curve])
        bands = [each.mass_band if closes(each) else None for each in curve]
        low, high = (
            floats([band and band.low for band in bands]),
            floats([band and (band.high or top) for band in bands]),
        )
        canvas.axes.fill_between(x, low, high, color=colour, alpha=0.14, linewidth=0)
        canvas.axes.vlines(x, low, high, color=colour, alpha=0.5, linewidth=0.8)
        keys.append((canvas.axes.plot(x, mass, color=colour, marker=marker, markersize=4)[0], curve[0].label))
        if (lost := np.array([each.status == "infeasible" for each in curve])).any():
            height = top / 1.08 ** len(keys)
            keys.append((canvas.axes.plot(x[lost], 0 * x[lost] + height, "x", color=colour)[0], "cannot close"))
    return canvas.finished([*keys, (Patch(color=GREY, alpha=0.3, linewidth=0), "90 % band")], 2)
