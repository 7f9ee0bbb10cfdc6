"""Results as a reviewer reads them: each of our variables by its label, and in the trade's units."""

import re
from typing import Any

from uav_mdo.report._words import Results, TradeUnits, labelled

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
_NAME = re.compile(r"(')?([\w.]+:[\w:]*\w)(?(1)')")


def for_reading(results: Results) -> dict[str, Any]:
    """A copy that is equal to `results` but for its messages. A name with no label stays as the user wrote it."""
    labels = results.get("labels") or {}

    def copied(data: Any, *, is_ours: bool = False, key: str = "") -> Any:
        if isinstance(data, list):
            return data if data and isinstance(data[0], float) else [copied(each) for each in data]
        if isinstance(data, str):
            if key == "message":
                return _NAME.sub(
                    lambda found: f"{labels[found[2]]} ({found[2]})" if found[2] in labels else found[0], data
                )
            return TradeUnits(data) if is_ours and key == "units" else named(data, results)
        if not isinstance(data, dict):
            return data
        is_ours = is_ours or (isinstance(data.get("name"), str) and data["name"] in labels)
        return {
            named(each, results): value
            if each in _AS_STORED
            else copied(value, is_ours=is_ours if each == "units" else each in labels, key=each)
            for each, value in data.items()
        }

    if not labels:
        return dict(results)
    readable = copied(dict(results))
    for analysis, stored in zip(readable["analyses"], results["analyses"], strict=True):
        analysis["result"] = _renamed(stored["result"], results)  # its tables give their units once, in a heading
    return readable


def named(name: str, results: Results) -> str:
    """`name`, printing as its label if it has one."""
    label = results["labels"].get(name.removeprefix("constraint:"))
    return labelled(name, label) if label else name


def _renamed(data: Any, results: Results) -> Any:
    if isinstance(data, dict):
        return {named(key, results): _renamed(value, results) for key, value in data.items()}
    if isinstance(data, list):
        return [_renamed(each, results) for each in data]
    return named(data, results) if isinstance(data, str) else data
