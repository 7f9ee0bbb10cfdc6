"""The bill of materials, with its runners-up; or the part that is lacking."""

from uav_mdo.report._bill import (
    mass_text,
    name_text,
    needs_text,
    price_text,
    quantity_text,
    sampled_blocks,
)
from uav_mdo.report._blocks import Block, Cell, Table, Text
from uav_mdo.report._words import Results, listed, number
from uav_mdo.results import rating_text


def parts_blocks(results: Results) -> list[Block]:
    parts = results.get("parts")
    if not parts:
        return []
    if not parts["choices"]:
        return [block for way in parts["lacking"] for block in _way_blocks(way, parts)]
    best, *others = parts["choices"]
    blocks: list[Block] = [_bill(best, parts), *sampled_blocks(best)]
    blocks += [Text(note, "caution") for note in parts["notes"]]
    if others:
        blocks += [Text("The runners-up meet every constraint and target too."), _runners_up(parts)]
    return blocks


def _way_blocks(way: Results, parts: Results) -> list[Block]:
    lacked = listed(f"a {kind}" for kind in way["lacks"])
    return [Text(f"Given {lacked} as below, this vehicle of {number(way['mass'])} kg would do."), _bill(way, parts)]


def _bill(choice: Results, parts: Results) -> Table:
    rows = [
        [
            item["kind"].capitalize(),
            quantity_text(item),
            Cell(item["name"], f"line {item['line']}") if item["name"] else _unlisted(item, choice),
            rating_text(item["figures"]),
            needs_text(item),
            mass_text(item["mass"]),
            price_text(item["price"], parts),
        ]
        for item in choice["items"]
    ]
    header = ["Part", "Number", "Name", "Has", "Needs", "Mass each", "Price each"]
    return Table(header, rows, ["Name", "Has", "Needs"])


def _unlisted(item: Results, choice: Results) -> Cell:
    return Cell("lacking", tone="bad") if item["kind"] in choice["lacks"] else Cell("no catalogue", tone="faint")


def _runners_up(parts: Results) -> Table:
    kinds = [item["kind"].capitalize() for item in parts["choices"][0]["items"] if item["name"]]
    rows = [
        [
            str(rank),
            *(name_text(item) for item in choice["items"] if item["name"]),
            f"{number(choice['mass'])} kg",
            price_text(choice["price"], parts),
        ]
        for rank, choice in enumerate(parts["choices"], start=1)
    ]
    return Table(["Rank", *kinds, "Take-off mass", "Price"], rows, kinds)
