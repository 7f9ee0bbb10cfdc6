"""The folder of results: written as a set, and read back."""

import json
import os
import signal
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from uav_mdo._errors import InputError
from uav_mdo.files import decode, read_bytes
from uav_mdo.results._format import complete_results
from uav_mdo.results._output_file import output_files, output_name
from uav_mdo.results._tables import csv_files, is_table_name

RESULTS = "results.json"
REPORT = "report.html"
_MAX_MEGABYTES = 200
Render = Callable[[Mapping[str, Any]], str]  # results in, the page out


def results_json(results: Mapping[str, Any]) -> str:
    return json.dumps(results, indent=1, allow_nan=False) + "\n"


def check_folder(folder: Path, data_files: Iterable[Path], output_file: str | None = None) -> None:
    """Refuse a folder that cannot take results, before time is spent on a run."""
    try:
        # The earlier run's XML file is removed with the rest of its results.
        own = {str(output_name(output_file)).lower(), *map(str.lower, _earlier_files(folder))}
        for path in data_files:
            if (is_table_name(path.name) or path.name.lower() in own) and path.resolve().parent == folder.resolve():
                raise InputError(f"the results would replace the data file {path}: choose another --out")
        nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
        if not nearest.is_dir():
            raise InputError(f"{nearest} is a file, so results cannot go in it: choose another folder with --out")
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise _write_error(folder, error) from None


def write_results(results: Mapping[str, Any], folder: Path, render: Render) -> None:
    """Replace the folder's results, tables and report. Other files in it are left alone."""
    files = {**_data_files(results), REPORT: _page(results, render), RESULTS: results_json(results).encode()}
    replace_files(folder, files, remove=[name for name in _earlier_files(folder) if name not in files])


def _earlier_files(folder: Path) -> list[str]:
    try:
        return list(_data_files(read_results(folder)))
    except InputError:
        return []


def _data_files(results: Mapping[str, Any]) -> dict[str, bytes]:
    return {**csv_files(results), **output_files(results)}


def redraw_report(stored: Path, render: Render) -> Path:
    """Write the report again beside stored results, given as their folder or their file."""
    page = _page(read_results(stored), render)
    folder = stored.parent if stored.is_file() else stored
    replace_files(folder, {REPORT: page})
    return folder / REPORT


def _page(results: Mapping[str, Any], render: Render) -> bytes:
    return render(results).encode(errors="backslashreplace")


def read_results(folder: Path) -> dict[str, Any]:
    path = folder if os.path.isfile(folder) else folder / RESULTS
    text = decode(read_bytes(path, _MAX_MEGABYTES), path)
    try:
        data = json.loads(text)
        if not isinstance(data, dict) or data.get("format") != 1:
            raise InputError(f"{path} holds no results of format 1: it is another file, or from a later uav_mdo")
        return complete_results(data)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: this is not JSON ({error.msg}): run the study again") from None
    except ValidationError as errors:
        problem = errors.errors()[0]
        entry = " > ".join(map(str, problem["loc"]))
        raise InputError(f"{path} is damaged at {entry} ({problem['msg']}): run the study again") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply to be results: run the study again") from None


def replace_files(folder: Path, files: Mapping[str, bytes], remove: list[str] | None = None) -> None:
    """Put every file on the disk first, and only then rename them over the old ones, in their order."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in files:
            if (folder / name).is_dir():
                raise InputError(f"{folder / name} is a folder: move it, or choose another place with --out")
        with tempfile.TemporaryDirectory(prefix=".uav-mdo-", dir=folder) as staging:
            for name, content in files.items():
                _write_through(Path(staging, name), content)
            with _signals_held():
                _move_in(Path(staging), folder, list(files))
                for name in remove or ():
                    with suppress(OSError):
                        (folder / name).unlink()
    except OSError as error:
        raise _write_error(folder, error) from None


def _write_through(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _move_in(staging: Path, folder: Path, names: list[str]) -> None:
    """If one file cannot be replaced, as when Windows has it open in a spreadsheet, the others are put back."""
    for name in names:
        if (folder / name).exists():
            _write_through(staging / f"{name}.old", (folder / name).read_bytes())
    for count, name in enumerate(names):
        try:
            os.replace(staging / name, folder / name)
        except OSError:
            for moved in names[:count]:
                if (staging / f"{moved}.old").exists():
                    os.replace(staging / f"{moved}.old", folder / moved)
                else:
                    (folder / moved).unlink()
            raise


@contextmanager
def _signals_held() -> Iterator[None]:
    """Put off Ctrl-C and a request to terminate until the block is done."""
    held: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {number: signal.signal(number, lambda arrived, _: held.append(arrived)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for arrived in held:
            signal.raise_signal(arrived)


def _write_error(folder: Path, error: OSError) -> InputError:
    cause = error.strerror or error
    return InputError(f"nothing was written to {folder} ({cause}): mend that, or choose another folder with --out")
