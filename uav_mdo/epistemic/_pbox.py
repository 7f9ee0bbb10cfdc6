"""Second-order probability: the extremes, over a box of intervals, of quantiles over one frozen aleatory sample."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from math import ceil, sqrt

import numpy as np

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import InputError
from uav_mdo.epistemic._interval_search import BoxSearch, covering, sobol_points
from uav_mdo.surrogates import Collocation, Expansion, Mask, basis_at, to_germ

# From a point of the box to the values (samples, columns) over the aleatory sample.
Inner = Callable[[Floats], Floats]
_GOOD_FIT = 0.003
_FEWEST_IN_A_TAIL = 10
_WANTED_IN_A_TAIL = 100
_SAMPLES_ON_MODEL = 4096
_FINER_ON_CHAOS = 8
_CHECKS = 3  # runs at each extreme


@dataclass(frozen=True)
class Plan:
    """How to propagate; see `um.pbox`. `same_sample` keeps the search on the whole sample, as a derivative needs."""

    method: str = "auto"
    search: str = "optimisation"
    samples: int | None = None
    degree: int | None = None
    oversampling: float = 2.0
    seed: int = 0
    least_degree: int = 2
    same_sample: bool = False


@dataclass(frozen=True)
class Extremes:
    """`values` are indexed by (least, greatest), by level and by column; `points` of the box likewise.

    `expansion` gave the values, unless it is None. `error` is its error, the check at the extremes included.
    """

    values: Floats
    points: Floats
    levels: Floats
    sample: Floats
    inner: Inner
    expansion: Expansion | None = None
    error: float = 0.0

    def germs_behind(self, side: int, level: int, column: int) -> tuple[Floats, Floats]:
        """The germs, and their weights, whose weighted values give one extreme."""
        point = self.points[side, level, column]
        ranks, weights = _rank_weights(len(self.sample), float(self.levels[level]))
        order = np.argsort(np.nan_to_num(self.inner(point)[:, column], nan=np.inf if side else -np.inf))
        return _joined(self.sample[order[ranks]], point), weights

    def runs_behind(self, side: int, level: int, column: int) -> tuple[Floats, Floats]:
        """The same for the runs of the model, in which an extreme is linear for as long as the ranks stay."""
        germs, weights = self.germs_behind(side, level, column)
        if self.expansion is None:
            return germs, weights
        basis = basis_at(germs, self.expansion.bounded, self.expansion.powers)
        return self.expansion.germs, weights @ basis @ self.expansion.solver


class Propagation:
    """`function` maps germs, aleatory entries first, to values (n, columns); NaN where a run failed.

    `strict` is the same function, but raises an `InputError` at a failed run.
    """

    def __init__(
        self,
        function: Callable[[Floats], Floats],
        strict: Callable[[Floats], Floats],
        bounded: Mask,
        dimension: int,
        levels: Floats,
        plan: Plan,
    ) -> None:
        self._function, self._strict, self._bounded = function, strict, bounded
        self._dimension, self._levels, self._plan = dimension, levels, plan
        self._size = bounded.size - dimension
        tail = float(min(levels.min(), 1 - levels.max()))
        if dimension and plan.samples is not None and plan.samples * tail < _FEWEST_IN_A_TAIL:
            least = ceil(_FEWEST_IN_A_TAIL / tail)
            raise InputError(f"samples is {plan.samples}, too few for a tail of {tail:g}; give at least {least}")
        self._default_count = max(_SAMPLES_ON_MODEL, 2 ** ceil(np.log2(_WANTED_IN_A_TAIL / tail)))
        self._count = plan.samples or self._default_count
        if dimension and plan.samples is None and self._count > 2**20:
            raise InputError(f"a tail of {tail:g} is too far out for quantiles of a sample; use um.assess")

    def extremes(self) -> Extremes:
        plan = self._plan
        # Enough fresh points that a cliff within the tails, which the fitted ones may miss, is all but sure to show.
        validation = self._default_count // 16 if plan.method == "auto" else 20
        collocation = Collocation(self._strict, self._bounded, seed=plan.seed, validation=validation)
        if plan.method == "chaos" and plan.degree is not None and self._bounded.size:
            return self._on_chaos(collocation.fit(plan.degree, oversampling=plan.oversampling))
        if plan.method != "sampling" and (self._dimension or (plan.method == "chaos" and self._size)):
            found = self._on_best_chaos(collocation)
            if found is not None:
                return found
        return self._on_model()

    def _on_best_chaos(self, collocation: Collocation) -> Extremes | None:
        best, is_auto = None, self._plan.method == "auto"
        try:
            for expansion in collocation.rising(
                oversampling=self._plan.oversampling, least_degree=self._plan.least_degree
            ):
                best = expansion if best is None or expansion.error.max() < best.error.max() else best
                if expansion.error.max() <= _GOOD_FIT:
                    found = self._on_chaos(expansion)
                    if found.error <= 2 * _GOOD_FIT:
                        return found
        except InputError:
            if not is_auto:
                raise
        if is_auto:  # a failed run can be ranked, though not fitted
            return None
        return self._on_chaos(best or collocation.fit(2, oversampling=self._plan.oversampling))

    def _on_model(self) -> Extremes:
        def inner_on(sample: Floats) -> Inner:
            return lambda point: self._function(_joined(sample, point))

        guide = self._count if self._plan.same_sample else max(self._count // 8, min(self._count, 512))
        return self._find(inner_on, guide, self._count)

    def _on_chaos(self, expansion: Expansion) -> Extremes:
        """The fit is checked once more where it matters: the extremes tend to lie in corners, outside its points."""
        is_fixed = self._plan.same_sample or self._plan.samples or self._count > 4 * _SAMPLES_ON_MODEL
        finer = 1 if is_fixed else _FINER_ON_CHAOS
        found = self._find(lambda sample: _inner_of(expansion, sample), self._count, finer * self._count)
        extremes = list(np.ndindex(found.values.shape))
        behind = (found.germs_behind(*extreme)[0] for extreme in extremes)
        checked = np.vstack([germs[np.linspace(0, len(germs) - 1, _CHECKS).astype(int)] for germs in behind])
        germs, copies = np.unique(checked, axis=0, return_inverse=True)
        misses = np.split((self._strict(germs) - expansion(germs))[copies.ravel()], len(extremes))
        errors = [expansion.relative(miss)[column] for miss, (_, _, column) in zip(misses, extremes, strict=True)]
        return replace(found, expansion=expansion, error=float(max(*expansion.error, *errors)))

    def _find(self, inner_on: Callable[[Floats], Inner], guide: int, count: int) -> Extremes:
        """Search with the first `guide` points of the sample; take the values with all `count`."""
        shares = sobol_points(count if self._dimension else 1, self._dimension, self._plan.seed)
        sample = to_germ(shares, self._bounded[: self._dimension])
        inner = inner_on(sample)
        final = BoxSearch(self._scores(inner))
        if self._size and guide < len(sample):
            final(self._searched(BoxSearch(self._scores(inner_on(sample[:guide])))))
        else:
            self._searched(final)
        scores = final(final.lowest()).shape[1]
        points = np.array([final.lowest(score)[0] for score in range(scores)])
        values = np.diag(final(points)).reshape(2, len(self._levels), -1) * np.array([1.0, -1.0])[:, None, None]
        return Extremes(values, points.reshape(*values.shape, self._size), self._levels, sample, inner)

    def _searched(self, search: BoxSearch) -> Floats:
        """The best point for each score."""
        count, starts = (32, 1) if self._dimension else (256, 3)
        if self._plan.search == "sampling":
            count, starts = 8 * count, 0
        scores = range(search(covering(self._size, count, self._plan.seed)).shape[1])
        for score in scores:
            for start in search.lowest(score, starts):
                search.descend(start, score, finest=1 / 64 if self._dimension else 1 / 1024)
        return np.array([search.lowest(score)[0] for score in scores])

    def _scores(self, inner: Inner) -> Callable[[Floats], Floats]:
        """What the searches minimise: the quantiles, then their negatives."""
        return lambda points: np.array([_signed_quantiles(inner(point), self._levels) for point in points])


def _signed_quantiles(values: Floats, levels: Floats) -> Floats:
    """A failed run is ranked as the lowest value for the least quantiles, and as the highest for the greatest."""
    failed = np.isnan(values)
    if not failed.any():
        found = _quantiles(values, levels)
        return np.concatenate([found, -found], axis=None)
    with np.errstate(invalid="ignore"):
        low, high = (_quantiles(np.where(failed, end, values), levels) for end in (-np.inf, np.inf))
    return np.concatenate([low, -high], axis=None)


def _quantiles(values: Floats, levels: Floats) -> Floats:
    ordered = np.sort(values.T, axis=1)
    windows = (_rank_weights(len(values), level) for level in levels.tolist())
    return np.array([_weighted(ordered[:, ranks], weights) for ranks, weights in windows])


def _weighted(rows: Floats, weights: Floats) -> Floats:
    """Equal values come back exactly, so that a constant has no uncertainty."""
    return np.where(rows[:, 0] == rows[:, -1], rows[:, 0], rows @ weights)


@cache
def _rank_weights(count: int, level: float) -> tuple[Indices, Floats]:
    """Ranks and weights of a quantile smoothed over its own standard error, so that it has a usable derivative."""
    centre, reach = level * count - 0.5, max(round(sqrt(count * level * (1 - level))), 1)
    weights = 1 - np.abs(np.arange(count) - centre) / reach
    ranks = np.flatnonzero(weights > 0)
    return ranks, weights[ranks] / weights[ranks].sum()


def _joined(sample: Floats, point: Floats) -> Floats:
    return np.hstack([sample, np.tile(2 * point - 1, (len(sample), 1))])


def _inner_of(expansion: Expansion, sample: Floats) -> Inner:
    """The aleatory factor of each term is evaluated once, so a point of the box costs one matrix product."""
    dimension = sample.shape[1]
    aleatory, term_of = np.unique(expansion.powers[:, :dimension], axis=0, return_inverse=True)
    basis = basis_at(sample, expansion.bounded[:dimension], aleatory)

    def inner(point: Floats) -> Floats:
        factors = basis_at(2 * point[None] - 1, expansion.bounded[dimension:], expansion.powers[:, dimension:])
        coefficients = np.zeros((len(aleatory), expansion.coefficients.shape[1]))
        np.add.at(coefficients, term_of.ravel(), factors.T * expansion.coefficients)
        return basis @ coefficients

    return inner
