"""An existing vehicle's power against speed, and its range against payload, each with its band."""

import numpy as np
from matplotlib.figure import Figure

from uav_mdo.report._briefing import band_name
from uav_mdo.report._words import Results, floats
from uav_mdo.report.figures._canvas import BLUE, Canvas

_HEADROOM = 1.6  # a band that climbs further would flatten the estimate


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
    """Where the band lacks an end, the vehicle may not fly at all, and the band runs off the chart."""
    x, (y, low, high) = floats(curve[x_key]), (floats(curve[key]) / size for key in (y_key, "low", "high"))
    if not np.isfinite(x + y).any():
        return None
    top = 1.05 * min(np.nanmax([y, high]), _HEADROOM * np.nanmax(y))
    has_band = np.isfinite(low) | np.isfinite(high)
    ends = np.nan_to_num(low), np.nan_to_num(high, nan=top)
    band = canvas.axes.fill_between(x, *ends, where=has_band.tolist(), color=BLUE, alpha=0.16, linewidth=0)
    [line] = canvas.axes.plot(x, y, color=BLUE)
    canvas.axes.set_ylim(0, top or 1)
    canvas.axes.margins(x=0)
    return canvas.finished([(line, "estimate"), (band, band_name(briefing))], 2)
