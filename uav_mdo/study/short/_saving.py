"""The flags of `size` or `fly` as a study, and that study as the text of a file."""

from collections.abc import Mapping
from io import StringIO
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML

from uav_mdo.study.schema._source import Source

_HEADING = """\
# Give this to `uav-mdo run`; `uav-mdo check` shows the inputs and distributions that it stands for.
# Any key of an ordinary study may be added, and takes the place of the default.
"""


def source_of_flags(task: str, flags: Mapping[str, Any]) -> Source:
    """`flags` holds each by its key in the short form; those that are None were not given."""
    given = {key: value for key, value in flags.items() if value is not None}
    origins: dict[Any, str] = {(task, key): f"--{key.replace('_', '-')}" for key in given}
    beside = {"parts": given.pop("parts")} if "parts" in given else {}  # a key of any study
    return Source(task, Path(), {"format": 1, task: given, **beside}, "", {**origins, ("parts",): "--parts"})


def study_text(short: Mapping[str, Any], defaults: Mapping[str, Any], run: Mapping[str, Any]) -> str:
    """The `short` study, and whatever `--set` changed between its expansion, `defaults`, and the study `run`."""
    text, yaml = StringIO(), YAML(typ="rt", pure=True)
    yaml.dump({**short, **_changes(defaults, run)}, text)
    return _HEADING + text.getvalue()


def _changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: _changes(before[key], value) if isinstance(value, dict) and isinstance(before.get(key), dict) else value
        for key, value in after.items()
        if value != before.get(key)
    }
