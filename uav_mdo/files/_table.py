"""A table under its header: rows with their lines, and columns as text or as numbers in the units that are wanted."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import takewhile
from pathlib import Path

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo._typed_text import starts_with_number
from uav_mdo.evaluation import convert, read_units
from uav_mdo.files._cell_numbers import BadCellError, loose_numbers, read_numbers
from uav_mdo.files._heading import HeadingUnits, fits, heading_units, is_headed, is_same, plain, readings, typed_units
from uav_mdo.files._row_shape import Shape
from uav_mdo.files._rows import HEADER_ROWS, TableRow, read_rows
from uav_mdo.files._summary_rows import find_summaries
from uav_mdo.files._text import quoted

_BLANKS = frozenset({"", "-", "\u2013", "\u2014", "na", "n/a", "#n/a", "nan", "null", "none"})
_MOST_NAMED = 8
_MOST_HEADER_ROWS = 3  # below the headings: a symbol, a channel, the units
_RULE = re.compile(r"[-=:+\s]*(?:---|===)[-=:+\s]*")
_MANY_ROWS = 100_000  # past this, only the column of labels is looked at beside the numbers


@dataclass(frozen=True)
class Numbers:
    """A column's `values`, with NaN for an empty cell. `units` are those that it was written in, or None."""

    values: Floats
    units: str | None
    notices: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    """`rows` are those below the header and its `units_row`, and `titles` those above.

    `notices` tell of the rows that were left out.
    """

    path: Path
    header: TableRow
    units_row: TableRow | None
    rows: Sequence[TableRow]
    decimal: str | None
    doubts_points: bool
    notices: tuple[str, ...] = ()
    titles: Sequence[TableRow] = ()
    _texts: dict[int, list[str]] = field(default_factory=dict, init=False, repr=False, compare=False)

    @property
    def headings(self) -> tuple[str, ...]:
        return self.header[1]

    @cached_property
    def lines(self) -> list[int]:
        return [line for line, _ in self.rows]

    def find(self, column: str, units: str | None = None) -> int | None:
        """The index of the column that is headed so, with or without its units."""
        found = _matches(self.headings, column, None)
        found = (_matches(self.headings, column, units) or found) if len(found) > 1 else found
        if len(found) > 1:
            names = " and ".join(dict.fromkeys(quoted(self.headings[index].strip()) for index in found[:2]))
            mend = "give the whole heading" if " and " in names else "rename one"
            raise InputError(f"{self.path}, line {self.header[0]}: two columns are headed {names}: {mend}")
        return found[0] if found else None

    def index(self, column: str | int, units: str | None = None) -> int:
        found = column if isinstance(column, int) else self.find(column, units)
        if found is None:
            raise _no_column(self.path, str(column), [self.header])
        return found

    def texts(self, column: str | int) -> list[str]:
        index = self.index(column)
        if index not in self._texts:
            cells = [row[index] if index < len(row) else "" for _, row in self.rows]
            self._texts[index] = [cell.strip() if type(cell) is str else cell for cell in cells]
        return self._texts[index]

    def numbers(self, column: str | int, units: str | None = None, *, given: str | None = None) -> Numbers:
        """In `units` ("1" for a pure number), or as written if there are none. `given` are the user's for the file."""
        index = self.index(column, units)
        cells = self.texts(index)
        filled = np.flatnonzero(_is_filled(cells)).tolist()
        values = np.full(len(cells), np.nan)
        try:
            values[filled], in_cells = read_numbers(
                [cells[place] for place in filled], self.decimal, doubt_points=self.doubts_points
            )
        except BadCellError as error:
            raise InputError(f"{self.path}, line {self.lines[filled[error.index]]}: {error}") from None
        written = self._units(index, in_cells, units, given)
        notices = [f"{written.doubt}."] if written.doubt else []
        if written.units is None and units not in (None, "1") and (beside := self._units_beside(index, filled, units)):
            for each, places in beside.items():
                values[places] = convert(values[places], read_units(each), units)
            notices.append(f"the units are read from the next column: {', '.join(beside)}.")
        elif units is not None and written.units is not None:
            values = convert(values, read_units(written.units), None if units == "1" else units)
        elif units not in (None, "1"):
            self._check_titles(units)
            notices.append(f"no units are given, so the values are taken to be in {units}.")
        empty = np.flatnonzero(np.isnan(values)).tolist()
        if lost := [str(self.rows[place][0]) for place in empty if _is_uncomputed(cells[place])]:
            cause = "a formula with no stored value: open the workbook in a spreadsheet program, and save it"
            if not filled:
                raise InputError(f"{self.path}, line {lost[0]}: this is {cause}")
            notices.append(f"each of these lines holds {cause}: {listed_lines(lost)}.")
        return Numbers(values, written.units, tuple(notices))

    def _check_titles(self, wanted: str | None) -> None:
        """Units in a title, as in "All values in GPa", may or may not be those of a column that gives none."""
        for line, cells in self.titles:
            for cell in filter(str.strip, cells[:20]):
                try:
                    named = heading_units(cell, wanted).units
                except InputError:
                    continue
                if named and not is_same(named, wanted or ""):
                    cause = f"{quoted(cell)} names units, and the column gives none"
                    raise InputError(f"{self.path}, line {line}: {cause}: add them to its heading, or add 'units'")

    def _units_beside(self, index: int, filled: list[int], wanted: str | None) -> dict[str, list[int]]:
        """The rows by their units, if the next column gives each value units that fit."""
        cells, rows = self.texts(index + 1), defaultdict(list)
        for place in filled:
            if cells[place] not in rows and not (cells[place] and fits(cells[place], wanted)):
                return {}
            rows[cells[place]].append(place)
        return rows

    def _units(self, index: int, in_cells: str | None, wanted: str | None, given: str | None) -> HeadingUnits:
        below = self.units_row[1][index : index + 1] if self.units_row else ()
        places = {"heading": self.headings[index], "row of units": _unbracketed("".join(below)), "cells": in_cells}
        found = {}
        for place, text in places.items():
            try:
                units = heading_units(text or "", wanted) if place == "heading" else _units_of(text, wanted)
            except InputError as error:
                is_remark = place == "heading" and "not a unit" in str(error) and any(list(places.values())[1:])
                if (given is None and not is_remark) or (place != "heading" and "may mean" not in str(error)):
                    mend = "mend the file, or add 'units' (1 for none)" if place == "heading" else "mend the file"
                    raise InputError(f"{self.path}, line {self.header[0]}: {error}: {mend}") from None
                continue
            if units.units is not None and not (given and units.doubt):
                found[place] = units
        if given is not None:
            found["study"] = HeadingUnits(given)
        first = next(iter(found), "")
        for place, units in found.items():
            if not is_same(units.units or "", found[first].units or ""):
                cause = f"the {first} says {quoted(found[first].units)} and the {place} {quoted(units.units)}"
                raise InputError(f"{self.path}: {cause}: keep one")
        return found.get(first, HeadingUnits())

    def without_summaries(self, columns: Sequence[str | int]) -> "Table":
        """Without the rows that sum up the others in these numeric `columns`. Each is named in `notices`."""
        indices = [self.index(column) for column in columns]
        if len(self.rows) > _MANY_ROWS and 0 not in indices and all(row[0].isdecimal() for _, row in self.rows):
            return self  # a log, whose every row is numbered
        texts = [self.texts(index) for index in indices]
        left_out = {
            place: "a formula of the other rows"
            for index, cells in zip(indices, texts, strict=True)
            for place, cell in enumerate(cells)
            if type(cell) is not str and _sums_up(_formula(cell), index, self.rows[place][0])
        }
        left_out = left_out if len(left_out) <= len(self.rows) - 3 else {}  # a column that counts up is data
        is_filled = np.any([_is_filled(cells) for cells in texts], axis=0)
        is_filled[list(left_out)] = False
        places = np.flatnonzero(is_filled).tolist()
        doubts: list[str] = []
        if places:
            part = self if len(places) == len(self.rows) else replace(self, rows=[self.rows[place] for place in places])
            summaries, doubts = part._summaries(indices)
            left_out |= {places[row]: f"the {name}" if name else "among them" for row, name in summaries.items()}
        named = [f"line {self.rows[place][0]} ({left_out[place]})" for place in sorted(left_out)]
        notices = [f"these rows sum up the others, and are left out: {listed_lines(named)}."] if named else []
        if not (left_out or doubts):
            return self
        kept = [row for place, row in enumerate(self.rows) if place not in left_out]
        return replace(self, rows=kept, notices=(*self.notices, *notices, *doubts))

    def _summaries(self, indices: list[int]) -> tuple[dict[int, str], list[str]]:
        values, shown = zip(*(loose_numbers(self.texts(index), self.decimal) for index in indices), strict=True)
        width = max(len(row) for _, row in self.rows) if len(self.rows) <= _MANY_ROWS else 1 + (indices[0] == 0)
        others = {
            index: cells for index in range(min(width, 20)) if index not in indices and any(cells := self.texts(index))
        }
        # A label stands first, or just before the number; beside numbers that stand first, just after them.
        before = [index for index in others if index < min(indices)]
        labelled = {before[0], before[-1]} if before else set(list(others)[:1])
        labels = [others.pop(index) for index in sorted(labelled)]
        labels[1:] = [["" if cell.lower() in _BLANKS else cell for cell in cells] for cells in labels[1:]]
        shape = Shape.of(labels, list(others.values()), self.lines)
        found = find_summaries(np.array(values), shown, shape)

        if len(indices) == 1 and not np.isfinite(values[0][~shape.has_odd_label]).all():
            return found.summaries, []  # a measurement is no number, which is refused when they are read
        for row, name in sorted(found.unexplained.items()):
            label = " ".join(cells[row] for cells in labels).strip() or self.texts(indices[0])[row]
            cause = f"it holds the {name} of the others" if name else "it is unlike the others"
            raise InputError(
                f"{self.path}, line {self.rows[row][0]}: the row {quoted(label)} is not a measurement, it seems, "
                f"since {cause}: remove it, or if it is one, number all rows alike"
            )
        doubts = [
            f"line {self.rows[row][0]} {f'equals the {name} of' if name else 'is unlike'} the other rows"
            for row, name in sorted(found.doubtful.items())
        ]
        kept = "and is kept: remove it if it" if len(doubts) == 1 else "and they are kept: remove any that"
        return found.summaries, [f"{listed_lines(doubts)}, {kept} only sums them up."] if doubts else []


def read_table(path: Path, column: str, *, sheet: str | None = None, decimal: str | None = None) -> Table:
    """The table that has this `column`, in a text file or a workbook."""

    @cache
    def is_heading(cell: str) -> bool:
        return bool(_matches([cell], column, None))

    rows, delimiter = read_rows(path, column, is_heading, sheet)
    if not rows:
        raise InputError(f"{path} is empty: it needs a header, and values below it")
    start, index = None, 0
    for place, (_, cells) in enumerate(rows[:HEADER_ROWS]):  # a title above the header may bear the same name
        if start is not None and any(map(starts_with_number, cells)) and not any(map(is_heading, cells)):
            break
        if found := _matches(cells, column, None):
            start, index = place, found[0]
    if start is None:
        raise _no_column(path, column, rows[:10])
    header, body = rows[start], rows[start + 1 :]
    body = [row for row in body[:1] if not _RULE.fullmatch("".join(row[1]))] + body[1:]
    wordy = len(list(takewhile(lambda row: not any(map(_is_value, row[1])), body[:_MOST_HEADER_ROWS])))
    below = next((place for place in range(wordy) if _is_units_row(body[place][1], index)), None)
    units_row, body = (None, body) if below is None else (body[below], body[below + 1 :])
    if units_row is None and start and _is_units_row(rows[start - 1][1], index):
        above = "".join(rows[start - 1][1][index : index + 1])
        units_row = rows[start - 1] if len(above) > 1 and readings(_unbracketed(above), None, any_case=True) else None
    is_across = sum(map(_is_value, header[1][index + 1 :])) > _MOST_HEADER_ROWS
    if is_across and not any(_is_value(cells[index]) for _, cells in body[:HEADER_ROWS] if len(cells) > index):
        raise InputError(f"{path}, line {header[0]}: the values run along this row: transpose them into a column")
    width = max(place for place, heading in enumerate(header[1]) if heading.strip()) + 1
    for line, cells in body if delimiter else ():
        if len(cells) > len(header[1]) and any(cell.strip() for cell in cells[width:]):
            raise InputError(
                f"{path}, line {line}: the row has more cells than the header: if the numbers hold commas, "
                "separate the cells with semicolons"
            )
    repeats = {row[1][:width] for row in (header, units_row) if row}  # in files joined end to end
    firsts = {cells[0] for cells in repeats}  # comparing these first is far quicker
    body = [row for row in body if row[1][0] not in firsts or row[1][:width] not in repeats]
    return Table(path, header, units_row, body, decimal, doubts_points=delimiter == ";", titles=rows[:start])


def _matches(cells: Sequence[str], column: str, units: str | None) -> list[int]:
    exact = [index for index, cell in enumerate(cells) if plain(cell) == plain(column)]
    return exact or [index for index, cell in enumerate(cells) if is_headed(cell, column, units)]


def _no_column(path: Path, column: str, rows: Sequence[TableRow]) -> InputError:
    headings = [cell.strip()[:80] for _, cells in rows for cell in cells[:100] if not starts_with_number(cell)]
    return InputError(f"{path} has no column headed {quoted(column)}; {nearest_hint(column, filter(None, headings))}")


def _unbracketed(text: str) -> str:
    text = text.strip()
    return text[1:-1].strip() if text[:1] + text[-1:] in ("()", "[]", "{}", "<>") else text.removeprefix("/").strip()


def _is_value(cell: str) -> bool:
    return starts_with_number(cell) and not cell.strip().startswith("1/")


def _is_units_row(cells: Sequence[str], index: int) -> bool:
    """It has units, and no number. Beside a name, as in a catalogue, the units are in other columns."""
    texts = [re.sub(r"(?i)^in\s+", "", _unbracketed(cell)) for cell in cells]
    if any(map(_is_value, texts)):
        return False
    are_units = [text not in ("", "-") and bool(readings(text, None, any_case=True)) for text in texts]
    return any(are_units[1:]) or (index == 0 and are_units[0])


def _units_of(text: str | None, wanted: str | None) -> HeadingUnits:
    if not text or (text == "-" and wanted not in (None, "1")):
        return HeadingUnits()
    if units := typed_units(text, wanted):
        return units
    raise InputError(f"{quoted(text)} cannot be converted to {'a pure number' if wanted == '1' else wanted or 'units'}")


def _is_filled(cells: list[str]) -> np.ndarray:
    blanks = {cell for cell in set(cells) if cell.lower() in _BLANKS}
    return np.array([cell not in blanks for cell in cells], bool) if blanks else np.ones(len(cells), bool)


def _is_uncomputed(cell: str) -> bool:
    return not cell and bool(_formula(cell))


def _formula(cell: str) -> str:
    return getattr(cell, "formula", "")


def _sums_up(formula: str, index: int, line: int) -> bool:
    """Whether a formula takes a range, or two cells, of its own column."""
    letters, number = "", index + 1
    while number:
        number, place = divmod(number - 1, 26)
        letters = chr(ord("A") + place) + letters
    elsewhere = re.sub(r"![$A-Z0-9:]+", "", formula)  # on another sheet
    lines = set(re.findall(rf"(?<![A-Za-z]){letters}\$?(\d+)", elsewhere)) - {str(line)}
    return len(lines) > 1


def listed_lines(items: list[str]) -> str:
    more = f" and {len(items) - _MOST_NAMED} more" if len(items) > _MOST_NAMED else ""
    return ", ".join(items[:_MOST_NAMED]) + more
