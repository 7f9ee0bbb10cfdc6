"""A digest of Python objects: their data, and the code that they can reach. It is the same in every process."""

import contextlib
import gc
import hashlib
import inspect
import types
import uuid
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Self

import numpy as np

from uav_mdo.evaluation.store._code import actions, globals_used, imported_inside, library, own_names
from uav_mdo.evaluation.store._first_values import FirstValues

_PLAIN = (type(None), bool, int, float, complex, str, bytes, range, slice, np.generic, Path)
_DEEPEST = 40  # what lies deeper waits its turn, to spare the stack
# Bookkeeping that leads to the whole process. Pelix is FAST-OAD's registry of services.
_BOOKKEEPING = ("openmdao.core.", "openmdao.vectors.", "openmdao.utils.", "openmdao.recorders.", "logging.", "pelix.")


class Digest:
    def __init__(self, first_values: FirstValues | None = None) -> None:
        self._first_values = first_values
        self._hash = hashlib.sha256()
        self._seen: dict[int, tuple[int, Any]] = {}  # holds each item, so that its id is not used again
        self._depth = 0
        self._waiting: deque[Any] = deque()

    def add(self, *items: Any) -> Self:
        for item in items:
            if isinstance(item, _PLAIN):
                self._text(repr(item))
            elif id(item) in self._seen:
                self._text(f"again {self._seen[id(item)][0]}")
            elif self._depth > _DEEPEST:
                self._text("later")
                self._waiting.append(item)
            else:
                if not isinstance(item, tuple | frozenset):  # which equal constants are shared varies by process
                    self._note(item)
                self._depth += 1
                self._add_item(item)
                self._depth -= 1
        return self

    def finish(self) -> bytes:
        while self._waiting:
            self.add(self._waiting.popleft())
        return self._hash.digest()

    def _note(self, item: Any) -> None:
        self._seen[id(item)] = (len(self._seen), item)

    def _add_item(self, item: Any) -> None:
        if self._add_data(item):
            if library(type(item).__module__) is None:  # the user's own kind of list or mapping
                self.add(type(item), getattr(item, "__dict__", None))
        elif not self._add_code(item):
            self._add_object(item)

    def _add_held(self, owner: Any, namespace: Mapping[str, Any], names: Iterable[str]) -> None:
        """`namespace` is the owner's own, so that it shows later changes."""
        for name in list(names):
            if self._first_values is not None and _is_numbers(namespace[name]):
                self.add(name, self._first_values.digest(owner, name, partial(self._digest_of, namespace, name)))
            else:
                self.add(name, namespace[name])

    @classmethod
    def _digest_of(cls, namespace: Mapping[str, Any], name: str) -> bytes:
        return cls().add(namespace.get(name)).finish()

    def _apart(self, item: Any) -> bytes:
        """For a member of a set, whose order varies by process."""
        digest = type(self)(self._first_values)
        digest._seen = {} if _is_numbers(item) else dict(self._seen)
        return digest.add(item).finish()

    def _text(self, text: str) -> None:
        self._hash.update(f"{len(text)}:{text}".encode(errors="backslashreplace"))

    def _add_data(self, item: Any) -> bool:
        self._text(type(item).__name__)
        if isinstance(item, np.ndarray):
            content = item.tolist() if item.dtype.hasobject else hashlib.sha256(np.asarray(item).tobytes()).digest()
            self.add(item.shape, item.dtype.str, content, getattr(item, "mask", None))
        elif isinstance(item, Mapping):
            self.add(len(item), getattr(item, "default_factory", None) if isinstance(item, dict) else None)
            self.add(*(part for pair in item.items() for part in pair))
        elif isinstance(item, list | tuple):
            self.add(len(item), *item)
        elif isinstance(item, set | frozenset):
            self.add(sorted(self._apart(member) for member in item))
        else:
            return False
        return True

    def _add_code(self, item: Any) -> bool:
        if isinstance(item, types.ModuleType):
            self.add(item.__name__, library(item.__name__))
            if library(item.__name__) is None:
                self._add_held(vars(item), vars(item), own_names(vars(item)))
        elif isinstance(item, types.CodeType):
            self.add(*actions(item))
        elif isinstance(item, type):
            self._add_class(item)
        elif isinstance(item, types.FunctionType):
            self._add_function(item)
        elif isinstance(item, types.MethodType):
            self.add(item.__func__, item.__self__)
        elif isinstance(item, partial):
            self.add(item.func, item.args, item.keywords)
        elif isinstance(item, property):
            self.add(item.fget, item.fset)
        elif isinstance(item, staticmethod | classmethod):
            self.add(item.__func__)
        else:
            return False
        return True

    def _add_class(self, kind: type) -> None:
        self.add(kind.__qualname__, library(kind.__module__))
        if library(kind.__module__) is None or "<locals>" in kind.__qualname__:
            special = [member for name, member in vars(kind).items() if name.startswith("__") and _is_written(member)]
            self.add(kind.__bases__, special)
            self._add_held(kind, vars(kind), own_names(vars(kind)))

    def _add_function(self, function: types.FunctionType) -> None:
        """A decorator's wrapper bears the module and the name of what it wraps; its globals tell who wrote it."""
        home = function.__globals__.get("__name__")
        installed = library(home)
        self.add(function.__qualname__, installed)
        is_fixed = installed and library(function.__module__) and "<locals>" not in function.__qualname__
        if is_fixed or f"{home}.".startswith(_BOOKKEEPING):
            return
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # not assigned yet
                held = cell.cell_contents
                if isinstance(held, list | dict):
                    self._add_held(cell, {"": held}, [""])
                elif not (installed and isinstance(held, uuid.UUID)):  # a library's label for its own records
                    self.add(held)
        self.add(function.__code__, function.__defaults__, function.__kwdefaults__)
        self._add_held(function, vars(function), own_names(vars(function)))
        if not installed:
            self.add(imported_inside(function.__code__, function.__globals__))
            for namespace, name in globals_used(function.__code__, function.__globals__):
                self._add_held(namespace, namespace, [name])

    def _add_object(self, item: Any) -> None:
        kind = type(item)
        self.add(kind)
        if library(kind.__module__) is None:
            held = getattr(item, "__dict__", {})
            self._add_held(item, held, held) if held and "this" not in held else self._add_reduced(item)
            slots = (each for base in kind.__mro__ for each in vars(base).values() if inspect.ismemberdescriptor(each))
            self.add([getattr(item, slot.__name__, None) for slot in slots])
        elif f"{kind.__module__}.".startswith(_BOOKKEEPING):
            pass
        elif hasattr(item, "__wrapped__"):
            self.add(item.__wrapped__)
            if hasattr(item, "cache_info") and library(getattr(item, "__module__", None)) is None:
                self._add_cached(item)
        elif isinstance(item, np.ufunc) and item.__name__.endswith("(vectorized)"):  # of `frompyfunc`
            self.add(gc.get_referents(item))
        elif getattr(item, "__dict__", None) and "this" not in vars(item):  # `this` is SWIG's pointer
            self.add(vars(item))
        else:
            self._add_reduced(item)

    def _add_cached(self, function: Any) -> None:
        """What `functools.cache` holds before the first run may come from a file that no run will open."""

        def read() -> bytes:
            tables = [each for each in gc.get_referents(function) if each is not vars(function)]
            return Digest().add([each for each in tables if not callable(each)]).finish()

        self.add(read() if self._first_values is None else self._first_values.digest(function, "cache", read))

    def _add_reduced(self, item: Any) -> None:
        """The parts that pickle would save. Pickle itself keeps only the name of any function among them."""
        try:
            parts = item.__reduce_ex__(4)
        except Exception:  # a lock or an open file holds no numbers, but the factors of a matrix do
            parts = [getattr(item, "__name__", ""), _public_arrays(item)]
        if isinstance(parts, tuple):
            parts = (*parts[:3], *(list(part) for part in parts[3:] if isinstance(part, Iterator)))
        self.add(parts)


def _is_numbers(item: Any, depth: int = 4) -> bool:
    """Whether it holds no code, and nothing that could lead to some."""
    if depth and type(item) in (list, tuple, set, dict):
        return all(_is_numbers(part, depth - 1) for part in (item.items() if isinstance(item, dict) else item))
    return isinstance(item, _PLAIN) or (isinstance(item, np.ndarray) and not item.dtype.hasobject)


def _public_arrays(item: Any) -> list[Any]:
    found = []
    for name in dir(item):
        with contextlib.suppress(Exception):
            if not name.startswith("_") and hasattr(held := getattr(item, name), "shape"):
                found.append(held)
    return found


def _is_written(member: Any) -> bool:
    """Not made up by a decorator, as a dataclass's `__repr__` is."""
    return isinstance(member, types.FunctionType) and member.__name__ != "__repr__"
