"""Users' text: read in whatever encoding it was saved, and shown without taking effect."""

import codecs
import re
from pathlib import Path

from uav_mdo._errors import InputError
from uav_mdo._typed_text import quoted as quoted

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Control characters, line separators, lone surrogates, and the marks that reorder text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def read_bytes(path: Path, max_megabytes: int) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file: give a file's path")
        with path.open("rb") as file:
            content = file.read(max_megabytes * 10**6 + 1)
    except FileNotFoundError:
        raise InputError(f"there is no file {path}: check the path") from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(content) > max_megabytes * 10**6:
        raise InputError(f"{path} is larger than the limit of {max_megabytes} MB")
    return content


def decode(content: bytes, path: Path) -> str:
    """`content` as text with plain line ends: Unicode of any kind, or else Windows-1252."""
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\x00" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
    raise InputError(f"{path} is not a text file in a known encoding: save it as UTF-8")


def check_code_page(content: bytes, text: str, name: str) -> None:
    """Refuse text that was taken for Windows-1252 and reads like another code page, or like damaged UTF-8."""
    garbled = re.search("[\\xa1-\\xff]{4}|[\\xc2\\xc3][\\xa1-\\xbf]", text)
    if garbled and _likely_encodings(content)[-1] == "cp1252" and garbled[0].encode() not in content:
        line = text.count("\n", 0, garbled.start()) + 1
        raise InputError(f"{name}, line {line}: this is neither UTF-8 nor Windows-1252: save the file as UTF-8")


def _likely_encodings(content: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return [encoding]
    start = content[:200]
    if 3 * start.count(0) > len(start):
        return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252"]


def printable(text: object) -> str:
    """`text` on one line, with what a terminal would act on spelled out."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), str(text))
