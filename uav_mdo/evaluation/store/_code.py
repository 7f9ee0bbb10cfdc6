"""What code does and names, read from its bytecode; and what stands for the code of an installed package."""

import dis
import hashlib
import importlib.util
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from itertools import takewhile
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

from uav_mdo.evaluation.store._store import file_digest

_STANDARD_LIBRARY = (sysconfig.get_path("stdlib"), sysconfig.get_path("platstdlib"))
_REACH_ANY_GLOBAL = {"eval", "exec", "globals"}


def _steps(code: CodeType) -> list[dis.Instruction]:
    return [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]


def _with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _with_inner(constant)


def actions(code: CodeType) -> tuple[str, list[Any]]:
    """Its instructions, and the constants that they load. Comments, docstrings and line numbers are no part of them."""
    steps = _steps(code)
    counts = (code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount)
    parameters = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    words = [(s.opname, None if s.opcode in dis.hasconst else s.arg) for s in steps]
    constants = [code.co_consts[s.arg or 0] for s in steps if s.opcode in dis.hasconst]
    return repr((counts, parameters, code.co_names, code.co_exceptiontable, words)), constants


def globals_used(code: CodeType, namespace: dict[str, Any]) -> list[tuple[dict[str, Any], str]]:
    """Each global that the code loads, with its namespace. Of the user's `module.name`, just that name."""
    used: dict[tuple[int, str], tuple[dict[str, Any], str]] = {}
    for steps in map(_steps, _with_inner(code)):
        for number, step in enumerate(steps):
            if step.opname not in ("LOAD_GLOBAL", "LOAD_NAME"):
                continue
            if step.argval in _REACH_ANY_GLOBAL:
                used |= {(id(namespace), name): (namespace, name) for name in own_names(namespace)}
            place, name = namespace, step.argval
            following = (steps[later] for later in range(number + 1, len(steps)))
            for attribute in takewhile(lambda later: later.opname in ("LOAD_ATTR", "LOAD_METHOD"), following):
                held = place.get(name)
                if not isinstance(held, ModuleType) or library(held.__name__) or attribute.argval not in vars(held):
                    break
                place, name = vars(held), attribute.argval
            if name in place:
                used[id(place), name] = (place, name)
    return list(used.values())


def own_names(namespace: Any) -> list[str]:
    return [name for name in namespace if not name.startswith(("__", "_abc_"))]


def imported_inside(code: CodeType, namespace: dict[str, Any]) -> list[Any]:
    """What the code imports as it runs."""
    return [
        _imported(step.argval, names.argval, level.argval, namespace)
        for steps in map(_steps, _with_inner(code))
        for level, names, step in zip(steps, steps[1:], steps[2:], strict=False)
        if step.opname == "IMPORT_NAME"
    ]


def _imported(module: str, names: Any, level: int, namespace: dict[str, Any]) -> Any:
    """The user's own module is imported now, to be looked into. An installed one is known by its files."""
    top = module.partition(".")[0]
    try:
        if not level:
            origin = getattr(importlib.util.find_spec(top), "origin", None) or ""
            if top == "uav_mdo" or _is_installed(origin):
                return _source(origin)
        return __import__(module, namespace, None, names, level)
    except Exception:  # the run will meet the same fault, if it gets there
        return None


def library(module_name: str | None) -> str | None:
    """What identifies an installed module's code; None for the user's own, which must be looked into."""
    if not module_name:  # made by `exec`, as SymPy's functions are
        return None
    return _library(module_name, getattr(sys.modules.get(module_name), "__file__", None) or "")


@cache
def _library(module_name: str, path: str) -> str | None:
    top = module_name.partition(".")[0]
    package = sys.modules.get(top)
    if top == "uav_mdo":
        return _source(getattr(package, "__file__", ""))
    if _is_installed(path):
        version = getattr(package, "__version__", None) or _source(getattr(package, "__file__", None) or path)
        return f"{top} {version} {file_digest(path).hex()}"
    # A user's file may bear the name of a standard module, such as wave.py.
    return top if top in sys.stdlib_module_names and (not path or path.startswith(_STANDARD_LIBRARY)) else None


def _is_installed(path: str) -> bool:
    return "site-packages" in path or "dist-packages" in path


@cache
def _source(first_file: str) -> str:
    """A digest of a whole package, or of a lone module."""
    first = Path(first_file)
    files = sorted(first.parent.rglob("*.py")) if first.stem == "__init__" else [first]
    return hashlib.sha256(b"".join(file_digest(str(file)) for file in files)).hexdigest()
