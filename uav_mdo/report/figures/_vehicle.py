"""The vehicle from above, nose up, to scale. One unit of the axes is one metre."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Ellipse, Polygon

from uav_mdo.report._words import amount
from uav_mdo.report.figures._canvas import BLUE, GREY, INK, SERIES, NotebookFigure, plain
from uav_mdo.results import Rotors, Vehicle, Wing

_WIDTH, _TALLEST = 4.9, 3.9  # inches
_SKIN, _BODY = "#dfe6ee", "#566070"
_WING_STATION = 0.45  # of the fuselage's length, from its nose to the middle of the root chord
_TAIL_ASPECT_RATIO = 4.0


def draw_vehicle(vehicle: Vehicle | None) -> Figure | None:
    if not vehicle or not (vehicle.wing or (vehicle.rotors and vehicle.kind == "multirotor")):
        return None
    figure = NotebookFigure(facecolor="white")
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    if vehicle.wing:
        _planform(axes, vehicle.wing, vehicle.rotors)
    if vehicle.rotors:
        _rotors(axes, vehicle.rotors, on_booms=vehicle.wing is not None)
    (left, bottom), (right, top) = axes.dataLim.get_points()
    inch = max((right - left) / (_WIDTH - 0.3), (top - bottom) / (_TALLEST - 0.85))  # metres to an inch of paper
    about = "about " if vehicle.rotors and vehicle.rotors.arms_assumed else ""
    span = vehicle.wing.span if vehicle.wing else right - left
    words = f"wing span {amount(span, 'm', 3)}" if vehicle.wing else f"span {about}{amount(span, 'm', 3)}"
    _dimension(axes, -span / 2, span / 2, top + 0.14 * inch, words, inch)
    bar = scale_length(1.5 * inch)
    edge = (left + right - (_WIDTH - 0.3) * inch) / 2
    _dimension(
        axes, edge, edge + bar, bottom - 0.3 * inch, f"{bar:g} m" if bar >= 1 else f"{100 * bar:g} cm", inch, 2.2
    )
    if vehicle.rotors:
        words = f"{len(vehicle.rotors.positions)} rotors of {_diameter(vehicle.rotors.diameter)}"
        axes.text(edge + (_WIDTH - 0.3) * inch, bottom - 0.33 * inch, words, ha="right", **plain(9, _BODY))
    axes.set_xlim(edge - 0.15 * inch, edge + (_WIDTH - 0.15) * inch)
    axes.set_ylim(bottom - 0.42 * inch, top + 0.43 * inch)
    figure.set_size_inches(_WIDTH, (top - bottom) / inch + 0.85)
    return figure


def scale_length(most: float) -> float:
    """The longest round length that is no more than `most`."""
    decade = 10.0 ** math.floor(math.log10(most))
    return max(step * decade for step in (1, 2, 5) if step * decade <= most * (1 + 1e-9))


def _diameter(metres: float) -> str:
    return f"{amount(metres, 'm', 3)} ({amount(metres / 0.0254, 'in', 3)})"


def _dimension(axes: Axes, start: float, end: float, y: float, words: str, inch: float, width: float = 0.8) -> None:
    axes.plot([start, end], [y, y], color=INK, linewidth=width, marker="|", markersize=7, solid_capstyle="butt")
    axes.text((start + end) / 2, y + 0.08 * inch, words, ha="center", **plain())


def _planform(axes: Axes, wing: Wing, rotors: Rotors | None) -> None:
    """The origin is the middle of the root chord, and the quarter chord is straight."""
    half, quarter = wing.span / 2, wing.root_chord / 4
    tip = [(half, quarter + wing.tip_chord / 4), (half, quarter - 3 * wing.tip_chord / 4)]
    outline = [(0, 2 * quarter), *tip, (0, -2 * quarter), *((-x, y) for x, y in reversed(tip))]
    tail_span = math.sqrt(_TAIL_ASPECT_RATIO * wing.tail_area)
    chord, station = wing.tail_area / tail_span, quarter - wing.tail_arm
    corners = np.array([(-0.5, 0.25), (0.5, 0.25), (0.5, -0.75), (-0.5, -0.75)]) * (tail_span, chord) + (0, station)
    for shape in (outline, corners):
        axes.add_patch(Polygon(shape, facecolor=_SKIN, edgecolor=INK, linewidth=1, zorder=2))
    ahead = max(forward for forward, _ in rotors.positions) + 0.53 * rotors.diameter if rotors else 2.2 * quarter
    nose = min(max(_WING_STATION * wing.fuselage_length, ahead), 0.8 * wing.fuselage_length)
    axes.plot([0, 0], [0, station - 0.75 * chord], color=_BODY, linewidth=2.5, solid_capstyle="butt", zorder=3)
    centre = (0, nose - wing.fuselage_length / 2)
    axes.add_patch(Ellipse(centre, wing.fuselage_diameter, wing.fuselage_length, color=_BODY, linewidth=0, zorder=4))
    axes.plot([-wing.propeller_diameter / 2, wing.propeller_diameter / 2], [nose, nose], color=BLUE, linewidth=2.2)


def _rotors(axes: Axes, rotors: Rotors, *, on_booms: bool) -> None:
    """A second rotor on an arm is a ring just inside the first."""
    hubs = [(side, forward) for forward, side in rotors.positions]
    for x, y in dict.fromkeys(hubs):
        axes.plot([x if on_booms else 0, x], [0, y], color=GREY, linewidth=2.5, marker="o", markevery=[1], zorder=3)
    for number, hub in enumerate(hubs):
        is_reversed, depth = rotors.spins[number : number + 1] == "N", hubs[:number].count(hub)
        colour = SERIES[5] if is_reversed else SERIES[0]
        style = {"edgecolor": colour, "facecolor": colour + "1c", "linestyle": "--" if is_reversed else "-"}
        axes.add_patch(Circle(hub, rotors.diameter / 2 * 0.92**depth, linewidth=1.2, zorder=5, **style))
    if not on_booms:
        reach = max(math.hypot(*hub) for hub in hubs) + rotors.diameter / 2
        axes.add_patch(Circle((0, 0), reach, fill=False, edgecolor=GREY, linestyle=":", linewidth=0.8))
        axes.plot(0, 0, "s", color=_BODY, markersize=13, zorder=4)
