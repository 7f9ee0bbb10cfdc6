"""`sobol`: each input's share of the variance of an output or of a pf."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from uav_mdo.report._blocks import Block, Cell, Table, Text
from uav_mdo.report._words import Results, number
from uav_mdo.report.analyses.shared._charts import bars
from uav_mdo.report.analyses.shared._words import (
    entry_cell,
    first_rows,
    how_fitted,
    moment_blocks,
    pictures_by_entry,
    span,
)


def _index(value: float | None) -> str:
    return number(None) if value is None else f"{round(value, 3) + 0.0:.3f}"


def result_blocks(result: Results) -> list[Block]:
    indices = result["indices"]
    subject = f"Over the epistemic inputs, the pf of {result['output']}" if result["of_pf"] else result["output"]
    rows: list[list[str | Cell]] = [
        [row["input"], entry_cell(row)]
        + [Cell(_index(row[key]), span(row[f"{key}_interval"], _index)) for key in ("first", "total")]
        for row in indices
    ]
    terms = (
        "A first-order index is the share of the variance that an input explains alone; a total index counts its "
        "interactions too. Each has its interval in small print."
    )
    caption = "The input with the longest first-order bar is the one to measure; one with no total bar can be fixed."
    return [
        *moment_blocks(result, subject),
        Text(how_fitted(result)),
        Text(terms, "faint"),
        *first_rows(Table(["Input", "Entry", "First-order index", "Total index"], rows)),
        *pictures_by_entry(indices, _draw_indices, caption),
    ]


def _draw_indices(rows: Sequence[Results]) -> Figure | None:
    series = {name: [row[key] for row in rows] for name, key in (("first order", "first"), ("total", "total"))}
    return bars([row["input"] for row in rows], series, "share of the variance")
