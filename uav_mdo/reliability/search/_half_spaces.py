"""The probability of an event made of half-spaces, by the separation of variables of Genz (1992).

SciPy's multinormal integral takes only intersections, and a union of rare events cannot be had from its complement.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from uav_mdo._arrays import Floats

_POINTS = 16384
_FLAT = 1e-5


def union_shares(normals: Floats, betas: Floats, cuts: list[tuple[int, ...]]) -> Floats:
    """What each cut set adds to the probability of their union. Half-space i is `normals[i] @ u >= betas[i]`.

    Where several cut sets hold at once they share the probability equally.
    """
    shares = np.zeros(len(cuts))
    membership = np.zeros((len(betas), len(cuts)))
    for index, cut in enumerate(cuts):
        membership[list(cut), index] = 1
    for index, cut in enumerate(cuts):
        if len(cut) == 1 == len(cuts):
            return ndtr(-betas[list(cut)])
        own = sorted(cut, key=lambda member: -betas[member])
        factor = _triangular(normals, own)
        lattice = _lattice(max(512, 2 * _POINTS // max(len(cuts), 2)), factor.shape[1])
        points, weights = _inside(factor[own], betas[own], lattice)
        holding = (points @ factor.T >= betas) @ membership == membership.sum(axis=0)
        holding[:, index] = True
        shares[index] = np.mean(weights / holding.sum(axis=1))
    return shares


def nearest_point(normals: Floats, betas: Floats) -> Floats | None:
    """The point nearest the origin that lies in every half-space (Lawson and Hanson, 1974), if there is one."""
    if len(betas) == 1:
        return betas[0] * normals[0]
    from scipy.optimize import nnls

    matrix = np.vstack([normals.T, betas])
    target = np.eye(len(matrix))[-1]
    residual = matrix @ nnls(matrix, target)[0] - target
    return -residual[:-1] / residual[-1] if abs(residual[-1]) > 1e-9 else None


def _triangular(normals: Floats, first: list[int]) -> Floats:
    """The normals in an orthonormal basis built from them, beginning with those of `first`."""
    basis = np.zeros((0, normals.shape[1]))
    for normal in [*normals[first], *normals]:
        rest = normal - (basis @ normal) @ basis
        if np.linalg.norm(rest) > _FLAT:
            basis = np.vstack([basis, rest / np.linalg.norm(rest)])
    return normals @ basis.T


def _inside(factor: Floats, betas: Floats, lattice: Floats) -> tuple[Floats, Floats]:
    """Points in an intersection of half-spaces, with weights whose mean is its probability."""
    points, weights = ndtri(lattice), np.ones(len(lattice))
    last = np.array([np.flatnonzero(np.abs(row) > _FLAT)[-1] for row in factor])
    for axis in np.unique(last):
        rows = factor[last == axis]
        limits = (betas[last == axis] - points[:, :axis] @ rows[:, :axis].T) / rows[:, axis]
        above_lower = ndtr(-limits[:, rows[:, axis] > 0].max(axis=1, initial=-np.inf))
        above_upper = ndtr(-limits[:, rows[:, axis] < 0].min(axis=1, initial=np.inf))
        mass = np.maximum(above_lower - above_upper, 0.0)
        weights *= mass
        points[:, axis] = -ndtri(np.clip(above_upper + lattice[:, axis] * mass, 1e-300, 1 - 1e-16))
    return points, weights


def _lattice(count: int, dimension: int) -> Floats:
    """Richtmyer's quasi-random points, folded so that the integrand becomes periodic."""
    sieve = np.ones(30 + 15 * dimension, dtype=bool)
    for number in range(2, int(len(sieve) ** 0.5) + 1):
        sieve[number * number :: number] = False
    primes = np.flatnonzero(sieve)[2 : 2 + dimension]
    fractions = np.outer(np.arange(1, count + 1), np.sqrt(primes)) % 1
    return np.clip(np.abs(2 * fractions - 1), 1e-12, 1 - 1e-12)
