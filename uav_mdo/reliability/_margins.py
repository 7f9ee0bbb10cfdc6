"""What every method needs of a model: its safety margins as a function of standard normal variables."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from uav_mdo._arrays import Floats


class BudgetSpentError(Exception):
    """A request would take the model past its budget of runs; that request was not run."""


class Margins(Protocol):
    """Margins g(u), each safe when >= 0 and in its own units. One model run yields them all."""

    @property
    def dimension(self) -> int:
        """The number of standard normal variables."""

    @property
    def calls(self) -> int:
        """Points run so far, those of finite differences included."""

    @property
    def gradient_cost(self) -> int:
        """Runs that a gradient costs beyond the value at its point: 0 when the model has derivatives."""

    def values(self, u: Floats) -> Floats:
        """Margins (n, m) at the points u (n, dimension). The row of a run that failed is NaN."""

    def value(self, u: Floats) -> Floats:
        """Margins (m,) at one point of a search. Cached, and a gradient there needs no second run."""

    def gradient(self, u: Floats) -> Floats:
        """dg/du (m, dimension) at one point. Cached; NaN where the run failed."""


def noise_of(margins: Margins, column: int) -> tuple[float, float]:
    """The noise in one margin, and in the length of its gradient, near the point whose gradient was last asked for.

    Margins that know theirs have `noise` and `gradient_noise`, each of shape (m,).
    """
    in_value, in_gradient = (getattr(margins, name, None) for name in ("noise", "gradient_noise"))
    return (0.0, 0.0) if in_value is None or in_gradient is None else (in_value[column], in_gradient[column])


def resolved_gradient(margins: Margins, column: int, u: Floats) -> Floats:
    """One margin's gradient; zero if it is no more than noise or rounding error, which has no direction."""
    gradient = margins.gradient(u)[column]
    is_lost = np.hypot.reduce(gradient, initial=0.0) <= 3 * noise_of(margins, column)[1]
    return np.zeros_like(gradient) if is_lost else gradient


@dataclass(frozen=True)
class Event:
    """Failure of any, or of all, of its members: columns of the margins, or other events."""

    members: tuple["int | Event", ...]
    fails_on: Literal["any", "all"] = "any"
