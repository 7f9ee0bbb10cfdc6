"""The values of the `Interval` inputs at which a requirement has the least margin left, by FORM."""

from dataclasses import replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.epistemic import few_starts
from uav_mdo.evaluation import Evaluator
from uav_mdo.reliability import Requirement

_SEARCH_TOLERANCE = 1e-4
_DESCENTS = 3


class _ModelFailsError(Exception):
    """No setting can be worse than one at which the model does not run."""


def worst_setting(
    evaluator: Evaluator, requirement: Requirement, start: Floats | None = None
) -> tuple[Floats, Requirement]:
    """The setting, and a copy of the requirement searched there. The worst of the corners and a few inner points
    are descended from, so a worst case need not lie on a corner."""
    from scipy.optimize import minimize

    lower, upper = evaluator.setting_bounds
    tried: dict[bytes, tuple[float, Floats, Floats, Requirement]] = {}

    def margin(fraction: Floats) -> tuple[float, Floats]:
        if fraction.tobytes() not in tried:
            setting = lower + fraction * (upper - lower)
            view, searched = evaluator.at(setting), replace(requirement)
            searched.search(view, _SEARCH_TOLERANCE)
            left, slope = _margin_and_slope(view, searched)
            tried[fraction.tobytes()] = (left, slope * (upper - lower), setting, searched)
        if tried[fraction.tobytes()][0] == -np.inf:
            raise _ModelFailsError
        return tried[fraction.tobytes()][:2]

    def scaled(fraction: Floats) -> tuple[float, Floats]:
        left, slope = margin(fraction)
        return (left - reference) / size, slope / size

    try:
        middle = np.full(lower.size, 0.5)
        reference, slope = margin(middle)
        starts = [
            middle,
            *few_starts((slope < 0).astype(float)),
            *([] if start is None else [(start - lower) / (upper - lower)]),
        ]
        starts.sort(key=lambda fraction: margin(fraction)[0])
        size = max(abs(margin(fraction)[0] - reference) for fraction in starts) or 1.0
        for fraction in starts[:_DESCENTS]:
            minimize(
                scaled, fraction, jac=True, method="L-BFGS-B", bounds=[(0, 1)] * lower.size, options={"maxfun": 40}
            )
    except _ModelFailsError:
        pass
    return min(tried.values(), key=lambda entry: entry[0])[2:]


def _margin_and_slope(view: Evaluator, requirement: Requirement) -> tuple[float, Floats]:
    slope = np.zeros(view.setting.size)
    if not requirement.ran:
        return -np.inf, slope
    left, _, weights = requirement.share_out()
    for column, point, weight in zip(requirement.columns, requirement.points, weights, strict=True):
        if weight:
            slope += weight * view.gradient_in_setting(point.u)[column]
    return left, slope
