"""The cells of a column as numbers, whichever decimal mark they use."""

import re

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.evaluation import read_units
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


class BadCellError(InputError):
    def __init__(self, index: int, message: str) -> None:
        super().__init__(message)
        self.index = index


def read_numbers(cells: list[str], decimal: str | None, *, doubt_points: bool) -> tuple[Floats, str | None]:
    """The values, and the units written in the cells. With `doubt_points`, 1.500 is as ambiguous as 1,500."""
    joined = "".join(cells)
    numbers, units = (cells, None) if re.fullmatch(r"[-+0-9.,eE]*", joined) else _without_units(cells)
    mark = decimal or _decimal_mark(numbers, "," in joined, doubt_points)
    for index, number in enumerate(numbers):
        if not _NUMBERS[mark].fullmatch(number):
            raise BadCellError(index, f"{quoted(cells[index])} is not a number with '{mark}' as its decimal mark")
    plain = str.maketrans({**dict.fromkeys(f".,{_GAPS}"), mark: ".", "\u2212": "-"})
    values = np.array("\n".join(numbers).translate(plain).split(), dtype=float)
    for overflow in np.flatnonzero(~np.isfinite(values)):
        raise BadCellError(int(overflow), f"{quoted(cells[overflow])} is too large a number")
    return values, units


def _without_units(cells: list[str]) -> tuple[list[str], str | None]:
    numbers, first_with = [], {}
    for index, cell in enumerate(cells):
        parts = _CELL.fullmatch(cell)
        if not parts:
            raise BadCellError(index, f"{quoted(cell)} is not a number: mend it, or leave the cell empty")
        numbers.append(parts[1])
        if parts[2] not in first_with:
            first_with[parts[2]] = index
            try:
                read_units(parts[2])
            except InputError:
                raise BadCellError(index, f"{quoted(cell)} is not a number: mend it, or leave the cell empty") from None
            if len(first_with) > 1:
                raise BadCellError(
                    index, f"{quoted(cell)} and {quoted(cells[0])} differ in units: use the same for all"
                )
    return numbers, next(iter(first_with)) or None


def _decimal_mark(numbers: list[str], has_commas: bool, doubt_points: bool) -> str:
    """The mark shown by the first number that can be read in one way only."""
    if not (has_commas or doubt_points):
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
