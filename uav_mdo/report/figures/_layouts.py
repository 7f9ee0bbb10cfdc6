"""A rotor layout from above, and the ranking of several."""

import math
from collections.abc import Sequence
from itertools import combinations

from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch

from uav_mdo.report._candidates import outcome_tone
from uav_mdo.report._words import number
from uav_mdo.report.figures._canvas import GREY, INK, MOST_ROWS, SERIES, TONES, Canvas, plain, row_canvas
from uav_mdo.results import Candidate

_SPINS = {"P": (SERIES[0], "#dcecf6", "-"), "N": (SERIES[5], "#fbe9dc", "--")}


def draw_layout(layout: Candidate | None) -> Figure | None:
    if not (layout and layout.positions):
        return None
    arms: dict[tuple[float, float], list[tuple[int, str]]] = {}
    for rotor, (hub, spin) in enumerate(zip(layout.positions, layout.spins, strict=True), 1):
        arms.setdefault(hub, []).append((rotor, spin))
    gap = min((math.dist(*pair) for pair in combinations(arms, 2)), default=1.0)
    radius = (
        layout.rotor_diameter / 2
        if layout.rotor_diameter
        else 0.45 * min(gap, max(map(math.hypot, *zip(*arms, strict=True))) or 1)
    )
    canvas = Canvas(
        "x (m)" if layout.rotor_diameter else "", "y (m)" if layout.rotor_diameter else "", height=3.3, legend_lines=1
    )
    axes = canvas.axes
    if not layout.rotor_diameter:
        axes.set_axis_off()
    for hub, rotors in arms.items():
        axes.plot([0, hub[0]], [0, hub[1]], color=GREY, linewidth=2.5, zorder=1)
        for depth, (_, spin) in enumerate(rotors):
            edge, face, dashes = _SPINS[spin]
            axes.add_patch(Circle(hub, radius * 0.84**depth, ec=edge, fc=face, ls=dashes, lw=1.3, zorder=2))
        words = "\n".join(f"R{rotor} {spin}" if len(arms) <= 12 else str(rotor) for rotor, spin in rotors)
        axes.text(*hub, words, ha="center", va="center", **plain(9 if len(arms) <= 8 else 7))
    [centre] = axes.plot(0, 0, "P", color=INK, markersize=8, markeredgecolor="white", zorder=4)
    axes.set_aspect("equal", adjustable="datalim")
    spins = [(Patch(ec=edge, fc=face, ls=dashes), f"spin {spin}") for spin, (edge, face, dashes) in _SPINS.items()]
    return canvas.finished([*spins, (centre, "centre of gravity")], 3)


def draw_ranking(ranking: Sequence[Candidate]) -> Figure | None:
    shown = ranking[:MOST_ROWS]
    if not any(each.mass for each in shown):
        return None
    canvas = row_canvas(
        [f"{rank}. {each.label}" for rank, each in enumerate(shown, 1)],
        "mass (kg)" + ", with its 90 % band" * any(each.mass_band for each in shown),
    )
    masses = [(each.mass or 0.0) if each.has_design else 0.0 for each in shown]
    canvas.axes.barh(range(len(shown)), masses, 0.42, color=[TONES[outcome_tone(each)] for each in shown])
    bands = [each.mass_band for each in shown]
    end = max(*masses, *(min(band.high or 0.0, 2 * max(masses)) for band in bands if band), 0.0)
    for row, band in enumerate(bands):
        if band and band.low:  # one that runs off the axis ends in an arrow
            top = band.high or float("inf")
            is_open = top > 1.35 * end
            high = 1.33 * end if is_open else top
            canvas.axes.plot([band.low, high], [row + 0.3] * 2, "|-", color=INK, linewidth=0.8, markersize=4)
            canvas.axes.plot([high] * is_open, [row + 0.3] * is_open, ">", color=INK, markersize=4)
    for row, (each, mass) in enumerate(zip(shown, masses, strict=True)):
        words, tone = each.outcome, outcome_tone(each)
        text = f"\u00a0{number(mass, 3)}, {words}" if mass else f"\u00a0{words}"
        canvas.axes.text(mass, row + 0.1, text, **plain(8, TONES[tone]))
    canvas.axes.set_xlim(0, 1.35 * end or 1)
    return canvas.finished()
