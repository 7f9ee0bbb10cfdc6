"""The chance that a unit is worse than its sizing assumed."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from uav_mdo.analyses._assess import assess
from uav_mdo.analyses._scatter import refuse_target
from uav_mdo.analyses._session import Model
from uav_mdo.evaluation import Printable
from uav_mdo.tolerancing import allowed_exceedance
from uav_mdo.uncertainty import AnyLimit, AnyOf, Limit, RandomInputs, as_random_inputs

_WORDS = {"failure": "exceedance", "failures": "exceedances", "to fail": "to be exceeded", "pf": "its probability"}


@dataclass(frozen=True)
class Exceedance(Printable):
    """The chance that a unit is worse than its sizing assumed. A unit that exceeds has used up margin, and no more.

    Attributes
    ----------
    probability, interval
        That chance, and its 95 % interval if it was sampled.
    allowed
        The limit that the basis sets.
    met
        Whether the chance is within it; None if the interval holds the limit, or the method did not converge.
    converged, reason, method, calls, failed_runs
        As in `Estimate`; a failed run counts as exceeding.
    """

    probability: float
    interval: tuple[float, float] | None
    allowed: float
    met: bool | None
    converged: bool
    reason: str
    method: str
    calls: int
    failed_runs: int

    def __str__(self) -> str:
        interval = f" (95 % interval {self.interval[0]:.4g} to {self.interval[1]:.4g})" if self.interval else ""
        verdict = {True: "within", False: "above", None: "not told apart from"}[self.met]
        text = f"probability of exceedance {self.probability:.4g}{interval} by {self.method}: "
        text += f"{verdict} the {self.allowed:g} allowed" + ("" if self.converged else ", NOT CONVERGED")
        return f"{text}; {self.reason}" if self.reason else text


def exceedance(
    model: Model, random: RandomInputs | Mapping[str, Any], limit: AnyLimit, basis: str | float = "A", **settings: Any
) -> Exceedance:
    """The probability that a unit passes the value that its sizing assumed, at any entry of the limit's output.

    Parameters
    ----------
    model, random
        As in `assess`.
    limit
        The sizing value as a bound, such as `Limit("overload", upper=1.15)`.
    basis
        The probability allowed: "A" (0.01), "B" (0.1), "environmental" (1e-5), or a number.
    **settings
        Any other argument of `assess`.

    Returns
    -------
    Exceedance
        The probability, and whether the basis allows it.

    Examples
    --------
    >>> import openmdao.api as om
    >>> import uav_mdo as um
    >>> model, random = om.ExecComp("load = 1 + error"), {"error": um.Normal(0, 0.05)}
    >>> found = um.exceedance(model, random, um.Limit("load", upper=1.15), method="form")
    >>> print(f"{found.probability:.2e}", found.met)
    1.35e-03 True
    """
    allowed = allowed_exceedance(basis)
    if isinstance(limit, AnyLimit):
        refuse_target(limit)
    found = assess(model, random, AnyOf(limit, name=limit.name) if isinstance(limit, Limit) else limit, **settings)
    lowest, highest = found.interval or (found.pf, found.pf)
    decided = (highest <= allowed or lowest > allowed) and (found.converged or (found.pf == 0 and found.interval))
    crashes = f"{found.failed_runs} runs crashed or gave NaN, and count as exceeding" if found.failed_runs else ""
    reason = "; ".join(filter(None, [_reworded(found.reason, as_random_inputs(random)), crashes]))
    met = bool(highest <= allowed) if decided else None
    converged = found.converged or met is True  # no exceedance was seen, and its bound is within what is allowed
    return Exceedance(
        found.pf, found.interval, allowed, met, converged, reason, found.method, found.calls, found.failed_runs
    )


def _reworded(reason: str, names: Iterable[str]) -> str:
    """An estimate's reason in the words of exceedance. The inputs' names stay as they are."""
    words = {**_WORDS, **{name: name for name in names}}
    pattern = "|".join(map(re.escape, sorted(words, key=len, reverse=True)))
    return re.sub(rf"(?<!\w)({pattern})(?!\w)", lambda found: words[found[0]], reason)
