"""What the fleet's components share: their base class, a smooth maximum, and inputs that may be left at 0."""

from collections.abc import Iterable
from functools import reduce
from typing import Any

import numpy as np

from uav_mdo.vehicle._component import larger
from uav_mdo.vehicle._configuration import MultirotorEquations

_SHARPNESS = 30


class FleetEquations(MultirotorEquations):
    """A component that exists only in the fleet calibration."""

    def initialize(self) -> None:
        super().initialize()
        self.options["calibration"] = "fleet"


def envelope(values: Iterable[Any]) -> Any:
    """A smooth maximum of positive values: never below the true one, and 2.3 % above it where two are equal."""
    values = list(values)
    largest = reduce(larger, values)
    return largest * sum((value / largest) ** _SHARPNESS for value in values) ** (1 / _SHARPNESS)


def given_or(given: Any, usual: Any) -> Any:
    """`given` where it is above 0, and `usual` elsewhere; NaN in either gives NaN."""
    return np.where(np.real(given) > 0, given, usual) + 0 * (given + usual)
