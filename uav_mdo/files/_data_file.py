"""One column of measurements from a text table or an Excel workbook."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._typed_text import starts_with_number
from uav_mdo.files._statistics import Scatter
from uav_mdo.files._table import Table, listed_lines, read_table

_MOST_FAR = 8
_LONG_RECORD = 100_000


@dataclass(frozen=True)
class Column:
    """`units` are those that the values were written in, or None. `blanks` counts the rows that have no value."""

    values: Floats
    units: str | None
    blanks: int
    notices: tuple[str, ...]


def read_column(
    path: Path,
    column: str,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    units: str | None = None,
    given: str | None = None,
) -> Column:
    """The measurements alone, with no summaries. `units` and `given` are as for `Table.numbers`."""
    table = read_table(path, column, sheet=sheet, decimal=decimal)
    index = table.index(column, units)
    table = table.without_summaries([index])
    numbers = table.numbers(index, units, given=given)
    is_blank = np.isnan(numbers.values)
    blanks = int(is_blank.sum())
    notices = [*table.notices, *numbers.notices, *[f"{blanks} row(s) with no value are left out."] * (blanks > 0)]
    notices += _far_values(table, index, numbers.values) + _more_columns(table, index)
    return Column(numbers.values[~is_blank], numbers.units, blanks, tuple(notices))


def _far_values(table: Table, index: int, values: Floats) -> list[str]:
    """One such value, like a -999 or a 0 for a failed test, sets the whole fit. Many of them are a long tail."""
    distinct = np.unique(values[np.isfinite(values)])
    far = np.flatnonzero(Scatter(values, float(np.diff(distinct).min())).is_far(values)) if distinct.size > 2 else ()
    if not 0 < len(far) <= _MOST_FAR or len(values) > _LONG_RECORD:
        return []
    lines = listed_lines([f"line {table.lines[row]} ({table.texts(index)[row]})" for row in far])
    return [f"these lie far from the other values, and are kept: {lines}. Remove any that is no measurement."]


def _more_columns(table: Table, index: int) -> list[str]:
    """A heading that is merged over several columns is stored in the first."""
    if "".join(table.headings[index + 1 : index + 2]).strip():
        return []
    beside = [cells[index + 1].strip() for _, cells in table.rows[:100] if len(cells) > index + 1]
    if sum(map(starts_with_number, beside)) < max(len(table.rows[:100]) / 2, 1):
        return []
    return [
        "the numbers in the next column have no heading, and are not read: if they belong, move them into this one."
    ]
