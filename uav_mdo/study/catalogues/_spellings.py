"""How sellers write a figure in a cell, and what a column holds where its heading could mean two things."""

import re
from collections.abc import Sequence

# The time or voltage of a test, as in Idle current (10 V) or Max current (A) 180s.
_TEST = r"\d[\d.]*\s*(?:s|sec|v)"
CONDITION = re.compile(rf"\(\s*(?:@|at )?\s*{_TEST}\s*\)|(?:@|\bat |(?<=\)))\s*{_TEST}\b", re.I)
PER_PAIR = re.compile(r"(?:[\s_]*(?:/|per)[\s_]*|(?<=\())pair\b", re.I)
_TO = r"\s*(?:[-~\u2013\u2014]|to)\s*"
_CELLS = re.compile(
    rf"(\d+)(?:[.,]0+)?\s*s?(?:\s*\d+\s*p)?(?:(?:{_TO}|(?<=s)\s*[,/]\s*|/)(\d+)\s*s?)*(?:\s*li.*|\s*\(.*\))?", re.I
)
_INCH = r'(?:"|\u2033|\u201d|inch(?:es)?|in)'
_BY = r"\s*[x*\u00d7]\s*"
_SIZE = rf"(\d[\d.,]*)\s*{_INCH}?{_BY}(\d+(?:[.,]\d+)?)(?:{_BY}(\d))?\s*(?:({_INCH})|([cm]?m)\b)?"
_ROUGHLY = r"^(?:~|\u2248|approx\.?|ca\.)\s*|\s*(?:\u00b1|\+/-)\s*[\d.,]+(?:\s*%)?"
_NOISE = {
    "kv": r"^kv\s*|\s*kv$",
    "blades": r"[\s-]*blades?$",
    "c_rating": rf"(?:\s*c?(?:\s*/\s*|{_TO})\d+)?\s*c$|\s*/\s*\d+$",
    "current": r"^\d\s*x\s*|\s*A?\s*/\s*\d+",  # 4x45A, or 40A/55A with its burst
    "max_current": r"\s*A?\s*/\s*\d+",
    "max_voltage": rf"^\d[\d.,]*\s*V?{_TO}",
}
_BLANK = ("", "-", "\u2013", "\u2014", "n/a", "na")
_LASTING = ("current", "continuous_current", "c_rating")


def is_blank(text: str) -> bool:
    return text.lower() in _BLANK


def plain_figure(key: str, text: str) -> str:
    """Without its tolerance, its test's condition, or the burst rating that follows a lasting one."""
    plain = re.sub(f"{_ROUGHLY}|{_NOISE.get(key, _ROUGHLY)}", "", CONDITION.sub("", text).strip(), flags=re.I)
    return re.sub(rf"(?i)(?<=\d)\s*{_INCH}$", " in", plain) if key in ("diameter", "pitch") else plain


def cell_range(text: str) -> tuple[int, int] | None:
    """The two ends of 4-6S, or of 4S/6S; both are 6 for 6, 6S and 6S2P."""
    found = _CELLS.fullmatch(text)
    least, most = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
    return (least, most) if 0 < least <= most <= 200 else None


def propeller_size(text: str, *, is_name: bool) -> tuple[str, str, str, str] | None:
    """Diameter, pitch, blades and units, from 15x5.5, 5x4.3x3 or 12x6E. The last two may be empty."""
    found = re.search(_SIZE, text, re.I) if is_name else re.fullmatch(rf"{_SIZE}[a-z ]{{0,4}}", text, re.I)
    return found and (found[1], found[2], found[3] or "", "in" if found[4] else (found[5] or "").lower())


def suits(key: str, words: str, heading: str, texts: Sequence[str]) -> bool:
    """Whether a column that starts with these `words` holds this figure.

    A Voltage may be 4-6S, a motor's Configuration its poles, and a pack's Discharge a rate or a current.
    """
    if key in _LASTING and re.search("(?i)burst|peak", heading) and "peak" not in words:
        return False
    texts = [text for text in texts if not is_blank(text)]
    if key.endswith(("cells", "voltage")) and "cell" not in words:
        needs_an_s = "volt" in words or words == "battery"
        counts = [text for text in texts if cell_range(text) and ("s" in text.lower() or not needs_an_s)]
        return (2 * len(counts) >= max(len(texts), 1)) == key.endswith("cells")
    in_amps = re.search(r"(?i)[\W_]a\b|amps|current", heading) or any(re.search(r"(^|[\d ])A$", text) for text in texts)
    return not (key == "c_rating" and in_amps)
