"""Figures with fixed margins, since a layout engine would draw each one twice. Users' text goes through `label`."""

import unicodedata
from collections.abc import Sequence
from io import BytesIO
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from uav_mdo.files import printable
from uav_mdo.report._words import number, probability

INK, GREY, RULE, BLUE = "#1c2430", "#8a94a3", "#e1e5ea", "#1f5fa8"
TONES = {"": BLUE, "good": "#17663a", "caution": "#b87400", "bad": "#b3261e"}
SERIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")  # Okabe and Ito's, for colour-blind readers
MARKERS = "osD^vP"
MOST_ROWS = 12
_WIDTH, _LEGEND_LINE, _ROW = 4.9, 0.19, 0.42  # inches

Keys = Sequence[tuple[Artist, str]]


class NotebookFigure(Figure):
    """A notebook shows a plain Figure only once pyplot has been set up."""

    def _repr_png_(self) -> bytes:
        image = BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def label(text: str, width: int = 62) -> str:
    """Printable, and cut in the middle if need be: names that share a start differ at their ends."""
    text = printable(text)
    sizes = np.array([1.7 if _is_wide(letter) else 1.25 if letter.isupper() else 1.0 for letter in text])
    if sizes.sum() <= width:
        return text
    head, tail = np.searchsorted(sizes.cumsum(), 0.4 * width), np.searchsorted(sizes[::-1].cumsum(), 0.55 * width)
    return f"{text[:head]}…{text[len(text) - tail :]}"


def plain(size: float = 9, colour: str = INK) -> dict[str, Any]:
    """The style of text that is neither mathtext nor TeX."""
    return {"fontsize": size, "color": colour, "parse_math": False, "usetex": False}


def _is_wide(letter: str) -> bool:
    return letter in "MW@%" or unicodedata.east_asian_width(letter) in "WF"


class Canvas:
    """One pair of axes, with the name of y above them and room for `legend_lines` below."""

    def __init__(self, x_name: str, y_name: str = "", *, height: float = 2.2, legend_lines: int = 0) -> None:
        left, top = (0.68, 0.32) if y_name else (0.25, 0.1)
        self._legend = _LEGEND_LINE * legend_lines + 0.08
        bottom = self._legend + (0.45 if x_name else 0.0)
        self._height = total = height + top + bottom
        self.figure = NotebookFigure(figsize=(_WIDTH, total), facecolor="white")
        self.figure.set_layout_engine("none")
        box = (left / _WIDTH, bottom / total, 1 - (left + 0.3) / _WIDTH, height / total)
        self.axes: Axes = self.figure.add_axes(box, facecolor="white", axisbelow=True)
        self.axes.spines[["top", "right"]].set_visible(False)
        self.axes.spines[["left", "bottom"]].set_color(GREY)
        self.axes.tick_params(labelsize=8.5, length=0, pad=4, labelcolor=INK)
        self.axes.grid(color=RULE, linewidth=0.6)
        for axis in (self.axes.xaxis, self.axes.yaxis):
            _linear(axis)
            axis.set_label_coords(0, 0)  # spares a search for the place of a label that is not used
        if x_name:
            self.figure.text(
                box[0] + box[2] / 2, (self._legend + 0.06) / total, label(x_name, 56), ha="center", **plain()
            )
        if y_name:
            self.figure.text(0.02, 1 - 0.17 / total, label(y_name), **plain())

    def flatten_noise(self) -> None:
        """A curve that is level but for round-off is drawn level."""
        low, high = self.axes.get_ylim()
        middle = (low + high) / 2
        if high - low < 2e-3 * abs(middle):
            self.axes.set_ylim(middle - 1e-3 * abs(middle), middle + 1e-3 * abs(middle))

    def finished(self, keys: Keys = (), columns: int = 1) -> Figure:
        """With its legend, and room for its longest tick."""
        axis, box = self.axes.yaxis, self.axes.get_position()
        longest = max(map(len, axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))), default=0)
        left = max(box.x0, (0.12 + 0.076 * longest) / _WIDTH)
        self.axes.set_position((left, box.y0, box.x1 - left, box.height))
        if keys:
            self._add_legend(keys, columns)
        return self.figure

    def _add_legend(self, keys: Keys, columns: int) -> None:
        # The texts are set afterwards, since a legend drops a label that starts with an underscore.
        legend = self.figure.legend(
            [handle for handle, _ in keys],
            ["key"] * len(keys),
            loc="upper left",
            bbox_to_anchor=(0.02, self._legend / self._height),
            ncols=columns,
            frameon=False,
            fontsize=8.5,
            borderaxespad=0,
            labelspacing=0.4,
            columnspacing=1.2,
            handlelength=1.5,
            handletextpad=0.5,
        )
        for text, (_, words) in zip(legend.get_texts(), keys, strict=True):
            text.set(text=label(words, 60), **plain(8.5))


def row_canvas(names: Sequence[str], x_name: str, *, legend_lines: int = 0) -> Canvas:
    """Row k lies at y = k, from the top. Its name stands above it, so that a long one takes no room from the data."""
    canvas = Canvas(x_name, height=_ROW * len(names) + 0.05, legend_lines=legend_lines)
    axes = canvas.axes
    axes.set_ylim(len(names) - 0.6, -0.7)
    axes.yaxis.set_major_locator(NullLocator())
    axes.spines["left"].set_visible(False)
    for row, name in enumerate(names):
        axes.text(0.005, row - 0.33, label(name, 58), transform=axes.get_yaxis_transform(), **plain())
    return canvas


def _linear(axis: Axis) -> None:
    def tick(value: float, _: int | None) -> str:
        """With the digits that tell it from its neighbours, so that there is never an offset to overlook."""
        low, high = sorted(axis.get_view_interval())
        digits = int(np.clip(np.log10(max(abs(low), abs(high)) / (high - low)) + 3, 3, 12))
        return number(0.0 if abs(value) < 1e-9 * (high - low) else value, digits)

    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(tick))


def log_axis(axes: Axes, which: str, low: float, high: float) -> None:
    """From `low` to `high`. Its ticks are plain text: mathtext would take longer than the whole figure."""
    axes.set(**{f"{which}scale": "log"})
    axes.set(**{f"{which}lim": (low, high)})
    powers = np.arange(np.floor(np.log10(low)), np.ceil(np.log10(high)) + 1)
    steps = [1] if high > 60 * low else [1, 2, 5]
    ticks = [float(f"{step}e{power:.0f}") for power in powers for step in steps]
    ticks = [tick for tick in ticks if low <= tick <= high]
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_major_locator(FixedLocator(ticks[::-1][:: len(ticks) // 8 + 1]))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: probability(value) if value < 1 else number(value)))


def probability_range(values: Sequence[float | None], targets: Sequence[float | None]) -> tuple[float, float]:
    """For a log axis. Lest one very safe limit squeeze the others, it ends four decades below the targets."""
    goals = [target for target in targets if target]
    known = [*goals, *(value for value in values if value and value > 0)] or [1e-6, 1.0]
    floor = 1e-4 * min(goals) if goals else 1e-16 * max(known)
    return max(min(known), floor, 1e-300) / 2.5, max(min(2.5 * max(known), 1.3), 1e-299)
