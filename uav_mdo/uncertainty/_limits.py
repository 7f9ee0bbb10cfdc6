"""What must hold, and how rarely it may fail."""

import logging
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, ClassVar, Literal

import numpy as np
from scipy import special

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.uncertainty._distributions import is_distribution
from uav_mdo.uncertainty._laws import Law
from uav_mdo.uncertainty._named_laws import as_law
from uav_mdo.uncertainty._numbers import finite_number, finite_numbers
from uav_mdo.uncertainty._ranges import Interval

_log = logging.getLogger(__name__)
_LARGEST_INDEX = 37.0  # its probability is near the smallest float


def _target(pf: Any, beta: Any, label: str) -> tuple[float | None, float | None]:
    """The pair (pf, beta), from either of them."""
    if pf is not None:
        pf = finite_number(pf, f"{label}: pf")
        if not 0 < pf < 1:
            meant = f"; for a reliability of {pf:g} %, give {1 - pf / 100:.6g}" if 50 < pf < 100 else ""
            raise InputError(f"{label}: pf must lie strictly between 0 and 1, not {pf:g}{meant}")
        if pf > 0.5 and beta is None:
            cause = "%s: a pf of %.12g allows failure more often than not. If that is the reliability, give pf %.6g."
            _log.warning(cause, label, pf, 1 - pf)
    if beta is None:
        return pf, None if pf is None else -float(special.ndtri(pf)) + 0.0
    beta = finite_number(beta, f"{label}: beta")
    if not -8 < beta <= _LARGEST_INDEX:
        raise InputError(f"{label}: beta must lie between -8 and {_LARGEST_INDEX:g}, not {beta:g}")
    if pf is None and (beta < 0.1 or 0.9 <= beta < 1):  # like a pf, or like a reliability
        cause = "%s: a beta of %g allows a pf of %.2g. Beta counts standard deviations; give a probability as pf."
        _log.warning(cause, label, beta, special.ndtr(-beta))
    if pf is not None and not np.isclose(pf, special.ndtr(-beta), rtol=1e-9, atol=0):
        raise InputError(f"{label}: give pf or beta, not both")
    return float(special.ndtr(-beta)) if pf is None else pf, beta


@dataclass(frozen=True, repr=False)
class Limit:
    """Where an output is safe.

    Parameters
    ----------
    output
        The output's name.
    lower, upper
        Numbers, arrays, or the name of another output; for `qmu`, also a distribution or an `Interval`. With both, the
        target holds for both together.
    pf, beta
        The target, needed only for design. On an array it holds for each entry.
    units
        Those of numeric bounds; by default the output's.
    indices
        The entries of the flattened output that the limit applies to.
    name
        Keys the results; by default the output's name.

    Examples
    --------
    >>> import uav_mdo as um
    >>> limit = um.Limit("stress", upper=250, units="MPa", pf=1e-3)
    >>> print(f"{limit.beta:.2f}")
    3.09
    """

    output: str
    _: KW_ONLY
    lower: Any = None
    upper: Any = None
    pf: float | None = None
    beta: float | None = None
    units: str | None = None
    indices: Any = None
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.output, str) or not self.output:
            raise InputError(f"a limit needs the name of an output, not {self.output!r}")
        object.__setattr__(self, "name", str(self.name or self.output))
        label = f"limit '{self.name}'"
        if self.lower is None and self.upper is None:
            raise InputError(f"{label}: give lower, upper or both")
        for side in ("lower", "upper"):
            bound = getattr(self, side)
            if isinstance(bound, Mapping) or is_distribution(bound):
                object.__setattr__(self, side, as_law(bound))
            elif bound is not None and not isinstance(bound, str | Law | Interval):
                object.__setattr__(self, side, finite_numbers(bound, f"{label}: {side}"))
        self._check_order(label)
        pf, beta = _target(self.pf, self.beta, label)
        object.__setattr__(self, "pf", pf)
        object.__setattr__(self, "beta", beta)

    def _check_order(self, label: str) -> None:
        if not all(isinstance(bound, float | np.ndarray) for bound in (self.lower, self.upper)):
            return
        if np.size(self.lower) > 1 and np.size(self.upper) > 1 and np.shape(self.lower) != np.shape(self.upper):
            raise InputError(f"{label}: lower and upper must have the same shape")
        if np.any(self.lower >= self.upper):
            raise InputError(f"{label}: lower ({self.lower}) must be below upper ({self.upper})")

    def __repr__(self) -> str:
        shown = [key for key in ("lower", "upper", "pf", "units", "indices") if getattr(self, key) is not None]
        shown += ["name"] * (self.name != self.output)
        return f"Limit({self.output!r}, {', '.join(f'{key}={getattr(self, key)!r}' for key in shown)})"


@dataclass(frozen=True, init=False)
class LimitSystem:
    """Limits that fail together, in the way that `fails_on` says."""

    members: tuple["Limit | LimitSystem", ...]
    pf: float | None
    beta: float | None
    name: str
    fails_on: ClassVar[Literal["any", "all"]]

    def __init__(
        self, *members: "Limit | LimitSystem", pf: float | None = None, beta: float | None = None, name: str = ""
    ) -> None:
        kind = type(self).__name__
        if not members or not all(isinstance(member, Limit | LimitSystem) for member in members):
            raise InputError(f"{kind} takes one or more limits, as in um.{kind}(first, second)")
        name = str(name or f"{self.fails_on}_of:" + ":".join(member.name for member in members))
        pf, beta = _target(pf, beta, f"limit '{name}'")
        for key, value in (("members", members), ("pf", pf), ("beta", beta), ("name", name)):
            object.__setattr__(self, key, value)


class AnyOf(LimitSystem):
    """Fails when any of its limits does: a series system.

    Parameters
    ----------
    *members
        The limits, or further systems of them.
    pf, beta
        The target of the whole system.
    name
        Keys the results; by default it is made from the members' names.
    """

    fails_on = "any"


class AllOf(LimitSystem):
    """Fails only when all of its limits do: a parallel system. It can be assessed, but is no design target.

    Parameters
    ----------
    *members
        The limits, or further systems of them.
    pf, beta
        The target of the whole system.
    name
        Keys the results; by default it is made from the members' names.
    """

    fails_on = "all"


AnyLimit = Limit | LimitSystem
_SYSTEMS = {"any_of": AnyOf, "all_of": AllOf}


def limits_from_data(data: Mapping[str, Any]) -> list[AnyLimit]:
    """Limits from plain data: {name: {"lower": 0, "pf": 1e-3}}, with "output", "any_of" or "all_of" where needed."""
    if not isinstance(data, Mapping):
        raise InputError(f"limits must map names to their bounds, not be {data!r}")
    return [_limit_from_data(str(name), entry) for name, entry in data.items()]


def _limit_from_data(name: str, entry: Any) -> AnyLimit:
    if not isinstance(entry, Mapping):
        raise InputError(f"limit '{name}' must be a mapping such as {{lower: 0, pf: 1e-3}}, not {entry!r}")
    system = next((key for key in _SYSTEMS if key in entry), None)
    known = [system, "pf", "beta", "name"] if system else [item.name for item in fields(Limit)]
    for key in entry:
        if key not in known:
            raise InputError(f"limit '{name}' has no key '{key}'; {nearest_hint(key, known)}")
    arguments = {"name": name, **entry}
    if system:
        return _SYSTEMS[system](*limits_from_data(arguments.pop(system)), **arguments)
    return Limit(arguments.pop("output", name), **arguments)


def as_limits(limits: Any) -> list[AnyLimit]:
    """A list of uniquely named limits, from one limit, several, or plain data."""
    if isinstance(limits, Mapping):
        limits = limits_from_data(limits)
    listed = [] if limits is None else list(limits) if isinstance(limits, Iterable) else [limits]
    seen = set()
    for limit in listed:
        if not isinstance(limit, Limit | LimitSystem):
            raise InputError(f"limits must be um.Limit or um.AnyOf objects, not {limits!r}")
        if limit.name in seen:
            raise InputError(f"two limits are named '{limit.name}'; tell them apart with name=")
        seen.add(limit.name)
    return listed


def leaves(limit: AnyLimit) -> list[Limit]:
    """The plain limits in a system, in order."""
    return [limit] if isinstance(limit, Limit) else [leaf for member in limit.members for leaf in leaves(member)]
