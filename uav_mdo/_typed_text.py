"""What a user types: a number with units after it, and any value as a message quotes it."""

import re

from uav_mdo._errors import InputError

_NUMBER = re.compile(r"\s*([-+\u2212]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+\u2212]?[0-9]+)?)\s*(.*)", re.DOTALL)
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_LOWERED = str.maketrans(_RAISED, "0123456789-")
_PLAIN = r"[0-9]{1,30}(?:\.[0-9]{0,30})?(?:[eE][-+]?[0-9]{1,3})?"
_ARITHMETIC = re.compile(
    rf"(?:(?P<first>[-+]?{_PLAIN}) ?(?P<operator>[*/:x\u00d7\u00b7]|in) ?)?(?P<second>{_PLAIN})"
    rf"(?: ?(?:\^|\*\*) ?[({{]?(?P<power>[-+]?{_PLAIN})[)}}]?)?\s*(?P<units>.*)"
)


def starts_with_number(text: str) -> bool:
    return _NUMBER.match(text) is not None


def split_amount(text: str) -> tuple[float, str]:
    """The number at the start of `text`, and the units after it as they were typed."""
    found = _NUMBER.match(text)
    if not found:
        raise InputError(f"{quoted(text)} is not a number: write it like 2.5, 1e-4 or 2.5 kg")
    if re.match(r",[0-9]", found[2]):
        whole = text.replace(",", "").strip()
        mend = quoted(text.replace(",", ".").strip()) if text.count(",") == 1 and "." not in text else ""
        if not mend or re.match(r",[0-9]{3}(?![0-9])", found[2]):
            mend = " or ".join(filter(None, [quoted(whole), mend]))
        raise InputError(f"the comma in {quoted(text)} is ambiguous: write {mend}")
    if re.search(r"±|\+/?-", found[2]):
        raise InputError(f"{quoted(text)} has a tolerance: give one value, and its scatter as a random input")
    if re.match(r"[^\d]*?(?:(?:^|\s)[-\u2013]|\bto\b|\.\.)\s*\d", found[2]):
        raise InputError(f"{quoted(text)} is a range: give one value, or its ends as lower and upper")
    if re.fullmatch(r"\s*\d+(?::\d\d){1,2}\s*(?:h|min|s)?", text):
        raise InputError(f"{quoted(text)} reads as a clock's time: give one number with its units, like 90 s")
    if re.fullmatch(r"[eE]\s*[-+\u2212]?\s*\d+", found[2]):
        raise InputError(f"{quoted(text)} has a space in its number: write {''.join(text.split())}")
    if (worked_out := _arithmetic(text)) is not None:
        raise InputError(f"{quoted(text)} is arithmetic, which is not worked out: write the number, {worked_out}")
    if re.match(r"[0-9.'_](?!/)", found[2]):
        raise InputError(f"{quoted(text)} is not one number: write it without separators, like 1500.5")
    return float(found[1].replace("\u2212", "-")), found[2].strip()


def _arithmetic(text: str) -> str | None:
    """What to write in place of a power, a product or a fraction, such as 10^-3, 2x10^5 Pa or 1/1000."""
    text = re.sub(f"[{_RAISED}]+", lambda power: f"^{power[0].translate(_LOWERED)}", text.replace("\u2212", "-"))
    found = _ARITHMETIC.fullmatch(text.strip())
    if not found or not (found["operator"] or found["power"]):
        return None
    try:
        term = float(found["second"]) ** float(found["power"] or 1)
        first = float(found["first"] or 1)
        value = first / term if found["operator"] in ("/", "in", ":") else first * term
        return f"{value:.6g} {found['units']}".strip()
    except (ArithmeticError, TypeError):
        return "like 2.5e-3"


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    text = str(value)
    return f"'{text}'" if len(text) <= 80 else f"'{text[:77]}...'"
