"""Data of a shape that this version does not know, shown as it is."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from uav_mdo.report._blocks import Block, Table, Text, folded_if_long
from uav_mdo.report._words import amount, number

_MOST_ROWS = 500


def data_blocks(data: Any) -> list[Block]:
    rows = list(islice(_leaves(data, ()), _MOST_ROWS + 1))
    blocks = [folded_if_long("All entries", Table(["Entry", "Value"], rows[:_MOST_ROWS], ["Value"]), 40)]
    return [*blocks, Text("The rest is in results.json.")] if len(rows) > _MOST_ROWS else blocks


def _leaves(data: Any, path: tuple[str, ...]) -> Iterator[list[str]]:
    name = " / ".join(path)
    if isinstance(data, dict) and data.keys() == {"value", "units"} and _is_numeric(data["value"]):
        yield [name, amount(data["value"], data["units"] and str(data["units"]))]
    elif isinstance(data, dict):
        for key, value in data.items():
            yield from _leaves(value, (*path, key))
    elif _is_numeric(data):
        yield [name, f"{data}" if isinstance(data, int) else number(data)]
    elif isinstance(data, list):
        for place, value in enumerate(data, 1):
            yield from _leaves(value, (*path, str(place)))
    else:
        yield [name, {True: "yes", False: "no"}.get(data, data)]


def _is_numeric(data: Any) -> bool:
    if isinstance(data, list):
        return all(map(_is_numeric, data))
    return data is None or (isinstance(data, int | float) and not isinstance(data, bool))
