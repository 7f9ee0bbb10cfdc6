"""Telling from the runs so far that a margin passes through a pole, as a stress does at the buckling load."""

import numpy as np

from uav_mdo._arrays import Floats

POLE = (
    "the margin falls without bound and comes back from above, as at a pole, which no surrogate can follow; "
    "multiply it by its denominator, or use method='auto'"
)
_BEHIND = 0.8  # a cosine
_STEEPER = 6.0


def has_pole(u: Floats, margins: Floats) -> bool:
    """Just behind a failure lies a run that is safer than the centre, up a far steeper slope than led down to it."""
    ran = np.isfinite(margins)
    u, margins = u[ran], margins[ran]
    radii = np.linalg.norm(u, axis=1)
    inner = margins[np.argsort(radii)[: max(len(u) // 8, 3)]]
    centre = float(np.median(inner)) if len(u) else 0.0
    failing, high = margins < 0, margins > centre
    if centre <= 0 or not failing.any():
        return False
    descent = centre / max(radii[failing].min(), 1e-9)
    along = u[high] @ u[failing].T
    is_behind = (along > _BEHIND * np.outer(radii[high], radii[failing])) & (along > radii[failing] ** 2)
    gaps = np.sqrt(np.maximum(radii[high, None] ** 2 + radii[failing] ** 2 - 2 * along, 0.0))
    return bool((is_behind & (margins[high, None] - margins[failing] > _STEEPER * descent * gaps)).any())
