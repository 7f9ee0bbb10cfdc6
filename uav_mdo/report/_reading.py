"""Results as a reviewer reads them: each of our variables by its label, and in the trade's units."""

import re
from collections.abc import Mapping
from typing import Any

from uav_mdo.report._words import Results, TradeUnits, labelled

Labels = Mapping[str, str]
_AS_STORED = {
    "study",
    "labels",
    "briefing",
    "vehicle",
    "versions",
    "title",
    "warnings",
    "fit",
    "ranking",
    "crossover",
    "layout",
}
_NAME = re.compile(r"(?<![\w.])(')?([\w.]+:[\w:]*\w)(?(1)')(?!=)")  # before an = it is a flag, to be typed as it is


def for_reading(results: Results) -> dict[str, Any]:
    """Equal to `results` but for its messages and notes. A name with no label stays as the user wrote it."""
    return readable(dict(results), results["labels"]) if results.get("labels") else dict(results)


def named(name: str, results: Results) -> str:
    """`name`, printing as its label if it has one."""
    return readable(name, results["labels"])


def readable(data: Any, labels: Labels, *, is_ours: bool = False, converts: bool = True) -> Any:
    """`is_ours` if `data` is the entry of a labelled variable. Its units change only where the walk `converts`."""
    if isinstance(data, list):
        is_numbers = data and isinstance(data[0], float)
        return data if is_numbers else [readable(each, labels, converts=converts) for each in data]
    if isinstance(data, str):
        label = labels.get(data.removeprefix("constraint:"))
        return labelled(data, label) if label else data
    if not isinstance(data, dict):
        return data
    is_ours = is_ours or (isinstance(data.get("name"), str) and data["name"] in labels)
    copy = {}
    for key, value in data.items():
        if key == "units" and isinstance(value, str) and is_ours and converts:
            value = TradeUnits(value)
        elif key == "message" and isinstance(value, str):
            value = _in_words(value, labels)
        elif key == "briefing" and value:
            value = {**value, "notes": [_in_words(note, labels) for note in value["notes"]]}
        elif key not in _AS_STORED:
            # An analysis gives its units once, in a heading above bare numbers.
            is_labelled = key.removeprefix("constraint:") in labels
            value = readable(value, labels, is_ours=is_labelled, converts=converts and key != "result")
        copy[readable(key, labels)] = value
    return copy


def _in_words(text: str, labels: Labels) -> str:
    return _NAME.sub(lambda name: f"{labels[name[2]]} ({name[2]})" if name[2] in labels else name[0], text)
