"""YAML as plain data, with the line of each entry.

The data is built from ruamel.yaml's events: its loaders put no limit on nesting or on alias expansion.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError
from ruamel.yaml.reader import ReaderError

from uav_mdo._errors import InputError
from uav_mdo.files._text import quoted
from uav_mdo.files._yaml_slips import BACKSLASH, slip_behind

MAX_DEPTH = 32
MAX_VALUES = 100_000
_CHARACTERS_PER_VALUE = 100

Location = tuple[str | int, ...]

_INTEGER = re.compile(r"[-+]?[0-9]{1,18}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_TEXT_KEYS = ("title", "column", "sheet")  # `title: 1.10` is not the number 1.1
_PATH_KEYS = ("data", "input_file", "output_file", "model", "limit_model")


def parse_yaml(text: str, name: str) -> tuple[Any, dict[Location, int]]:
    """The data in `text`, and the line of each location in it. `name` is the file's, for messages."""
    builder = _Builder(YAML(typ="safe", pure=True).parse(text), name)
    try:
        return builder.document(), builder.lines
    except MarkedYAMLError as error:
        line, cause = slip_behind(error, text)
        raise InputError(f"{name}, line {line + 1}: this is not valid YAML: {cause}") from None
    except ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{name}, line {line}: remove the control character U+{error.character:04X}") from None
    except InputError:
        raise
    except (ValueError, OverflowError, AssertionError) as error:  # the scanner's own, for escapes and directives
        raise InputError(f"{name}, after line {builder.last_line}: this is not valid YAML: {error}") from None


class _Builder:
    def __init__(self, stream: Iterator[Any], name: str) -> None:
        self.lines: dict[Location, int] = {}
        self.last_line = 1
        self._stream = stream
        self._name = name
        self._anchors: dict[str, tuple[Any, int, int]] = {}
        self._values = 0
        self._deepest = 0

    def document(self) -> Any:
        documents = []
        for event in self._stream:
            if isinstance(event, events.DocumentStartEvent):
                documents.append(self._value(next(self._stream), ()))
                if documents[-1] is None:
                    documents.pop()
                elif len(documents) > 1:
                    raise self._error(event, "a second document starts here: keep one study in a file")
        return documents[0] if documents else None

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self._name}, line {event.start_mark.line + 1}: {cause}")

    def _count(self, event: Any, values: int, depth: int) -> None:
        self._values += values
        self._deepest = max(self._deepest, depth)
        if depth > MAX_DEPTH:
            raise self._error(event, f"the entries are nested deeper than the limit of {MAX_DEPTH} levels")
        if self._values > MAX_VALUES:
            raise self._error(event, f"with its aliases expanded, the file passes the limit of {MAX_VALUES:,} values")

    def _value(self, event: Any, at: Location) -> Any:
        self.last_line = event.start_mark.line + 1
        self.lines.setdefault(at, self.last_line)
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"the alias *{event.anchor} has no anchor &{event.anchor} above it")
            value, values, depth = self._anchors[event.anchor]
            self._count(event, values, len(at) + depth)
            return value
        if event.tag is not None:
            raise self._error(event, f"tags such as {quoted(event.tag)} are not read: remove it, or quote the text")
        values_before, deepest_before, self._deepest = self._values, self._deepest, 0
        self._count(event, 1 + len(getattr(event, "value", "")) // _CHARACTERS_PER_VALUE, len(at))
        if isinstance(event, events.ScalarEvent):
            value = self._scalar(event, at)
        else:
            value = self._mapping(at) if isinstance(event, events.MappingStartEvent) else self._sequence(at)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._values - values_before, self._deepest - len(at))
        self._deepest = max(self._deepest, deepest_before)
        return value

    def _scalar(self, event: Any, at: Location) -> Any:
        text = event.value
        if re.search("[\ud800-\udfff]", text):  # JSON's way to write a character beyond 16 bits
            text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        if event.style == '"' and at and at[-1] in _PATH_KEYS and re.search("[\x00-\x1f\x85\u2028\u2029]", text):
            raise self._error(event, BACKSLASH)  # "tests\new.csv" is valid YAML, with a line break in it
        if event.style:
            return text
        if text.lower() in _WORDS and (_WORDS[text.lower()] is None or not _is_text(at)):
            return _WORDS[text.lower()]
        if _is_text(at):
            return text
        return int(text) if _INTEGER.fullmatch(text) else float(text) if _is_float(text) else text

    def _sequence(self, at: Location) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._stream), events.SequenceEndEvent):
            items.append(self._value(event, (*at, len(items))))
        return items

    def _mapping(self, at: Location) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        while not isinstance(event := next(self._stream), events.MappingEndEvent):
            if not isinstance(event, events.ScalarEvent):
                raise self._error(event, "a key must be plain text")
            key = event.value.strip().encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            if key in entries:
                first = self.lines[(*at, key)]
                raise self._error(event, f"{quoted(key)} is given twice, first on line {first}: keep one")
            self._count(event, len(key) // _CHARACTERS_PER_VALUE, len(at))
            self.lines[(*at, key)] = event.start_mark.line + 1
            entries[key] = self._value(next(self._stream), (*at, key))
        merged = entries.pop("<<", [])
        for base in merged if isinstance(merged, list) else [merged]:
            if not isinstance(base, dict):
                raise self._error(event, "'<<' merges mappings only")
            entries = {**base, **entries}
        return entries


def _is_text(at: Location) -> bool:
    return bool(at) and at[-1] in _TEXT_KEYS and not str(at[0]).endswith("options")


def _is_float(text: str) -> bool:
    """What would overflow stays text, to be refused where a number is wanted."""
    return _FLOAT.fullmatch(text) is not None and math.isfinite(float(text))
