"""A cheap model and the Kriging model of its error, as one margin with a mean and a deviation."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability import Margins
from uav_mdo.surrogates import GaussianProcess, Path

RANDOM_REACH = 3.0  # the range of a random input is this many deviations each way, in standard normal space


class CheapModel(Protocol):
    """A design problem with one margin, which is a function of the design x and of standard normal variables u."""

    lower: Floats
    upper: Floats
    start: Floats
    step: Floats  # a large move in each design variable
    equality: np.ndarray  # which ordinary constraints are equalities
    dimension: int
    sign: float  # -1 if the user maximises the objective

    def values(self, x: Floats, u: Floats) -> Floats:
        """The objective at nominal values, the margin at u, and the ordinary constraints (>= 0); NaN if a run fails."""

    def gradients(self, x: Floats, u: Floats) -> Floats:
        """Those of `values` in x, one in each row."""

    def margins(self, x: Floats) -> Margins:
        """The margin at this design; valid until another design is run."""

    def named(self, x: Floats) -> dict[str, Any]: ...

    def output(self, margin: float) -> float:
        """The value of the limit's output that has this margin."""


@dataclass(frozen=True)
class UnitBox:
    """The joint space of design and random variables, scaled so that their ranges run from 0 to 1."""

    lower: Floats
    width: Floats

    @classmethod
    def of(cls, model: CheapModel) -> "UnitBox":
        reach = np.full(model.dimension, RANDOM_REACH)
        width = np.where(model.upper > model.lower, model.upper - model.lower, 1.0)
        return cls(np.concatenate([model.lower, -reach]), np.concatenate([width, 2 * reach]))

    def point(self, x: Floats, u: Floats) -> Floats:
        """One point, or one for each row of u."""
        joint = np.empty((*u.shape[:-1], self.lower.size))
        joint[..., : x.size], joint[..., x.size :] = x, u
        return (joint - self.lower) / self.width


@dataclass(frozen=True)
class Offset:
    """What is added to the cheap margin at u: the error's mean, less `k` of its deviations.

    After a test of the design `tested`, with the standardised result z, both are conditioned on that result.
    """

    process: GaussianProcess
    box: UnitBox
    u: Floats
    k: float = 0.0
    tested: Floats | None = None

    def mean_and_std(self, x: Floats) -> tuple[float, float]:
        """Before any test."""
        point = self.box.point(x, self.u)
        mean, variance, _ = self.process.moments(point, point)[0]
        return float(mean), float(np.sqrt(max(variance, 0) + self._least_variance))

    @property
    def _least_variance(self) -> float:
        """Just above round-off; it rounds the tip of the cone that the deviation has at a tested point."""
        return 1e-13 * self.process.std**2

    def at(self, x: Floats, z: float, tested_std: float) -> tuple[float, Floats]:
        """The offset, and its gradient in x and then z."""
        point = self.box.point(x, self.u)
        other = point if self.tested is None else self.box.point(self.tested, self.u)
        (mean, variance, covariance), slopes = self.process.moments(point, other)
        of_mean, of_variance, of_covariance = slopes[:, : x.size] / self.box.width[: x.size]
        share = 0.0 if self.tested is None else 1 / tested_std
        gain, of_gain = share * covariance, share * of_covariance
        std = np.sqrt(max(variance - gain**2, 0) + self._least_variance)
        gradient = of_mean + z * of_gain - self.k * (of_variance / 2 - gain * of_gain) / std
        return mean + z * gain - self.k * std, np.append(gradient, gain)


class CorrectedMargins:
    """Implements `Margins`: the cheap margin of one design, plus one path of the error."""

    def __init__(self, model: CheapModel, box: UnitBox, x: Floats, error: Path) -> None:
        self._cheap, self._box, self._x, self._error = model.margins(x), box, x, error
        self.dimension, self.gradient_cost = self._cheap.dimension, self._cheap.gradient_cost

    @property
    def calls(self) -> int:
        return self._cheap.calls

    def values(self, u: Floats) -> Floats:
        return self._cheap.values(u) + self._error.values(self._box.point(self._x, u))[:, None]

    def value(self, u: Floats) -> Floats:
        return self._cheap.value(u) + self._error.values(self._box.point(self._x, u)[None])

    def gradient(self, u: Floats) -> Floats:
        of_error = self._error.gradient(self._box.point(self._x, u)) / self._box.width
        return self._cheap.gradient(u) + of_error[self._x.size :]
