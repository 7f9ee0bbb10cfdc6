"""A digest of everything in a model that can change its outputs. When in doubt it differs, which costs only runs."""

import contextlib
import dis
import hashlib
import importlib.util
import inspect
import pickle
import sys
import types
from collections.abc import Iterable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.core.system import System

from uav_mdo.evaluation._openmdao_internals import functions_called, option_values
from uav_mdo.evaluation.model._runners import ProblemRunner
from uav_mdo.evaluation.store._first_values import FirstValues
from uav_mdo.evaluation.store._store import file_digest

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, slice, np.generic, Path)
_DEEPEST = 40


def fingerprint(runner: ProblemRunner, first_values: FirstValues) -> bytes:
    """The model's code, options, wiring and fixed inputs, and what the runner takes and gives."""
    variables, digest = runner.variables, _Digest(first_values)
    model = variables.problem.model
    digest.add(type(runner).__name__, runner.path, list(runner.inputs.slices), list(runner.outputs.slices))
    for system in model.system_iter(include_self=True, recurse=True):
        digest.add(system.pathname, system)
        for solver in filter(None, (system.nonlinear_solver, system.linear_solver)):
            digest.add(type(solver), {name: value for name, value in solver.options.items() if name != "iprint"})
    for name in variables.continuous_inputs(""):
        feed = variables.feeding(name)
        digest.add(name, feed.source, feed.indices, feed.factor, feed.shift)
    for name, meta in variables.outputs.items():
        digest.add(name, meta.get("units"), meta.get("shape"))
        if meta["discrete"]:
            digest.add(variables.problem.get_val(name) if name.startswith("_auto_ivc.") or not runner.path else None)
        elif variables.is_independent(name) and name not in runner.inputs.slices and not runner.path:
            digest.add(variables.storage(name))
    for name, meta in variables.inputs.items():
        digest.add(variables.problem.get_val(name) if meta["discrete"] else None)
    return digest.hash.digest()


class _Digest:
    def __init__(self, first_values: FirstValues | None = None) -> None:
        self._first_values = first_values
        self.hash = hashlib.sha256()
        self._seen: dict[int, tuple[int, Any]] = {}  # holds each item, so that its id is not used again
        self._depth = 0

    def add(self, *items: Any) -> None:
        for item in items:
            if isinstance(item, _PLAIN):
                self._text(repr(item))
            elif id(item) in self._seen or self._depth > _DEEPEST:
                self._text(f"again {self._seen.get(id(item), (-1,))[0]}")
            else:
                if not isinstance(item, tuple | frozenset):  # which equal constants are shared varies by process
                    self._seen[id(item)] = (len(self._seen), item)
                self._depth += 1
                self._add_data(item) or self._add_code(item) or self._add_object(item)
                self._depth -= 1

    def _add_held(self, owner: Any, namespace: Mapping[str, Any], names: Iterable[str]) -> None:
        """`namespace` is the owner's own, so that it shows later changes."""
        for name in list(names):
            if self._first_values is not None and _is_numbers(namespace[name]):
                self.add(name, self._first_values.digest(owner, name, partial(_digest_of, namespace, name)))
            else:
                self.add(name, namespace[name])

    def _apart(self, item: Any) -> bytes:
        """For a member of a set, whose order varies by process."""
        digest = _Digest(self._first_values)
        digest._seen, digest._depth = {} if _is_numbers(item) else dict(self._seen), self._depth
        digest.add(item)
        return digest.hash.digest()

    def _text(self, text: str) -> None:
        self.hash.update(f"{len(text)}:{text}".encode(errors="backslashreplace"))

    def _add_data(self, item: Any) -> bool:
        self._text(type(item).__name__)
        if isinstance(item, np.ndarray):
            self.add(item.shape, item.tolist() if item.dtype.hasobject else hashlib.sha256(item.tobytes()).digest())
        elif isinstance(item, om.OptionsDictionary):
            self.add(option_values(item))
        elif isinstance(item, Mapping):
            self.add(len(item), *(part for pair in item.items() for part in pair))
        elif isinstance(item, list | tuple):
            self.add(len(item), *item)
        elif isinstance(item, set | frozenset):
            self.add(sorted(self._apart(member) for member in item))
        else:
            return False
        return True

    def _add_code(self, item: Any) -> bool:
        if isinstance(item, types.ModuleType):
            self._add_module(item)
        elif isinstance(item, types.CodeType):
            self.add(item.co_code, item.co_consts, item.co_names)
        elif isinstance(item, types.FunctionType | type):
            self.add(item.__qualname__, _library(item.__module__))
            if _library(item.__module__) is None or "<locals>" in item.__qualname__:
                self._add_class(item) if isinstance(item, type) else self._add_function(item)
        elif isinstance(item, types.MethodType):
            self.add(item.__func__, item.__self__)
        elif isinstance(item, partial):
            self.add(item.func, item.args, item.keywords)
        elif isinstance(item, property | staticmethod | classmethod):
            self.add(item.fget if isinstance(item, property) else item.__func__)
        else:
            return False
        return True

    def _add_module(self, module: types.ModuleType) -> None:
        self.add(module.__name__, _library(module.__name__))
        if _library(module.__name__) is None:
            self._add_held(vars(module), vars(module), _own_names(vars(module)))

    def _add_class(self, kind: type) -> None:
        methods = [member for name, member in vars(kind).items() if name.startswith("__") and _is_written(member)]
        self.add(kind.__bases__, methods)
        self._add_held(kind, vars(kind), _own_names(vars(kind)))

    def _add_function(self, function: types.FunctionType) -> None:
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # not assigned yet
                held = cell.cell_contents
                self._add_held(cell, {"": held}, [""]) if isinstance(held, list | dict) else self.add(held)
        names = sorted(set(_names_in(function.__code__)))
        used = [name for name in names if name in function.__globals__]
        imported_inside = [_imported(*request, function.__globals__) for request in _imports_in(function.__code__)]
        self.add(function.__code__, function.__defaults__, function.__kwdefaults__, imported_inside)
        self._add_held(function.__globals__, function.__globals__, used)

    def _add_object(self, item: Any) -> bool:
        kind = type(item)
        self.add(kind)
        if isinstance(item, System):
            self.add(item.options, functions_called(item))
            self._add_held(item, vars(item), () if _is_ours(kind) else sorted(_own_attributes(item)))
        elif hasattr(item, "__wrapped__"):
            self.add(item.__wrapped__)
        elif kind.__module__.startswith(("openmdao.core", "openmdao.vectors", "openmdao.utils", "logging")):
            pass  # the framework's bookkeeping, which leads to the whole process
        elif getattr(item, "__dict__", None) and "this" not in vars(item):
            self._add_held(item, vars(item), vars(item)) if _library(kind.__module__) is None else self.add(vars(item))
        else:
            self._add_pickled(item)
        if _library(kind.__module__) is None:
            slots = (each for base in kind.__mro__ for each in vars(base).values() if inspect.ismemberdescriptor(each))
            self.add([getattr(item, slot.__name__, None) for slot in slots])
        return True

    def _add_pickled(self, item: Any) -> None:
        try:
            self.add(pickle.dumps(item, protocol=4))
        except Exception:
            with contextlib.suppress(Exception):  # a lock or an open file holds no numbers
                self.add(item.__reduce_ex__(4)[:3])


def _is_numbers(item: Any, depth: int = 4) -> bool:
    """Whether it holds no code, and nothing that could lead to some."""
    if depth and isinstance(item, list | tuple | set | dict):
        return all(_is_numbers(part, depth - 1) for part in (item.items() if isinstance(item, dict) else item))
    return isinstance(item, _PLAIN) or (isinstance(item, np.ndarray) and not item.dtype.hasobject)


def _digest_of(namespace: Mapping[str, Any], name: str) -> bytes:
    digest = _Digest()
    digest.add(namespace.get(name))
    return digest.hash.digest()


def _is_written(member: Any) -> bool:
    """Not made up by a decorator, as a dataclass's `__repr__` is."""
    return isinstance(member, types.FunctionType) and not hasattr(member, "__wrapped__")


def _own_names(namespace: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in namespace.items() if not name.startswith(("__", "_abc_"))}


def _names_in(code: types.CodeType) -> Iterable[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names_in(constant)


def _imports_in(code: types.CodeType) -> Iterable[tuple[str, Any, int]]:
    """The module, the names taken from it and the leading dots, of each import that the code makes as it runs."""
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for level, names, step in zip(steps, steps[1:], steps[2:], strict=False):
        if step.opname == "IMPORT_NAME":
            yield step.argval, names.argval, level.argval
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _imports_in(constant)


def _imported(module: str, names: Any, level: int, namespace: dict[str, Any]) -> Any:
    """The user's own module is imported now, to be looked into. An installed one is known by its first file."""
    top = module.partition(".")[0]
    try:
        if not level:
            origin = getattr(importlib.util.find_spec(top), "origin", None) or ""
            if top in (*sys.stdlib_module_names, "uav_mdo") or _is_installed(origin):
                return file_digest(origin)
        return __import__(module, namespace, None, names, level)
    except Exception:  # the run will meet the same fault, if it gets there
        return None


def _is_installed(path: str) -> bool:
    return "site-packages" in path or "dist-packages" in path


def _is_ours(kind: type) -> bool:
    """All that our own systems hold follows from their options."""
    return kind.__module__.startswith("uav_mdo.")


def _own_attributes(system: System) -> dict[str, Any]:
    """What a system holds beyond OpenMDAO's bookkeeping: tables read at set-up, an ExecComp's expressions."""
    ignored = _framework_attributes()
    held = {name: value for name, value in vars(system).items() if name not in ignored}
    return {name: value for name, value in held.items() if not (isinstance(system, om.ExecComp) and name in _SCRATCH)}


_SCRATCH = ("_iodict", "_indict", "_viewdict", "_inarray", "_outarray", "_relcopy", "_out_slices", "_codes")


@cache
def _framework_attributes() -> frozenset[str]:
    problem = om.Problem(name="uav_mdo_bare", reports=False)
    bare = [problem.model.add_subsystem(kind.__name__, kind()) for kind in (om.ExplicitComponent, om.ImplicitComponent)]
    for component in bare:
        component.add_output("y")
    problem.setup()
    problem.final_setup()
    return frozenset(name for system in (problem.model, *bare) for name in vars(system))


@cache
def _library(module_name: str) -> str | None:
    """What identifies an installed module's code; None for the user's own, which must be looked into."""
    top = (module_name or "builtins").partition(".")[0]
    if top in sys.stdlib_module_names:
        return top
    path = getattr(sys.modules.get(module_name), "__file__", None) or ""
    if top == "uav_mdo":
        return _own_source()
    if not _is_installed(path):
        return None
    return f"{top} {getattr(sys.modules.get(top), '__version__', '')} {file_digest(path).hex()}"


@cache
def _own_source() -> str:
    files = sorted(Path(__file__).parents[2].rglob("*.py"))
    return hashlib.sha256(b"".join(file_digest(str(file)) for file in files)).hexdigest()
