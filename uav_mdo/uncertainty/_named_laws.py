"""A law from plain data: one of ours, whole or truncated, or any of SciPy's by name."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import fields
from functools import cache
from typing import Any

import numpy as np

from uav_mdo._errors import InputError, nearest_hint
from uav_mdo.uncertainty._distributions import Distribution
from uav_mdo.uncertainty._laws import Gumbel, Law, LogNormal, Normal, Weibull
from uav_mdo.uncertainty._numbers import finite_number
from uav_mdo.uncertainty._ranges import Interval, Triangular, Uniform
from uav_mdo.uncertainty._truncated import Truncated

LAWS: dict[str, Any] = {
    law.__name__.lower(): law for law in (Normal, LogNormal, Gumbel, Weibull, Uniform, Triangular, Interval)
}
_BOUNDS = ("lower", "upper")
_OTHER_NAMES = {"gauss": "normal", "gaussian": "normal", "rectangular": "uniform", "exponential": "expon"}


def law_name(written: str) -> str:
    """In lower case with nothing between its words, and without "truncated", which the bounds say."""
    return re.sub(r"[-_ ]", "", unicodedata.normalize("NFKC", written)).lower().removeprefix("truncated")


@cache
def _scipy_families() -> dict[str, Any]:
    from scipy import stats

    kinds = stats.rv_continuous | stats.rv_discrete
    return {law_name(name): family for name, family in vars(stats).items() if isinstance(family, kinds)}


def _scipy_family(written: str) -> Any:
    name = law_name(written)
    return None if name in LAWS else _scipy_families().get(name.removeprefix("scipy.").removeprefix("stats."))


def is_own_law(written: str) -> bool:
    return law_name(written) in LAWS


def _scipy_parameters(written: str) -> list[str]:
    """The parameters of SciPy's distribution of this name; none if the name is ours, or unknown."""
    family = _scipy_family(written)
    return [] if family is None else [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]


def as_law(law: Any) -> Law | Interval:
    """A law from one of ours, from a distribution, or from plain data such as {"law": "normal", "std": 2}."""
    if isinstance(law, Law | Interval):
        return law
    if not isinstance(law, Mapping):
        return Distribution(law)
    parameters = dict(law)
    if "law" not in parameters:
        raise InputError(f"add the key 'law', one of {', '.join(LAWS)}")
    name = str(parameters.pop("law"))
    kind = LAWS.get(law_name(name))
    known = [item.name for item in fields(kind) if item.init] if kind else [*_scipy_parameters(name), "units"]
    if known == ["units"]:
        if meant := _OTHER_NAMES.get(law_name(name)):
            raise InputError(f"unknown law '{name}'; did you mean '{meant}'?")
        hints = [nearest_hint(name, names) for names in (LAWS, [each.name for each in _scipy_families().values()])]
        hint = next((each for each in hints if each.startswith("did you")), f"{hints[0]}, or one of SciPy's by name")
        raise InputError(f"unknown law '{name}'; {hint}")
    for key in parameters:
        if key not in (*known, *_BOUNDS):
            raise InputError(f"the {name} law has no parameter '{key}'; {nearest_hint(key, [*known, *_BOUNDS])}")
    whole = kind(**{key: parameters.get(key) for key in known}) if kind else _from_scipy(name, parameters)
    if "lower" not in known and any(parameters.get(side) is not None for side in _BOUNDS):
        return Truncated(whole, *map(parameters.get, _BOUNDS))
    if "lower" not in known and name.lower().startswith("truncated"):
        raise InputError("a truncated law needs lower, upper or both")
    return whole


def _from_scipy(name: str, parameters: Mapping[str, Any]) -> Distribution:
    family, known = _scipy_family(name), _scipy_parameters(name)
    if not hasattr(family, "logpdf"):
        raise InputError(f"SciPy's {family.name} is discrete: give a continuous distribution")
    if missing := [key for key in known[:-2] if key not in parameters]:
        raise InputError(f"SciPy's {family.name} takes {', '.join(known)}: add {' and '.join(missing)}")
    numbers = {key: finite_number(parameters[key], f"{name}: {key}") for key in known if key in parameters}
    frozen = family(**numbers)
    is_placed = "loc" in numbers or "scale" in numbers
    ends = [np.asarray(parameters[side]).tolist() for side in _BOUNDS if parameters.get(side) is not None]
    if not is_placed and frozen.support() == (0, 1) and len(ends) == 2 and ends != [0, 1]:
        raise InputError(
            f"SciPy's {family.name} lies between 0 and 1, and lower and upper would only cut it: to stretch it "
            "between them, give loc (the lower end) and scale (the width) instead; to cut it, add scale: 1"
        )
    return Distribution(frozen, parameters.get("units"))
