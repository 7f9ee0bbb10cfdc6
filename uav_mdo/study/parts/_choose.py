"""From a continuous design to the `parts` of results.json: the best combinations, or the part that is lacking."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations, islice
from math import prod
from typing import Any

import numpy as np
import openmdao.api as om
from scipy.special import ndtri

from uav_mdo.report import lacking_text
from uav_mdo.study._problem import subject_of
from uav_mdo.study._progress import Progress
from uav_mdo.study.catalogues._catalogue import Catalogue
from uav_mdo.study.catalogues._request import PartsRequest
from uav_mdo.study.parts._bill import bill_of
from uav_mdo.study.parts._offers import Offers, Wiring, make_offers, unrivalled
from uav_mdo.study.parts._search import MOST_BRANCHES, Combination, Search, short_listed
from uav_mdo.study.parts._targets import Targets, rests_on_mass
from uav_mdo.study.parts._vehicles import Vehicles
from uav_mdo.study.planning._plan import Plan
from uav_mdo.study.record._describe import describe_model
from uav_mdo.vehicle import EquationChain, built_from_parts, result_warnings

_CHOICES = 4  # the best, and its runners-up
_MOST_MISSES = 25  # more, and the catalogues are so dense that a closer screen loses next to nothing
_SAMPLE, _ASSESSMENT = 4000, 200_000  # about what each costs, in branches of the search
_MOST_PAIRS, _SHORT_LISTS = 1e6, (6, 36)  # of a propeller and a motor: in both drives together, and kept for each
# A winged optimum is at its limits of stall, gust and propeller speed, which move a little with the parts.
_WING_SPARE = {
    "data:wing:loading": 0.95,
    "data:wing:limit_load_factor": 1.08,
    "data:sizing:propeller_speed_ratio": 0.95,
    "data:sizing:cruise_drive:propeller_speed_ratio": 0.85,
    "data:cruise_drive:propeller:speed_limit": 1.125,  # to the fleet's, or only the coarsest pitches could climb
}
_SPARES = ("torque_ratio", "voltage_ratio", "esc_ratio")
_SHOWN = {"resistance": "resistance", "no_load_current": "no-load current"}


@dataclass
class Chooser:
    """The search of some `catalogues`, by place. `is_complete` unless it gave up."""

    plan: Plan
    request: PartsRequest
    vehicles: Vehicles
    estimates: Mapping[str, Any]
    catalogues: Mapping[str, Catalogue]
    by_price: bool
    is_complete: bool = True
    short_list: int = 0

    def offers(self) -> dict[str, Offers]:
        settings, redundancy = self.request.settings, self.vehicles.sizing.problem.model.redundancy
        has_like_spares = self.vehicles.optimum["data:battery:spare_size"] == 1
        bought = redundancy.batteries if has_like_spares else redundancy.batteries_needed
        wiring = Wiring(settings.max_parallel, settings.max_series, redundancy.batteries_needed, bought)
        offers = make_offers(self.catalogues, self.vehicles.optimum, wiring, self.vehicles.drives)
        if (most := self.plan.constraints.get("data:battery:energy", {}).get("upper")) is not None:
            offers["pack"] = offers["pack"].where(offers["pack"].figures["energy"] <= most * (1 + 1e-12))
        return offers

    def confirmed(self) -> Iterator[tuple[Combination, dict[str, Any]]]:
        """Best first, each with its bill. No two differ only in a controller or in a part left continuous."""
        vehicles, offers = replace(self.vehicles), self.offers()
        places = vehicles.places
        is_drive_real = all(at in self.catalogues for at, kind in places.items() if kind in ("motor", "controller"))
        targets = Targets(self.plan, vehicles, self.estimates, is_drive_real=is_drive_real)
        for place in places if targets.favours_better_parts else ():
            if places[place] in ("controller", "pack"):
                offers[place] = unrivalled(offers[place], by_price=self.by_price)
        pairs = prod(offers[at].row.size for at, kind in places.items() if kind in ("propeller", "motor"))
        if len(vehicles.drives) == 1 or pairs <= _MOST_PAIRS:
            yield from self._among(offers, vehicles, targets)
            return
        for length in _SHORT_LISTS:
            narrowed, is_cut = short_listed(vehicles, offers, length, by_price=self.by_price)
            self.short_list, found = length * is_cut, None
            for found in self._among(narrowed, vehicles, targets):
                yield found
            if found or not is_cut:
                return
        self.is_complete = False

    def _among(
        self, offers: Mapping[str, Offers], vehicles: Vehicles, targets: Targets
    ) -> Iterator[tuple[Combination, dict[str, Any]]]:
        search = Search(vehicles, offers, by_price=self.by_price)
        telling = [place for place, kind in vehicles.places.items() if kind != "controller"]
        has_answer = False
        for count, found in enumerate(search):
            if count == _MOST_MISSES and not has_answer and targets.tighten():
                yield from self._among(offers, vehicles, targets)
                return
            self.is_complete = search.is_complete
            sized = vehicles.sizing.run(found.inputs)
            is_near = targets.may_meet(sized)
            if is_near and (limits := targets.confirm(sized)) is not None:
                has_answer = True
                yield found, {**bill_of(found, sized, offers, self.catalogues, vehicles.drives), "limits": limits}
                search.settle([place for place in telling if place in self.catalogues] or [*self.catalogues], found)
                continue
            if rests_on_mass(self.plan):
                search.settle(telling, found, from_mass=found.mass)
            search.tried += _ASSESSMENT if is_near else _SAMPLE
            if search.tried > 2 * MOST_BRANCHES:
                break
        self.is_complete = search.is_complete and search.tried <= 2 * MOST_BRANCHES


def chooser_for(plan: Plan, request: PartsRequest, problem: om.Problem, estimates: Mapping[str, Any]) -> Chooser:
    """`problem` holds the continuous optimum, whose cruise speed and other inputs every combination keeps."""
    group = plan.models.main.make()
    sizing = EquationChain(built_from_parts(group))
    flight = EquationChain(plan.models.limit.make() if plan.models.limit else group.flight())
    values = {name: each.default for name, each in (flight.inputs | sizing.inputs).items()}
    values |= subject_of(plan, problem, Progress()).inputs
    values |= {name: problem.get_val(name) for name in sizing.inputs if name in plan.models.main.variables}
    values |= {name: values[name] * factor for name, factor in _WING_SPARE.items() if name in values}
    if rests_on_mass(plan):  # an optimum's ratios also cover the climb and the failures, which real ratings do anyway
        values |= {
            name: each.default
            for name, each in sizing.inputs.items()
            if name in plan.design_names and name.endswith(_SPARES)
        }
    optimum = sizing.run({name: np.float64(np.ravel(value).item()) for name, value in values.items()})
    most_span = np.ravel(plan.constraints.get("data:wing:span", {}).get("upper") or np.inf).item()
    vehicles = Vehicles(sizing, flight, optimum, most_span=most_span)
    catalogues = {at: request.catalogues[kind] for at, kind in vehicles.places.items() if kind in request.catalogues}
    return Chooser(plan, request, vehicles, estimates, catalogues, request.by_price)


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
        "combinations": prod(offers[place].row.size for place in chooser.catalogues),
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
            *_airframe(parts["outputs"], results.get("random", {})),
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
    kinds = {place: catalogue.kind for place, catalogue in chooser.catalogues.items()}
    for count in range(1, len(chooser.request.catalogues) + 1):
        sets = combinations(chooser.request.catalogues, count)
        ways = [way for each in sets if (way := _without(chooser, [at for at in kinds if kinds[at] in each]))]
        for index, way in enumerate(ways):
            for place in way["lacks"] if len(way["lacks"]) > count else ():  # only one of two drives may lack it
                fewer = [at for at in ways[index]["lacks"] if at != place]
                if len({kinds[at] for at in fewer}) == count:
                    ways[index] = _without(chooser, fewer) or ways[index]
        if ways:
            return sorted(ways, key=lambda way: way["mass"])
    return []


def _without(chooser: Chooser, places: list[str]) -> dict[str, Any] | None:
    rest = {place: each for place, each in chooser.catalogues.items() if place not in places}
    bills = (bill for _, bill in replace(chooser, catalogues=rest, by_price=False).confirmed())
    return next(({**bill, "lacks": places} for bill in bills), None)


def _built(sizing: EquationChain, found: Combination) -> om.Problem:
    for name in sizing.inputs:
        sizing.problem.set_val(name, found.inputs[name])
    sizing.problem.run_model()
    return sizing.problem


def _airframe(outputs: Mapping[str, Any], random: Mapping[str, Any]) -> Iterator[str]:
    """What is built round the parts, and how sure its mass is."""
    value = {name.removeprefix("data:"): each["value"] for name, each in outputs.items()}
    if "wing:area" in value:
        area, stall = value["wing:area"], value["wing:stall_speed"]
        yield f"These parts need a wing of {area:.3g} m², which stalls at {stall:.3g} m/s."
    if std := random.get("data:error:dry_mass", {}).get("std"):
        low, high = value["weight:MTOW"] + value["weight:dry"] * np.expm1(ndtri([0.05, 0.95]) * std)
        yield f"As built, the take-off mass has a 90 % band of {low:.3g} to {high:.3g} kg."


def _assumptions(bill: Mapping[str, Any], chooser: Chooser) -> Iterator[str]:
    """What the choice rests on that its sheets did not say."""
    given = {item["kind"]: item["figures"] for item in bill["items"] if "figures" in item}
    for place, figures in given.items():
        if place.endswith("motor"):
            missing = [words for key, words in _SHOWN.items() if key not in figures]
            missing += [] if figures.keys() & {"max_current", "continuous_current"} else ["greatest current"]
            if missing:
                yield f"The {place}'s sheet gives no {' or '.join(missing)}, so a usual motor's stands in."
        if place.endswith(("motor", "controller")) and "max_cells" not in figures:
            yield f"The {place}'s sheet gives no cells or voltage: check that it takes this pack."
    if "pack" in given and "c_rating" not in given["pack"]:
        yield "The pack's sheet gives no C rating: check it against the need."
    if chooser.short_list:
        yield f"Each drive was chosen among only its {chooser.short_list} best pairs of propeller and motor."
    if not chooser.is_complete:
        yield "The search gave up early, so there may be better combinations than these."
    redundancy = chooser.vehicles.sizing.problem.model.redundancy
    if redundancy.batteries > redundancy.batteries_needed and chooser.vehicles.optimum["data:battery:spare_size"] != 1:
        yield "The redundant batteries are not in the bill. With 'data:battery:spare_size' at 1, they are like packs."
