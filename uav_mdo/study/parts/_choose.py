"""From a continuous design to the `parts` of results.json: the best combinations, or the part that is lacking."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations, islice
from math import prod
from typing import Any

import numpy as np
import openmdao.api as om

from uav_mdo.report import lacking_text
from uav_mdo.study._problem import subject_of
from uav_mdo.study._progress import Progress
from uav_mdo.study.catalogues._catalogue import Catalogue
from uav_mdo.study.catalogues._request import PartsRequest
from uav_mdo.study.parts._bill import bill_of
from uav_mdo.study.parts._offers import Offers, Wiring, make_offers
from uav_mdo.study.parts._search import MOST_BRANCHES, Combination, Search
from uav_mdo.study.parts._targets import Targets
from uav_mdo.study.parts._vehicles import Vehicles
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.record._describe import describe_model
from uav_mdo.vehicle import OPTIONS, BuiltFromParts, EquationChain, result_warnings

_CHOICES = 4  # the best, and its runners-up
_SAMPLE, _ASSESSMENT = 4000, 200_000  # about what each costs, in branches of the search
_SHOWN = {"resistance": "resistance", "no_load_current": "no-load current"}


@dataclass
class Chooser:
    """The search of some `catalogues`. `is_complete` unless it gave up."""

    plan: Plan
    request: PartsRequest
    vehicles: Vehicles
    estimates: Mapping[str, Any]
    catalogues: Mapping[str, Catalogue]
    by_price: bool
    is_complete: bool = True

    def offers(self) -> dict[str, Offers]:
        settings, redundancy = self.request.settings, self.vehicles.sizing.problem.model.redundancy
        has_like_spares = self.vehicles.optimum["data:battery:spare_size"] == 1
        bought = redundancy.batteries if has_like_spares else redundancy.batteries_needed
        wiring = Wiring(settings.max_parallel, settings.max_series, redundancy.batteries_needed, bought)
        offers = make_offers(self.catalogues, self.vehicles.optimum, wiring)
        if (most := self.plan.constraints.get("data:battery:energy", {}).get("upper")) is not None:
            offers["pack"] = offers["pack"].where(offers["pack"].figures["energy"] <= most * (1 + 1e-12))
        return offers

    def confirmed(self) -> Iterator[tuple[Combination, dict[str, Any]]]:
        """Best first, each with its bill. No two differ only in their controller or in a part left continuous."""
        vehicles, offers = replace(self.vehicles), self.offers()
        is_drive_real = {"motor", "controller"} <= self.catalogues.keys()
        targets = Targets(self.plan, vehicles, self.estimates, is_drive_real=is_drive_real)
        search = Search(vehicles, offers, by_price=self.by_price)
        for found in search:
            self.is_complete = search.is_complete
            sized = vehicles.sizing.run(found.inputs)
            is_near = targets.may_meet(sized)
            if is_near and (limits := targets.confirm(sized)) is not None:
                yield found, {**bill_of(found, sized, offers, self.catalogues), "limits": limits}
                search.settle([kind for kind in self.catalogues if kind != "controller"] or [*self.catalogues], found)
                continue
            if targets.is_mass_alone:
                search.settle(("propeller", "motor", "pack"), found, from_mass=found.mass)
            search.tried += _ASSESSMENT if is_near else _SAMPLE
            if search.tried > 2 * MOST_BRANCHES:
                break
        self.is_complete = search.is_complete and search.tried <= 2 * MOST_BRANCHES


def chooser_for(plan: Plan, request: PartsRequest, problem: om.Problem, estimates: Mapping[str, Any]) -> Chooser:
    """`problem` holds the continuous optimum, whose cruise speed and other inputs every combination keeps."""
    group = plan.models.main.make()
    sizing = EquationChain(BuiltFromParts(**{name: group.options[name] for name in OPTIONS}))
    flight = EquationChain(plan.models.limit.make() if plan.models.limit else group.flight())
    values = {name: each.default for name, each in (flight.inputs | sizing.inputs).items()}
    values |= subject_of(plan, problem, Progress()).inputs
    values |= {name: problem.get_val(name) for name in sizing.inputs if name in plan.models.main.variables}
    optimum = sizing.run({name: np.float64(np.ravel(value).item()) for name, value in values.items()})
    return Chooser(plan, request, Vehicles(sizing, flight, optimum), estimates, request.catalogues, request.by_price)


def add_parts(results: dict[str, Any], plan: Plan, problem: om.Problem, progress: Progress) -> None:
    """With no combination that meets the study, its status is no longer a success."""
    request = plan.parts
    assert request is not None
    if results["status"] not in ("optimal", "unverified"):
        results["warnings"].append("No parts were chosen, since there is no continuous design to start from.")
        return
    progress.stage("Choosing parts")
    chooser = chooser_for(plan, request, problem, results["limits"])
    best, offers = list(islice(chooser.confirmed(), _CHOICES)), chooser.offers()
    parts: dict[str, Any] = {
        "minimize": "price" if request.by_price else "mass",
        "currency": request.currency,
        "combinations": prod(offers[kind].row.size for kind in request.catalogues),
        "complete": chooser.is_complete,
        "choices": [bill for _, bill in best],
    }
    results["parts"] = parts
    if briefing := results.get("briefing"):
        briefing["notes"].append("These figures are for parts made to measure, from which the search starts.")
        briefing["shopping"] = []
    if best:
        built = _built(chooser.vehicles.sizing, best[0][0])
        parts |= {key: describe_model(built)[key] for key in ("outputs", "mass_breakdown")}
        parts["notes"] = [
            *_assumptions(best[0][1], chooser),
            *(f"With these parts, {t}." for t in result_warnings(built)),
        ]
    elif not chooser.is_complete:
        message = "The search for parts gave up before it found a combination: shorten the catalogues."
        results |= {"status": "not_converged", "message": message}
    else:
        progress.stage("Finding which part is lacking")
        parts["lacking"] = _lacking(chooser)
        results |= {"status": "infeasible", "message": lacking_text(parts)}


def _lacking(chooser: Chooser) -> list[dict[str, Any]]:
    """The fewest kinds that give a vehicle once they are left continuous: that vehicle, for each such set."""
    for count in range(1, len(chooser.catalogues) + 1):
        ways = []
        for kinds in combinations(chooser.catalogues, count):
            rest = {kind: each for kind, each in chooser.catalogues.items() if kind not in kinds}
            for _, bill in islice(replace(chooser, catalogues=rest, by_price=False).confirmed(), 1):
                ways.append({**bill, "lacks": kinds})
        if ways:
            return sorted(ways, key=lambda way: way["mass"])
    return []


def _built(sizing: EquationChain, found: Combination) -> om.Problem:
    for name in sizing.inputs:
        sizing.problem.set_val(name, found.inputs[name])
    sizing.problem.run_model()
    return sizing.problem


def _assumptions(bill: Mapping[str, Any], chooser: Chooser) -> Iterator[str]:
    """What the choice rests on that its sheets did not say."""
    given = {item["kind"]: item["figures"] for item in bill["items"] if "figures" in item}
    if (motor := given.get("motor")) is not None:
        missing = [words for key, words in _SHOWN.items() if key not in motor]
        missing += [] if motor.keys() & {"max_current", "continuous_current"} else ["greatest current"]
        if missing:
            yield f"The motor's sheet gives no {' or '.join(missing)}, so a usual motor's stands in."
    for kind in ("motor", "controller"):
        if kind in given and "max_cells" not in given[kind]:
            yield f"The {kind}'s sheet gives no cells or voltage: check that it takes this pack."
    if "pack" in given and "c_rating" not in given["pack"]:
        yield "The pack's sheet gives no C rating: check it against the need."
    if not chooser.is_complete:
        yield "The search gave up early, so there may be better combinations than these."
    redundancy = chooser.vehicles.sizing.problem.model.redundancy
    if redundancy.batteries > redundancy.batteries_needed and chooser.vehicles.optimum["data:battery:spare_size"] != 1:
        yield "The redundant batteries are not in the bill. With 'data:battery:spare_size' at 1, they are like packs."
