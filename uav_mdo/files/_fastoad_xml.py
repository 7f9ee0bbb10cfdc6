"""FAST-OAD's XML files, in which `data:a:x` is <FASTOAD_model><data><a><x units="m">1.5</x></a></data>."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import accumulate
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

import numpy as np

from uav_mdo._errors import InputError
from uav_mdo._typed_text import starts_with_number
from uav_mdo.files._rows import MAX_MEGABYTES
from uav_mdo.files._text import check_code_page, decode, printable, quoted, read_bytes
from uav_mdo.files._yaml import MAX_DEPTH, MAX_VALUES

_ROOT = "FASTOAD_model"
_TAG = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]*")


@dataclass
class Element:
    """`origin` names the file and the line."""

    name: str
    origin: str
    units: str | None
    pieces: list[str] = field(default_factory=list)
    comment_at: int | None = None  # how many pieces come before the first comment that follows a value

    @property
    def text(self) -> str:
        """Up to a comment, as FAST-OAD reads it."""
        return "".join(self.pieces[: self.comment_at]).strip()

    def whole_text(self) -> str:
        """By XML's own rule a comment joins what stands round it, so there the value is in doubt."""
        if self.comment_at is not None and "".join(self.pieces[self.comment_at :]).strip():
            raise InputError("a comment stands inside the value, where FAST-OAD would stop: move it to the end")
        return self.text

    def amount(self) -> Any:
        return _amount(self.whole_text(), self.units)


def _amount(text: str, units: str | None) -> Any:
    """A number, or an array: nested in brackets, or a row parted by commas or spaces."""
    if not text or re.search(r"\bnan\b", text, re.IGNORECASE):
        raise InputError("it has no value: give one here, or under the study's 'inputs'")
    if re.search(r"[^-+\u2212.,0-9eE\[\]\s]", text):
        if units and starts_with_number(text):
            raise InputError(f"{quoted(text)} has more than numbers, beside a units attribute: leave only the numbers")
        return text
    is_grouped = re.search(r"\d,\d|\d\s\d{3}(?![\d.])", text) and not all("." in part for part in text.split(","))
    if is_grouped and "[" not in text:
        return text  # refused as ambiguous: 1,5 and 1 500 may be one number or two
    nested = re.sub(r"(?<=[^\s,\[])\s+(?=[^\s,\]])", ",", text)
    nested = re.sub(r"[^\s,\[\]]+", lambda number: json.dumps(number[0]), nested)
    with suppress(ValueError):
        if max(accumulate((mark == "[") - (mark == "]") for mark in text)) <= MAX_DEPTH:
            return json.loads(nested if "[" in text or "," not in nested else f"[{nested}]")
    raise InputError(f"{quoted(text)} is not a number or an array: write it like 1.5 or [1.0, 2.0]")


class _Reader:
    """expat itself is used, since ElementTree keeps no line numbers and cannot refuse entities."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.elements: dict[str, Element] = {}
        self._open: list[Element] = []
        self._count = 0
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self._refuse_entities
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text
        self.parser.CommentHandler = self._comment

    @property
    def _origin(self) -> str:
        return f"{self.path}, line {self.parser.CurrentLineNumber}"

    def _refuse_entities(self, *_: Any) -> None:
        raise InputError(f"{self._origin}: a DOCTYPE can define entities, which are not expanded: remove it")

    def _spend(self, values: int) -> None:
        self._count += values
        if self._count > MAX_VALUES:
            raise InputError(f"{self._origin}: the file has more than the limit of {MAX_VALUES:,} values")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) >= MAX_DEPTH:
            raise InputError(f"{self._origin}: the nesting is deeper than the limit of {MAX_DEPTH} levels")
        self._spend(1 + len(tag) // 100)
        name = ""  # the root's tag is no part of a name
        if self._open:
            self._open[-1].pieces.append(" ")
            name = f"{self._open[-1].name}:{tag}".removeprefix(":")
        units = next((text for key, text in attributes.items() if key.lower() in ("units", "unit")), "")
        self._open.append(Element(name, self._origin, units.strip() or None))

    def _text(self, text: str) -> None:
        self._spend(len(text.strip()) // 100)
        self._open[-1].pieces.append(text)

    def _comment(self, _: str) -> None:
        if self._open and self._open[-1].comment_at is None and self._open[-1].text:
            self._open[-1].comment_at = len(self._open[-1].pieces)

    def _end(self, _: str) -> None:
        element = self._open.pop()
        if not element.name or (element.pieces and not element.text and " " in element.pieces):
            return  # it only holds others
        earlier = self.elements.setdefault(element.name, element)
        if earlier is not element:
            raise InputError(f"{element.origin}: {quoted(element.name)} is given twice, first at {earlier.origin}")


def read_elements(path: Path) -> dict[str, Element]:
    """The elements that hold a value, or nothing at all, by name."""
    content = read_bytes(path, MAX_MEGABYTES)
    text = decode(content, path)
    check_code_page(content, text, str(path))
    if not text.strip():
        raise InputError(f"{path} is empty: give a FAST-OAD XML file")
    # The text is decoded already, and an editor that saves it in another encoding leaves the declaration as it was.
    text = re.sub(r"\A\s*<\?xml[^>]*>", lambda found: "\n" * found[0].count("\n"), text)
    reader = _Reader(path)
    try:
        reader.parser.Parse(text.replace("\u00a0", " "), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"{path}, line {error.lineno}: this is not well-formed XML ({cause}): mend it") from None
    return reader.elements


@dataclass(frozen=True)
class Row:
    """A variable to write. In `value`, None is NaN."""

    name: str
    value: Any
    units: str | None = None
    is_input: bool = False
    comment: str = ""


def is_xml_name(name: str) -> bool:
    return all(_TAG.fullmatch(tag) for tag in name.split(":"))


def xml_file(rows: Iterable[Row]) -> bytes:
    root = ElementTree.Element(_ROOT)
    elements = {"": root}

    def element_of(name: str) -> ElementTree.Element:
        if name not in elements:
            parent, _, tag = name.rpartition(":")
            elements[name] = ElementTree.SubElement(element_of(parent), tag)
        return elements[name]

    rows = list(map(_in_two_dimensions, rows))
    for row in rows:
        element = element_of(row.name)
        element.attrib = {**({"units": row.units} if row.units else {}), "is_input": str(row.is_input)}
        element.text = _numbers(row.value)
    ElementTree.indent(root)
    for row in rows:
        if row.comment:  # FAST-OAD takes a comment straight after a value for its description
            elements[row.name].insert(0, ElementTree.Comment(as_comment(row.comment)))
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True) + b"\n"


def _in_two_dimensions(row: Row) -> Row:
    """FAST-OAD reads a deeper array as NaN, without a word."""
    value = np.array(row.value, dtype=object)
    if value.ndim <= 2:
        return row
    comment = f"{row.comment} The rows of an array of shape {value.shape}.".strip()
    return replace(row, value=value.reshape(-1, value.shape[-1]).tolist(), comment=comment)


def as_comment(text: str) -> str:
    """An XML comment can hold no control character and no two hyphens in a row, nor end in a hyphen."""
    return re.sub(r"-(?=-|$)", "- ", printable(text))


def _numbers(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_numbers, value))}]"
    return "nan" if value is None else repr(float(value))
