"""Many lines through one region, and where the fits say that each enters failure. No run is spent here."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from uav_mdo._arrays import Floats
from uav_mdo.reliability.lines._limit_state import LimitState, Region

_BLOCKS = 4
_DEFENSIVE = 0.15
_BEFORE_PLANE = 5.0
_SPREADS = (0.1, 3.0)


def normal_points(rng: np.random.Generator, dimension: int) -> Floats:
    """Scrambled Sobol' points of the standard normal distribution."""
    from scipy.stats import qmc

    points = qmc.Sobol(dimension, seed=int(rng.integers(2**63))).random_base2(12 if 2 < dimension <= 128 else 11)
    return ndtri(np.clip(points, 1e-12, 1 - 1e-12))


@dataclass(frozen=True)
class Pool:
    """The lines `feet + t * direction`. Their `weights` turn a sum over them into a mean over all lines."""

    direction: Floats
    feet: Floats
    weights: Floats
    remoteness: Floats  # about 1 for a usual line

    @classmethod
    def of(cls, points: Floats, direction: Floats, shift: Floats, spread: float) -> "Pool":
        """Centred on `shift`. Half has the `spread` of the failures, and half is a little wider than the inputs are."""
        across = len(direction) - 1
        widths = np.array([np.sqrt(1 + 2 / max(across, 1)), spread])
        halves = np.arange(len(points)) * 2 * _BLOCKS // len(points) % 2  # each a whole net of the sequence
        offsets = widths[halves, None] * (points - np.outer(points @ direction, direction))
        feet, squares = shift + offsets, np.einsum("ij,ij->i", offsets, offsets)
        densities = np.logaddexp(*(-squares / (2 * width**2) - across * np.log(width) for width in widths))
        ratios = 2 * np.exp(-np.einsum("ij,ij->i", feet, feet) / 2 - densities)
        return cls(direction, feet, ratios / len(points), squares / max(across, 1))


@dataclass(frozen=True)
class Forecast:
    """For each line of a pool: the span that its region owns, the fit's root, and its two derivatives there."""

    pool: Pool
    starts: Floats
    end: float
    roots: Floats
    rates: Floats
    bends: Floats
    shares: Floats  # of pf, before the pool's weights

    @classmethod
    def of(cls, state: LimitState, number: int, pool: Pool, directions: Floats) -> "Forecast":
        region = state.regions[number]
        end = state.far_end(region)
        starts = _cell_starts(state, number, pool, directions)
        roots, rates, bends = _fitted_roots(region, pool, end)
        return cls(pool, starts, end, roots, rates, bends, share_of(roots, starts, end))

    @property
    def pf(self) -> float:
        return float(self.pool.weights @ self.shares)

    @property
    def pf_by_block(self) -> Floats:
        return _BLOCKS * (self.pool.weights * self.shares).reshape(_BLOCKS, -1).sum(axis=1)

    def worth(self, pf: float, regions: int, distance: float) -> Floats:
        """How much a run on each line may teach. Lines that the fit calls safe keep a chance, in case it is wrong."""
        defensive = _DEFENSIVE * max(pf, float(ndtr(-self.end))) / regions * (self.starts < min(distance + 1, self.end))
        return self.pool.weights * (self.shares * (1 + self.pool.remoteness) / 2 + defensive)

    def failing_centre(self) -> Floats:
        """The mean foot of the failures, shrunk by its own noise, which grows with the number of inputs."""
        if not self.pf > 0:
            return np.zeros(self.pool.feet.shape[1])
        weights = self.pool.weights * self.shares / self.pf
        centre = weights @ self.pool.feet
        return centre * max(0.0, 1 - len(centre) * float(weights @ weights) / (float(centre @ centre) or 1.0))

    def failing_spread(self, centre: Floats) -> float:
        """A little more than the standard deviation of the failures' feet about `centre`, in any one direction."""
        if not self.pf > 0:
            return 1.0
        squares = self.pool.weights * self.shares @ ((self.pool.feet - centre) ** 2).sum(axis=1) / self.pf
        across = max(len(centre) - 1, 1)
        return float(np.clip(np.sqrt(squares / across * (1 + 1 / across)), *_SPREADS))


def share_of(roots: Floats, starts: Floats, end: float) -> Floats:
    entries = np.maximum(roots, starts)
    return np.where(entries < end, ndtr(-entries), 0.0)


def _cell_starts(state: LimitState, number: int, pool: Pool, directions: Floats) -> Floats:
    """A region owns the points that lie deeper behind its plane than behind any other. A line enters that cell once."""
    distances = np.array([region.distance for region in state.regions])
    others = np.arange(len(distances)) != number
    gaps = np.maximum(1 - directions[others] @ pool.direction, 1e-9)
    entries = (pool.feet @ directions[others].T - distances[others] + distances[number]) / gaps
    return entries.max(axis=1, initial=min(-3.0, distances[number] - _BEFORE_PLANE))


def _fitted_roots(region: Region, pool: Pool, end: float) -> tuple[Floats, Floats, Floats]:
    start = min(region.distance, end)
    found = np.stack([fit.crossings(pool.feet, pool.direction, start, end) for fit in region.fits], axis=1)
    deciding = found[0].argmin(axis=0) if region.fails_on == "any" else found[0].argmax(axis=0)
    roots, rates, bends = found[:, deciding, np.arange(len(deciding))]
    return roots, rates, bends
