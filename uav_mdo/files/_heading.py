"""A column's heading as a name and its units, in the many ways that people join the two."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from uav_mdo._errors import InputError
from uav_mdo.evaluation import factor_and_offset, read_units
from uav_mdo.files._text import quoted

_LONGEST = 200
_BRACKETS = re.compile(r"\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\]|\{([^{}]*)\}|<([^<>]*)>")
_JOINT = re.compile(r"[\s_/,;:.|\u2013\u2014-]+|(?<=\w)(?=[%°])|(?<=[\u3040-\u9fff])(?=[A-Za-z\u00b5\u03bc])")
_IN = r"(?:in|en|em|i|w|v|units?)[\s_:=]+"
_MULTIPLIER = re.compile(r"[x*\u00d7]\s*10|\b10\s*(?:\^|\*\*)|10[⁻¹²³⁴⁵⁶⁷⁸⁹]|(?<![a-z0-9])1e[-+]?\d|'000", re.I)

# The units in common use, for a heading whose case says nothing. The millipascal is not one, so MPA has one reading.
_COMMON = """
    kg g mg t lb lbs lbm oz m mm cm km um in ft mi nmi s ms us min h hr sec N kN MN mN daN lbf kgf gf ozf kip
    Pa hPa kPa MPa GPa psi ksi Msi bar mbar J kJ MJ mJ W kW MW mW hp Wh kWh MWh mWh A mA Ah mAh V mV kV ohm mohm kohm
    Hz kHz rpm rad deg K degC degF Nm Nmm Ncm mNm kNm mph kph kmh kt kts knots L mL
"""
_ALSO = {"c": "degC", "f": "degF", "celsius": "degC", "pct": "%", "perc": "%", "mps": "m/s", "ms": "m/s", "mins": "min"}
_TRADE = """
    kgs kg gm g gms g gsm g/m**2 hrs h secs s mahr mAh ahr Ah whr Wh whkg Wh/kg mile mi miles mi ohms ohm
    mohms mohm
"""
_CHINESE = """
    克 g 千克 kg 公斤 kg 毫克 mg 吨 t 米 m 毫米 mm 厘米 cm 千米 km 公里 km
    秒 s 分钟 min 小时 h 牛 N 牛顿 N 千牛 kN 帕 Pa 千帕 kPa 兆帕 MPa 吉帕 GPa 瓦 W 千瓦 kW
    瓦时 Wh 安时 Ah 毫安时 mAh 伏 V 安 A 毫安 mA 摄氏度 degC
"""
_RUSSIAN = "г g кг kg мм mm см cm м m км km с s мин min ч h н N кн kN па Pa кпа kPa мпа MPa гпа GPa вт W квт kW"  # noqa: RUF001
_RUSSIAN += " а A ма mA ач Ah мач mAh втч Wh в V"  # noqa: RUF001
_ALSO |= dict(re.findall(r"(\S+) (\S+)", f"{_TRADE} {_CHINESE} {_RUSSIAN}"))
_TURNS = re.compile(r"(?i)(?:1|u|r|tr|rev|giri)\s*/\s*min|min\s*(?:\^?-1|⁻¹)")
_PREFIXES = {"": "", "kilo": "k", "milli": "m", "mili": "m", "centi": "c", "mega": "M", "giga": "G", "micro": "u"}
_SPELLED = {
    "g": "gram(?:m|me|o|mo|mi|a)?",
    "m": "m[eè]t(?:er|ern|re|ro|ri)",
    "s": "se[ckg][ou]nd[eoai]?n?",
    "min": "minut[eoi]n?",
    "%": "p(?:er|ro|our|or)[cz]ent",
    "A": "amp(?:[eè]re)?",
    "lb": "pound",
    "oz": "ounce",
    "inch": "inche?",
    "deg": "degree",
    "h": "hour",
    "ft": "feet",
    **{"N": "newton", "Pa": "pascal", "W": "watt", "V": "volt", "J": "joule", "K": "kelvin"},
}


@dataclass(frozen=True)
class HeadingUnits:
    """`doubt` says why the user should look at how they were read."""

    units: str | None = None
    doubt: str = ""


def plain(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading).split()).casefold()


def _tidy(heading: str) -> str:
    """With plain spaces and brackets. Raised digits stay, since 10³ is not 103."""
    narrow = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), heading)
    return " ".join(narrow.replace("【", "[").replace("】", "]").split())


def are_units(text: str) -> bool:
    try:
        read_units(text)
    except InputError:
        return False
    return True


def fits(units: str, wanted: str | None) -> bool:
    """With nothing `wanted`, any units fit. A pure number is wanted as "1"."""
    try:
        read = read_units(units)
        return wanted is None or bool(factor_and_offset(read, None if wanted == "1" else wanted))
    except InputError:
        return False


def is_headed(heading: str, name: str, wanted: str | None = None) -> bool:
    """Whether `heading` is `name` with units, and nothing else, beside it."""
    if len(heading) > _LONGEST or plain(name) not in plain(heading):
        return False
    heading = _tidy(heading)
    if _BRACKETS.search(heading) and plain(_BRACKETS.sub(" ", heading).strip(" /,:_")) == plain(name):
        return True
    return any(
        plain(name) in (plain(before), plain(_BRACKETS.sub(" ", before)))
        and readings(_without_in(rest, wanted), None if _is_firm(joint, rest) else wanted, any_case=True)
        for before, joint, rest in _splits(heading)
    )


def heading_units(heading: str, wanted: str | None) -> HeadingUnits:
    """The units that `heading` gives. What looks like units, and cannot be read as `wanted`, is refused."""
    heading = _tidy(heading)[:_LONGEST]
    if _MULTIPLIER.search(heading):
        raise InputError(f"the heading {quoted(heading)} holds a multiplier: put it in the units, like kN or ksi")
    brackets = [next(part for part in found.groups() if part is not None) for found in _BRACKETS.finditer(heading)]
    outside = _BRACKETS.sub(" ", heading).strip()
    one_case = _is_in_one_case(outside)
    found = [units for text in brackets if (units := _in_brackets(text.strip(), wanted, one_case))]
    if len({read_units(each.units or "") for each in found}) > 1:
        raise InputError(f"the heading {quoted(heading)} gives two units: keep one")
    if found:
        return found[0]
    for text in dict.fromkeys([heading, outside]):
        if units := _at_the_end(text, wanted, one_case):
            return units
    for text in filter(str.strip, reversed(brackets)):
        raise _unfit(text, wanted)
    return _among_words(heading, wanted)


def _among_words(heading: str, wanted: str | None) -> HeadingUnits:
    """Units that stand first, that more words follow, or that only a capital sets off: % error, mass_g_2, MassKg."""
    if wanted is None:
        return HeadingUnits()
    words = re.sub(r"(?<=[a-z]{3})(?=[A-Z])|(?<=[a-z]In)(?=[A-Z])|(?<=^%)|_", " ", heading).split()
    for before, word in pairwise(["", *words]):
        is_name = len(word) == 1 and word not in "g%" and before.lower() != "in"
        is_name |= not before and len(words) > 1 and word.isalpha() and word[1:] == word[1:].lower()  # Second run
        if before[-1:].isdigit() or is_name or word.lower() in ("in", "min", "bar") or (wanted == "1" and word != "%"):
            continue
        if _is_common(word) and len(found := readings(word, wanted, any_case=False)) == 1:
            return HeadingUnits(found[0], f"{quoted(word)} in {quoted(heading)} is read as its units")
    return HeadingUnits()


def typed_units(text: str, wanted: str | None, *, any_case: bool = False) -> HeadingUnits | None:
    """`text` as units that fit, if there is one way to read it so."""
    text = _without_in(text, wanted)
    found = readings(text, wanted, any_case=any_case)
    if len(found) > 1 and wanted is not None:
        raise InputError(f"{quoted(text)} may mean {' or '.join(found)}")
    if found:
        return HeadingUnits(found[0])
    for weight in readings(re.sub(r"(?i)\b(k?g|oz|lb)s?\b", r"\1f", text, count=1), wanted, any_case=True):
        return HeadingUnits(weight, f"{quoted(text)} is a mass, so it is read as its weight, {weight}")
    return None


def readings(text: str, wanted: str | None, *, any_case: bool) -> list[str]:
    """The distinct units that `text` may stand for, and that fit. Its case counts first, unless `any_case`."""
    exact = [text] if text and fits(text, wanted) else []
    if (exact and not any_case) or len(text) > 30:
        return exact
    if not exact and _TURNS.fullmatch(text) and fits("rpm", wanted):
        return ["rpm"]
    text = text.removesuffix(".")
    text = re.sub(r"(?i)(°|deg\.?|degrees?)[ _]?(?=[cf]\b)", "deg", re.sub(r"(?i)[ _]per[ _]", "/", text))
    spellings = [""]
    for piece in re.findall(r"[^\W\d_²³]+|.", text):
        ways = _spellings(piece) if piece.isalpha() else ["/", "*"] if piece in "_-." else [piece]
        ways = [*ways, "-"] if piece == "-" else ways
        spellings = [start + way for start in spellings[:32] for way in ways]
    distinct: list[str] = []
    for units in (*exact, *spellings):
        if units and fits(units, wanted) and not any(is_same(units, other) for other in distinct):
            distinct.append(units)
    return distinct


def is_same(first: str, second: str) -> bool:
    if not fits(first, read_units(second) or "1"):
        return False
    factor, offset = factor_and_offset(read_units(first), read_units(second))
    return abs(factor - 1) < 1e-9 and abs(offset) < 1e-9


def _spellings(word: str) -> list[str]:
    word = word.lower().replace("µ", "u").replace("\u03bc", "u").replace("\u03c9", "ohm")
    found = [unit for unit in _COMMON.split() if unit.lower() == word] + ([_ALSO[word]] if word in _ALSO else [])
    for unit, pattern in _SPELLED.items():
        if spelled := re.fullmatch(f"({'|'.join(_PREFIXES)})(?:{pattern})s?", word):
            found.append(_PREFIXES[spelled[1]] + unit)
    return found


def _is_in_one_case(text: str) -> bool:
    """In POWER (MW) and power_mw, the case is the writer's style and no part of the units."""
    return (text.isupper() and bool(re.search(r"[^\W\d_]{3}", text))) or (text.islower() and "_" in text)


def _without_in(text: str, wanted: str | None) -> str:
    """The word of "mass in g" is no inch, but that of "in/s" and "in lbf" is."""
    rest = re.sub(f"(?i)^{_IN}", "", text)
    return text if wanted is not None and readings(text, wanted, any_case=False) else rest


def _splits(text: str) -> Iterator[tuple[str, str, str]]:
    """Each way to part a name from what follows it, the shortest name first."""
    for joint in _JOINT.finditer(text):
        if joint.start() and joint.end() < len(text):
            yield text[: joint.start()], joint[0], text[joint.end() :]


def _is_firm(joint: str, rest: str) -> bool:
    """Whether the joint announces units. That of L/D and sigma_m does not."""
    return joint.strip() == "," or joint.startswith(" /") or bool(re.match(f"(?i){_IN}", rest))


def _in_brackets(text: str, wanted: str | None, one_case: bool) -> HeadingUnits | None:
    """Units alone, or beside a remark, as in (dry, MPa). Beside a number they state a condition, as in (at 20 degC)."""
    for part in dict.fromkeys([text, *re.split(r"\s*[,;]\s*", text)]):
        if units := typed_units(part, wanted, any_case=one_case and part in (part.upper(), part.lower())):
            return units
    return None


def _at_the_end(text: str, wanted: str | None, one_case: bool) -> HeadingUnits | None:
    for before, joint, rest in _splits(text):
        number = re.search(r"(?:^|[\s_@=])(\d[\d.]*)$", before)
        if number and joint.strip() in ("", "_") and (joint != "_" or len(number[1]) > 2):
            return None  # thrust at 5000 rpm
        if rest[0].isdigit() and not rest.startswith("1/"):
            continue
        if units := typed_units(rest, wanted, any_case=one_case and rest in (rest.upper(), rest.lower())):
            if rest.lower() == "min" and (earlier := _at_the_end(before, wanted, one_case)):
                return earlier  # time_s_min is the least of some seconds
            is_word = len(before) < 3 or rest.lower() == "in" or (rest == "C" and fits("C", wanted))
            if not _is_firm(joint, rest) and joint.strip() != "/" and is_word:
                return HeadingUnits(units.units, f"{quoted(rest)} in {quoted(text)} is read as its units")
            return units
        bare = _without_in(rest, None)
        is_plainly_units = len(bare) > 1 and bare.lower() not in ("in", "min") and not re.match(r"\w[\W_]", bare)
        is_plainly_units = is_plainly_units and _is_common(bare) and bool(readings(bare, None, any_case=True))
        if is_plainly_units or (_is_firm(joint, rest) and are_units(bare)):
            raise _unfit(bare, wanted)
    return None


def _is_common(units: str) -> bool:
    return all(map(_spellings, re.findall(r"[A-Za-z]+", units)))


def _unfit(text: str, wanted: str | None) -> InputError:
    if readings(text, None, any_case=True):
        target = "a pure number" if wanted == "1" else wanted
        return InputError(f"{quoted(text)} in the heading cannot be converted to {target}")
    return InputError(f"{quoted(text)} in the heading is not a unit")
