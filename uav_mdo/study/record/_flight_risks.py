"""The risks that each flight of a sized vehicle runs anew.

The model's own error is drawn once for a design: it is no rate per flight hour, and is left out here.
"""

from collections.abc import Collection, Mapping
from typing import Any

from uav_mdo.analyses import assess
from uav_mdo.results import is_answer
from uav_mdo.study._problem import Subject, who_sees_draws
from uav_mdo.uncertainty import AllOf, AnyLimit, Law, Limit, RandomInputs

Results = Mapping[str, Any]

_MODEL_ERROR = "data:error:"
_COV, _MOST_RUNS = 0.1, 20_000
_NEGLIGIBLE = 1e-12  # sampling so far out would only test the tails of the distributions


def flight_estimates(
    subject: Subject, results: Results, margins: Collection[str], *, always: bool = False
) -> list[Results]:
    """One for each of the study's limits that fails whenever one of these margins falls below zero.

    If the study has none, `always` assesses the first margin. An estimate that reached no answer has a `pf` of None.
    """
    plan = subject.plan
    laws = {name: law for name, law in plan.random.items() if isinstance(law, Law)}
    daily = {name: law for name, law in laws.items() if not name.startswith(_MODEL_ERROR)}
    if not daily:
        return []
    limits = {name: limit for name, limit in plan.limits.items() if _covers(limit, margins)}
    if daily == laws and (limits or not always):
        return [found for name in limits if (found := results["limits"].get(name)) and found["pf"] is not None]
    random = RandomInputs(
        daily, {pair: rho for pair, rho in plan.random.correlation.items() if daily.keys() >= {*pair}}
    )
    asked = list(limits.values()) or ([Limit(next(iter(margins)), lower=0.0)] if always else [])
    return [_estimate(subject, random, limit) for limit in asked]


def _covers(limit: AnyLimit, margins: Collection[str]) -> bool:
    if isinstance(limit, Limit):
        return limit.output in margins and isinstance(limit.lower, float) and limit.lower >= 0
    return not isinstance(limit, AllOf) and any(_covers(member, margins) for member in limit.members)


def _estimate(subject: Subject, random: RandomInputs, limit: AnyLimit) -> Results:
    plan = subject.plan
    session = {"inputs": subject.inputs, "max_calls": _MOST_RUNS, **who_sees_draws(plan)}
    found = assess(subject.model, random, limit, "form", **session)
    if plan.study.verify != "off" and not (found.converged and found.pf < _NEGLIGIBLE):
        found = assess(subject.model, random, limit, "importance", plan.study.seed, _COV, **session)
    return {"pf": found.pf if is_answer(vars(found)) else None, "interval": found.interval, "method": found.method}
