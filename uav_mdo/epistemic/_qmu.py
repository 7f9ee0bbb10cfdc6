"""Margin, uncertainty and confidence ratio of a gate (West, Hosder and Winter), with the margin's sign kept."""

from dataclasses import dataclass
from math import copysign, hypot, inf

import numpy as np

from uav_mdo._arrays import Floats

REPRESENTATIONS = {
    (False, False): "certain",
    (False, True): "epistemic",
    (True, False): "aleatory",
    (True, True): "mixed",
}


def levels_of(confidence: float) -> Floats:
    return np.array([(1 - confidence) / 2, 0.5, (1 + confidence) / 2])


@dataclass(frozen=True)
class Quantity:
    """A metric or a limit. `box` holds its least and its greatest quantiles (2, 3) at the three levels.

    An interval has its ends at every level.
    """

    representation: str
    box: Floats

    def weights(self, direction: float) -> tuple[Floats, Floats]:
        """How its end, and its reach towards that end, are made of `box`: upwards if `direction` > 0, else down."""
        end, reach = np.zeros((2, 3)), np.zeros((2, 3))
        outer, inner = ((1, 2), (0, 1)) if direction > 0 else ((0, 0), (1, 1))
        end[outer] = 1.0
        reach[outer], reach[inner] = direction, -direction
        return end, reach / 2 if self.representation == "epistemic" else reach

    def towards(self, direction: float) -> tuple[float, float]:
        end, reach = (float(weights[weights != 0] @ self.box[weights != 0]) for weights in self.weights(direction))
        return end, reach


@dataclass(frozen=True)
class Pairing:
    """A metric against its upper limit (`direction` 1) or its lower limit (-1)."""

    metric: Quantity
    limit: Quantity
    direction: float

    @property
    def margin(self) -> float:
        return self.direction * (self.limit.towards(-self.direction)[0] - self.metric.towards(self.direction)[0]) + 0.0

    @property
    def uncertainty(self) -> float:
        return hypot(self.metric.towards(self.direction)[1], self.limit.towards(-self.direction)[1])

    @property
    def ratio(self) -> float:
        margin, uncertainty = self.margin, self.uncertainty
        if uncertainty == 0 or np.isinf(margin):
            return copysign(inf, margin) if margin else 0.0
        return margin / uncertainty

    def slopes(self, target: float) -> tuple[Floats, Floats]:
        """The derivatives of margin - target * uncertainty with respect to the metric's box and the limit's."""

        def slope(quantity: Quantity, direction: float) -> Floats:
            end, reach = quantity.weights(direction)
            share = quantity.towards(direction)[1] / (self.uncertainty or 1.0)
            return -direction * end - target * share * reach

        return slope(self.metric, self.direction), slope(self.limit, -self.direction)
