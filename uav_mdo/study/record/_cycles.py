"""What a cycle of SORA knows of each limit.

It measures the margin at the target point, whose sign says whether the target is met. The index that it predicts from
that margin is right only where the margin is zero, so it is reported nowhere else.
"""

from collections.abc import Mapping
from typing import Any

from uav_mdo.design import Cycle

_AT_TARGET = 0.01


def cycle_margins(cycle: Cycle, target_betas: Mapping[str, float | None]) -> dict[str, Any]:
    targets = {name: beta for name, beta in target_betas.items() if beta is not None and name in cycle.betas}
    margins = {name: cycle.betas[name] - beta for name, beta in targets.items()}
    return {
        "margins": margins,
        "short_of_target": [name for name, margin in margins.items() if not margin >= -_AT_TARGET],
        "betas": {name: cycle.betas[name] for name, margin in margins.items() if abs(margin) <= _AT_TARGET},
    }
