"""The VALUES of a sweep, as typed."""

import re

import numpy as np

from uav_mdo._errors import InputError
from uav_mdo._typed_text import split_amount, starts_with_number
from uav_mdo.evaluation import read_units
from uav_mdo.files import quoted, read_amount

MAX_POINTS = 1000


def sweep_values(arguments: list[str]) -> list[float | str]:
    """Amounts from a list such as `1 2 3 kg` or `1kg,2kg`, or from a range such as `1:5:9 kg`."""
    text = " ".join(arguments).strip().removeprefix("[").removesuffix("]")
    if re.fullmatch(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}\s*[^,.0-9\s][^,]*|.*[0-9],0[0-9].*", text):
        raise InputError(f"{quoted(text)} may be one value or two: drop the comma, or put a space after it")
    if re.search(r"[0-9],[0-9]+[^,]*[\s;][-+.0-9]", text):
        raise InputError(f"the commas in {quoted(text)} may be decimal marks: write 1.5, and part all values alike")
    if ":" in text:
        return _range(text)
    words = [word for word in re.split(r"[,;]|\s+(?=[-+]?\.?[0-9])(?!1/)", text) if word.strip()]
    _check_count(len(words))
    return [f"{number!r} {units}" if units else number for number, units in _with_shared_units(words)]


def _with_shared_units(words: list[str]) -> list[tuple[float, str]]:
    """Units after the last value alone hold for all."""
    amounts = [split_amount(word) for word in words]
    if not any(units for _, units in amounts[:-1]):
        return [(number, amounts[-1][1]) for number, _ in amounts]
    if not all(units or number == 0 for number, units in amounts):
        raise InputError("only some values have units: give them on each, or once at the end")
    return amounts


def _range(text: str) -> list[float | str]:
    parts = text.split(":")
    if len(parts) != 3 or not all(map(starts_with_number, parts)) or not split_amount(parts[2])[0].is_integer():
        raise InputError(f"{quoted(text)} is not a range: write FIRST:LAST:COUNT, like 1kg:5kg:9")
    count, shared = split_amount(parts[2])
    _check_count(count, least=2)
    ends = _with_shared_units(parts[:2])
    units = ends[1][1] or ends[0][1] or shared
    first, last = (float(read_amount(f"{number!r} {own}", read_units(units), bare=units)) for number, own in ends)
    numbers = [float(f"{number:.12g}") for number in np.linspace(first, last, int(count))]
    return [f"{number!r} {units}" if units else number for number in numbers]


def _check_count(count: float, least: int = 1) -> None:
    if not least <= count <= MAX_POINTS:
        raise InputError(f"{count:g} values are asked for: give from {least} up to the limit of {MAX_POINTS:,}")
