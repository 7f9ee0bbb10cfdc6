"""Every response against every capacity: the estimate and its variance (Smarslok, Haftka and others, 2010)."""

from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._costly_results import VarianceSplit
from uav_mdo.reliability._events import columns_of, combined
from uav_mdo.reliability._margins import Event

_PAIRS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Sample:
    """Draws (n, columns) of one side, and their importance weights."""

    values: Floats
    weights: Floats

    def __len__(self) -> int:
        return len(self.weights)

    def joined(self, other: "Sample") -> "Sample":
        return Sample(np.concatenate([self.values, other.values]), np.concatenate([self.weights, other.weights]))


def compare_pairs(capacities: Sample, responses: Sample, event: Event) -> VarianceSplit:
    """A column fails where its capacity is below its response, or either is NaN.

    One column takes O((N + M) log) time, by sorting. A system's pairs are worked through in blocks.
    """
    a, b = capacities.weights, responses.weights
    columns = columns_of(event)
    if len(columns) == 1:
        sums = _sorted_sums(capacities.values[:, columns[0]], a, responses.values[:, columns[0]], b)
    else:
        sums = _block_sums(capacities.values, a, responses.values, b, event)
    by_response, by_capacity, mean_square = sums[0] / len(a), sums[1] / len(b), sums[2] / (len(a) * len(b))
    pf, response, capacity = float(by_response.mean()), float(by_response.var()), float(by_capacity.var())
    return VarianceSplit(pf, response, capacity, max(mean_square - pf**2 - response - capacity, 0.0), len(b), len(a))


def _sorted_sums(r: Floats, a: Floats, s: Floats, b: Floats) -> tuple[Floats, Floats, float]:
    """The failing pairs' weights summed for each response and for each capacity, and the sum of their squares."""
    r, s = (np.nan_to_num(side, nan=failed) for side, failed in ((r, -np.inf), (s, np.inf)))
    by_r, by_s = np.argsort(r), np.argsort(s)
    r, a, s, b = r[by_r], a[by_r], s[by_s], b[by_s]
    weaker, held = np.searchsorted(r, s, "left"), np.searchsorted(s, r, "right")
    below, squares_below = (np.append(0.0, np.cumsum(weights))[weaker] for weights in (a, a * a))
    above = np.append(np.cumsum(b[::-1])[::-1], 0.0)[held]
    return b * below, a * above, float((b * b) @ squares_below)


def _block_sums(r: Floats, a: Floats, s: Floats, b: Floats, event: Event) -> tuple[Floats, Floats, float]:
    r, s = (np.nan_to_num(side, nan=failed) for side, failed in ((r, -np.inf), (s, np.inf)))
    by_response, by_capacity, squares = np.zeros(len(b)), np.zeros(len(a)), 0.0
    with np.errstate(over="ignore"):
        # Most draws are safe against even the worst of the other side.
        rows = np.flatnonzero(combined(event, r.min(axis=0) - s) < 0)
        weak = np.flatnonzero(combined(event, r - s.max(axis=0)) < 0)
        r, a = r[weak], a[weak]
        size = max(_PAIRS_AT_ONCE // max(r.size, 1), 1)
        for block in (rows[at : at + size] for at in range(0, len(rows), size)):
            margins = (r[None] - s[block, None]).reshape(-1, r.shape[1])
            fails = (combined(event, margins) < 0).reshape(len(block), len(weak)).astype(float)
            by_response[block] = b[block] * (fails @ a)
            by_capacity[weak] += a * (b[block] @ fails)
            squares += float(b[block] ** 2 @ fails @ a**2)
    return by_response, by_capacity, squares
