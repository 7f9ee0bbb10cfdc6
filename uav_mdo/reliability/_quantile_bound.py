"""Distribution-free upper bounds on a quantile, from order statistics (Wilks 1941)."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import betainc

from uav_mdo._errors import InputError
from uav_mdo.uncertainty import whole_number


def quantile_bound(
    values: ArrayLike,
    level: float = 0.9,
    confidence: float = 0.95,
    *,
    divide_by: ArrayLike | None = None,
    resamples: int = 100,
    seed: int | np.random.Generator | None = 0,
) -> float:
    """A value that exceeds the `level` quantile with probability `confidence`, whatever the distribution.

    For a lower bound, as on a strength, use ``-quantile_bound(-values)``.

    Parameters
    ----------
    values : array_like
        Independent draws, at least `quantile_sample_size` of them.
    level : float, default 0.9
        The share of the distribution that lies under the quantile.
    confidence : float, default 0.95
        The least probability that the bound exceeds the quantile.
    divide_by : array_like, optional
        A pool of strengths independent of `values`, which selects the bootstrap variant (Capasso 2023): the mean bound
        on value / strength over random pairings. Wilks' guarantee is not proved for that mean.
    resamples : int, default 100
        The number of those pairings.
    seed : int, numpy.random.Generator or None, default 0
        The seed of those pairings.

    Returns
    -------
    float
        The upper bound.

    Examples
    --------
    Of 100 draws, the fifth largest bounds the 90 % quantile.

    >>> import uav_mdo as um
    >>> um.quantile_bound(range(1, 101))
    96.0
    """
    draws = _draws("values", values)
    position = len(draws) - 1 - wilks_rank(len(draws), level, confidence)
    if divide_by is None:
        return float(np.partition(draws, position)[position])
    pool = _draws("divide_by", divide_by)
    if not pool.size or pool.min() <= 0:
        raise InputError("divide_by must hold strengths above zero")
    resamples = whole_number("resamples", resamples, 1)
    rng = np.random.default_rng(seed)
    bounds = [np.partition(draws / rng.choice(pool, len(draws)), position)[position] for _ in range(resamples)]
    return float(np.mean(bounds))


def quantile_sample_size(level: float = 0.9, confidence: float = 0.95, *, rank: int = 0) -> int:
    """The fewest draws for which the value with `rank` others above it bounds the `level` quantile.

    Parameters
    ----------
    level, confidence : float
        As for `quantile_bound`.
    rank : int, default 0
        How many draws lie above the bound. With 0 the bound is the largest draw.

    Returns
    -------
    int
        The number of draws.

    Examples
    --------
    >>> import uav_mdo as um
    >>> um.quantile_sample_size(0.95, 0.95)
    59
    """
    _check_probabilities(level, confidence)
    rank = whole_number("rank", rank, 0)
    too_few, enough = rank, rank + 1
    while _confidence(enough, rank, level) < confidence:
        too_few, enough = enough, 2 * enough
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (middle, enough) if _confidence(middle, rank, level) < confidence else (too_few, middle)
    return int(enough)


def wilks_rank(count: int, level: float, confidence: float) -> int:
    """How many of `count` draws lie above the tightest valid bound."""
    needed = quantile_sample_size(level, confidence)
    if count < needed:
        raise InputError(
            f"a bound on the {level:g} quantile at confidence {confidence:g} needs at least {needed} values, "
            f"but there are {count}; draw {needed - count} more, or lower the level or the confidence"
        )
    valid, too_high = 0, count
    while too_high - valid > 1:
        middle = (valid + too_high) // 2
        valid, too_high = (valid, middle) if _confidence(count, middle, level) < confidence else (middle, too_high)
    return valid


def _confidence(count: int, rank: int, level: float) -> float:
    """The chance that more than `rank` of `count` draws exceed the quantile."""
    return float(betainc(rank + 1, count - rank, 1 - level))


def _check_probabilities(level: float, confidence: float) -> None:
    for name, value in (("level", level), ("confidence", confidence)):
        if not isinstance(value, Real) or not 0 < value < 1:
            raise InputError(f"{name} must lie between 0 and 1, such as 0.95; got {value!r}")


def _draws(name: str, values: ArrayLike) -> NDArray[np.float64]:
    try:
        draws = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list or an array of numbers") from None
    if sum(length > 1 for length in draws.shape) > 1:
        raise InputError(f"{name} has shape {draws.shape}; give one number for each draw")
    if np.isnan(draws).any():
        raise InputError(
            f"{name} holds {np.isnan(draws).sum()} NaN; dropping failed runs would bias the bound, so mend them "
            "or count them as the worst case with inf"
        )
    return draws.ravel()
