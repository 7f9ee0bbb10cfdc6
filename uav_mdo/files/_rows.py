"""The rows of a text table or an Excel workbook, each with its line."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import islice, repeat
from pathlib import Path
from typing import Any

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo._typed_text import starts_with_number
from uav_mdo.files._heading import are_units
from uav_mdo.files._text import decode, quoted, read_bytes

MAX_MEGABYTES = 200
MAX_UNPACKED_MEGABYTES = 1000
MAX_ROWS = 5_000_000
HEADER_ROWS = 100
_DELIMITERS = "\t;|,"  # a comma comes last: it is also a decimal mark, and occurs in headings
_NARROW = str.maketrans("０１２３４５６７８９．－", "0123456789.-")  # noqa: RUF001

TableRow = tuple[int, tuple[str, ...]]
IsHeading = Callable[[str], bool]


class SheetCell(str):
    """A workbook's cell that is more than its text. `number` is its stored value, which no decimal mark applies to."""

    number: float | None = None
    formula: str = ""


def read_rows(path: Path, column: str, is_heading: IsHeading, sheet: str | None) -> tuple[list[TableRow], str | None]:
    """The rows that are not empty, and the delimiter of a text table. The `column` shows the delimiter and sheet."""
    content = read_bytes(path, MAX_MEGABYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted Excel file: save it as xlsx or CSV")
    delimiter = None
    if content.startswith(b"PK\x03\x04"):
        stream = _workbook_rows(content, path, column, is_heading, sheet)
    elif sheet is not None:
        raise InputError(f"{path} is not a workbook: remove 'sheet'")
    else:
        text = decode(content, path)
        text = text if text.isascii() else text.translate(_NARROW)
        text = _with_commented_header(text)
        delimiter = _delimiter(text[:100_000], path, is_heading)
        stream = _text_rows(text, delimiter, path)
    rows = list(islice(stream, MAX_ROWS + 1))
    if rows and rows[-1][0] > MAX_ROWS:
        raise InputError(f"{path} has more than the limit of {MAX_ROWS:,} rows")
    return rows, delimiter


def sheet_names(path: Path) -> list[str]:
    """Those of a workbook. A text file has none."""
    content = read_bytes(path, MAX_MEGABYTES)
    if not content.startswith(b"PK\x03\x04"):
        return []
    with _opening(content, path):
        return list(_sheets(content, stored_values=False))


def _with_commented_header(text: str) -> str:
    """numpy.savetxt writes the header as the last comment above the numbers."""
    found = re.match(r"(?:#.*\n|\n)*?(#) .*\n+ *[-+.\d][-+.,;\deE \t]*\n", text[:100_000])
    return text[: found.start(1)] + text[found.end(1) + 1 :] if found else text


def _delimiter(text: str, path: Path, is_heading: IsHeading) -> str:
    def merit(delimiter: str) -> tuple[int, int]:
        head = [cells for _, cells in islice(_text_rows(text, delimiter, path, strict=False), HEADER_ROWS)]
        headers = [cells for cells in head if any(map(is_heading, cells))]
        if not headers:
            return 0, sum(len(cells) > 1 for cells in head)
        # "energy, Wh" above "158,2" is one column, though a comma would split both in two.
        has_units = (
            delimiter not in text and any(", " in cells[0] for cells in headers) and not re.search(r"\d, +\d", text)
        )
        split = any(len(cells) > 1 for cells in headers)
        return 1 + (split or has_units) + (split and delimiter != ","), 0

    return max(_DELIMITERS, key=merit)


def _text_rows(text: str, delimiter: str, path: Path, *, strict: bool = True) -> Iterator[TableRow]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 0
    try:
        for cells in reader:
            # An open quote swallows the rows below it; a real cell of several lines does not hold whole rows.
            if strict and reader.line_num > line + 1 and _holds_rows(cells, delimiter):
                raise csv.Error("a quote is never closed")
            line = reader.line_num
            if "".join(cells).strip() and not cells[0].startswith(("# ", "```")):
                yield line, tuple(cells)
    except csv.Error as error:
        raise InputError(f"{path}, line {line + 1}: this is not a table: {error}") from None


def _holds_rows(cells: list[str], delimiter: str) -> bool:
    inner_rows = [line.split(delimiter) for cell in cells for line in cell.split("\n")[1:]]
    return any(len(row) >= len(cells) and any(map(starts_with_number, row)) for row in inner_rows)


def _workbook_rows(
    content: bytes, path: Path, column: str, is_heading: IsHeading, sheet: str | None
) -> Iterator[TableRow]:
    with _opening(content, path):
        sheets = _sheets(content, stored_values=False)
        if sheet is not None and sheet not in sheets:
            raise InputError(f"{path} has no sheet {quoted(sheet)}; {nearest_hint(sheet, sheets)}")
        having = [
            name
            for name in ([sheet] if sheet else sheets)
            if any(any(map(is_heading, cells)) for _, cells in islice(_sheet_rows(sheets[name], content), HEADER_ROWS))
        ]
        if len(having) > 1:
            raise InputError(f"{path} has {quoted(column)} on the sheets {', '.join(having)}: choose one with 'sheet'")
        yield from _sheet_rows(sheets[having[0] if having else sheet or next(iter(sheets))], content)


@contextmanager
def _opening(content: bytes, path: Path) -> Iterator[None]:
    try:
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
        if sum(part.file_size for part in parts) > MAX_UNPACKED_MEGABYTES * 1e6:
            raise InputError(f"{path} unpacks to more than the limit of {MAX_UNPACKED_MEGABYTES} MB")
        yield
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, XML or cell reader, each in its own way
        raise InputError(f"{path} cannot be read as an xlsx workbook ({error}): save it again, or as CSV") from None


def _sheets(content: bytes, *, stored_values: bool) -> dict[str, Any]:
    import openpyxl

    with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=stored_values)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs store a wrong size, which would cut the rows short
    return {sheet.title: sheet for sheet in book.worksheets}


def _sheet_rows(sheet: Any, content: bytes) -> Iterator[TableRow]:
    """openpyxl gives either formulas or their values, so a second reading starts at the first formula."""
    stored: Iterator[Any] | None = None
    for line, row in enumerate(islice(sheet.iter_rows(), MAX_ROWS + 1), start=1):
        if stored is None and any(cell.data_type == "f" for cell in row):
            stored = islice(_sheets(content, stored_values=True)[sheet.title].iter_rows(), line - 1, None)
        cells = tuple(map(_cell, row, repeat(None) if stored is None else next(stored)))
        if any(cell or isinstance(cell, SheetCell) for cell in cells):
            yield line, cells


def _cell(written: Any, stored: Any) -> str:
    """A cell as it is shown, as to its units: 0.2 in a percentage format is 20 %, and 96 in the format 0" g" 96 g."""
    value, is_formula = (written if stored is None else stored).value, written.data_type == "f"
    number, units = None, ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        number_format = (written.number_format or "").partition(";")[0]
        literal = "".join(text or sign for text, sign in re.findall(r'"([^"]*)"|\\(.)', number_format)).strip()
        number, units = float(value), literal if are_units(literal) and literal != "-" else ""
        signs = re.sub(r'"[^"]*"|\\.', "", number_format)
        if "%" in signs:
            number, units = 100 * number, "%"
        if thousands := re.search(r"[0#?](,+)(?![,0#?])", signs):  # each such comma divides what is shown by 1,000
            if not units:
                return f"shown as {number / 1000 ** len(thousands[1]):.6g} but stored as {number:.15g}"
            number /= 1000 ** len(thousands[1])
    value = value.translate(_NARROW) if isinstance(value, str) else value
    text = f"{number:.15g} {units}".strip() if number is not None else "" if value is None else str(value)
    if number is None and not is_formula:
        return text
    cell = SheetCell(text)
    cell.number = number
    cell.formula = str(getattr(written.value, "text", written.value)) if is_formula else ""
    return cell
