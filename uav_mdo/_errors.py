"""The error raised for input that cannot be right."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_LISTED = 8
_LONGEST_LIST = 400  # characters


class InputError(ValueError):
    """Input that cannot be right. The message names the variable and the mend."""


class ResourceError(InputError):
    """The store or the workers cannot be used. Unlike a value out of range, this is never a reason to try elsewhere."""


def nearest_hint(name: str, known: Iterable[str]) -> str:
    """The end of an error message about an unknown name: the nearest known one, or the choices."""
    name, choices = str(name), sorted(set(known))
    by_lower_case = {choice.lower(): choice for choice in choices}
    close = get_close_matches(name.lower(), by_lower_case, n=_MOST_LISTED)
    slips = [by_lower_case[choice] for choice in close if _is_slip(name.lower(), choice)]
    slips += [choice for choice in choices if choice.endswith((f":{name}", f".{name}"))]
    if slips:
        return f"did you mean '{slips[0]}'?"
    if not choices:
        return "there is none to choose from"
    if len(choices) <= _MOST_LISTED or len(", ".join(choices)) <= _LONGEST_LIST:
        return f"choose from {', '.join(choices)}"
    nearest = sorted(get_close_matches(name.lower(), by_lower_case, n=_MOST_LISTED, cutoff=0))
    return f"choose from {', '.join(map(by_lower_case.__getitem__, nearest))} and {len(choices) - len(nearest)} more"


def has_near_name(name: str, known: Iterable[str]) -> bool:
    """Whether `name` is a known one but for a slip of the keys, or its path left off."""
    choices = [choice.lower() for choice in known]
    is_ending = any(choice.endswith((f":{name.lower()}", f".{name.lower()}")) for choice in choices)
    return is_ending or bool(get_close_matches(name.lower(), choices, cutoff=0.88 if len(name) > 12 else 0.6))


def _is_slip(name: str, choice: str) -> bool:
    """Whether the names are alike beyond their shared path: data:rotor:speed is no slip for data:rotor:mass."""
    paths = [text.replace(".", ":").split(":") for text in (name, choice)]
    shared = next((place for place, (a, b) in enumerate(zip(*paths, strict=False)) if a != b), min(map(len, paths)))
    own, other = (":".join(path[shared:]) for path in paths)
    if min(map(len, paths)) == 1 or not (own and other):
        return True
    leaf, other_leaf = (path[-1] for path in paths)
    return (
        leaf in other_leaf
        or other_leaf in leaf
        or bool(get_close_matches(leaf, [other_leaf]) or get_close_matches(own, [other], cutoff=0.8))
    )
