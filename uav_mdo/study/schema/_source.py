"""A study's raw data and where each entry came from, so that every refusal names its file and line."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.files import Location, check_code_page, decode, parse_yaml, read_bytes
from uav_mdo.study._shipped import shipped_studies

MAX_MEGABYTES = 1


class LocatedError(InputError):
    """An input error that already says where."""


@dataclass(frozen=True)
class Source:
    """`name` is the study's name and `folder` is where its relative paths start.

    `is_expanded` once `data` holds all that a short form stands for.
    """

    name: str
    folder: Path
    data: Mapping[str, Any]
    label: str
    origins: Mapping[Location, str] = field(default_factory=dict)
    is_expanded: bool = False

    def error(self, at: Location, cause: object) -> LocatedError:
        at = self._leg_named(at, str(cause)) or at
        known = next((at[:size] for size in range(len(at), 0, -1) if at[:size] in self.origins), None)
        origin = self.label if known is None else self.origins[known]
        steps = [f"entry {step + 1}" if isinstance(step, int) else step for step in at]
        entry = " > ".join(step for step in steps if f"'{step}'" not in str(cause))
        if origin.startswith(("--set", "sweep ")) and len(at) > 1 and str(at[1]) in origin:
            entry = ""
        if re.fullmatch(r"--[a-z-]+", origin):  # a flag of `size` or `fly` names its entry
            entry = ""
        return LocatedError(": ".join(filter(None, [origin, entry, str(cause)])))

    def _leg_named(self, at: Location, cause: str) -> Location | None:
        """A vehicle's complaint about "leg 3" belongs at that leg's line."""
        numbered = re.search(r"\bleg (\d+)\b", cause)
        if numbered is None or at not in ((), ("model",), ("limit_model",)):
            return None
        legs = ((f"{key}_options", "legs", int(numbered[1]) - 1) for key in (*at, "model"))
        return next((leg for leg in legs if leg in self.origins), None)

    @contextmanager
    def at(self, *location: str | int) -> Iterator[None]:
        """Give this location to the input errors raised inside."""
        try:
            yield
        except LocatedError:
            raise
        except InputError as error:
            raise self.error(location, error) from None

    def locate(self, error: InputError) -> LocatedError:
        """An error from the library, placed at the entry whose name it quotes first."""
        if isinstance(error, LocatedError):
            return error
        named = [
            (position, rank, (section, name))
            for rank, section in enumerate(("random", "limits", "inputs", "design", "constraints"))
            for name in self.data.get(section) or ()
            if (position := str(error).find(f"'{name}'")) >= 0
        ]
        return self.error(min(named)[2] if named else (), error)

    def with_value(self, at: Location, value: Any) -> "Source":
        """A copy with one entry set, or removed if `value` is None."""
        return replace(self, data=_with_value(self.data, at, value))

    def blamed_on(self, at: Location, origin: str) -> "Source":
        """A copy whose errors in one entry name `origin` in place of a line."""
        outside = {location: text for location, text in self.origins.items() if location[: len(at)] != at}
        return replace(self, origins={**outside, at: origin})


def _with_value(data: Any, at: Location, value: Any) -> Any:
    if not at:
        return value
    changed = {**(data or {}), at[0]: _with_value((data or {}).get(at[0]), at[1:], value)}
    return {key: item for key, item in changed.items() if item is not None or key != at[0]}


def read_source(study: str) -> Source:
    """Read a study file, or else the shipped study of that name."""
    shipped = shipped_studies()
    path = Path(study)
    label = study
    if study in shipped and not path.is_file():
        path, label = shipped[study], shipped[study].name
    try:
        content = read_bytes(path, MAX_MEGABYTES)
    except InputError as error:
        if str(error).startswith("there is no file"):
            raise InputError(f"there is no study file or shipped study '{study}'; {_near(path, shipped)}") from None
        raise
    text = decode(content, path)
    check_code_page(content, text, label)
    data, lines = parse_yaml(text.replace("\u00a0", " "), label)  # pasted text brings spaces that YAML does not know
    if not isinstance(data, dict):
        raise InputError(
            f"{label} is not a study: it needs entries like 'model: ...' (`uav-mdo new` writes an example)"
        )
    origins = {location: f"{label}, line {line}" for location, line in lines.items()}
    return Source(path.stem, path.parent, data, label, origins)


def _near(path: Path, shipped: Mapping[str, Path]) -> str:
    beside = [str(file) for pattern in ("*.yml", "*.yaml") for file in path.parent.glob(pattern)]
    return nearest_hint(str(path), [*beside, *shipped])
