"""Where a run's solvers start.

Newton's method can leap to another root from a run near a fold, such as a stall, and warm starts would keep it there.
So the last run is a start only for a short step from it. Any other run starts from the first sound one.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.evaluation.model._equations import Equations
from uav_mdo.evaluation.model._solvers import moves_states

_SHORT = 0.1


@dataclass(frozen=True)
class _Run:
    inputs: Floats
    states: Floats


class Starts:
    """`parts` are the equations of a system, and then those of the problems inside it."""

    def __init__(self, parts: Sequence[Equations]) -> None:
        self._parts = [part for part in parts if part.loops]
        self._guess = self._states()
        self._leaps = any(loop.entries.size and moves_states(loop.solver) for part in parts for loop in part.loops)
        needs = parts[0].needs
        given = {needs.source[name] for name in needs.inputs} - needs.outputs if self._leaps else ()
        self._outputs, self._inputs = parts[0].state, parts[0].variables.places(given)
        self._first: _Run | None = None
        self._last: _Run | None = None

    def note_sound_run(self) -> None:
        if self._leaps:
            self._last = self._present()
            self._first = self._first or self._last

    def go_to_first_run(self) -> bool:
        """Unless the model holds its own guesses, or a start for a short step. False if nothing is changed."""
        if self._first is None or self._last is None or self._holds(self._guess):
            return False
        now = self._present()
        is_short = _apart(now.inputs, self._last.inputs) <= _SHORT * _apart(now.inputs, self._first.inputs)
        return not (is_short and _apart(now.states, self._last.states) <= _SHORT) and self._go_to(self._first.states)

    def go_to_guess(self) -> bool:
        """False if nothing is changed."""
        return self._go_to(self._guess)

    def _present(self) -> _Run:
        return _Run(self._outputs[self._inputs], self._states())

    def _states(self) -> Floats:
        return np.concatenate([np.empty(0), *(part.state[part.at] for part in self._parts)])

    def _holds(self, states: Floats) -> bool:
        return np.array_equal(self._states(), states, equal_nan=True)

    def _go_to(self, states: Floats) -> bool:
        changes = not self._holds(states)
        for part in self._parts:
            part.state[part.at], states = np.split(states, [part.at.size])
        return changes


def _apart(first: Floats, second: Floats) -> float:
    """The largest difference, as a share of the values' size."""
    differ = (first != second) & np.isfinite(first) & np.isfinite(second)
    return float((np.abs(first - second) / np.maximum(np.abs(first), np.abs(second))).max(initial=0.0, where=differ))
