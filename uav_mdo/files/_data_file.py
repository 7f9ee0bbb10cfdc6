"""One column of measurements from a text table or an Excel workbook."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.evaluation import read_units
from uav_mdo.files._amounts import starts_with_number
from uav_mdo.files._data_numbers import BadCellError, read_numbers
from uav_mdo.files._text import decode, quoted, read_bytes

MAX_MEGABYTES = 200
MAX_UNPACKED_MEGABYTES = 1000
MAX_ROWS = 5_000_000
_HEADER_ROWS = 100
_DELIMITERS = "\t;|,"  # a comma comes last: it is also a decimal mark, and occurs in headings
_BLANKS = frozenset({"", "-", "na", "n/a", "#n/a", "nan", "null", "none"})
_SUMMARIES = frozenset({"total", "totals", "sum", "mean", "average", "avg", "median", "std", "stdev", "min", "max"})
_HEADING = re.compile(r"(.*?)\s*(?:\((.*)\)|\[(.*)\]|(?:,| /| in) (.+))")

Row = tuple[int, list[str]]


@dataclass(frozen=True)
class Column:
    """`units` is as typed in the file, or None. `blanks` counts the rows that have no value in this column."""

    values: Floats
    units: str | None
    blanks: int


def read_column(path: Path, column: str, *, sheet: str | None = None, decimal: str | None = None) -> Column:
    content = read_bytes(path, MAX_MEGABYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file: save it as xlsx or CSV")
    delimiter = None
    if content.startswith(b"PK\x03\x04"):
        rows = _workbook_rows(content, path, column, sheet)
    elif sheet is not None:
        raise InputError(f"{path} is not a workbook: remove 'sheet'")
    else:
        text = decode(content, path)
        delimiter = _delimiter(text, path, column)
        rows = _text_rows(text, delimiter, path)
    head = list(islice(rows, _HEADER_ROWS))
    start, index, units = _find_header(head, path, column)
    lines, cells, blanks = _cells(chain(head[start + 1 :], rows), head[start][1], index, path)
    if cells and not starts_with_number(cells[0]) and _are_units(cells[0].strip("()[]")):
        units = _agreed(units, cells.pop(0).strip("()[]"), f"{path}, line {lines.pop(0)}")
    try:
        values, cell_units = read_numbers(cells, decimal, doubt_points=delimiter == ";")
    except BadCellError as error:
        raise InputError(f"{path}, line {lines[error.index]}: {error}") from None
    return Column(values, _agreed(units, cell_units, str(path)), blanks)


def _agreed(heading: str | None, below: str | None, where: str) -> str | None:
    if heading and below and _are_units(heading) and read_units(heading) != read_units(below):
        raise InputError(f"{where}: the heading says {quoted(heading)} and the cells {quoted(below)}: keep one")
    return below or heading


def _are_units(text: str) -> bool:
    try:
        read_units(text)
    except InputError:
        return False
    return True


def _plain(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading).split()).casefold()


def _matches(cells: list[str], column: str) -> list[tuple[int, str | None]]:
    """The index and units of each heading that is `column`, with or without its units."""
    exact: list[tuple[int, str | None]] = []
    named: list[tuple[int, str | None]] = []
    for index, cell in enumerate(cells):
        parts = _HEADING.fullmatch(unicodedata.normalize("NFKC", cell).strip()) if len(cell) < 200 else None
        units = next((part for part in parts.groups()[1:] if part), None) if parts else None
        if parts and parts[4] and not _are_units(parts[4]):
            parts, units = None, None
        if _plain(cell) == _plain(column):
            exact.append((index, units))
        elif parts and _plain(parts[1]) == _plain(column):
            named.append((index, units))
    return exact or named


def _find_header(head: list[Row], path: Path, column: str) -> tuple[int, int, str | None]:
    """The header's place in `head`, and the column's index and units. A title above it may bear the same name."""
    if not head:
        raise InputError(f"{path} is empty: it needs a header, and measurements below it")
    found = None
    for start, (line, cells) in enumerate(head):
        if found and any(starts_with_number(cell) for cell in cells[found[1] : found[1] + 1]):
            break
        matches = _matches(cells, column)
        if len(matches) > 1:
            raise InputError(f"{path}, line {line}: two columns are headed {quoted(column)}: rename one")
        if matches:
            found = (start, *matches[0])
    if found is None:
        headings = [cell.strip() for _, cells in head[:10] for cell in cells[:100] if not starts_with_number(cell)]
        hint = nearest_hint(column, [heading[:80] for heading in headings if heading])
        raise InputError(f"{path} has no column headed {quoted(column)}; {hint}")
    return found


def _cells(rows: Iterable[Row], header: list[str], index: int, path: Path) -> tuple[list[int], list[str], int]:
    width = max(place for place, heading in enumerate(header) if heading.strip()) + 1
    label = next(place for place, heading in enumerate(header) if heading.strip())
    lines, cells, blanks = [], [], 0
    for line, row in rows:
        if line > MAX_ROWS:
            raise InputError(f"{path} has more than the limit of {MAX_ROWS:,} rows")
        if len(row) > len(header) and any(cell.strip() for cell in row[width:]):
            raise InputError(
                f"{path}, line {line}: the row has more cells than the header: if the numbers hold commas, "
                "separate the cells with semicolons"
            )
        cell = row[index].strip() if index < len(row) else ""
        if cell.lower() in _BLANKS:
            blanks += 1
        elif (name := row[0] or row[label]).strip(" :").lower() in _SUMMARIES:
            raise InputError(f"{path}, line {line}: the row {quoted(name)} is not a measurement: remove it")
        elif cell != header[index].strip():  # files joined end to end repeat their header
            lines.append(line)
            cells.append(cell)
    return lines, cells, blanks


def _delimiter(text: str, path: Path, column: str) -> str:
    def merit(delimiter: str) -> tuple[int, int]:
        head = list(islice(_text_rows(text[:100_000], delimiter, path, strict=False), _HEADER_ROWS))
        headers = [(cells, found) for _, cells in head if (found := _matches(cells, column))]
        if not headers:
            return 0, sum(len(cells) > 1 for _, cells in head)
        # "energy, Wh" above "158,2" is one column, though a comma would split both in two.
        whole = any(len(cells) > 1 or (found[0][1] and delimiter not in text[:100_000]) for cells, found in headers)
        split = any(len(cells) > 1 for cells, _ in headers) and delimiter != ","
        return 1 + whole + split, 0

    return max(_DELIMITERS, key=merit)


def _text_rows(text: str, delimiter: str, path: Path, *, strict: bool = True) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 0
    try:
        for cells in reader:
            # An open quote swallows the rows below it; a real cell of several lines does not hold whole rows.
            if strict and reader.line_num > line + 1 and _holds_rows(cells, delimiter):
                raise csv.Error("a quote is never closed")
            line = reader.line_num
            if "".join(cells).strip() and not cells[0].startswith("# "):
                yield line, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {line + 1}: this is not a table: {error}") from None


def _holds_rows(cells: list[str], delimiter: str) -> bool:
    inner_rows = [line.split(delimiter) for cell in cells for line in cell.split("\n")[1:]]
    return any(len(row) >= len(cells) and any(map(starts_with_number, row)) for row in inner_rows)


def _workbook_rows(content: bytes, path: Path, column: str, sheet: str | None) -> Iterator[Row]:
    import openpyxl

    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
            > MAX_UNPACKED_MEGABYTES * 1e6
        ):
            raise InputError(f"{path} unpacks to more than the limit of {MAX_UNPACKED_MEGABYTES} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {page.title: page for page in book.worksheets}
        if sheet is not None and sheet not in sheets:
            raise InputError(f"{path} has no sheet {quoted(sheet)}; {nearest_hint(sheet, sheets)}")
        having = [
            name
            for name in ([sheet] if sheet else sheets)
            if any(_matches(cells, column) for _, cells in islice(_sheet_rows(sheets[name]), _HEADER_ROWS))
        ]
        if len(having) > 1:
            raise InputError(f"{path} has {quoted(column)} on the sheets {', '.join(having)}: choose one with 'sheet'")
        yield from _sheet_rows(sheets[having[0] if having else sheet or next(iter(sheets))])
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, XML or cell reader, each in its own way
        raise InputError(f"{path} cannot be read as an xlsx workbook ({error}): save it again, or as CSV") from None


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs store a wrong size, which would cut the rows short
    for line, row in enumerate(islice(sheet.iter_rows(), MAX_ROWS + 1), start=1):
        cells = [_cell_text(cell.value, cell.number_format) for cell in row]
        if any(cells):
            yield line, cells


def _cell_text(value: object, number_format: str | None) -> str:
    """A cell as it is shown, as to its units: 0.2 in a percentage format is 20 %."""
    if isinstance(value, int | float) and "%" in re.sub(r'"[^"]*"|\\.', "", number_format or ""):
        return f"{100 * value!r} %"
    return "" if value is None else str(value)
