"""What `size` and `fly` tell a designer, beyond their main figures."""

from functools import partial

from uav_mdo.report._blocks import Block, Cell, Picture, Table, Text
from uav_mdo.report._briefing import (
    by_kind,
    risk_cells,
    risk_note,
    risk_remark,
    risk_tone,
    saving_rows,
    shopping_rows,
    spread_text,
)
from uav_mdo.report._words import Results, labelled, sentence
from uav_mdo.report.figures._performance import draw_payload_range, draw_power_curve

_KINDS_APART = (
    "A design's error is the same on every flight, until a test shows it. Scatter is drawn anew for each flight."
)


def _entries(results: Results, key: str) -> list[Results]:
    return (results["briefing"] or {}).get(key) or []


def shopping_blocks(results: Results) -> list[Block]:
    if not _entries(results, "shopping"):
        return []
    return [Table(["Part", "Number", "Rating"], shopping_rows(results["briefing"]), ["Rating"])]


def performance_blocks(results: Results) -> list[Block]:
    pictures = {
        "power_curve": (draw_power_curve, "In level flight. The band grows with speed, as the drag is uncertain."),
        "payload_range": (draw_payload_range, "With the same battery, down to the reserve."),
    }
    return [
        Picture(partial(draw, results["briefing"]), caption)
        for key, (draw, caption) in pictures.items()
        if _entries(results, key)
    ]


def risk_blocks(results: Results) -> list[Block]:
    rows: list[list[str | Cell]] = []
    remarks: list[Block] = []
    for risk in _entries(results, "risks"):
        chance, *others = risk_cells(risk)
        rows.append([risk["label"], Cell(chance, risk_note(risk), risk_tone(risk)), *others])
        if remark := risk_remark(risk):
            remarks.append(Text(sentence(f"{risk['label']}: {remark}"), "faint"))
    return [Table(["Risk", "Chance per flight", "If the model is right", "Target"], rows), *remarks] if rows else []


def uncertainty_blocks(results: Results) -> list[Block]:
    if not _entries(results, "uncertainty"):
        return []
    rows: list[list[str | Cell]] = []
    for kind, group in by_kind(results["briefing"]).items():
        rows.append([kind])
        rows += [[labelled(each["name"], each["label"]), spread_text(each), each["evidence"]] for each in group]
    return [Table(["Input", "Standard deviation", "Evidence"], rows, ["Evidence"]), Text(_KINDS_APART, "faint")]


def saving_blocks(results: Results) -> list[Block]:
    if not _entries(results, "tests"):
        return []
    lead = Text("A test removes some of the design's error, so a lighter vehicle meets the same targets.", "faint")
    return [Table(["After", "Take-off mass", "Change"], saving_rows(results["briefing"])), lead]


def note_blocks(results: Results) -> list[Block]:
    return [Text(sentence(str(note))) for note in _entries(results, "notes")]
