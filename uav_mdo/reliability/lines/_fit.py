"""A cheap polynomial for one margin round one point. It is a control variate: a poor fit costs runs, never accuracy."""

from dataclasses import dataclass

import numpy as np

from uav_mdo._arrays import Floats

_MOST_INPUTS_WITH_PRODUCTS = 20
_MOST_RUNS = 300
_NEAR_SURFACE = 1.5  # in slopes
# Prior standard deviations, in slopes. The terms in single inputs absorb the skew of the distributions.
_CONSTANT, _POWERS, _PRODUCT = 0.3, (0.1, 0.05, 0.005), 0.02
_UNKNOWN_TILT = 0.5
_STALE = 0.01  # the error that a run gains each time the design moves


@dataclass(frozen=True)
class _Misses:
    """How far runs at the offsets `x` lie from the tangent plane. A row of `tilts` is NaN if there was no gradient."""

    x: Floats
    heights: Floats
    tilts: Floats
    errors: Floats

    def joined(self, other: "_Misses") -> "_Misses":
        parts = [np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True)]
        kept = np.argsort(parts[-1], kind="stable")[:_MOST_RUNS]
        return _Misses(*(part[kept] for part in parts))


class Fit:
    """A margin over its slope: the tangent plane, a cubic in each input, and with few inputs their products.

    A fit that `is_wall` stands for a jump or for the edge of the model's range, and learns only where lines cross it.
    The plane of one that `is_guess` comes from a surrogate, and not from a run. One that `is_facet` touches the
    surface at a mere crossing, and not at a design point: it takes many to cover a ring.
    """

    def __init__(
        self,
        column: int,
        centre: Floats,
        value: float,
        gradient: Floats,
        *,
        is_wall: bool = False,
        is_guess: bool = False,
        is_facet: bool = False,
    ) -> None:
        n = len(centre)
        self.column, self.centre, self.is_wall, self.is_facet = column, centre, is_wall, is_facet
        self.slope = float(np.linalg.norm(gradient))
        self.normal, self._height = -gradient / self.slope, value / self.slope
        self.distance = float(self.normal @ centre + self._height)
        self._misses = _Misses(np.empty((0, n)), np.empty(0), np.empty((0, n)), np.empty(0))
        self._constant, self._powers = 0.0, np.zeros((3, n))
        self._products = np.zeros((n, n)) if n <= _MOST_INPUTS_WITH_PRODUCTS else None
        self._is_current = True
        if not (is_wall or is_guess):
            self.learn(centre[None], np.array([value]), gradient[None])

    def inherit(self, earlier: "Fit") -> None:
        """A small change of design moves the surface, but hardly changes how it bends."""
        old = earlier._misses
        staleness = _STALE + 0.1 * np.linalg.norm(self.normal - earlier.normal)
        errors = old.errors + staleness * (1 + np.abs(old.heights) * 3)
        self._misses, self._is_current = self._misses.joined(_Misses(old.x, old.heights, old.tilts, errors)), False

    def learn(self, u: Floats, values: Floats, gradients: Floats | None) -> None:
        heights = values / self.slope
        gaps = np.minimum(np.abs(heights), np.abs(heights - self._height))
        near = gaps < _NEAR_SURFACE
        if near.any():
            x = u[near] - self.centre
            tilts = np.full_like(x, np.nan) if gradients is None else gradients[near] / self.slope + self.normal
            errors = 0.003 + 0.009 * np.mean(x**2, axis=1) ** 1.5 + 0.03 * gaps[near]
            new = _Misses(x, heights[near] - self._height + x @ self.normal, tilts, errors)
            self._misses, self._is_current = self._misses.joined(new), False

    def along(self, feet: Floats, direction: Floats) -> Floats:
        """The coefficients (4, lines) of the fit as a cubic in t, on the lines `feet + t * direction`."""
        self._solve()
        nearest = float(self.centre @ direction)
        x, a = feet + (nearest * direction - self.centre), direction
        linear, square, cube = self._powers[0] - self.normal, self._powers[1], self._powers[2]
        squares = x * x
        c0 = self._height + self._constant + x @ linear + squares @ square + (squares * x) @ cube
        c1 = a @ linear + x @ (2 * square * a) + squares @ (3 * cube * a)
        c2 = square @ a**2 + x @ (3 * cube * a**2)
        c3 = np.full(len(x), cube @ a**3)
        if self._products is not None:
            bent = x @ self._products
            c0, c1, c2 = c0 + np.einsum("ij,ij->i", bent, x) / 2, c1 + bent @ a, c2 + a @ self._products @ a / 2
        s = -nearest
        return np.array([c0 + s * (c1 + s * (c2 + s * c3)), c1 + s * (2 * c2 + 3 * s * c3), c2 + 3 * s * c3, c3])

    def gradients(self, u: Floats) -> Floats:
        self._solve()
        x = u - self.centre
        single = self._powers[0] - self.normal + x * (2 * self._powers[1] + 3 * x * self._powers[2])
        return single if self._products is None else single + x @ self._products

    def _solve(self) -> None:
        if self._is_current or not len(self._misses.x):  # a wall of failed runs has no margins to fit
            return
        self._is_current = True
        misses, n = self._misses, len(self.centre)
        prior = np.array([_UNKNOWN_TILT if self.is_wall else _POWERS[0], *_POWERS[1:]])
        x, sloped = misses.x, np.asarray(np.isfinite(misses.tilts).all(axis=1))
        powers = np.stack([x, x**2, x**3], axis=2) * prior
        rates = np.stack([np.ones_like(x), 2 * x, 3 * x**2], axis=2)[sloped] * prior
        weights = 1 / (2 * misses.errors[sloped])
        rates, tilts = rates * weights[:, None, None], misses.tilts[sloped] * weights[:, None]
        if self._products is None:
            self._constant, scaled = _by_input(powers, rates, tilts, misses)
        else:
            self._constant, scaled, self._products = _with_products(powers, rates, tilts, misses, sloped)
        self._powers = (scaled.reshape(n, 3) * prior).T


def _with_products(
    powers: Floats, rates: Floats, tilts: Floats, misses: _Misses, sloped: np.ndarray
) -> tuple[float, Floats, Floats]:
    """Ridge regression on values and gradients together."""
    (count, n), x = misses.x.shape, misses.x
    first, second = np.triu_indices(n, 1)
    pairs = 1 + 3 * n + np.arange(len(first))
    of_values = np.column_stack(
        [np.full(count, _CONSTANT), powers.reshape(count, -1), _PRODUCT * x[:, first] * x[:, second]]
    )
    of_tilts = np.zeros((len(rates), n, of_values.shape[1]))
    of_tilts[:, np.arange(n)[:, None], 1 + np.arange(3 * n).reshape(n, 3)] = rates
    weighted = _PRODUCT * x[sloped] / (2 * misses.errors[sloped, None])
    of_tilts[:, first, pairs], of_tilts[:, second, pairs] = weighted[:, second], weighted[:, first]
    rows = np.vstack([of_values / misses.errors[:, None], of_tilts.reshape(-1, of_values.shape[1])])
    wanted = np.concatenate([misses.heights / misses.errors, tilts.ravel()])
    solved = np.linalg.solve(rows.T @ rows + np.eye(rows.shape[1]), rows.T @ wanted)
    products = np.zeros((n, n))
    products[first, second] = products[second, first] = _PRODUCT * solved[pairs]
    return float(_CONSTANT * solved[0]), solved[1 : 1 + 3 * n], products


def _by_input(powers: Floats, rates: Floats, tilts: Floats, misses: _Misses) -> tuple[float, Floats]:
    """The same regression in a time linear in the inputs: gradients inform each input apart, and then values all."""
    covariance = np.linalg.inv(np.einsum("ria,rib->iab", rates, rates) + np.eye(3))
    mean = np.einsum("iab,ib->ia", covariance, np.einsum("ria,ri->ia", rates, tilts)).ravel()
    flat = powers.reshape(len(powers), -1)
    spread = np.einsum("ria,iab->rib", powers, covariance).reshape(flat.shape)
    dual = np.linalg.solve(spread @ flat.T + _CONSTANT**2 + np.diag(misses.errors**2), misses.heights - flat @ mean)
    return float(_CONSTANT**2 * dual.sum()), mean + dual @ spread
