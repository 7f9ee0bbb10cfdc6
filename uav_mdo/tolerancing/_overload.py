"""The factor on a nominal internal load that covers the scatter between units, as a Wilks bound."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError
from uav_mdo.reliability import quantile_bound, quantile_sample_size, wilks_rank
from uav_mdo.tolerancing._basis import Strength, allowed_exceedance
from uav_mdo.uncertainty import count, probability

_POOL = 100_000


@dataclass(frozen=True, kw_only=True)
class OverloadOptions:
    """How to bound an overload.

    Parameters
    ----------
    basis
        "A" (1 % of units may exceed the bound), "B" (10 %), such a share itself, or several of these.
    confidence
        The chance that the bound covers the true quantile.
    strength
        The distribution of the strength, for the second criterion. It is independent of the load.
    samples
        The units to run; by default 61 for the B basis alone, and otherwise the fewest that give a bound.
    bootstrap
        Pair the loads with fresh strengths this many times, and take the mean of the bounds.
    per_location
        Measure each load against its own nominal value, and not against the highest nominal load.
    seed
        Of the draws.
    """

    basis: str | float | Sequence[str | float] = ("A", "B")
    confidence: float = 0.95
    strength: Any = None
    samples: int | None = None
    bootstrap: int = 0
    per_location: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        probability(self.confidence, "confidence")
        count(self.seed, "seed", least=0)
        if count(self.bootstrap, "bootstrap", least=0) and self.strength is None:
            raise InputError("bootstrap pairs the loads with fresh strengths; give strength too")
        if not self.allowed:
            raise InputError('basis is empty; give "A", "B" or both')
        if self.samples is not None:
            wilks_rank(count(self.samples, "samples", least=1), 1 - min(self.allowed.values()), self.confidence)
        if self.strength is not None:
            Strength(self.strength, min(self.allowed.values()))

    @property
    def allowed(self) -> dict[Any, float]:
        """The probability of exceedance of each basis."""
        several = isinstance(self.basis, Sequence) and not isinstance(self.basis, str)
        listed: Any = self.basis if several else [self.basis]
        return dict(zip(listed, [allowed_exceedance(basis) for basis in listed], strict=True))

    @property
    def units(self) -> int:
        """At the B basis a rank costs only 15 runs, and two of them give a far tighter bound."""
        rarest = min(self.allowed.values())
        return self.samples or quantile_sample_size(1 - rarest, self.confidence, rank=2 if rarest >= 0.1 else 0)


def unit_overloads(loads: Floats, nominal: Floats, per_location: bool) -> Floats:
    """Each unit's worst load over the nominal one. A unit whose run failed counts as the worst of all."""
    ratios = (loads / (nominal if per_location else nominal.max())).max(axis=1)
    return np.where(np.isnan(ratios), np.inf, ratios)


def design_overloads(
    overloads: Floats, options: OverloadOptions, rng: np.random.Generator
) -> tuple[dict[Any, float], dict[Any, float]]:
    """The bound of each basis without the strength's scatter, and with it."""
    load_only, with_strength = {}, {}
    z = rng.standard_normal(_POOL if options.bootstrap else overloads.size)
    for basis, allowed in options.allowed.items():
        level = 1 - allowed
        load_only[basis] = quantile_bound(overloads, level, options.confidence)
        if options.strength is None:
            continue
        strengths = Strength(options.strength, allowed).at(z)
        with_strength[basis] = (
            quantile_bound(
                overloads, level, options.confidence, divide_by=strengths, resamples=options.bootstrap, seed=rng
            )
            if options.bootstrap
            else quantile_bound(overloads / strengths, level, options.confidence)
        )
    return load_only, with_strength
