"""Reliability block diagrams of independent blocks.

Arguments and results are probabilities of failure, and results are sums of positive terms: one minus a reliability
has no digit left near 1e-16. Everything broadcasts, and takes complex steps.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from uav_mdo._errors import InputError
from uav_mdo.safety._checks import magnitudes, whole_number


def failure_probability(rate: ArrayLike, hours: ArrayLike) -> Any:
    """The probability that an item with a constant failure rate fails within a time.

    Parameters
    ----------
    rate
        Failures per hour.
    hours
        The time.

    Returns
    -------
    float or ndarray
        The probability, in the shape to which the arguments broadcast.
    """
    return -np.expm1(-magnitudes("rate", rate) * magnitudes("hours", hours))


def k_of_n(needed: int, *blocks: ArrayLike) -> Any:
    """The probability that fewer than `needed` of the blocks work. The blocks may differ.

    Parameters
    ----------
    needed
        How many must work.
    *blocks
        Each block's probability of failure, as a number or an array.

    Returns
    -------
    float or ndarray
        The probability, in the shape to which the arguments broadcast.

    Examples
    --------
    >>> from uav_mdo.safety import k_of_n
    >>> print(f"{k_of_n(2, 0.1, 0.1, 0.1):.3f}")
    0.028
    """
    if not blocks:
        raise InputError("a block diagram needs the probability of failure of at least one block")
    spares = len(blocks) - whole_number("the number of blocks needed", needed, 1, len(blocks))
    exactly: list[Any] = [1.0] + [0.0] * spares  # the probability that 0, 1, ... of the blocks so far have failed
    lost: Any = 0.0
    for block in blocks:
        fails = magnitudes("a block's probability of failure", block, at_most=1.0)
        lost = lost + exactly[-1] * fails
        exactly = [same * (1 - fails) + fewer * fails for same, fewer in zip(exactly, [0.0, *exactly], strict=False)]
    return at_most_one(lost)


def series(*blocks: ArrayLike) -> Any:
    """The probability that any of the blocks fails.

    Parameters
    ----------
    *blocks
        Each block's probability of failure, as a number or an array.

    Returns
    -------
    float or ndarray
        The probability, in the shape to which the arguments broadcast.
    """
    return k_of_n(len(blocks), *blocks)


def parallel(*blocks: ArrayLike) -> Any:
    """The probability that all of the blocks fail.

    Parameters
    ----------
    *blocks
        Each block's probability of failure, as a number or an array.

    Returns
    -------
    float or ndarray
        The probability, in the shape to which the arguments broadcast.
    """
    return k_of_n(1, *blocks)


def at_most_one(probability: Any) -> Any:
    """Takes off the round-off by which a sum of probabilities may pass 1."""
    return probability - np.maximum(np.real(probability) - 1.0, 0.0)
