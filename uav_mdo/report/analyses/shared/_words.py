"""Words and blocks that the analyses share."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from uav_mdo.report._blocks import Block, Fold, Picture, Table, Text
from uav_mdo.report._words import Results, counted, number, probability
from uav_mdo.report._words import amount as si_amount
from uav_mdo.report.figures._canvas import MOST_ROWS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_ENTRIES_DRAWN = 4
# By SI unit: the sizes between which another is easier to read, with its factor and name.
_LARGE = {"k": (1e4, 1e6, 1e-3), "M": (1e6, 1e10, 1e-6), "G": (1e10, 1e13, 1e-9)}
_HANDIER = {
    **{unit: {prefix + unit: sizes for prefix, sizes in _LARGE.items()} for unit in ("Pa", "N", "J", "W")},
    "m": {"mm": (1e-7, 1e-2, 1e3)},
    "m**2": {"mm**2": (1e-10, 1e-2, 1e6)},
}


def amount(value: Any, units: str | None) -> str:
    """An amount in SI units, with a prefix where it would have many zeros."""
    for name, (least, most, factor) in _HANDIER.get(units or "", {}).items():
        if isinstance(value, float) and least <= abs(value) < most:
            return si_amount(value * factor, name)
    return si_amount(value, units)


def quantity(entry: Results) -> str:
    return amount(entry["value"], entry["units"])


def first_rows(table: Table, most: int = MOST_ROWS + 3) -> list[Block]:
    """The table, with all but its first rows folded away."""
    head, rest = (Table(table.header, rows, table.words) for rows in (table.rows[:most], table.rows[most:]))
    return [head, *([Fold(counted(len(rest.rows), "more row"), [rest])] if rest.rows else [])]


def share(value: float | None) -> str:
    if value is None:
        return number(None)
    return "under 0.001\u00a0%" if 0 < value < 1e-5 else f"{number(100 * value, 3 if value >= 0.01 else 2)}\u00a0%"


def span(ends: Sequence[Any] | None, text: Callable[[Any], str] = number) -> str:
    return "\u00a0to ".join(map(text, ends)) if ends else ""


def setting(values: Results) -> str:
    return ", ".join(f"{name}\u00a0=\u00a0{quantity(value)}" for name, value in values.items())


def entry_cell(row: Results) -> str:
    return "" if row["entry"] is None else str(row["entry"])


def how_fitted(result: Results) -> str:
    if result["method"] != "chaos":
        return "By sampling the model."
    error = share(result["validation_error"])
    return f"By polynomial chaos of degree {result['degree']}, whose error is {error} of the standard deviation."


def pictures_by_entry(
    rows: Sequence[Results], draw: Callable[[Sequence[Results]], "Figure | None"], caption: str
) -> list[Block]:
    """One picture of a single output, and of an array one for each of its first entries."""
    entries = list(dict.fromkeys(row["entry"] for row in rows))
    return [
        Picture(
            partial(draw, [row for row in rows if row["entry"] == entry]),
            caption if entry is None else f"Entry {entry} of the output's {len(entries)}. {caption}",
        )
        for entry in entries[:_MOST_ENTRIES_DRAWN]
    ]


def moment_blocks(result: Results, subject: str) -> list[Block]:
    if result["mean"] is None:
        return []
    is_pf = result.get("of_pf") and not isinstance(result["mean"], list)
    mean, std = (probability(result[key]) if is_pf else amount(result[key], result["units"]) for key in ("mean", "std"))
    return [Text(f"{subject} has a mean of {mean} and a standard deviation of {std}.")]
