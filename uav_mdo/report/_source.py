"""Results from wherever the caller has them."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from uav_mdo._errors import InputError
from uav_mdo.report._reading import for_reading
from uav_mdo.results import complete_results, read_results

Source = Mapping[str, Any] | str | os.PathLike[str]


def load(results: Source) -> dict[str, Any]:
    """A checked copy for reading, with every key that it lacks at its default."""
    if isinstance(results, str | os.PathLike):
        return for_reading(read_results(Path(results)))
    mend = "give the content of results.json, or the path of that file or its folder"
    if not isinstance(results, Mapping):
        raise InputError(f"results cannot be a {type(results).__name__}: {mend}")
    try:
        return for_reading(complete_results(results))
    except ValidationError as errors:
        problem = errors.errors()[0]
        raise InputError(
            f"results are wrong at {' > '.join(map(str, problem['loc']))} ({problem['msg']}): {mend}"
        ) from None
