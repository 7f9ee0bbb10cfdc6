"""Writes the API reference: a page for each name in the `__all__` of each public module."""

import inspect
from importlib import import_module
from pathlib import Path

from manual_contents import heading, write_folder
from openmdao.core.component import Component
from openmdao.core.driver import Driver
from openmdao.core.system import System

import uav_mdo as um
from uav_mdo import safety, vehicle

OPENING = """The arguments and fields of every public name. After ``import uav_mdo as um``, ``uav_mdo.assess`` is
``um.assess``. :doc:`../reference/names` sorts the main names by what they are for.

"""


def offers_components(module):
    offered = (getattr(module, name) for name in getattr(module, "__all__", ()))
    return any(inspect.isclass(item) and issubclass(item, Component) for item in offered)


def public_modules():
    """The modules that users import. A folder of `vehicle` that offers components is a discipline, and public.

    `vehicle` itself is left out: its groups are in `um`, and its other names are for the rest of the package.
    """
    folders = sorted(path.parent.name for path in Path(vehicle.__file__).parent.glob("[!_]*/__init__.py"))
    disciplines = filter(offers_components, (import_module(f"{vehicle.__name__}.{folder}") for folder in folders))
    return {module.__name__: module for module in [um, um.plots, safety, *disciplines]}


def is_documented(item):
    return inspect.isclass(item) or inspect.isroutine(item)


def own_members(cls):
    """The methods and properties for users. Those that OpenMDAO declares are OpenMDAO's to call."""
    foreign = [base for base in cls.__mro__ if not base.__module__.startswith("uav_mdo")]
    return [
        name
        for name, member in inspect.getmembers(cls, lambda m: inspect.isroutine(m) or isinstance(m, property))
        if not name.startswith("_") and member.__doc__ and not any(hasattr(base, name) for base in foreign)
    ]


def option_row(name, option):
    plain = isinstance(option["val"], str | int | float | None)
    default = f"``{option['val']!r}``" if plain else ""
    return f"   * - ``{name}``\n     - {default}\n     - {option['desc']}\n"


def own_options(cls):
    """A table of the options that a class adds to those of its OpenMDAO base."""
    if not issubclass(cls, System | Driver):
        return ""
    options = cls().options
    inherited = next(base for base in cls.__mro__ if base.__module__.startswith("openmdao"))().options
    declared = options._dict  # OpenMDAO has no public way to read one option's description
    rows = [option_row(name, declared[name]) for name in options if name not in inherited]
    table = (
        ".. rubric:: Options\n\n.. list-table::\n   :header-rows: 1\n\n   * - option\n     - default\n     - meaning\n"
    )
    return "\n" + table + "".join(rows) if rows else ""


def page_of(path, item):
    module, _, name = path.rpartition(".")
    text = f"{heading(name)}.. currentmodule:: {module}\n\n"
    if not inspect.isclass(item):
        return f"{text}.. autofunction:: {name}\n"
    members = own_members(item)
    listed = f"   :members: {', '.join(members)}\n" if members else ""
    return f"{text}.. autoclass:: {name}\n{listed}{own_options(item)}"


def write_api(app):
    pages, homes, listed = {}, {}, []
    for module_name, module in public_modules().items():
        items = {name: item for name in sorted(module.__all__) if is_documented(item := getattr(module, name))}
        # A name that two modules offer has one page, under the first.
        paths = [homes.setdefault(item, f"{module_name}.{name}") for name, item in items.items()]
        own = [path for path in paths if path.rpartition(".")[0] == module_name]
        # Classes get a suffix, as `pbox` and `PBox` would be one file on some systems.
        files = {path: path + ("-class" if inspect.isclass(items[path.rpartition(".")[2]]) else "") for path in own}
        pages |= {file: page_of(path, items[path.rpartition(".")[2]]) for path, file in files.items()}
        pages[module_name] = (
            f"{heading(module_name)}{inspect.getdoc(module).partition(chr(10) * 2)[0]}\n\n"
            + ".. autosummary::\n   :nosignatures:\n\n"
            + "".join(f"   ~{path}\n" for path in paths)
            + "\n.. toctree::\n   :hidden:\n\n"
            + "".join(f"   {file}\n" for file in files.values())
        )
        listed.append(f"   {module_name}\n")
    pages["index"] = heading("API reference") + OPENING + ".. toctree::\n   :maxdepth: 1\n\n" + "".join(listed)
    write_folder(Path(app.srcdir) / "api", pages)


def setup(app):
    app.connect("builder-inited", write_api)
    return {"parallel_read_safe": True}
