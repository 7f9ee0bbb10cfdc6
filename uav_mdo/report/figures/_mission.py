"""Power and charge along the nominal mission."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from uav_mdo._arrays import Floats
from uav_mdo.report.figures._canvas import BLUE, SERIES, TONES, Canvas
from uav_mdo.results import Mission


def charge_along(mission: Mission) -> tuple[Floats, Floats]:
    """The time (s) and the share of a full charge at the start, and after each stage."""
    times = np.cumsum([0.0, *(stage.duration for stage in mission.stages)])
    used = np.cumsum([0.0, *(stage.duration * stage.power for stage in mission.stages)])
    return times, 1 - used / mission.full_energy


def draw_power(mission: Mission) -> Figure:
    minutes, powers = charge_along(mission)[0] / 60, np.array([stage.power for stage in mission.stages])
    size, units = (1e3, "kW") if powers.max() >= 1e4 else (1.0, "W")
    names = list(dict.fromkeys(stage.name for stage in mission.stages))
    colours = dict(zip(names, SERIES, strict=False)) if len(names) <= len(SERIES) else {}
    columns = 4 if sum(map(len, colours)) <= 36 else 3
    canvas = Canvas("time (min)", f"Power from the battery ({units})", legend_lines=1 + (columns < len(colours)))
    for start, stage in zip(minutes, mission.stages, strict=False):
        colour = colours.get(stage.name, BLUE)
        bar = Rectangle((start, 0), stage.duration / 60, stage.power / size, fc=colour + "99", ec=colour, lw=1)
        canvas.axes.add_artist(bar)
    canvas.axes.set(xlim=(-0.01 * minutes[-1], 1.01 * minutes[-1]), ylim=(0, 1.08 * powers.max() / size or 1))
    keys: list[tuple[Artist, str]] = [(Patch(fc=each + "99", ec=each), name) for name, each in colours.items()]
    return canvas.finished(keys, columns)


def draw_charge(mission: Mission) -> Figure:
    times, charge = charge_along(mission)
    minutes, left, reserve = times / 60, 100 * charge, 100 * mission.reserve_energy / mission.full_energy
    canvas = Canvas("time (min)", "Charge left (%)", legend_lines=1)
    kept = canvas.axes.axhspan(0, reserve, color=TONES["caution"], alpha=0.18, linewidth=0)
    [line] = canvas.axes.plot(minutes, left, "o-", color=BLUE, markersize=3, clip_on=False)
    canvas.axes.set(xlim=(0, 1.01 * minutes[-1]), ylim=(min(0.0, left[-1] - 5), 104))
    return canvas.finished(
        [(line, f"nominal flight, ending at {left[-1]:.0f}\u00a0%"), (kept, f"reserve, {reserve:.0f}\u00a0%")], 2
    )
