"""The slip of the keys behind a YAML parser's error, which is often on an earlier line than the parser names."""

import re

from ruamel.yaml.error import MarkedYAMLError

from uav_mdo.files._text import quoted

BACKSLASH = (
    "between double quotes a backslash starts an escape: put a Windows path in single quotes, or write it with /"
)
_MENDS = (  # what the parser expected, the signs that it may have found, and the mend
    ("expected ','", ":", "put a comma between the entries in brackets"),
    ("expected ','", "[{", "within braces, put quotes around text that holds brackets"),
    ("<block end>", "}],", "there is a stray '{}': remove it"),
    ("<block end>", "-", "a '-' starts the item of a list, but the entries above are no list: remove it"),
)
_KEY_END = re.compile(r":(?:\s|$)")


def slip_behind(error: MarkedYAMLError, text: str) -> tuple[int, str]:
    """Its line, counted from 0, and its mend."""
    problem, context = str(error.problem or error.context), str(error.context)
    mark = error.problem_mark or error.context_mark
    start = error.context_mark or mark
    written = [*text.split("\n"), ""]
    lines = [re.sub(r"(^|\s)#.*", "", line).rstrip() for line in written]
    found = written[mark.line][mark.column : mark.column + 1]
    if written[mark.line].lstrip(" ").startswith("\t"):
        return mark.line, "indent with spaces, not tabs"
    if lines[mark.line].startswith("```"):
        return mark.line, "remove the lines of backticks round the study"
    if "double-quoted" in context and "escape" in problem:
        return mark.line, BACKSLASH
    if "quoted scalar" in context and "end of stream" in problem:
        return start.line, "a quote that opens here is never closed"
    if "cannot start any token" in problem or "block scalar" in context:
        sign = quoted(found if "token" in problem else written[start.line][start.column])
        return start.line, f"a value cannot start with {sign}: put it in quotes, or for a bound, write {{lower: 0}}"
    if "flow" in context and (closing := _unclosed([lines[start.line][start.column :], *lines[start.line + 1 :]])):
        return start.line, f"the '{lines[start.line][start.column]}' on this line is never closed: add its '{closing}'"
    if mend := next((mend for said, signs, mend in _MENDS if said in problem and found in list(signs)), ""):
        return mark.line, mend.format(found)
    if (slip := _key_without_colon(lines, error)) is not None:
        return slip, _colon_mend(lines[slip].strip())
    if "block mapping start" in problem or "mapping values" in problem:
        return mark.line, _indent_mend(lines, mark.line, mark.column)
    began = f" ({context} that starts on line {start.line + 1})" if start.line != mark.line else ""
    return mark.line, problem + began


def _unclosed(lines: list[str]) -> str:
    """The closing bracket, if one is missing for the bracket that `lines` start with."""
    text = "".join(lines)
    closing = {"{": "}", "[": "]"}.get(text[:1], "")
    return closing if closing and text.count(text[0]) > text.count(closing) else ""


def _key_without_colon(lines: list[str], error: MarkedYAMLError) -> int | None:
    """The line of `key:value`. It reads as text that runs on, so the parser stumbles only at the next key."""
    if "simple key" in str(error.context):
        return int(error.context_mark.line)
    if "mapping values" not in str(error.problem):
        return None
    slip = None
    for number in reversed(range(error.problem_mark.line)):
        if _KEY_END.search(lines[number]) or lines[number] == "---":
            break
        slip = number if lines[number] else slip
    return slip


def _colon_mend(entry: str) -> str:
    """A name such as data:mission:range has colons of its own."""
    if sign := re.search("[=\uff1a]", entry):
        return f"write ': ' in place of '{sign[0]}' in {quoted(entry)}"
    if ":" not in entry or re.match(r"[^\W\d]\w*(?::[^\W\d]\w*)+\s+[-\d.{\[]", entry):
        return f"put ': ' after the key in {quoted(entry)}"
    return f"put a space after the colon that ends the key in {quoted(entry)}"


def _indent_mend(lines: list[str], line: int, column: int) -> str:
    if _KEY_END.search(lines[line][:column]):
        return "this line has a second ': ': put braces around entries, like {a: 1, b: 2}, or quotes around text"
    above = next((number for number in reversed(range(line)) if lines[number]), 0)
    own, other = (len(lines[number]) - len(lines[number].lstrip(" -")) for number in (line, above))
    return f"its indent is {own}, and that of line {above + 1} is {other}: line up the entries of one section"
