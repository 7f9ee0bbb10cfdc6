"""What `size` and `fly` print. It fits 80 columns, and ends with what to buy."""

from collections.abc import Iterator

from uav_mdo.report._briefing import (
    band_name,
    band_text,
    by_kind,
    figure_text,
    risk_cells,
    risk_remark,
    saving_rows,
    shopping_rows,
    spread_text,
)
from uav_mdo.report._words import Results, listed, sentence
from uav_mdo.report.terminal._lines import Line, Part, wrapped
from uav_mdo.results import SUCCESSES


def briefing_parts(results: Results) -> Iterator[Part]:
    briefing, colour = results["briefing"], "green" if results["status"] in SUCCESSES else "red"
    is_plain_flight = briefing["task"] == "fly" and results["status"] == "completed"
    outcome = "" if is_plain_flight else f": {results['status'].replace('_', ' ')}"
    yield from wrapped(f"{results['title']}{outcome}", f"bold {colour}")
    yield from () if is_plain_flight else wrapped(results["message"])
    figures, risks = briefing["figures"], briefing["risks"]
    yield _table(["", "estimate", band_name(briefing)], [[e["label"], figure_text(e), band_text(e)] for e in figures])
    yield from _remarks(figures)
    header = ["risk per flight", "chance", "if the model is right", "target"]
    yield _table(header, [[each["label"], *risk_cells(each)] for each in risks])
    yield from _remarks([{**each, "remark": risk_remark(each)} for each in risks])
    groups = by_kind(briefing) if figures else {}
    if groups:
        yield Line("")
        yield Line("What is uncertain, as standard deviations", "bold")
    for title, group in groups.items():
        spreads = [f"{each['label'][:1].lower()}{each['label'][1:]} {spread_text(each)}" for each in group]
        yield from wrapped(f"{title}: {listed(spreads, len(spreads))}.", indent="  ")
    yield _table(["what a test would win back", "take-off mass", "change"], saving_rows(briefing))
    yield from [Line("")] * bool(briefing["notes"])
    for note in briefing["notes"]:
        yield from wrapped(note)
    yield _table(["what to buy", "number", "rating"], shopping_rows(briefing))


def _table(header: list[str], rows: list[list[str]]) -> Part:
    return [[cell.replace("\u00a0", " ") for cell in row] for row in (header, *rows)]


def _remarks(entries: list[Results]) -> Iterator[Line]:
    for each in entries:
        if each.get("remark"):
            yield from wrapped(sentence(f"{each['label']}: {each['remark']}"), "dim", indent="  ")
