"""What a name on the command line refers to in a study: an input, one key of an entry, or a setting."""

from typing import Any

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.files import Location, parse_yaml, quoted
from uav_mdo.study.models._loading import Models
from uav_mdo.study.schema._source import LocatedError, Source
from uav_mdo.study.schema._study import DRIVER_SETTINGS, Study

_SETTINGS = (*DRIVER_SETTINGS, "batch", "optimize")
_KEYS = {
    "random": ("cov", "std", "mean"),
    "limits": ("pf", "beta", "pf_per_hour", "lower", "upper"),
    "constraints": ("lower", "upper", "equals"),
    "design": ("lower", "upper", "start"),
}
ALTERNATIVES = (("cov", "std"), ("pf", "beta", "pf_per_hour"))


def find_target(name: str, study: Study, models: Models, origin: str) -> Location:
    if name in models.variables:
        return ("inputs", name)
    if name in models.discrete_inputs:
        raise LocatedError(f"{origin}: '{name}' is discrete, so it cannot be swept: run each value with --set")
    targets: dict[str, Location] = {setting: (setting,) for setting in _SETTINGS}
    for section, keys in _KEYS.items():
        targets |= {f"{entry}.{key}": (section, entry, key) for entry in getattr(study, section) for key in keys}
    if name in targets:
        return targets[name]
    if name in models.flown.variables:
        raise LocatedError(f"{origin}: '{name}' is computed by the limit model: name an input, or {name}.pf")
    known = [*(known for known, variable in models.variables.items() if variable.free), *targets]
    raise LocatedError(f"{origin}: the study has no input {quoted(name)}; {nearest_hint(name[:200], known)}")


def with_target(source: Source, target: Location, value: Any, origin: str) -> Source:
    if target[0] == "inputs" and target[1] in (source.data.get("design") or ()):
        source = source.with_value(("design", target[1], "start"), None)
    for replaced in next((keys for keys in ALTERNATIVES if len(target) == 3 and target[2] in keys), ()):
        if replaced != target[2]:
            source = source.with_value((*target[:2], replaced), None)
    if len(target) == 3:  # a refusal of the whole entry is now due to the new value
        source = source.blamed_on(target[:2], origin)
    return source.with_value(target, value).blamed_on(target, origin)


def with_assignments(source: Source, assignments: list[str], study: Study, models: Models) -> Source:
    """The study with each NAME=VALUE of `--set` in place."""
    seen: dict[str, Any] = {}
    for assignment in assignments:
        name, _, text = (part.strip() for part in assignment.partition("="))
        origin = f"--set {assignment[:200]}"
        try:
            value = parse_yaml(text, origin)[0]
        except InputError:
            value = text  # refused as the amount that it is not
        if value is None:
            raise LocatedError(f"{origin}: write it as NAME=VALUE, like data:mission:payload=3kg")
        if seen.setdefault(name, value) != value:
            raise LocatedError(f"{origin}: '{name}' is set twice: keep one")
        target = ("inputs", name) if name in models.discrete_inputs else find_target(name, study, models, origin)
        source = with_target(source, target, value, origin)
    return source
