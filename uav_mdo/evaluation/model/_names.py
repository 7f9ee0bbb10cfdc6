"""What a name may hold besides a variable's: an index, as in `load[1]`, or an option given by mistake."""

import re
from types import EllipsisType

import openmdao.api as om

_INDEXED = re.compile(r"(.+)\[([-\d\s,:.]+)\]")
Index = tuple[int | slice | EllipsisType, ...]


def split_index(name: str) -> tuple[str, Index | None]:
    """`name[1, :2]` as the name and NumPy's index. Anything else is a name with none."""
    found = _INDEXED.fullmatch(name) if isinstance(name, str) else None
    try:
        return (found[1], tuple(map(_one_axis, found[2].split(",")))) if found else (name, None)
    except (TypeError, ValueError):
        return name, None


def _one_axis(text: str) -> int | slice | EllipsisType:
    if text.strip() == "...":
        return ...
    return slice(*(int(part) if part.strip() else None for part in text.split(":"))) if ":" in text else int(text)


def option_hint(model: om.Group, name: str) -> str:
    """How to make an input of `name`, if it is an option of some subsystem."""
    path, _, option = str(name).replace(".options.", ".").rpartition(".")
    owners = [system for system in model.system_iter(include_self=True, recurse=True) if option in system.options]
    owners = [system for system in owners if f".{system.pathname}".endswith(f".{path}") or not path]
    if not owners:
        return ""
    owner = next((system for system in owners if not isinstance(system, om.Group)), owners[0])
    return (
        f"'{option}' is an option of {type(owner).__name__}, not an input, so it is fixed at set-up and cannot vary. "
        f"Make it an input: call self.add_input('{option}', value) in the component's setup, read inputs['{option}'] "
        f"in place of self.options['{option}'], and declare its partials"
    )
