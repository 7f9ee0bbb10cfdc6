"""Point-collocation polynomial chaos (Hosder, Walters and Balch, 2007).

A germ is a vector of independent variables, each standard normal or, where `bounded`, uniform from -1 to 1.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement
from math import ceil, comb

import numpy as np
from numpy.typing import NDArray
from scipy.special import factorial, ndtri

from uav_mdo._arrays import Floats, Indices
from uav_mdo._errors import InputError

Mask = NDArray[np.bool_]
POOR_FIT = 0.05
_MOST_TERMS = 3000
_DEGREES_TRIED = (2, 3, 4, 5, 6, 8, 10, 12)
_MOST_TERMS_TRIED = 500
_ROUNDING = 1e-13
_NUMBERS_AT_ONCE = 2_000_000


def count_terms(size: int, degree: int) -> int:
    return comb(size + degree, degree)


def to_germ(shares: Floats, bounded: Mask) -> Floats:
    """The germs whose entries have these cumulative probabilities."""
    return np.where(bounded, 2 * shares - 1, ndtri(shares))


def is_constant(values: Floats) -> Mask:
    """Which columns differ by no more than rounding."""
    return np.ptp(values, axis=0) <= _ROUNDING * np.abs(values).max(axis=0)


def basis_at(germs: Floats, bounded: Mask, powers: Indices) -> Floats:
    """Orthonormal products (n, terms) of Legendre polynomials where `bounded`, and of Hermite polynomials elsewhere."""
    basis = np.ones((len(powers), len(germs)))
    degrees = np.arange(powers.max(initial=0) + 1)
    for column, is_bounded, power in zip(germs.T, bounded, powers.T, strict=True):
        if is_bounded:
            table = np.polynomial.legendre.legvander(column, degrees[-1]) * np.sqrt(2 * degrees + 1)
        else:
            table = np.polynomial.hermite_e.hermevander(column, degrees[-1]) / np.sqrt(factorial(degrees))
        basis[power > 0] *= table.T[power[power > 0]]
    return basis.T


@dataclass(frozen=True)
class Expansion:
    """A least-squares fit of several columns to the same runs. Errors are root mean squares over the column's scatter.

    `solver` maps the values at `germs` to the coefficients. `observed` and `predicted` are at the validation points.
    """

    bounded: Mask
    powers: Indices
    coefficients: Floats
    germs: Floats
    solver: Floats
    scatter: Floats
    observed: Floats
    predicted: Floats
    loo_error: Floats | None

    @property
    def degree(self) -> int:
        return int(self.powers.max())

    @property
    def validation_error(self) -> Floats:
        return self.relative(self.predicted - self.observed)

    @property
    def error(self) -> Floats:
        """The larger of the two estimates: a few fresh points can miss what the fitted ones saw."""
        return self.validation_error if self.loo_error is None else np.maximum(self.validation_error, self.loo_error)

    def relative(self, residuals: Floats) -> Floats:
        return _relative(residuals, self.scatter)

    def __call__(self, germs: Floats) -> Floats:
        rows = max(_NUMBERS_AT_ONCE // len(self.powers), 1)
        parts = (germs[at : at + rows] for at in range(0, len(germs), rows))
        return np.concatenate([basis_at(part, self.bounded, self.powers) @ self.coefficients for part in parts])

    def complaint(self, error: float) -> str:
        """What to tell the user of a fit with this error; empty if it is good."""
        if error <= POOR_FIT:
            return ""
        return (
            f"poor fit: the error of the expansion of degree {self.degree} is {error:.0%} of the output's standard "
            "deviation; raise degree or oversampling, or sample the model itself"
        )


class Collocation:
    """The runs of `function`, from germs (n, size) to finite values (n, columns), and expansions fitted to them."""

    def __init__(self, function: Callable[[Floats], Floats], bounded: Mask, *, seed: int, validation: int) -> None:
        self._function, self._bounded, self._validation = function, bounded, validation
        self._rng = np.random.default_rng(seed)
        self._germs, self._values = np.empty((0, bounded.size)), np.empty(0)
        self._fresh, self._observed = self._germs, self._values

    def fit(self, degree: int, *, oversampling: float = 2.0, samples: int | None = None) -> Expansion:
        """The expansion of this total degree. Runs of an earlier fit are used again."""
        self._extend_to(self._runs_needed(degree, oversampling, samples))
        powers = _powers(self._bounded.size, degree)
        basis = basis_at(self._germs, self._bounded, powers)
        left, singular, right = np.linalg.svd(basis, full_matrices=False)
        if singular[-1] <= singular[0] * len(basis) * np.finfo(float).eps:
            raise InputError(
                f"{len(basis)} points cannot determine degree {degree}; lower degree or raise oversampling"
            )
        solver = (right.T / singular) @ left.T
        everything = np.vstack([self._values, self._observed])
        scatter = np.where(is_constant(everything), 0.0, everything.std(axis=0))
        offset = self._values[0]  # taken out, so that a large mean costs the scatter no digits
        coefficients = solver @ (self._values - offset) * (scatter > 0)
        coefficients[0] += offset
        loo_error = None
        if len(basis) > len(powers):
            free = np.maximum(1 - np.sum(left**2, axis=1, keepdims=True), 1e-12)
            loo_error = _relative((self._values - basis @ coefficients) / free, scatter)
        predicted = basis_at(self._fresh, self._bounded, powers) @ coefficients
        return Expansion(
            self._bounded, powers, coefficients, self._germs, solver, scatter, self._observed, predicted, loo_error
        )

    def rising(self, *, oversampling: float = 2.0, least_degree: int = 2, least_runs: int = 0) -> Iterator[Expansion]:
        """Expansions of rising degree, for as long as they stay small and keep improving."""
        errors: list[float] = []
        for degree in _DEGREES_TRIED:
            if count_terms(self._bounded.size, degree) > _MOST_TERMS_TRIED:
                return
            if degree >= least_degree:
                self._extend_to(max(least_runs, self._runs_needed(degree, oversampling, None)))
                try:
                    expansion = self.fit(degree, oversampling=oversampling)
                except InputError:  # the points no longer tell the terms apart
                    return
                yield expansion
                errors.append(float(expansion.error.max()))
                if errors[-1] > max(10 * min(errors), 10.0):
                    return

    def _runs_needed(self, degree: int, oversampling: float, samples: int | None) -> int:
        terms = count_terms(self._bounded.size, degree)
        expansion = f"an expansion of degree {degree} in {self._bounded.size} inputs has {terms:,} terms"
        if terms > _MOST_TERMS:
            raise InputError(f"{expansion}, more than the {_MOST_TERMS:,} that can be fitted; lower degree, or sample")
        count = ceil(oversampling * terms - 1e-9) if samples is None else samples
        if count < terms:
            raise InputError(
                f"too few points: {expansion}, so {count} points cannot determine it; give at least {terms} samples "
                f"(oversampling 1), better {2 * terms} (oversampling 2), or lower degree"
            )
        return count

    def _extend_to(self, count: int) -> None:
        missing = count - len(self._germs)
        if missing <= 0:
            return
        germs = self._latin_hypercube(missing)
        if len(self._germs):
            self._values = np.vstack([self._values, self._function(germs)])
        else:
            self._fresh = self._latin_hypercube(self._validation)
            self._values, self._observed = np.split(self._function(np.vstack([germs, self._fresh])), [missing])
        self._germs = np.vstack([self._germs, germs])

    def _latin_hypercube(self, count: int) -> Floats:
        from scipy.stats import qmc

        return to_germ(qmc.LatinHypercube(self._bounded.size, rng=self._rng).random(count), self._bounded)


def _powers(size: int, degree: int) -> Indices:
    """Each term's power of each variable (terms, size), the constant first."""
    terms = combinations_with_replacement(range(size + 1), degree)
    return np.array([np.bincount(term, minlength=size + 1)[1:] for term in terms], dtype=np.intp)


def _relative(residuals: Floats, scatter: Floats) -> Floats:
    size = np.sqrt(np.mean(residuals**2, axis=0))
    return np.divide(size, scatter, out=np.zeros_like(size), where=scatter > 0)
