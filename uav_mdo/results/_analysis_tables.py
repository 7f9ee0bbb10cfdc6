"""An analysis' entry of results.json as CSV rows."""

from collections.abc import Iterator, Mapping
from typing import Any

from uav_mdo.results._limit_rows import limit_table

_PAIRS = ("interval", "pass_band")


def analysis_tables(analysis: Mapping[str, Any]) -> dict[str, list[list[Any]]]:
    """By the end of the file's name: the limits, and each list of records in the result. The first has no ending."""
    tables = {"limits": limit_table(analysis["limits"])} if analysis["limits"] else {}
    for name, records in (analysis.get("result") or {}).items():
        if isinstance(records, list) and records and isinstance(records[0], dict) and name.isidentifier():
            rows = [{**dict(_cells("", record)), "converged": analysis["converged"]} for record in records]
            header = list(dict.fromkeys(key for row in sorted(rows, key=len, reverse=True) for key in row))
            tables[name] = [header, *([row.get(key) for key in header] for row in rows)]
    return {f"_{name}" if number else "": rows for number, (name, rows) in enumerate(tables.items())}


def _cells(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict) and value.keys() == {"value", "units"}:
        yield from _cells(f"{name} ({value['units']})" if value["units"] else name, value["value"])
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _cells(f"{name} {key}".strip(), item)
    elif isinstance(value, list) and name.endswith(_PAIRS) and len(value) == 2:
        yield from zip((f"{name}_from", f"{name}_to"), value, strict=True)
    elif isinstance(value, list):
        for place, item in enumerate(value):
            yield from _cells(f"{name}[{place}]", item)
    else:
        yield name, value
