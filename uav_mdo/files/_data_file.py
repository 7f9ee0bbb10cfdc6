"""One column of measurements from a text table or an Excel workbook."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.files._table import read_table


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
    return Column(numbers.values[~is_blank], numbers.units, blanks, tuple(notices))
