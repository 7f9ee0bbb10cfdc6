"""The bill of materials in a terminal."""

from collections.abc import Iterator

from uav_mdo.report._bill import (
    choice_text,
    mass_text,
    name_text,
    needs_text,
    price_text,
    quantity_text,
    sampled_blocks,
)
from uav_mdo.report._words import Results, number
from uav_mdo.report.terminal._lines import Line, Part, wrapped
from uav_mdo.results import rating_text


def bill_parts(results: Results) -> Iterator[Part]:
    """If no parts fit, the run's message has said which is lacking."""
    parts = results.get("parts")
    if not (parts and parts["choices"]):
        return
    yield Line("")
    best, *others = parts["choices"]
    yield from wrapped(choice_text(parts), "bold")
    for table in sampled_blocks(best):
        yield [[table.header[0].lower(), *table.header[1:]], *map(list, table.rows)]
    rows = [
        [
            item["kind"],
            quantity_text(item),
            item["name"] or "(no catalogue)",
            mass_text(item["mass"]).replace("\u00a0", " "),
            price_text(item["price"], parts) or None,
        ]
        for item in best["items"]
    ]
    yield [["what to buy", "number", "name", "mass each", "price each"], *rows]
    for item in best["items"]:
        said = {"": rating_text(item["figures"]), "needs ": needs_text(item)}
        line = "; ".join(f"{verb}{text}" for verb, text in said.items() if text)
        yield from wrapped(f"{item['kind'].capitalize()}: {line}.", indent="  ")
    for note in parts["notes"]:
        yield from wrapped(note, "yellow")
    yield from [Line(""), Line("Runners-up", "bold")] if others else ()
    for rank, choice in enumerate(others, start=2):
        totals = ", ".join(filter(None, [f"{number(choice['mass'])} kg", price_text(choice["price"], parts)]))
        names = "; ".join(name_text(item) for item in choice["items"] if item["name"])
        yield from wrapped(f"{rank}. {totals}: {names}", indent="   ")
