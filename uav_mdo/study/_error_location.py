"""Errors from a study's run, as one line that says where the cause lies."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType

from uav_mdo._errors import InputError
from uav_mdo.study.schema._source import LocatedError, Source

_LONGEST = 400


@contextmanager
def locating_errors(source: Source, key: str = "model") -> Iterator[None]:
    """Raise a located error for what the study or the user's model got wrong. Our own faults pass as they are."""
    try:
        yield
    except LocatedError:
        raise
    except (Exception, SystemExit) as error:
        frames = list(traceback.walk_tb(error.__traceback__))
        cause = f"{type(error).__name__}: {' '.join(str(getattr(error, 'msg', None) or error).split())[:_LONGEST]}"
        theirs = [(frame.f_code.co_filename, line) for frame, line in frames if _is_users(frame, source)]
        if isinstance(error, SyntaxError) and error.filename and Path(error.filename).is_file():
            theirs.append((error.filename, error.lineno or 1))
        if theirs:
            raise LocatedError(f"{theirs[-1][0]}, line {theirs[-1][1]}: the model raised {cause}") from error
        if isinstance(error, InputError):
            raise source.locate(error) from error
        packages = [_package(frame) for frame, _ in frames if _package(frame) in ("uav_mdo", "openmdao")]
        if packages[-1] == "openmdao" or isinstance(error, SyntaxError):
            raise source.error((key,), f"the model cannot be run: {cause}") from error
        raise


def _package(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).partition(".")[0]


def _is_users(frame: FrameType, source: Source) -> bool:
    """Whether the frame is in a package that the study names, or in a file that is not installed."""
    package, file = _package(frame), Path(frame.f_code.co_filename)
    if package in ("uav_mdo", "openmdao") or package in sys.stdlib_module_names or not file.is_file():
        return False
    named = [str(source.data.get(key)).partition(".")[0] for key in ("model", "limit_model")]
    return package in named or not {"site-packages", "dist-packages"} & set(file.parts)
