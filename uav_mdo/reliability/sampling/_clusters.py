"""Fitting a sampling mixture to weighted failure points.

With many inputs and few points most of a fitted mean or covariance is noise, and every unit of squared error in the
mean multiplies the variance of the weights by e. So only what stands out from the noise is kept.
"""

from dataclasses import dataclass, replace

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo.reliability._directions import unit
from uav_mdo.reliability._mixture import Gaussian, Mixture, log_sum, shifted_log_ratios
from uav_mdo.reliability._probability import index_of

_MOST_SPLIT = 48
_MERGED_WITHIN = 0.5
_NARROW = 0.2
_FEWEST_POINTS = 4.0
_EVEN_SHARE = 0.1
_CREDITED_POINTS = 3.0
FEW_INPUTS = 8  # up to here a single point can serve as a centre
# The share drawn from the fitted laws widened by each amount. Full width gives the weights a finite variance.
_SHARE_BY_WIDENING = {0.0: 0.5, 0.5: 0.22, 1.0: 0.22}
_SHARE_EVERYWHERE = 0.06


@dataclass(frozen=True)
class Clusters:
    """One Gaussian for each part of the failure domain, and the share of pf that each seems to hold."""

    parts: list[Gaussian]
    masses: Floats

    @classmethod
    def at(cls, centres: Floats, scales: Floats | float = 1.0) -> "Clusters":
        parts = [Gaussian.round(*pair) for pair in zip(centres, np.broadcast_to(scales, len(centres)), strict=True)]
        return cls(parts, np.full(len(parts), 1 / max(len(parts), 1)))

    @property
    def centres(self) -> Floats:
        return np.array([part.mean for part in self.parts])

    def joined(self, other: "Clusters", share: float) -> "Clusters":
        """These and others, which are given `share` of the mass."""
        masses = np.concatenate([(1 - share) * self.masses, share * other.masses])
        return Clusters(self.parts + other.parts, masses / (masses.sum() or 1.0))

    def sampler(self, pf: float) -> Mixture:
        everywhere = Gaussian.round(np.zeros_like(self.parts[0].mean), max(1.0, index_of(min(pf, 0.5)) / 2))
        parts = [part.widened(amount) for amount in _SHARE_BY_WIDENING for part in self.parts]
        shares = np.outer(list(_SHARE_BY_WIDENING.values()), self.masses).ravel()
        return Mixture([*parts, everywhere], np.append(shares, _SHARE_EVERYWHERE))


def effective_count(weights: Floats) -> float:
    """How many equally weighted points would be worth as much."""
    largest = weights.max(initial=0.0)
    return float((weights / largest).sum() ** 2 / ((weights / largest) ** 2).sum()) if largest else 0.0


class ClusterFit:
    """Soft k-means with unit variance, in which a cluster splits while it is clearly wider than that.

    `guides` are directions known without noise (those of design points). `worth` is the share of an independent
    point that each is worth.
    """

    def __init__(self, u: Floats, weights: Floats, guides: Floats, worth: float = 1.0) -> None:
        self._u = u
        self._weights = weights / weights.sum()
        self._guides = guides
        self._worth = worth
        self._dimension = u.shape[1]

    def whole(self) -> Clusters:
        """One Gaussian for all the points."""
        group = self._group(np.ones(len(self._u)), Gaussian.round(self._weights @ self._u))
        return Clusters([group.gaussian()], np.ones(1))

    def refit(self, clusters: Clusters) -> Clusters:
        groups, masses = self._settle(clusters.parts, clusters.masses)
        for _ in range(4):
            halves = [group.halves() for group in groups] if len(groups) < _MOST_SPLIT else []
            parts = [part for pair in halves for part in pair]
            if len(parts) <= len(groups):
                break
            counts = [len(pair) for pair in halves]
            groups, masses = self._settle(parts, np.repeat(masses / counts, counts))
        # A mass that rests on a few points may be far too low, so each cluster is credited with some more.
        masses = masses + _CREDITED_POINTS / (self._worth * effective_count(self._weights))
        return Clusters([group.gaussian() for group in groups], _evened(masses))

    def _settle(self, parts: list[Gaussian], masses: Floats) -> tuple[list["_Group"], Floats]:
        noise = np.zeros(len(parts))
        for _ in range(3):
            parts, masses = _merged(parts, masses, noise)
            affinity = shifted_log_ratios(self._u, np.array([part.mean for part in parts])) + np.log(_evened(masses))
            claims = np.exp(affinity - log_sum(affinity)[:, None])
            masses = self._weights @ claims
            groups = [self._group(claim, part) for claim, part in zip(claims.T, parts, strict=True)]
            parts, noise = [group.moved for group in groups], np.array([group.noise for group in groups])
        return groups, masses

    def _group(self, claim: Floats, previous: Gaussian) -> "_Group":
        members = np.flatnonzero(claim > 0.02)
        weights = self._weights[members] * claim[members]
        if len(members) >= _FEWEST_POINTS:
            # A few heavy weights would otherwise be all that the fit sees (Koblents and Miguez, 2015).
            kept = int(min(np.sqrt(len(members)), 10 + self._dimension / 4))
            weights = np.minimum(weights, np.partition(weights, -kept)[-kept])
        return _Group(self._u[members], weights, self._worth, previous, self._guides)


class _Group:
    """The points that one cluster claims."""

    def __init__(self, u: Floats, weights: Floats, worth: float, previous: Gaussian, guides: Floats) -> None:
        self._count = worth * effective_count(weights)
        self._dimension = u.shape[1]
        self._u = u
        self.moved = previous
        self.noise = 0.0  # the squared error of the centre
        # A centre on a guide is free of noise, and a handful of points can only spoil it.
        is_exact = (guides @ unit(previous.mean)).max(initial=0.0) > 1 - 1e-9
        if is_exact and self._count < min(self._dimension, 3 * _FEWEST_POINTS):
            self._count = 0.0
        if self._count >= _FEWEST_POINTS:
            self._weights = weights / weights.sum()
            self._mean = self._weights @ u
            self.noise = min(self._dimension / self._count, 1.5)
            self.moved = replace(previous, mean=_denoised(self._mean, self._count, guides))

    def halves(self) -> list[Gaussian]:
        """Two parts if the points spread much further in some direction than a unit normal law would, else one."""
        if self._count < 3 * _FEWEST_POINTS:
            return [self.moved]
        variances, axes = _principal(self._scaled_deviations())
        if variances[0] < 1.35 * (1 + np.sqrt(self._dimension / self._count)) ** 2:
            return [self.moved]
        ahead = (self._u - self._mean) @ axes[0] > 0
        means = (np.average(self._u[side], axis=0, weights=self._weights[side] + 1e-300) for side in (ahead, ~ahead))
        return [Gaussian.round(mean) for mean in means]

    def gaussian(self) -> Gaussian:
        if self._count < 2 * _FEWEST_POINTS:
            return self.moved
        centre, deviations = self.moved.mean, self._scaled_deviations()
        if self._count >= self._dimension * (4 + self._dimension) or self._dimension <= 3:
            variances, axes = _principal(deviations)
            return Gaussian(
                centre, axes, self._padded(variances + 2 * variances[0] / self._count / self._dimension**0.5), 1.0
            )
        outward = unit(centre if centre.any() else np.ones(self._dimension))
        along = deviations @ outward
        axes, variances, bulk = self._beyond_noise(deviations - np.outer(along, outward))
        scales = self._padded(np.array([along @ along + bulk / self._count, *variances]))
        return Gaussian(centre, np.vstack([outward, axes]), scales, float(self._padded(np.array(bulk))))

    def _beyond_noise(self, deviations: Floats) -> tuple[Floats, Floats, float]:
        """The axes whose variances lie outside the law of Marchenko and Pastur, these, and the variance of the rest."""
        free = self._dimension - 1
        bulk = float((deviations**2).sum()) / free / (1 - 1 / self._count)
        axes, variances = np.empty((0, self._dimension)), np.empty(0)
        if self._count > free / 2:
            variances, axes = (each[:free] for each in _principal(deviations))
            width = 1.2 * np.sqrt(free / self._count)
            apart = (variances > bulk * (1 + width) ** 2) | (variances < bulk * max(1 - width, 0.0) ** 2)
            apart &= variances > 1e-12
            if not apart.all():
                bulk = (bulk * free - variances[apart].sum()) / (free - apart.sum())
            axes, variances = axes[apart], variances[apart]
        is_one = abs(np.log(max(bulk, 1e-12))) < 3 * np.sqrt(2 / (free * self._count))
        return axes, variances, 1.0 if is_one else bulk

    def _scaled_deviations(self) -> Floats:
        return (self._u - self._mean) * np.sqrt(self._weights)[:, None]

    def _padded(self, variances: Floats) -> Floats:
        """Standard deviations, the narrow ones a little wider: too narrow costs far more than too wide."""
        padded = np.minimum(variances * (1 + 0.6 / np.sqrt(self._dimension)), np.maximum(variances, 1.0))
        return np.sqrt(np.maximum(padded, 1e-8))


def _principal(deviations: Floats) -> tuple[Floats, Floats]:
    """Variances, the largest first, and their axes as rows."""
    if len(deviations) < deviations.shape[1]:
        _, roots, axes = np.linalg.svd(deviations, full_matrices=False)
        return roots**2, axes
    variances, columns = np.linalg.eigh(deviations.T @ deviations)
    return variances[::-1], columns.T[::-1]


def _denoised(mean: Floats, count: float, guides: Floats) -> Floats:
    """The mean's part along the best guide and its clear entries, with the rest shrunk (James and Stein, 1961)."""
    if len(mean) <= 3:
        return mean
    kept = np.zeros_like(mean)
    if len(guides):
        guide = guides[np.argmax(np.abs(guides @ mean))]
        kept = (guide @ mean) * guide
    rest = mean - kept
    faint = rest**2 * count < 2 * np.log(len(mean)) + 3
    noise = max(faint.sum() - 2, 0) / count
    rest[faint] *= max(0.0, 1 - noise / max(rest[faint] @ rest[faint], 1e-300))
    return kept + rest


def _evened(masses: Floats) -> Floats:
    """Shares that leave no cluster unsampled, since its mass may have been underestimated."""
    return (1 - _EVEN_SHARE) * masses / masses.sum() + _EVEN_SHARE / len(masses)


def _merged(parts: list[Gaussian], masses: Floats, noise: Floats) -> tuple[list[Gaussian], Floats]:
    centres, masses = np.array([part.mean for part in parts]), masses.copy()
    kept: list[int] = []
    # Of two that coincide a narrow one stays, as its widened twin covers what the other did.
    for index in np.lexsort((-masses, [part.scales.min(initial=part.bulk) > _NARROW for part in parts])):
        distances = ((centres[kept] - centres[index]) ** 2).sum(axis=1) - noise[kept] - noise[index]
        if distances.min(initial=np.inf) < _MERGED_WITHIN**2:
            masses[kept[int(np.argmin(distances))]] += masses[index]
        else:
            kept.append(int(index))
    return [parts[index] for index in kept], masses[kept]
