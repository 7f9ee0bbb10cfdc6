"""The limits on a probability of exceedance, and a strength that scatters round its sizing value."""

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.uncertainty import Law, RandomInputs, StandardMap, as_law, finite_number

BASES = {"A": 0.01, "B": 0.1, "environmental": 1e-5}
_TABLE = np.linspace(-8, 8, 8001)


def allowed_exceedance(basis: Any) -> float:
    """The limit on the probability of exceedance, from its name or as a number."""
    if isinstance(basis, str):
        if basis not in BASES:
            raise InputError(f"basis '{basis}' is unknown; {nearest_hint(basis, BASES)}, or give a probability")
        return BASES[basis]
    allowed = finite_number(basis, "basis")
    if not 0 < allowed <= 0.5:
        raise InputError(f"basis is the chance of exceedance allowed, above 0 and at most 0.5, not {allowed:g}")
    return allowed


class Strength:
    """A strength over its sizing value, which is the one that a share `allowed` of the units fall below."""

    def __init__(self, law: Any, allowed: float) -> None:
        law = as_law(law)
        if not isinstance(law, Law) or any(np.size(getattr(law, key, 1)) > 1 for key in ("mean", "std", "cov")):
            raise InputError(f"strength must be the law of one number, such as um.Normal(cov=0.05), not {law!r}")
        if law.mean is None and law.scatter_measure == "std":
            raise InputError("strength: only its relative scatter counts; give cov, or a mean beside std")
        self._map = StandardMap.centred_on(RandomInputs({"strength": law}), {"strength": np.ones(1)})
        self._reference = float(self._map.to_physical(np.array([ndtri(allowed)]))[0])
        if self._reference <= 0:
            raise InputError(f"strength: its {allowed:g} quantile is not above 0; give less scatter, or a LogNormal")
        self._table = self.at(_TABLE)

    def at(self, z: Floats) -> Floats:
        """The value at standard normal z. What a law puts at or below 0 is a part that carries nothing."""
        return np.maximum(self._map.to_physical(z[:, None])[:, 0] / self._reference, 1e-100)

    def chance_below(self, demand: Floats) -> Floats:
        return ndtr(np.interp(demand, self._table, _TABLE, left=-np.inf, right=np.inf))
