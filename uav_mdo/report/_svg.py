"""A figure as an element of the page."""

import re
import threading
import warnings
from collections.abc import Callable
from io import StringIO
from typing import Any

import matplotlib
from matplotlib.figure import Figure

_SETTINGS: dict[Any, Any] = {"svg.fonttype": "none", "font.sans-serif": ["DejaVu Sans"]}
_REFERENCE = re.compile(r'(?<=url\(#)[\w-]+|(?<=href="#)[\w-]+')
_drawing = threading.Lock()


def inline_svg(draw: Callable[[], Figure | None], prefix: str) -> str | None:
    """Drawn in matplotlib's default style, whatever the user's, and with ids that start with `prefix`."""
    defaults = {key: matplotlib.rcParamsDefault[key] for key in matplotlib.rcParamsDefault if "." in key}  # not backend
    with _drawing, matplotlib.rc_context(defaults | _SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")  # the browser draws the text
        figure = draw()
        if figure is None:
            return None
        document = StringIO()
        figure.savefig(document, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = document.getvalue()
    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], count=1)  # it would style the whole page
    return _with_own_ids(svg, prefix)


def _with_own_ids(svg: str, prefix: str) -> str:
    """Ids that nothing refers to are dropped. Only tags are touched, so a label that looks like an id stays."""
    tags = "".join(re.findall(r"<[^>]*>", svg))
    ids = {old: f"{prefix}-{number}" for number, old in enumerate(dict.fromkeys(_REFERENCE.findall(tags)))}

    def renamed(tag: re.Match[str]) -> str:
        text = re.sub(r' id="([^"]*)"', lambda found: f' id="{ids[found[1]]}"' if found[1] in ids else "", tag[1])
        text = re.sub(r' xmlns(:\w+)?="[^"]*"', "", text).replace("xlink:href", "href")
        return _REFERENCE.sub(lambda found: ids[found[0]], text)

    return re.sub(r"(<[^>]*>)(?:\s*\n\s*(?=<))?", renamed, svg)
