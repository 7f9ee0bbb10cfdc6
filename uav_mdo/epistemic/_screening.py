"""Which inputs matter and which interact, from a quadratic fit; and a test of both findings by further runs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo.surrogates import standardised

_STANDARD_ERRORS = 4.0


@dataclass(frozen=True)
class Effects:
    """Coefficients on standardised inputs, over the largest; 0 where negligible. `r2` is by leave-one-out.

    `second_order` is symmetric, with the square terms on its diagonal.
    """

    linear: Floats
    second_order: Floats
    r2: float

    @property
    def groups(self) -> list[Indices]:
        """The inputs with an effect, in sets between which nothing interacts."""
        from scipy.sparse.csgraph import connected_components

        labels = connected_components(self.second_order != 0, directed=False)[1]
        kept = (self.linear != 0) | self.second_order.any(axis=0)
        return [np.flatnonzero(labels == label) for label in dict.fromkeys(labels[kept])]


def fit_effects(x: Floats, y: Floats, threshold: float) -> Effects:
    """Over several outputs (the columns of y, none constant), each term takes its strongest effect."""
    x, y = standardised(x)[0], standardised(y)[0]
    size = x.shape[1]
    first, second = np.triu_indices(size)
    basis = np.column_stack([np.ones(len(x)), x, x[:, first] * x[:, second]])
    solver = np.linalg.pinv(basis)
    coefficients = solver @ y
    residuals = y - basis @ coefficients
    left_out = residuals / np.maximum(1 - np.einsum("ij,ji->i", basis, solver), 1e-12)[:, None]
    # What the fit cannot follow leaks into every coefficient, and would join all the groups.
    noise = np.sqrt(solver**2 @ (residuals * left_out))[1:]
    terms = coefficients[1:]
    largest = np.abs(terms).max(axis=0)
    terms = np.where(np.abs(terms) > np.maximum(threshold * largest, _STANDARD_ERRORS * noise), terms / largest, 0.0)
    strongest = terms[np.arange(len(terms)), np.abs(terms).argmax(axis=1)]
    second_order = np.zeros((size, size))
    second_order[first, second] = second_order[second, first] = strongest[size:]
    return Effects(
        strongest[:size], second_order, float(1 - np.max(np.sum(left_out**2, axis=0) / np.sum(y**2, axis=0)))
    )


def dropped_share(run: Callable[[Floats], Floats], x: Floats, y: Floats, dropped: Indices, count: int) -> float:
    """The share of the variance that the `dropped` inputs act on, by drawing them anew (Jansen, 1999)."""
    if not dropped.size:
        return 0.0
    moved = x[:count].copy()
    moved[:, dropped] = x[-count:, dropped]
    return _share((run(moved) - y[:count]) ** 2 / 2, y)


def coupling_share(
    run: Callable[[Floats], Floats], x: Floats, y: Floats, groups: list[Indices], count: int, rng: np.random.Generator
) -> float:
    """The share of the variance that lies between groups: if they add, two points can swap some at no change in sum."""
    if len(groups) < 2:
        return 0.0
    swapped = np.zeros((count, x.shape[1]), dtype=bool)
    for row in swapped:
        for number in rng.permutation(len(groups))[: len(groups) // 2]:
            row[groups[number]] = True
    ours, theirs = x[:count], x[-count:]
    after = run(np.where(swapped, theirs, ours)) + run(np.where(swapped, ours, theirs))
    return _share((after - y[:count] - y[-count:]) ** 2 / 4, y)


def _share(squares: Floats, y: Floats) -> float:
    return float(np.max(squares.mean(axis=0) / y.var(axis=0)))
