"""The user's own code that this process has loaded. A worker that outlives a command must load it again."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

from uav_mdo.files import read_bytes

_MAX_MEGABYTES = 100
_files: dict[Path, ModuleType] = {}
_imported: dict[str, str] = {}
_added_to_path: list[str] = []


def model_file(path: Path) -> ModuleType:
    """Run a model file as a module that can import its neighbours. No bytecode is kept, so an edit always counts."""
    whole = path.resolve()
    if whole not in _files:
        code = compile(read_bytes(path, _MAX_MEGABYTES), path, "exec", dont_inherit=True)
        module = ModuleType(f"_study_model_{path.stem}".replace(".", "_"))
        module.__file__ = str(whole)
        sys.modules[module.__name__] = module
        if str(whole.parent) not in sys.path:
            sys.path.append(str(whole.parent))
            _added_to_path.append(str(whole.parent))
        exec(code, vars(module))
        _files[whole] = module
    return _files[whole]


@contextmanager
def noting_imports() -> Iterator[None]:
    """Take note of the packages first imported in this block that are not installed ones."""
    before = sys.modules.keys() - _imported.keys()  # those may be forgotten and imported anew in the block
    try:
        yield
    finally:
        for name in sys.modules.keys() - before:
            top, held = name.partition(".")[0], getattr(sys.modules[name], "__dict__", {})
            if top in sys.stdlib_module_names or (top in before and top not in _imported):
                continue
            file = str(held.get("__file__") or next(iter(held.get("__path__", ())), ""))
            is_source = file.endswith(".py") or os.path.isdir(file)
            if is_source and not {"site-packages", "dist-packages"} & set(Path(file).parts):
                _imported[name] = file


def source_files() -> list[str]:
    return sorted({*map(str, _files), *_imported.values()})


def forget_code() -> None:
    """What is loaded next is read from its files again, with none of the state that runs have left in it."""
    for name in _imported:
        sys.modules.pop(name, None)
    sys.path[:] = [folder for folder in sys.path if folder not in _added_to_path]
    for record in (_imported, _files, _added_to_path):
        record.clear()
