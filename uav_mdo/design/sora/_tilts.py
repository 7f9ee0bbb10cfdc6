"""FORM's error varies with the design, so a design that truly meets its targets need not be the best that does.

The lines of a check give the gradient of the true index. Each row is tilted towards that gradient, until the true
gradients balance the objective's.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import null_space

from uav_mdo._arrays import Floats
from uav_mdo.design.sora._check import TargetCheck
from uav_mdo.design.sora._loop import Loop
from uav_mdo.design.sora._shifted_problem import Target

_MOST_TILTS = 4
_UNBALANCED = 0.03  # the part of the objective's gradient that is worth a first tilt
_WORTH_GAINING = 1e-3  # the part of the objective that is worth another
_FIRST_SHARE = 0.5  # FORM's error is seldom linear over a whole step
_POINTS_WITH_DERIVATIVES, _POINTS_BY_DIFFERENCES, _MOST_DIFFERENCED = 60, 8, 12


@dataclass(frozen=True)
class Tilt:
    """`gain` is how fast the true index moves with FORM's; `slopes` is what to add to the row's gradient."""

    gain: float
    slopes: Floats


@dataclass(frozen=True)
class _Taken:
    design: Floats
    force: Floats
    share: float


class Tilter:
    def __init__(self, loop: Loop) -> None:
        self._loop = loop
        self._taken: list[_Taken] = []

    def tilts(self, checks: list[TargetCheck]) -> dict[Target, Tilt]:
        """None if the design is the best as it is, so far as the lines can tell."""
        loop, step = self._loop, self._loop.step
        scale = loop.model.box.scale(loop.design)
        if len(self._taken) >= _MOST_TILTS or not checks or not (free := self._free_moves(scale)).size:
            return {}
        changes, force, noise = {}, np.zeros(scale.size), 0.0
        for check in checks:
            price = sum(
                step.balance.multipliers[k] for k, row in loop.shifted.rows_of(check.target).items() if row.points
            )
            if price and (found := self._whole_tilt(check)) is not None:
                tilt, errors = found
                changes[check.target] = Tilt(tilt.gain, tilt.slopes - _slopes(check.target))
                force += price * (changes[check.target].slopes * scale) @ free @ free.T
                noise += price**2 * float(np.sum((errors * scale) ** 2 @ free**2))
        least = max(_UNBALANCED * np.linalg.norm(step.at.gradient * scale), 2 * np.sqrt(noise))
        if np.linalg.norm(force) <= least or not (share := self._share(force, scale)):
            return {}
        self._taken.append(_Taken(loop.design, force / scale, share))
        return {target: Tilt(c.gain, _slopes(target) + share * c.slopes) for target, c in changes.items()}

    def gain(self, check: TargetCheck) -> float | None:
        """How fast the true index moves with FORM's, if the lines can tell."""
        found = self._whole_tilt(check)
        return None if found is None else found[0].gain

    def _whole_tilt(self, check: TargetCheck) -> tuple[Tilt, Floats] | None:
        """From FORM's gradient to the true one, and the standard errors of its slopes."""
        model, design = self._loop.model, self._loop.design
        of_host, scale = model.gradients(design)[2], model.box.scale(design)
        if (true := _true_gradient(check, of_host)) is None:
            return None
        by_form = check.target.rows()[0].gradient(of_host, {})
        gain = float((true[0] * scale) @ (by_form * scale) / (np.sum((by_form * scale) ** 2) or np.inf))
        return (Tilt(gain, true[0] / gain - by_form), true[1] / gain) if 0.3 < gain < 3 else None

    def _free_moves(self, scale: Floats) -> Floats:
        """Orthonormal columns that span the moves which keep every active row and bound. A vertex has none."""
        step = self._loop.step
        rows = step.at.jacobian[(step.balance.multipliers != 0) | self._loop.shifted.equality] * scale
        held = np.vstack([rows, np.eye(scale.size)[step.balance.bound_forces != 0]])
        lengths = np.linalg.norm(held, axis=1, keepdims=True)
        return null_space(held / np.maximum(lengths, 1e-300), 1e-6) if len(held) else np.empty((0, 0))

    def _share(self, force: Floats, scale: Floats) -> float:
        """The part of the change to make, by Aitken's secant on the last one; 0 if too little is left to gain."""
        if not self._taken:
            return _FIRST_SHARE
        last = self._taken[-1]
        relief, move = last.force * scale - force, (self._loop.design - last.design) / scale
        stiffness = relief @ move / (move @ move or np.inf)
        if stiffness > 0 and force @ force / (2 * stiffness) < _WORTH_GAINING * abs(self._loop.step.at.objective):
            return 0.0
        return float(np.clip(last.share * (last.force * scale) @ relief / (relief @ relief or np.inf), 0.1, 1.0))


def _slopes(target: Target) -> Floats | float:
    return 0.0 if target.tilt is None else target.tilt.jacobian[0]


def _true_gradient(check: TargetCheck, of_host: Floats) -> tuple[Floats, Floats] | None:
    evaluator = check.target.evaluator
    if check.lines is None or (evaluator.gradient_cost and of_host.shape[1] > _MOST_DIFFERENCED):
        return None
    of_margins = partial(check.target.block.gradient_in_design, evaluator, host_jacobian=of_host)
    points = _POINTS_BY_DIFFERENCES if evaluator.gradient_cost else _POINTS_WITH_DERIVATIVES
    return check.lines.index_gradient(of_margins, points)
