"""Ridge regression of a cubic in each input, and with few inputs their products, on values and gradients together."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from uav_mdo._arrays import Floats

_MOST_INPUTS_WITH_PRODUCTS = 20
# Prior standard deviations, in slopes. The terms in single inputs absorb the skew of the distributions.
_CONSTANT, _SQUARE, _CUBE, _PRODUCT = 0.3, 0.05, 0.005, 0.02
_BENDS = (1.0, 0.1, 6.0)  # factors on the priors of all curved terms, among which the runs choose


@dataclass(frozen=True)
class Polynomial:
    """`misfit` is -2 ln of the runs' marginal likelihood, up to a constant: the lower, the better it predicts them."""

    constant: float
    powers: Floats  # (3, inputs)
    products: Floats | None = None
    misfit: float = 0.0

    def values(self, x: Floats) -> Floats:
        squares = x * x
        single = self.constant + x @ self.powers[0] + squares @ self.powers[1] + (squares * x) @ self.powers[2]
        return single if self.products is None else single + np.einsum("ij,ij->i", x @ self.products, x) / 2

    def gradients(self, x: Floats) -> Floats:
        single = self.powers[0] + x * (2 * self.powers[1] + x * (3 * self.powers[2]))
        return single if self.products is None else single + x @ self.products

    def along(self, x: Floats, a: Floats) -> Floats:
        """Its coefficients (4, lines) as a cubic in t, on the lines `x + t * a`."""
        linear, square, cube = self.powers
        c1 = a @ linear + x @ (2 * square * a) + (x * x) @ (3 * cube * a)
        c2 = square @ a**2 + x @ (3 * cube * a**2)
        if self.products is not None:
            c1, c2 = c1 + x @ (self.products @ a), c2 + a @ self.products @ a / 2
        return np.array([self.values(x), c1, c2, np.full(len(x), cube @ a**3)])


def fitted(x: Floats, stretch: Floats, heights: Floats, tilts: Floats, errors: Floats, linear: float) -> Polynomial:
    """`tilts` are gradients in u, NaN where unknown, and `stretch` is dx/du. `linear` is the linear terms' prior."""
    prior = np.array([linear, _SQUARE, _CUBE])
    sloped = np.asarray(np.isfinite(tilts).all(axis=1))
    weights = 1 / (2 * errors[sloped, None])
    powers = np.stack([x, x**2, x**3], axis=2) * prior / errors[:, None, None]
    rates = np.stack([np.ones_like(x), 2 * x, 3 * x**2], axis=2)[sloped] * prior
    stretch = stretch[sloped] * weights
    runs = _Weighted(1 / errors, heights / errors, powers, rates * stretch[..., None], tilts[sloped] * weights)
    has_products = x.shape[1] <= _MOST_INPUTS_WITH_PRODUCTS
    best = min(_with_products(runs, x, sloped, stretch) if has_products else _by_input(runs), key=lambda p: p.misfit)
    return Polynomial(best.constant, best.powers * prior[:, None], best.products, best.misfit)


@dataclass(frozen=True)
class _Weighted:
    """Runs and terms, each over its error, and each term times its prior."""

    ones: Floats
    heights: Floats
    powers: Floats
    rates: Floats
    tilts: Floats

    def misfit(self, squares: float, log_determinant: float) -> float:
        """The errors are known only in proportion to one another, so their common factor is fitted too."""
        count = self.heights.size + self.tilts.size
        return float(count * np.log(max(squares, 0.0) / count + 1e-2) + log_determinant)


def _with_products(runs: _Weighted, x: Floats, sloped: np.ndarray, stretch: Floats) -> Iterator[Polynomial]:
    count, n = x.shape
    first, second = np.triu_indices(n, 1)
    pairs = 1 + 3 * n + np.arange(len(first))
    of_pairs = _PRODUCT * x[:, first] * x[:, second] * runs.ones[:, None]
    of_values = np.column_stack([_CONSTANT * runs.ones, runs.powers.reshape(count, -1), of_pairs])
    of_tilts = np.zeros((len(stretch), n, of_values.shape[1]))
    of_tilts[:, np.arange(n)[:, None], 1 + np.arange(3 * n).reshape(n, 3)] = runs.rates
    for own, other in ((first, second), (second, first)):
        of_tilts[:, own, pairs] = _PRODUCT * x[sloped][:, other] * stretch[:, own]
    rows = np.vstack([of_values, of_tilts.reshape(-1, of_values.shape[1])])
    wanted = np.concatenate([runs.heights, runs.tilts.ravel()])
    gram, moments = rows.T @ rows, rows.T @ wanted
    for bend in _BENDS:
        factors = np.concatenate([[1.0], np.tile([1.0, bend, bend], n), np.full(len(first), bend)])
        matrix = gram * np.outer(factors, factors)
        root = np.linalg.cholesky(matrix + np.diag(1 + 1e-11 * matrix.diagonal()))
        half = solve_triangular(root, factors * moments, lower=True, check_finite=False)
        solved = factors * solve_triangular(root.T, half, check_finite=False)
        products = np.zeros((n, n))
        products[first, second] = products[second, first] = _PRODUCT * solved[pairs]
        misfit = runs.misfit(wanted @ wanted - half @ half, 2 * np.log(root.diagonal()).sum())
        yield Polynomial(float(_CONSTANT * solved[0]), solved[1 : 1 + 3 * n].reshape(n, 3).T, products, misfit)


def _by_input(runs: _Weighted) -> Iterator[Polynomial]:
    """The same regression in a time linear in the inputs: gradients inform each input apart, and then values all."""
    gram, moments = np.einsum("ria,rib->iab", runs.rates, runs.rates), np.einsum("ria,ri->ia", runs.rates, runs.tilts)
    flat = runs.powers.reshape(len(runs.powers), -1)
    for bend in _BENDS:
        variances = np.array([1.0, bend, bend]) ** 2
        precision = gram * (1 + 1e-11 * np.eye(3)) + np.diag(1 / variances)
        covariance = np.linalg.inv(precision)
        mean = np.einsum("iab,ib->ia", covariance, moments).ravel()
        spread = (runs.powers.swapaxes(0, 1) @ covariance).swapaxes(0, 1).reshape(flat.shape)
        kernel = spread @ flat.T + _CONSTANT**2 * np.outer(runs.ones, runs.ones)
        kernel += np.diag(1 + 1e-11 * kernel.diagonal())
        left = runs.heights - flat @ mean
        dual = np.linalg.solve(kernel, left)
        squares = np.sum(runs.tilts**2) - mean @ moments.ravel() + left @ dual
        log_determinant = np.linalg.slogdet(precision * variances)[1].sum() + np.linalg.slogdet(kernel)[1]
        powers = (mean + dual @ spread).reshape(-1, 3).T
        yield Polynomial(float(_CONSTANT**2 * dual @ runs.ones), powers, None, runs.misfit(squares, log_determinant))
