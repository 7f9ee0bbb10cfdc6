"""What is left of a design run after Ctrl-C."""

from collections.abc import Sequence

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.design._solution import Cycle, Prices, Solution


def interrupted_solution(history: Sequence[Cycle], calls: int) -> Solution:
    """The design of the last whole cycle. No limit has an estimate."""
    last = history[-1]
    if not last.feasible:
        standing = "it misses its constraints or its targets"
    elif last.number == 0:
        standing = "it has no margin for scatter yet"
    else:
        standing = "it is not shown to be optimal or to meet its targets"
    return Solution(
        status="unverified",
        message=f"The run was interrupted. This is the design of cycle {last.number}; {standing}.",
        objective=last.objective,
        design=last.design,
        limits={},
        prices=Prices(),
        cycles=len(history),
        calls=calls,
        history=tuple(history),
        deterministic=None,
    )


def design_vector(solution: Solution) -> Floats:
    return np.concatenate([np.ravel(value) for value in solution.design.values()])
