"""What a terminal is given to print: lines, and tables as rows whose first is the header."""

from typing import Any, NamedTuple

from uav_mdo.files import printable


class Line(NamedTuple):
    text: str
    style: str = ""


Part = Line | list[list[Any]]


def cell_text(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(cell_text, value[:6])) + ", ..." * (len(value) > 6) + "]"
    return "" if value is None else f"{value:.6g}" if isinstance(value, float) else printable(value)
