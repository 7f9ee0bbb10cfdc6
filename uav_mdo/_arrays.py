"""Array types used in annotations, and the weights of a probing step."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
_GOLDEN = (5**0.5 - 1) / 2


def oblique(size: int) -> Floats:
    """Weights near 1 for a step in every entry at once: unequal, so that two effects do not cancel."""
    return 0.5 + (np.arange(1, size + 1) * _GOLDEN) % 1
