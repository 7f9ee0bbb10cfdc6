"""A solution as variables of FAST-OAD's output file: the same as those of a study's `output_file`."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from uav_mdo._errors import InputError
from uav_mdo.design import Solution
from uav_mdo.files import as_comment
from uav_mdo.results import limit_path, outcome_rows


def check_limit_names(names: Iterable[str]) -> None:
    owners: dict[str, str] = {}
    for name in names:
        path = limit_path(name)
        if owners.setdefault(path, name) != name:
            raise InputError(f"limits '{owners[path]}' and '{name}' would both be written as '{path}': rename one")


def outcome_variables(solution: Solution) -> list[Any]:
    from fastoad.api import Variable

    limits = {
        name: {**vars(estimate), "entries": [vars(entry) for entry in estimate.entries]}
        for name, estimate in solution.limits.items()
    }
    return [
        Variable(row.name, val=np.atleast_1d(np.asarray(row.value, dtype=float)), desc=as_comment(row.comment))
        for row in outcome_rows({**vars(solution), "limits": limits})
    ]
