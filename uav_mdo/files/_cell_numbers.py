"""The cells of a column as numbers, whichever decimal mark they use."""

import re
from contextlib import suppress

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.files._heading import readings
from uav_mdo.files._text import quoted

_GAPS = " '\u00a0\u2009\u202f\u2019"
_CELL = re.compile(rf"([-+\u2212]?[0-9.,](?:[0-9.,]|[{_GAPS}](?=[0-9]{{3}}))*(?:[eE][-+]?[0-9]+)?)\s*(.*)")
_EITHER = re.compile(r"[-+\u2212]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # 1,500: one and a half, or fifteen hundred
_NUMBERS = {
    mark: re.compile(
        rf"[-+\u2212]?(?=\{mark}?[0-9])(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other}{_GAPS}][0-9]{{3}})+)"
        rf"(?:\{mark}[0-9]*)?(?:[eE][-+]?[0-9]+)?"
    )
    for mark, other in (".,", ",.")
}
_PLAIN = {mark: str.maketrans({**dict.fromkeys(f".,{_GAPS}"), mark: ".", "\u2212": "-"}) for mark in ".,"}


class BadCellError(InputError):
    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


def read_numbers(cells: list[str], decimal: str | None, *, doubt_points: bool) -> tuple[Floats, str | None]:
    """The values, and the units written in the cells. With `doubt_points`, 1.500 is as ambiguous as 1,500."""
    if (plain := _plain_numbers(cells, decimal, doubt_points)) is not None:
        return plain[0], None
    numbers, units = (cells, None) if _is_bare(cells) else _without_units(cells)
    numbers = _typed_only(numbers, cells)
    mark = decimal or _decimal_mark(numbers, doubt_points)
    for index, number in enumerate(numbers):
        if not _NUMBERS[mark].fullmatch(number):
            raise BadCellError(index, f"{quoted(cells[index])} is not a number with '{mark}' as its decimal mark")
    values = _as_floats(numbers, cells, mark)
    for overflow in np.flatnonzero(~np.isfinite(values)):
        raise BadCellError(int(overflow), f"{quoted(cells[overflow])} is too large a number")
    return values, units


def loose_numbers(cells: list[str], decimal: str | None) -> tuple[Floats, list[str]]:
    """The first number in each cell, or NaN, and each as text with a decimal point: a summary may read n = 40."""
    if (plain := _plain_numbers(cells, decimal, False)) is not None:
        return plain
    numbers = (
        cells
        if _is_bare(cells)
        else [found[1] if (found := _CELL.match(re.sub(r"^(?:\w+ ?=|±|\+/?-) ?", "", cell))) else "" for cell in cells]
    )
    typed = _typed_only(numbers, cells)
    try:
        mark = decimal or _decimal_mark(typed, False)
    except BadCellError:
        mark = ","
    texts = "\n".join(number if _NUMBERS[mark].fullmatch(number) else "nan" for number in typed).translate(_PLAIN[mark])
    shown = [
        each if _stored(cell) is None else f"{_stored(cell):.15g}"
        for each, cell in zip(texts.split(), cells, strict=True)
    ]
    return np.array(shown, dtype=float), shown


def _plain_numbers(cells: list[str], decimal: str | None, doubt_points: bool) -> tuple[Floats, list[str]] | None:
    """A short cut for the usual column: text, with nothing but digits and one kind of decimal mark."""
    if set(map(type, cells)) != {str} or not _is_bare(cells):
        return None
    with suppress(ValueError):
        mark, joined = decimal or _decimal_mark(cells, doubt_points), "\n".join(cells)
        if ",."[mark == ","] not in joined:
            shown = joined.replace(",", ".").split("\n")
            values = np.array(shown, dtype=float)
            return (values, shown) if np.isfinite(values).all() else None
    return None


def _is_bare(cells: list[str]) -> bool:
    return re.fullmatch(r"[-+0-9.,eE]*", "".join(cells)) is not None


def _stored(cell: str) -> float | None:
    return None if type(cell) is str else getattr(cell, "number", None)


def _typed_only(numbers: list[str], cells: list[str]) -> list[str]:
    """With 0 in place of a workbook's own numbers, which say nothing of the decimal mark."""
    return [number if _stored(cell) is None else "0" for number, cell in zip(numbers, cells, strict=True)]


def _as_floats(numbers: list[str], cells: list[str], mark: str) -> Floats:
    values = np.array("\n".join(numbers).translate(_PLAIN[mark]).split(), dtype=float)
    for index, number in enumerate(map(_stored, cells)):
        if number is not None:
            values[index] = number
    return values


def _without_units(cells: list[str]) -> tuple[list[str], str | None]:
    numbers, first_with = [], {}
    for index, cell in enumerate(cells):
        parts = _CELL.fullmatch(cell)
        if not parts:
            raise BadCellError(index, f"{quoted(cell)} {_why_no_number(cell)}")
        numbers.append(parts[1])
        if parts[2] not in first_with:
            first_with[parts[2]] = index
            if parts[2] and not readings(parts[2], None, any_case=False):
                raise BadCellError(index, f"{quoted(cell)} {_why_no_number(cell)}")
            if len(first_with) > 1:
                raise BadCellError(
                    index, f"{quoted(cell)} and {quoted(cells[0])} differ in units: use the same for all"
                )
    return numbers, next(iter(first_with)) or None


def _why_no_number(cell: str) -> str:
    if re.match(r"\d{4}-\d\d-\d\d", cell):
        return "is a date, and not a number: a spreadsheet may have taken a value like 12.5 for one, so type it again"
    if re.fullmatch(r"\d+(?::\d\d){1,2}(?:\.\d+)?", cell):
        return "is a clock's time, and not a number: give it in seconds or minutes"
    return "is not a number: mend it, or leave the cell empty"


def _decimal_mark(numbers: list[str], doubt_points: bool) -> str:
    """The mark shown by the first number that can be read in one way only."""
    if not (doubt_points or "," in "".join(numbers)):
        return "."
    doubtful = None
    for index, number in enumerate(numbers):
        if _EITHER.fullmatch(number):
            doubtful = index if doubtful is None else doubtful
        elif "," in number or "." in number:
            return "," if _NUMBERS[","].fullmatch(number) else "."
    if doubtful is None:
        return "."
    raise BadCellError(
        doubtful,
        f"{quoted(numbers[doubtful])} is ambiguous: add decimal: ',' or decimal: '.' to name the decimal mark",
    )
