"""An analysis in the terminal: the page's own words and tables, without its figures and small print."""

from collections.abc import Iterator

from uav_mdo.report._blocks import Cell, Fold, Table, Text
from uav_mdo.report._words import Results, listed
from uav_mdo.report.analyses._registry import caveat_blocks, own_blocks
from uav_mdo.report.sections._limits import limit_remarks


def terminal_parts(analysis: Results) -> Iterator[Text | list[list[str]]]:
    """Lines of text, and tables as rows whose first is the header."""
    is_below_table = False
    own_laws = [Text(f"With its own laws for {listed(analysis['random'], 8)}.")] if analysis["random"] else []
    remarks = [Text(each.text) if isinstance(each, Text) else each for each in limit_remarks(analysis["limits"])]
    for block in (*caveat_blocks(analysis), *own_laws, *remarks, *own_blocks(analysis)):
        if isinstance(block, Table) and block.rows:
            is_below_table = True
            yield [[_plain(cell) for cell in row] for row in (block.header, *block.rows)]
        elif isinstance(block, Text) and block.tone != "faint":
            yield from [Text("")] * is_below_table
            is_below_table = False
            yield Text(_plain(block.text), block.tone)
        elif isinstance(block, Fold):
            yield Text(f"({block.summary}: see the report)")


def _plain(cell: str | Cell) -> str:
    text = cell if isinstance(cell, str) else cell.text + f" ({cell.note})" * bool(cell.note)
    return text.replace("\u00a0", " ")
