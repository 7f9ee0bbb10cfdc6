"""How the frozen results print."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats

Value = float | Floats


def plain_value(values: Floats) -> Value:
    """A float where there is one entry, else an array of the caller's own."""
    return float(np.ravel(values)[0]) if np.size(values) == 1 else np.array(values)


def value_text(value: Value) -> str:
    return np.array2string(np.asarray(value), formatter={"float_kind": "{:.6g}".format}, threshold=8)


def aligned_lines(heading: str, values: Mapping[str, object]) -> list[str]:
    width = max(map(len, values), default=0)
    return [f"{heading}:", *(f"  {name:<{width}}  {text}" for name, text in values.items())] if values else []


class Printable:
    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))
