"""What a terminal is given to print: lines, and tables as rows whose first is the header."""

import textwrap
from typing import Any, NamedTuple

from uav_mdo.files import printable


class Line(NamedTuple):
    text: str
    style: str = ""


Part = Line | list[list[Any]]
_COLUMNS = 80


def wrapped(text: str, style: str = "", *, indent: str = "") -> list[Line]:
    """Broken between words only, so that a name or a flag can be copied. Later lines start with `indent`."""
    lines = textwrap.wrap(
        printable(text),
        _COLUMNS,
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [Line(line.replace("\u00a0", " "), style) for line in lines]


def cell_text(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(cell_text, value[:6])) + ", ..." * (len(value) > 6) + "]"
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else printable(value)
