"""An existing vehicle's power against speed, and its range against payload, each with its band."""

import numpy as np
from matplotlib.figure import Figure

from uav_mdo.report._briefing import band_name
from uav_mdo.report._words import Results, floats
from uav_mdo.report.figures._canvas import BLUE, Canvas


def draw_power_curve(briefing: Results) -> Figure | None:
    return _banded(
        briefing, briefing["power_curve"], "speed", "power", Canvas("airspeed (m/s)", "Power (W)", legend_lines=1)
    )


def draw_payload_range(briefing: Results) -> Figure | None:
    canvas = Canvas("payload added to the mass given (kg)", "Longest range (km)", legend_lines=1)
    return _banded(briefing, briefing["payload_range"], "payload", "range", canvas, size=1e3)


def _banded(
    briefing: Results, curve: Results, x_key: str, y_key: str, canvas: Canvas, size: float = 1
) -> Figure | None:
    """The curve stops where the vehicle cannot fly."""
    x, (y, low, high) = floats(curve[x_key]), (floats(curve[key]) / size for key in (y_key, "low", "high"))
    if not np.isfinite(x + y).any():
        return None
    band = canvas.axes.fill_between(x, low, high, color=BLUE, alpha=0.16, linewidth=0)
    [line] = canvas.axes.plot(x, y, color=BLUE)
    canvas.axes.set_ylim(bottom=0)
    canvas.axes.margins(x=0)
    return canvas.finished([(line, "estimate"), (band, band_name(briefing))], 2)
