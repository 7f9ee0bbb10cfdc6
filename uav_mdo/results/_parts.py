"""The bills of materials in results.json, as words and as a table."""

from collections.abc import Mapping
from typing import Any

_RATINGS = {
    "diameter": "{} in",
    "pitch": "{} in pitch",
    "kv": "{} Kv",
    "current": "{} A",
    "max_current": "{} A",
    "continuous_current": "{} A continuous",
    "max_power": "{} W",
    "cells": "{}S",
    "capacity": "{} mAh",
    "c_rating": "{}C",
}


def rating_text(figures: Mapping[str, Any]) -> str:
    """A part's main figures as a seller would give them, such as 6S, 5000 mAh, 25C."""
    shown = {key: _rounded(figure["value"]) for key, figure in figures.items()}
    words = [form.format(shown[key]) for key, form in _RATINGS.items() if key in shown]
    if "max_cells" in shown:
        least, most = shown.get("min_cells"), shown["max_cells"]
        words.append(f"{most}S" if least == most else f"{least} to {most}S" if least else f"up to {most}S")
    return ", ".join(words)


def _rounded(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def bill_records(parts: Mapping[str, Any] | None) -> list[dict[str, Any]]:
    """A row for each part of each choice. The first choice is the best."""
    if not parts:
        return []
    currency = f" ({parts['currency']})" if parts["currency"] else ""
    return [
        {
            "rank": rank,
            **{key: item[key] for key in ("kind", "quantity", "in_series", "name")},
            "has": rating_text(item["figures"]),
            "needs": rating_text(item["needs"]),
            "mass each (kg)": item["mass"],
            f"price each{currency}": item["price"],
            "take-off mass (kg)": choice["mass"],
            f"price of all{currency}": choice["price"],
            **{f"pf of {name}": limit["pf"] for name, limit in choice["limits"].items()},
            **{key: item[key] for key in ("file", "line")},
        }
        for rank, choice in enumerate(parts["choices"], start=1)
        for item in choice["items"]
    ]
