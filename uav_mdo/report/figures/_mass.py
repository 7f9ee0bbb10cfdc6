"""The parts of the mass, beside the deterministic design's."""

import numpy as np
from matplotlib.figure import Figure

from uav_mdo.report._facts import reference_design, subject, weighing_parts
from uav_mdo.report._words import Results, floats, number, titled
from uav_mdo.report.figures._canvas import BLUE, GREY, MOST_ROWS, plain, row_canvas


def draw_mass(results: Results) -> Figure | None:
    parts = weighing_parts(results)
    if not parts:
        return None
    names = sorted(parts, key=lambda name: -np.nansum(floats(parts[name]["value"])))
    groups = {name: [name] for name in names}
    if len(names) > MOST_ROWS:
        rest = names[MOST_ROWS - 1 :]
        groups = {**{name: [name] for name in names[: MOST_ROWS - 1]}, f"the other {len(rest)} parts": rest}
    reference = reference_design(results).get("mass_breakdown")
    series = [(parts, BLUE, subject(results).lower()), *([(reference, GREY, "deterministic")] if reference else [])]
    canvas = row_canvas(list(groups), titled("mass", parts[names[0]]["units"]), legend_lines=1)
    keys = []
    for order, (masses, colour, words) in enumerate(series):
        totals = [sum(floats(masses.get(name, {}).get("value")).sum() for name in each) for each in groups.values()]
        thickness = 0.3 if order == 0 else 0.14
        rows = np.arange(len(groups)) + (0.19 if order else -0.06)
        keys.append((canvas.axes.barh(rows, np.nan_to_num(totals), thickness, color=colour)[0], words))
        for row, total in zip(rows, totals, strict=True) if order == 0 else ():
            canvas.axes.text(np.nan_to_num(total), row, f"\u00a0{number(total, 3)}", va="center", **plain(8))
    canvas.axes.margins(x=0.1)
    return canvas.finished(keys, 2)
