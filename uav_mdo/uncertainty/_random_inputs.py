"""Which inputs are random, by which laws, and how they are correlated."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.uncertainty._laws import Law
from uav_mdo.uncertainty._named_laws import as_law
from uav_mdo.uncertainty._numbers import finite_number
from uav_mdo.uncertainty._ranges import Interval

_log = logging.getLogger(__name__)
Pairs = Mapping[tuple[str, str], float]


class RandomInputs(Mapping[str, Law | Interval]):
    """Distributions by input name.

    Parameters
    ----------
    laws
        Each a distribution, an `Interval`, an OpenTURNS or SciPy distribution, or plain data such as {"law":
        "normal", "std": 2}.
    correlation
        Pearson coefficients of the variables themselves, as {(a, b): value} or [[a, b, value], ...].

    Examples
    --------
    >>> import uav_mdo as um
    >>> laws = {"wind": um.Weibull(6, 3), "payload": um.Normal(cov=0.05)}
    >>> list(um.RandomInputs(laws, correlation={("wind", "payload"): 0.2}))
    ['wind', 'payload']
    """

    def __init__(self, laws: Mapping[str, Any], correlation: Pairs | Iterable[Any] | None = None) -> None:
        if not isinstance(laws, Mapping):
            raise InputError(f"random inputs must map names to laws, not be a {type(laws).__name__}")
        self._laws: dict[str, Law | Interval] = {}
        for name, law in laws.items():
            try:
                self._laws[str(name)] = as_law(law)
            except InputError as error:
                raise InputError(f"random input '{name}': {error}") from None
            _doubt_cov(str(name), self._laws[str(name)])
        self._correlation = self._checked_pairs(correlation or {})
        if self._correlation:
            factor_correlation(self._correlation, "no variables can be correlated in this way")

    @property
    def correlation(self) -> Pairs:
        return dict(self._correlation)

    def __getitem__(self, name: str) -> Law | Interval:
        return self._laws[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._laws)

    def __len__(self) -> int:
        return len(self._laws)

    def __repr__(self) -> str:
        return f"RandomInputs({self._laws}" + (f", correlation={self._correlation})" if self._correlation else ")")

    def _checked_pairs(self, correlation: Pairs | Iterable[Any]) -> dict[tuple[str, str], float]:
        try:
            rows: Any = (
                [(*pair, rho) for pair, rho in correlation.items()] if isinstance(correlation, Mapping) else correlation
            )
            triples = [(str(first), str(second), rho) for first, second, rho in rows]
        except (TypeError, ValueError):
            raise InputError("correlation must be {(name, name): value} or [[name, name, value], ...]") from None
        pairs: dict[tuple[str, str], float] = {}
        for first, second, rho in triples:
            label = f"the correlation of '{first}' and '{second}'"
            for name in (first, second):
                if name not in self._laws:
                    raise InputError(f"{label}: '{name}' is not a random input; {nearest_hint(name, self._laws)}")
                if isinstance(self._laws[name], Interval):
                    raise InputError(f"{label}: '{name}' is an Interval, which has no law to correlate")
            if first == second:
                raise InputError(f"{label}: name two different inputs")
            value = finite_number(rho, label)
            if not -1 < value < 1:
                raise InputError(f"{label} must lie strictly between -1 and 1, not {value:g}")
            key = (second, first) if (second, first) in pairs else (first, second)
            if pairs.setdefault(key, value) != value:
                raise InputError(f"{label} is given twice, as {pairs[key]:g} and {value:g}; keep one")
        return {pair: rho for pair, rho in pairs.items() if rho != 0}


def _doubt_cov(name: str, law: Law | Interval) -> None:
    cov = getattr(law, "cov", None)
    if cov is not None and (largest := float(np.max(cov))) >= 1:
        cause = "random input '%s': a cov of %g is a scatter of %g %% of the mean. If you mean %g %%, give %g."
        _log.warning(cause, name, largest, 100 * largest, largest, largest / 100)


def laws_of(random: RandomInputs) -> dict[str, Law]:
    return {name: law for name, law in random.items() if isinstance(law, Law)}


def intervals_of(random: RandomInputs) -> dict[str, Interval]:
    return {name: interval for name, interval in random.items() if isinstance(interval, Interval)}


def as_random_inputs(random: Any) -> RandomInputs:
    return random if isinstance(random, RandomInputs) else RandomInputs({} if random is None else random)


def factor_correlation(pairs: Pairs, consequence: str) -> tuple[list[str], Floats]:
    """The correlated names, and the lower Cholesky factor of their matrix."""
    names = list(dict.fromkeys(name for pair in pairs for name in pair))
    position = {name: index for index, name in enumerate(names)}
    matrix = np.eye(len(names))
    for (first, second), rho in pairs.items():
        matrix[position[first], position[second]] = matrix[position[second], position[first]] = rho
    try:
        return names, np.linalg.cholesky(matrix).astype(float)
    except np.linalg.LinAlgError:
        raise InputError(
            f"the correlation matrix of {', '.join(names)} is not positive definite: {consequence}; "
            "weaken the coefficients or give the missing pairs"
        ) from None
