"""A limit and its estimate as an entry of results.json."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from uav_mdo.evaluation import Estimate, si_quantity, si_units, to_si
from uav_mdo.uncertainty import AnyLimit, Limit

UnitsByName = Mapping[str, str | None]
_AS_THEY_ARE = "pf beta interval cov method converged reason calls failed_runs form_beta active sorm"


def limit_entry(estimate: Estimate, limit: AnyLimit, drawn: UnitsByName, limited: UnitsByName) -> dict[str, Any]:
    """`drawn` holds the units of the random inputs' laws, and `limited` those of the limit's outputs."""
    return {
        **{key: getattr(estimate, key) for key in _AS_THEY_ARE.split()},
        "condition": condition(limit, limited),
        "target_pf": limit.pf,
        "target_beta": limit.beta,
        "design_point": {name: si_quantity(value, drawn[name]) for name, value in estimate.design_point.items()},
        "worst_case": {name: si_quantity(value, drawn[name]) for name, value in estimate.worst_case.items()},
        "importance": {name: to_si(share, None) for name, share in estimate.importance.items()},
        "entries": [limit_entry(entry, limit, drawn, limited) for entry in estimate.entries],
    }


def condition(limit: AnyLimit, units: UnitsByName) -> str:
    """Where the limit is safe, as text."""
    if not isinstance(limit, Limit):
        parts = [(condition(member, units), isinstance(member, Limit)) for member in limit.members]
        joint = " and " if limit.fails_on == "any" else " or "
        return joint.join(text if plain else f"({text})" for text, plain in parts)
    output = limit.output + ("" if limit.indices is None else str(np.ravel(limit.indices).tolist()))
    lower, upper = (_bound(bound, limit.units or units.get(limit.output)) for bound in (limit.lower, limit.upper))
    if lower and upper:
        return f"{lower} <= {output} <= {upper}"
    return f"{output} >= {lower}" if lower else f"{output} <= {upper}"


def _bound(bound: Any, units: str | None) -> str:
    if bound is None or isinstance(bound, str):
        return bound or ""
    numbers = np.array2string(
        np.asarray(to_si(bound, units)), threshold=6, separator=", ", formatter={"all": "{:g}".format}
    )
    return f"{numbers} {si_units(units) or ''}".strip()
