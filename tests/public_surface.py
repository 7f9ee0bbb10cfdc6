"""What programs may rely on. Before a release, `python -m tests.public_surface` records it in public_surface.json."""

import dataclasses
import inspect
import json
from importlib import import_module, metadata
from pathlib import Path

import openmdao.api as om
import typer.main
from openmdao.core.driver import Driver

import uav_mdo as um
from uav_mdo.cli._app import app

RECORD = Path(__file__).with_suffix(".json")
DISCIPLINES = ("aerodynamics", "airframe", "battery", "mission", "propulsion", "safety", "sizing")
PACKAGES = ("", ".plots", ".safety", ".vehicle", *(f".vehicle.{name}" for name in DISCIPLINES))


def call_form(function):
    """The arguments in order. '=' follows one that may be left out, and '*' precedes those given only by name."""
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:
        return ""
    named = [each for each in parameters if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)]
    words = {each: each.name + "=" * (each.default is not each.empty) for each in named if each.name[0] != "_"}
    by_name = [word for each, word in words.items() if each.kind == each.KEYWORD_ONLY]
    return " ".join([*(word for word in words.values() if word not in by_name), "*", *by_name])


def still_serves(recorded, present):
    """Whether every call that fits the recorded form fits the present one. Of a plain set, all must stay."""
    if "*" not in recorded.split():
        return set(recorded.split()) <= set(present.split())
    old, new = ([word for word in form.split() if word != "*"] for form in (recorded, present))
    old_places, new_places = (form.partition("*")[0].replace("=", "").split() for form in (recorded, present))
    return (
        new_places[: len(old_places)] == old_places
        and all(word in new or f"{word}=" in new for word in old)
        and all(word in old for word in new if not word.endswith("="))
    )


def of_class(name, kind):
    ours = {member for base in kind.__mro__ if base.__module__.startswith("uav_mdo") for member in vars(base)}
    ours |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    members = sorted(member for member in ours if member[0] != "_")
    yield f"{name} members", " ".join(members)
    for member in members:
        if inspect.isroutine(getattr(kind, member, None)):
            yield f"{name}.{member}", call_form(getattr(kind, member))
    if issubclass(kind, om.Group | Driver):
        yield f"{name} options", " ".join(sorted(set(kind().options) - set(om.Group().options) - set(Driver().options)))
    if issubclass(kind, om.Group):
        problem = om.Problem(kind(), reports=False).setup()
        problem.final_setup()
        for path, meta in problem.model.get_io_metadata(metadata_keys=["units"]).items():
            if not path.startswith("_auto_ivc"):
                yield f"{kind.__name__} variable {meta['prom_name']} in {meta['units']}", ""


def present_surface():
    surface = {f"entry point {each.group} {each.name}": "" for each in metadata.distribution("uav_mdo").entry_points}
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for each in command.params for flag in (*each.opts, *each.secondary_opts) if flag[0] == "-"]
        surface[f"uav-mdo {name}"] = " ".join(sorted(flags))
    first_names = {}
    for package in (import_module("uav_mdo" + name) for name in PACKAGES):
        for member in package.__all__:
            name, item = f"{package.__name__}.{member}", getattr(package, member)
            surface[name] = call_form(item) if callable(item) else ""
            if inspect.isclass(item) and first_names.setdefault(item, name) == name:
                surface.update(of_class(name, item))
    return surface


def lost_from(surface):
    recorded = json.loads(RECORD.read_text())
    return [name for name, form in recorded.items() if name not in surface or not still_serves(form, surface[name])]


if __name__ == "__main__":
    surface = present_surface()
    if RECORD.exists() and (lost := lost_from(surface)):
        raise SystemExit(f"uav_mdo {um.__version__} breaks: {', '.join(lost)}")
    RECORD.write_text(json.dumps(surface, indent=0, sort_keys=True) + "\n")
